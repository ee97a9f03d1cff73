//! Racing a portfolio on one Problem, until a candidate passes the caller's check.

pub mod clock;
mod commentary;
pub mod context;
mod field;
mod record;
pub mod referee;
mod relay;
mod reserve;
pub mod schedule;
mod seed;
pub mod spread;
pub mod verdict;
