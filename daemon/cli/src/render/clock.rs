//! The local time.

use std::time::{SystemTime, UNIX_EPOCH};

use nix::libc;

pub struct Clock(libc::tm);

impl Clock {
    pub fn now() -> Self {
        let since = SystemTime::now().duration_since(UNIX_EPOCH);
        let seconds = since.unwrap_or_default().as_secs() as libc::time_t;
        // SAFETY: all zeros is a valid `tm`, and `localtime_r` only writes to the one it is given.
        unsafe {
            let mut parts: libc::tm = std::mem::zeroed();
            libc::localtime_r(&seconds, &mut parts);
            Self(parts)
        }
    }

    /// `14:03:59`
    pub fn time_of_day(&self) -> String {
        let Self(it) = self;
        format!("{:02}:{:02}:{:02}", it.tm_hour, it.tm_min, it.tm_sec)
    }

    /// `2026-03-01T14:03:59+01:00`, as in RFC 3339.
    pub fn timestamp(&self) -> String {
        let Self(it) = self;
        let date = format!(
            "{}-{:02}-{:02}",
            it.tm_year + 1900,
            it.tm_mon + 1,
            it.tm_mday
        );
        let (sign, minutes) = (
            if it.tm_gmtoff < 0 { '-' } else { '+' },
            it.tm_gmtoff.abs() / 60,
        );
        format!(
            "{date}T{}{sign}{:02}:{:02}",
            self.time_of_day(),
            minutes / 60,
            minutes % 60
        )
    }
}
