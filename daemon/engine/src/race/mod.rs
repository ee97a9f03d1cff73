//! Racing a portfolio on one Problem, until a candidate passes the caller's check.

pub mod clock;
pub mod context;
mod record;
pub mod referee;
pub mod schedule;
mod seed;
pub mod verdict;
