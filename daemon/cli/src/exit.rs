//! The exit statuses.

use std::process::ExitCode;

use terpd_engine::{Report, Status, Stopped};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Solved, or `check` or `run` passed.
    Success = 0,
    /// No program exists, or `run` failed.
    Failure = 1,
    BadInput = 2,
    Undecided = 3,
    Interrupted = 130,
}

impl From<&Report> for Exit {
    fn from(report: &Report) -> Self {
        match report.status {
            Status::Solved => Self::Success,
            Status::Unsatisfiable => Self::Failure,
            Status::Error => Self::BadInput,
            Status::Unknown if report.stopped == Some(Stopped::Interrupted) => Self::Interrupted,
            Status::Unknown => Self::Undecided,
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}
