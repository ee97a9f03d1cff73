//! Reads the holes out of the completed program that Sketch prints.

use std::collections::HashMap;

use terpd_bridge::{Ending, Halt, failure, label, symbol};
use terpd_plugin_api::{Cell, Error, Program};

pub(crate) fn read(
    printed: &str,
    ending: Option<Ending>,
    params: &[Cell],
) -> Result<Program, Halt> {
    let was_killed = ending.and_then(Ending::signal).is_some();
    if !was_killed && printed.contains("could not be resolved") {
        let reason = "Sketch found no program; it says the same when its solver fails, so that is \
            no proof";
        return Err(Halt::GaveUp(reason.into()));
    }
    if !printed.contains("[SKETCH] DONE") {
        return Err(failure("Sketch", ending, complaint(printed)));
    }
    let results: HashMap<&str, u32> = printed.split("\nvoid ").filter_map(result).collect();
    let value = |(at, cell): (usize, &Cell)| {
        let value = results.get(symbol(at, cell).as_str()).copied();
        let missing = || Error::Failed(format!("Sketch printed no value for {}", label(cell)));
        value.filter(|&value| value < cell.size).ok_or_else(missing)
    };
    let values: Result<_, Error> = params.iter().enumerate().map(value).collect();
    Ok(Program(values?))
}

/// The name and constant result of a function such as `p0_x (ref int _out) { _out = 3; return; }`.
fn result(function: &str) -> Option<(&str, u32)> {
    let (name, body) = function.split_once('(')?;
    let (_, assigned) = body.rsplit_once("_out = ")?;
    let (value, _) = assigned.split_once(';')?;
    Some((name.trim(), value.parse().ok()?))
}

/// The line of a failed run that is most likely to give the cause.
fn complaint(printed: &str) -> Option<&str> {
    let mut lines = printed.lines().map(str::trim).filter(|l| !l.is_empty());
    let last = lines.clone().next_back();
    lines
        .find(|line| line.to_lowercase().contains("error"))
        .or(last)
}
