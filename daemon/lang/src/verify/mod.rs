//! The verifier: runs a model's syntax tree on one example, with plain integers.
//!
//! It shares nothing with the lowering but the tree, on purpose. The two implement the language
//! twice, so that a mistake in one cannot make a wrong program pass as a solution.

mod builtins;
mod expression;
mod memory;
mod operators;
mod statement;
mod value;

use std::fmt;

use rustc_hash::FxHashMap;
use terpd_plugin_api::Cell;

use self::memory::Memory;
use self::value::Value;
use crate::cells::label;
use crate::data::Hypers;
use crate::syntax::{BUILTINS, Model, Span, Symbol};
use crate::{Array, Cells, Diagnostic, Grid, limits};

/// Why a program does not reproduce an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The fault or the wrong output, with its line in the model.
    pub diagnostic: Diagnostic,
    /// The observation that was missed, if it was one.
    pub missed: Option<Miss>,
}

/// An observation that a run missed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Miss {
    /// The cell, as in the source: `tape[3]`.
    pub cell: String,
    /// The value that it should have.
    pub expected: i64,
    /// The value that it has.
    pub found: Option<u32>,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&crate::printable(&self.diagnostic.message))
    }
}

impl std::error::Error for Failure {}

/// One program on one example.
pub struct Trial<'a> {
    pub model: &'a Model,
    pub hypers: &'a Hypers,
    pub params: &'a Cells,
    pub inputs: Vec<(&'a Cell, u32)>,
    pub outputs: Vec<(&'a Cell, u32)>,
}

/// Runs the trial. Returns how it ended, and the final values of the cells of `wanted`.
pub fn run(trial: &Trial, wanted: &[Array]) -> (Result<(), Failure>, Cells) {
    let mut inputs: FxHashMap<&str, Vec<(&[u32], u32)>> = FxHashMap::default();
    for (cell, value) in &trial.inputs {
        inputs
            .entry(&cell.name)
            .or_default()
            .push((&cell.index, *value));
    }
    inputs.values_mut().for_each(|given| given.sort_unstable());
    let mut variables: Vec<_> = (0..BUILTINS.len())
        .map(|at| Some(Value::Builtin(at)))
        .collect();
    variables.resize(trial.model.names.len(), None);
    let mut machine = Machine {
        trial,
        inputs,
        memory: Memory::default(),
        variables,
        frame: 0,
        computing: false,
        loops: Vec::new(),
        steps: 0,
        depth: 0,
    };
    let ended = machine
        .block(&trial.model.body)
        .and_then(|_| machine.compare_outputs());
    let failure = ended.map_err(|fault| {
        let Fault {
            span,
            mut message,
            missed,
        } = *fault;
        let values = machine
            .loops
            .iter()
            .map(|&(name, value)| format!("{} = {value}", trial.model.name(name)));
        if !machine.loops.is_empty() {
            message += &format!(" (when {})", values.collect::<Vec<_>>().join(", "));
        }
        let diagnostic = Diagnostic::error(message);
        let diagnostic = match span {
            Some(span) => trial.model.point(span, diagnostic),
            None => diagnostic,
        };
        Failure { diagnostic, missed }
    });
    (
        failure,
        Cells(wanted.iter().map(|array| machine.grid(array)).collect()),
    )
}

struct Fault {
    span: Option<Span>,
    message: String,
    missed: Option<Miss>,
}

type Outcome<T> = Result<T, Box<Fault>>;

fn fault<T>(span: Span, message: impl Into<String>) -> Outcome<T> {
    Err(Box::new(Fault {
        span: Some(span),
        message: message.into(),
        missed: None,
    }))
}

fn miss<T>(span: Option<Span>, cell: String, expected: i64, found: Option<u32>) -> Outcome<T> {
    let message = match found {
        Some(found) => format!("`{cell}` is {found}, expected {expected}"),
        None => format!("`{cell}` is never set, expected {expected}"),
    };
    Err(Box::new(Fault {
        span,
        message,
        missed: Some(Miss {
            cell,
            expected,
            found,
        }),
    }))
}

struct Machine<'a> {
    trial: &'a Trial<'a>,
    /// The inputs of each array, ordered by index.
    inputs: FxHashMap<&'a str, Vec<(&'a [u32], u32)>>,
    memory: Memory<'a>,
    /// The globals, then the frames of the running functions.
    variables: Vec<Option<Value>>,
    frame: usize,
    /// Whether a function that computes with integers is running.
    computing: bool,
    /// The variables of the running `for` loops. After a fault they stay, for its message.
    loops: Vec<(Symbol, i64)>,
    steps: u64,
    depth: usize,
}

impl Machine<'_> {
    fn compare_outputs(&self) -> Outcome<()> {
        for &(output, expected) in &self.trial.outputs {
            let cell = self.memory.find(&output.name, &output.index);
            let found = cell.and_then(|cell| self.memory.value(cell));
            if found != Some(expected) {
                let span = cell.map(|cell| self.memory.origin(cell));
                return miss(
                    span,
                    label(&output.name, &output.index),
                    expected.into(),
                    found,
                );
            }
        }
        Ok(())
    }

    fn grid(&self, array: &Array) -> Grid {
        let mut grid = Grid::unset(array);
        for (at, value) in grid.values.iter_mut().enumerate() {
            let cell = self
                .memory
                .find(&array.name, &crate::cells::index_at(&array.shape, at));
            *value = cell.and_then(|cell| self.memory.value(cell));
        }
        grid
    }

    /// Compiling has shown that every run ends. These bounds hold even if it was wrong.
    fn deeper<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.steps += 1;
        if self.steps > 10 * limits::STEPS || self.depth > 4 * limits::DEPTH {
            return fault(span, "the run does not end");
        }
        self.depth += 1;
        let result = if self.depth % 8 == 1 {
            limits::with_stack(|| work(self))
        } else {
            work(self)
        };
        self.depth -= 1;
        result
    }
}
