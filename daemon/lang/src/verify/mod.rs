//! The verifier: runs a model's syntax tree on one example, with plain integers.
//!
//! It shares nothing with the lowering but the tree, on purpose. The two implement the language
//! twice, so that a mistake in one cannot make a wrong program pass as a solution.

mod builtins;
mod call;
mod expression;
mod integer;
mod memory;
mod operators;
mod statement;
mod value;

use std::fmt;

use rustc_hash::FxHashMap;
use terpd_plugin_api::Cell;

use self::memory::Memory;
use self::value::Value;
use crate::cells::{index_at, label};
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
    /// About how many cells the model declares.
    pub cells: usize,
    pub inputs: Vec<(&'a Cell, u32)>,
    pub outputs: Vec<(&'a Cell, u32)>,
}

/// Runs the trial. Returns how it ended, and the final values of the cells of `wanted`.
pub fn run(trial: &Trial, wanted: &[Array]) -> (Result<(), Failure>, Cells) {
    let mut inputs: FxHashMap<&str, Vec<(&[u32], u32)>> = FxHashMap::default();
    for run in trial.inputs.chunk_by(|a, b| a.0.name == b.0.name) {
        let given = run.iter().map(|(cell, value)| (&cell.index[..], *value));
        inputs.entry(&run[0].0.name).or_default().extend(given);
    }
    inputs.values_mut().for_each(|given| given.sort_unstable());
    let mut variables: Vec<_> = (0..BUILTINS.len())
        .map(|at| Some(Value::Builtin(at)))
        .collect();
    variables.resize(trial.model.names.len(), None);
    let mut machine = Machine {
        trial,
        inputs,
        memory: Memory::new(trial.cells, trial.model.names.len()),
        variables,
        frame: 0,
        defaults: FxHashMap::default(),
        computing: false,
        loops: Vec::new(),
        fuel: limits::STEPS,
        depth: 0,
    };
    let ended = limits::with_stack(|| machine.block(&trial.model.body))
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

#[cold]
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
    defaults: FxHashMap<(Span, usize), Value>,
    /// Whether a function that computes with integers is running.
    computing: bool,
    /// The variables of the running `for` loops. After a fault they stay, for its message.
    loops: Vec<(Symbol, i64)>,
    /// The steps left to the model, or to the function that computes with integers.
    fuel: u64,
    depth: usize,
}

impl Machine<'_> {
    fn compare_outputs(&self) -> Outcome<()> {
        let (mut name, mut array) = ("", None);
        for &(output, expected) in &self.trial.outputs {
            if name != output.name {
                (name, array) = (&output.name, self.memory.array(&output.name));
            }
            let cell = array.and_then(|array| self.memory.cell(array, &output.index));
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
        let declared = self.memory.array(&array.name);
        for (at, value) in grid.values.iter_mut().enumerate() {
            let cell = declared.and_then(|id| self.memory.cell(id, &index_at(&array.shape, at)));
            *value = cell.and_then(|cell| self.memory.value(cell));
        }
        grid
    }

    /// Runs one level of the interpreter's recursion.
    #[inline(always)]
    fn deeper<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.depth += 1;
        let result = if self.depth.is_multiple_of(32) {
            self.on_more_stack(span, work)
        } else {
            work(self)
        };
        self.depth -= 1;
        result
    }

    #[cold]
    #[inline(never)]
    fn on_more_stack<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        if self.depth > 4 * limits::DEPTH {
            return fault(span, "the run does not end");
        }
        limits::with_stack(|| work(self))
    }

    /// Pays for a call, a turn of a loop, or the items of a list. Lowering has a tighter limit,
    /// but does not see the hypers of held-out batches.
    #[inline]
    fn spend(&mut self, steps: usize, span: Span) -> Outcome<()> {
        match self.fuel.checked_sub(steps as u64) {
            Some(left) => self.fuel = left,
            None => return fault(span, "the run does not end"),
        }
        Ok(())
    }
}
