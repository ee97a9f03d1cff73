//! Sets, reads and observes cells: plain variables where it is known which, and else `Cell`s.

use std::rc::Rc;

use super::lift::Code;
use super::marks::{Mark, Step, keep};
use super::state::Specialiser;
use super::types::{Cells, Type};
use super::value::{Form, Store, Value};
use crate::cells::{label, offset};
use crate::emit::python::code::{Effect, Expr, Op, Stmt, Var};
use crate::syntax::{Comparison, Span};

/// An array of more cells than this is not written out as a list for a run to look into.
const LISTED: usize = 8;

impl Store {
    /// The variable of a cell, and the cell's position.
    pub fn cell(&self, index: &[u32]) -> Option<(Var, usize)> {
        let at = offset(&self.layout.shape, index)?;
        Some((Var(self.whole.0 + 1 + at as u32), at))
    }
}

impl Specialiser<'_> {
    /// What one of the variables of `store` holds, if it is set.
    pub fn content(&mut self, store: &Store, variable: Var) -> Step<Option<Value>> {
        let is_own = self.about(variable).scope == self.scope;
        match self.known.get(&variable) {
            None if is_own => Ok(None),
            Some(content) if content.is_certain && content.value.is_some() => {
                Ok(content.value.clone())
            }
            _ => keep(store.site),
        }
    }

    pub fn load_cells(&mut self, store: &Rc<Store>, index: &[u32]) -> Step<Value> {
        if self.known.contains_key(&store.whole)
            && let Some(whole) = self.content(store, store.whole)?
        {
            // It is a plain list, which knows nothing of the rules for arrays.
            if self.marks.contains(&Mark::OddIndex) || self.marks.contains(&Mark::UnknownTarget) {
                return keep(store.site);
            }
            let item = |row, &at: &u32| self.subscript(row, vec![Value::int(at)], &[], store.site);
            return index.iter().try_fold(whole, item);
        }
        match store.cell(index) {
            _ if store.layout.ragged.contains(&true) => keep(store.site),
            Some((cell, _)) => match self.content(store, cell)? {
                Some(value) => Ok(value),
                None => self.fault(format!(
                    "{} is read before it is set",
                    label(&store.layout.name, index)
                )),
            },
            None => Ok(Value::Cells(store.clone(), index.into())),
        }
    }

    /// A cell that is set is as good as its value.
    pub fn lift_cells(&mut self, store: &Rc<Store>, index: &[u32]) -> Step<Code> {
        let count: u32 = store.layout.shape[index.len()..].iter().product();
        let value = self.snapshot(store, index)?;
        let is_long = count as usize > LISTED && value.form().is_some() && !value.is_constant();
        if is_long || self.marks.contains(&Mark::UnknownTarget) {
            return keep(store.site);
        }
        self.lift(&value)
    }

    /// `target.set_to(value)`. On a Param that is an observation.
    pub fn set(&mut self, target: &Value, value: &Value, site: Span) -> Step<()> {
        let kind = match target {
            Value::Cells(store, index) => return self.set_cells(store, index, value),
            Value::Dynamic(_, kind) => kind,
            _ => {
                if !target.is_chosen() {
                    self.marks.insert(Mark::UnknownTarget);
                }
                return self.observe(target, value, site);
            }
        };
        let is_cell = matches!(kind, Type::Cell(_) | Type::Row(_))
            && kind.cells(Cells::Nowhere) != Cells::Nowhere;
        if !is_cell {
            self.marks.insert(Mark::UnknownTarget);
        }
        if kind.cells(self.unknown()) == Cells::Nowhere {
            return self.observe(target, value, site);
        }
        let value = match value {
            Value::Dynamic(code, kind) => code.clone().with(self.looking(kind)),
            _ => self.view(value)?.0,
        };
        let target = self.lift(target)?.0;
        let code = if is_cell {
            target.method("set_to", [value])
        } else {
            Expr::call("set_to", [target, value])
        };
        self.write(Stmt::Do(code.with(Effect::ANY_CALL)));
        Ok(())
    }

    /// `target.observe_value(expected)`
    pub fn observe(&mut self, target: &Value, expected: &Value, site: Span) -> Step<()> {
        let (target, expected) = (self.load(target.clone())?, self.load(expected.clone())?);
        let message = format!("the run misses {}", self.quote(site));
        if !matches!(target, Value::Cells(..)) && self.type_of(&target).is_scalar() {
            let is_equal = self.compare(Comparison::Equal, target, expected, site)?;
            let truth = self.truth(&is_equal)?;
            return self.insist(truth, message);
        }
        if !matches!(target, Value::Dynamic(..))
            && let (Some(cells), Some(items)) = (self.items(&target)?, self.items(&expected)?)
        {
            if cells.len() != items.len() {
                return self.fault(message);
            }
            return cells
                .iter()
                .zip(&items)
                .try_for_each(|(cell, item)| self.observe(cell, item, site));
        }
        let code = Expr::call("observe", [self.view(&target)?.0, self.view(&expected)?.0]);
        self.write(Stmt::Do(code.with(Effect::FAULTS | Effect::READS)));
        Ok(())
    }

    /// The values of cells that are all set.
    fn snapshot(&mut self, store: &Rc<Store>, index: &[u32]) -> Step<Value> {
        if let Some((cell, _)) = store
            .cell(index)
            .filter(|_| !self.known.contains_key(&store.whole))
        {
            return self
                .content(store, cell)?
                .map_or_else(|| keep(store.site), Ok);
        }
        let row = self.load_cells(store, index)?;
        let Value::Cells(..) = row else {
            return Ok(row);
        };
        let items = (0..store.layout.shape[index.len()])
            .map(|at| self.snapshot(store, &[index, &[at]].concat()));
        let items = items.collect::<Step<_>>()?;
        Ok(self.object(Form::Row(false), items, store.site, true))
    }

    fn set_cells(&mut self, store: &Rc<Store>, index: &[u32], value: &Value) -> Step<()> {
        let (layout, value) = (&store.layout, self.load(value.clone())?);
        let is_ragged = layout.ragged.contains(&true);
        if self.known.contains_key(&store.whole) || self.about(store.whole).scope != self.scope {
            return keep(store.site);
        }
        if let Some((cell, at)) = store.cell(index).filter(|_| !is_ragged) {
            let (name, Some(domain)) = (label(&layout.name, index), layout.domain(at)) else {
                return keep(store.site);
            };
            if self.content(store, cell)?.is_some() {
                return self.fault(format!("{name} is set twice"));
            }
            // An integer is checked under the cell's name, and so needs no other.
            let mut value = value;
            if let Value::Dynamic(code, kind @ Type::Int(_, false)) = value.clone() {
                self.store(cell, value, Some((code, kind)));
                value = self.content(store, cell)?.unwrap_or_else(Value::none);
            }
            let is_stored = self.known.contains_key(&cell);
            let value = self.admit(value, &name, domain)?;
            let (code, kind) = self.lift(&value)?;
            self.store(
                cell,
                value,
                Some((if is_stored { cell.into() } else { code }, kind)),
            );
            return Ok(());
        }
        let mut cells = (1..=layout.count() as u32).map(|at| Var(store.whole.0 + at));
        let is_untouched = index.is_empty() && !cells.any(|cell| self.known.contains_key(&cell));

        let is_in_code = matches!(value, Value::Dynamic(..));
        if is_untouched && (is_ragged || is_in_code) && layout.uniform().is_some() {
            let code = self.admit_row(store, &value, 0)?;
            let kind = layout.kind(0);
            self.store(
                store.whole,
                Value::Dynamic(store.whole.into(), kind.clone()),
                Some((code, kind)),
            );
            return Ok(());
        }
        let (Some(items), false) = (self.items(&value)?, is_ragged) else {
            return keep(store.site);
        };
        if items.len() != layout.shape[index.len()] as usize {
            return self.fault(format!(
                "{} is set to {} items",
                label(&layout.name, index),
                items.len()
            ));
        }
        (0..)
            .zip(&items)
            .try_for_each(|(at, item)| self.set_cells(store, &[index, &[at]].concat(), item))
    }

    /// The code for what a row at this depth holds once it is set to `value`.
    fn admit_row(&mut self, store: &Store, value: &Value, depth: usize) -> Step<Expr> {
        let (layout, value) = (&store.layout, self.load(value.clone())?);
        let Some(domain) = layout.uniform() else {
            return keep(store.site);
        };
        let Some(&length) = layout.shape.get(depth) else {
            let value = self.admit(value, &layout.name, domain)?;
            return Ok(self.lift(&value)?.0);
        };
        if !matches!(value, Value::Dynamic(..))
            && let Some(items) = self.items(&value)?
        {
            if items.len() > length as usize
                || items.len() < length as usize && !layout.ragged[depth]
            {
                return self.fault(format!(
                    "{} must be {}",
                    layout.name,
                    layout.describe(domain)
                ));
            }
            let items = items
                .iter()
                .map(|item| self.admit_row(store, item, depth + 1));
            return Ok(Op::List.of(items.collect::<Step<Vec<_>>>()?));
        }
        let (code, kind) = self.view_read(&value)?;
        let row = self.admit_code(code, &kind, layout, depth, domain);
        Ok(self.lift(&row)?.0)
    }
}
