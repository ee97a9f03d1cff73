//! How a backend can fail.

use terpd_plugin_api::Error;

/// Why a backend did not do what was asked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// It cannot run here, or not with these options.
    Unavailable(String),
    /// It failed, panicked or died.
    Crashed(String),
}

impl Fault {
    pub fn cause(&self) -> &str {
        let (Self::Unavailable(cause) | Self::Crashed(cause)) = self;
        cause
    }

    pub fn map(self, reword: impl FnOnce(String) -> String) -> Self {
        match self {
            Self::Unavailable(cause) => Self::Unavailable(reword(cause)),
            Self::Crashed(cause) => Self::Crashed(reword(cause)),
        }
    }

    pub fn wrong_reply() -> Self {
        Self::Crashed("it answered another request than the one it got".into())
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::Unavailable(cause) | Error::BadOption(cause) => Self::Unavailable(cause),
            other => Self::Crashed(other.to_string()),
        }
    }
}
