//! The state of a run, and its bounds on time and depth.

use super::Trial;
use super::failure::{Fault, Outcome, fault};
use super::journal::Journal;
use super::memory::Memory;
use super::value::{Sequence, Value};
use crate::limits;
use crate::syntax::{BUILTINS, Name, Span, Symbol};

pub struct Machine<'a> {
    pub trial: &'a Trial<'a>,
    pub memory: Memory<'a>,
    /// The globals, then the frames of the running functions.
    pub variables: Vec<Option<Value>>,
    pub frame: usize,
    /// The variables that nested functions share. They last for the run, since a function that
    /// calls itself would keep a counted one alive for ever.
    pub boxes: Vec<Option<Value>>,
    /// Whether a function that computes with integers is running.
    pub computing: bool,
    /// Whether the function that is ending does so without a value.
    pub returns_nothing: bool,
    /// What [`Machine::small`] has found, if that is no small integer.
    pub spilled: Value,
    /// The variables of the running `for` loops. After a fault they stay, for its message.
    pub loops: Vec<(Symbol, i64)>,
    /// The steps left to the model, or to the function that computes with integers.
    pub fuel: u64,
    /// What `minimize` or `maximize` has been given.
    pub cost: Option<i128>,
    /// Whether the fault that ends the run is an `assume`'s.
    pub is_excused: bool,
    /// Only for a trace.
    pub journal: Option<Box<Journal>>,
    depth: usize,
}

impl<'a> Machine<'a> {
    pub fn new(trial: &'a Trial<'a>) -> Self {
        let names = trial.model.names.len();
        let mut variables = Vec::with_capacity(names + 8);
        variables.extend(
            BUILTINS
                .iter()
                .map(|builtin| Some(Value::Builtin(builtin.1))),
        );
        variables.resize_with(names, || None);
        Self {
            trial,
            memory: Memory::new(trial.cells),
            variables,
            frame: 0,
            boxes: Vec::new(),
            computing: false,
            returns_nothing: false,
            spilled: Value::None,
            loops: Vec::new(),
            fuel: limits::STEPS,
            cost: None,
            is_excused: false,
            journal: None,
            depth: 0,
        }
    }

    /// The slot of a name, which may hold a box.
    #[inline(always)]
    pub fn slot(&self, name: Name) -> &Option<Value> {
        &self.variables[self.place(name)]
    }

    #[inline(always)]
    pub fn variable(&mut self, name: Name) -> &mut Option<Value> {
        let place = self.place(name);
        match self.variables[place] {
            Some(Value::Shared(at)) if name.boxed => &mut self.boxes[at],
            _ => &mut self.variables[place],
        }
    }

    #[inline(always)]
    fn place(&self, name: Name) -> usize {
        match name.local {
            Some(slot) => self.frame + slot as usize,
            None => name.symbol.index(),
        }
    }

    /// Runs one level of the interpreter's recursion.
    #[inline(always)]
    pub fn deeper<T, E: From<Box<Fault>>>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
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
    fn on_more_stack<T, E: From<Box<Fault>>>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        if self.depth > 4 * limits::DEPTH {
            return Ok(fault(span, "the run does not end")?);
        }
        limits::with_stack(|| work(self))
    }

    /// Pays for a call, a turn of a loop, or the items of a list. Lowering has a tighter limit,
    /// but does not see the hypers of held-out batches.
    #[inline]
    pub fn spend(&mut self, steps: usize, span: Span) -> Outcome<()> {
        match self.fuel.checked_sub(steps as u64) {
            Some(left) => self.fuel = left,
            None => return fault(span, "the run does not end"),
        }
        Ok(())
    }

    /// Counts the items of a new list as steps, so that memory is bounded as time is.
    pub fn sequence(&mut self, items: Vec<Value>, is_tuple: bool, span: Span) -> Outcome<Value> {
        check_length(items.len(), span)?;
        self.spend(items.len(), span)?;
        Ok(Value::from(match is_tuple {
            true => Sequence::Tuple(items),
            false => Sequence::List(items.into()),
        }))
    }

    pub fn list(&mut self, items: Vec<Value>, span: Span) -> Outcome<Value> {
        self.sequence(items, false, span)
    }

    pub fn tuple(&mut self, items: Vec<Value>, span: Span) -> Outcome<Value> {
        self.sequence(items, true, span)
    }

    pub fn string(&mut self, text: &str, span: Span) -> Outcome<Value> {
        check_length(text.len() / 4, span)?;
        self.spend(text.len() / 4, span)?;
        Ok(Value::text(text))
    }
}

/// Refuses a list or a string that would be so long.
pub fn check_length(length: usize, span: Span) -> Outcome<()> {
    if length > limits::LIST {
        return fault(span, "the list is too long");
    }
    Ok(())
}
