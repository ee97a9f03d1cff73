//! Text for people. Whatever comes from a file or a plugin goes through `printable`.

pub mod answers;
mod board;
pub mod clock;
pub mod csv;
mod example;
pub mod look;
pub mod output;
pub mod outputs;
mod program;
pub mod progress;
pub mod report;
pub mod specification;
pub mod steps;
mod table;
pub mod trace;
pub mod watch;
pub mod worded;

/// `1 cell`, `2 cells`.
pub fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    let plural = if count == "1" { "" } else { "s" };
    format!("{count} {noun}{plural}")
}

/// A time to about three figures.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.1 => format!("{:.1} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        ..100.0 => format!("{seconds:.2} s"),
        _ => format!("{seconds:.0} s"),
    }
}
