//! Expressions whose value is chosen by a cell: `a if c else b`, `and`, `or`, and `array[cell]`.

use terpd_plugin_api::NodeId;

use super::group::{Arms, Group, Short};
use super::merge::Partition;
use super::report::Stop;
use super::value::{Choice, DEAD, Value};
use super::{Lowering, Result};
use crate::syntax::Span;

/// Numbers below this are a select's values as they are; others are numbered in order.
const PLAIN: i64 = 1 << 12;

impl Lowering<'_> {
    /// `body(true)` where `test` is not 0, and `body(false)` where it is.
    pub(super) fn either(
        &mut self,
        test: &Value,
        span: Span,
        mut body: impl FnMut(&mut Self, bool) -> Result<Value>,
    ) -> Result<Value> {
        let column = self.column(test, span)?;
        self.choose(column.root, &column.truths(), span, |this, holds| {
            body(this, holds).inspect_err(|stop| match stop {
                Stop::Fault(fault) if fault.in_source => this.warn_of(fault),
                _ => {}
            })
        })
    }

    /// `body` of each value that `number` can have. `classify` lumps values together.
    pub(super) fn each_value(
        &mut self,
        number: &Value,
        classify: impl Fn(i64) -> i64,
        span: Span,
        mut body: impl FnMut(&mut Self, Value) -> Result<Value>,
    ) -> Result<Value> {
        let column = self.column(number, span)?;
        self.choose(
            column.root,
            &column.groups(classify),
            span,
            |this, value| body(this, Value::Known(value)),
        )
    }

    /// `body` of each option that the open gates leave.
    pub(super) fn each_option(
        &mut self,
        choice: &Choice,
        span: Span,
        body: impl FnMut(&mut Self, &Value) -> Result<Value>,
    ) -> Result<Value> {
        self.choose(choice.key, &self.open_options(choice), span, body)
    }

    pub(super) fn open_options<'c>(&self, choice: &'c Choice) -> Arms<&'c Value> {
        let allowed = self.allowed(choice.key);
        let open = |(group, option): &'c (Group, Value)| {
            let Some(allowed) = allowed else {
                return Some((group.clone(), option));
            };
            let group: Group = group
                .iter()
                .copied()
                .filter(|value| allowed.binary_search(value).is_ok())
                .collect();
            (!group.is_empty()).then_some((group, option))
        };
        choice.options.iter().filter_map(open).collect()
    }

    /// Calls `body` with `values` made constants, once for each way that they can turn out.
    pub(super) fn with_constants(
        &mut self,
        values: &[Value],
        span: Span,
        body: &mut dyn FnMut(&mut Self, &[Value]) -> Result<Value>,
    ) -> Result<Value> {
        let open = values.iter().position(|value| {
            matches!(
                value,
                Value::Cell(_) | Value::Varying(..) | Value::Choice(_)
            )
        });
        let Some(at) = open else {
            return body(self, values);
        };
        let mut rest = values.to_vec();
        let mut fixed = |this: &mut Self, value: Value| {
            rest[at] = value;
            this.with_constants(&rest, span, body)
        };
        if let Value::Choice(choice) = &values[at] {
            return self.each_option(choice, span, |this, option| fixed(this, option.clone()));
        }
        let number = self.number(&values[at], span)?;
        self.each_value(&number, |value| value, span, fixed)
    }

    pub(super) fn choice_truth(&mut self, choice: &Choice, span: Span) -> Result<Value> {
        let truths = self.each_option(choice, span, |this, option| this.truth(option, span))?;
        self.number(&truths, span)
    }

    pub(super) fn choice_number(&mut self, choice: &Choice, span: Span) -> Result<Value> {
        let key = &choice.key;
        let options = &match self.settled_numbers(choice) {
            Some(numbers) => numbers,
            None => {
                let options = self.open_options(choice);
                self.select_arms(*key, &options, span, |this, option| {
                    this.number(option, span)
                })?
            }
        };
        if let [(_, only)] = &options[..] {
            return Ok(only.clone().at_run_time());
        }

        if options
            .iter()
            .all(|(_, number)| number.constant().is_some())
        {
            self.charge(self.size(*key) as usize, span)?;
            let mut entries = vec![DEAD; self.size(*key) as usize];
            for (group, number) in options {
                let constant = number
                    .constant()
                    .filter(|&constant| constant != DEAD)
                    .ok_or_else(|| Stop::overflow(span))?;
                group
                    .iter()
                    .for_each(|&value| entries[value as usize] = constant);
            }
            return Ok(self.narrow(*key, Some(&entries.into())));
        }

        let is_plain = |(_, number): &(Group, Value)| match number {
            Value::Varying(_, entries) => entries
                .iter()
                .flat_map(|e| e.iter())
                .all(|&n| n == DEAD || (0..PLAIN).contains(&n)),
            _ => number
                .constant()
                .is_some_and(|constant| (0..PLAIN).contains(&constant)),
        };
        let mut meanings = Vec::new();
        if !options.iter().all(is_plain) {
            for (_, number) in options {
                meanings.extend(self.column(number, span)?.live().map(|(_, entry)| entry));
            }
            meanings.sort_unstable();
            meanings.dedup();
        }
        let cases = options
            .iter()
            .map(|(_, number)| self.coded(number, &meanings, span).map(Some));
        let cases = cases.collect::<Result<Short<_>>>()?;
        let groups: Short<Group> = options.iter().map(|(group, _)| group.clone()).collect();
        let node = self
            .merge(&mut Partition::new(*key, &groups), &cases, span)?
            .ok_or(Stop::Quiet)?;
        Ok(self.narrow(
            node,
            (!meanings.is_empty()).then(|| meanings.into()).as_ref(),
        ))
    }

    /// The number of each open option, if none can fault. That is usual, and needs no gate.
    fn settled_numbers(&mut self, choice: &Choice) -> Option<Arms<Value>> {
        if self.allowed(choice.key).is_some() {
            return None;
        }
        self.budget.steps += 4 * choice.options.len() as u64;
        let mut numbers = Arms::with_capacity(choice.options.len());
        for (group, option) in &choice.options {
            let node = match option {
                Value::Cell(cell) => self.settled(*cell)?,
                _ => return None,
            };
            if self.root(node).0 == choice.key {
                return None;
            }
            numbers.push((group.clone(), self.narrow(node, None)));
        }
        Some(numbers)
    }

    /// The node of `number`'s position in `meanings`, or of `number` itself if there are none.
    fn coded(&mut self, number: &Value, meanings: &[i64], span: Span) -> Result<NodeId> {
        let code = |number: i64| match meanings {
            [] => Some(number as u32),
            _ => meanings.binary_search(&number).ok().map(|at| at as u32),
        };
        Ok(match (number, number.constant().and_then(code)) {
            (Value::Varying(node, None), _) if meanings.is_empty() => *node,
            (_, Some(constant)) => self.builder.constant(constant),
            _ => {
                let column = self.column(number, span)?;
                self.encode(&column, code)
            }
        })
    }

    fn choose<K: Copy>(
        &mut self,
        key: NodeId,
        arms: &[(Group, K)],
        span: Span,
        body: impl FnMut(&mut Self, K) -> Result<Value>,
    ) -> Result<Value> {
        let options = self.select_arms(key, arms, span, body)?;
        Ok(Choice::among(key, options))
    }

    /// A gate within an expression. It is a select in either view.
    fn select_arms<K: Copy>(
        &mut self,
        key: NodeId,
        arms: &[(Group, K)],
        span: Span,
        body: impl FnMut(&mut Self, K) -> Result<Value>,
    ) -> Result<Arms<Value>> {
        let structured = std::mem::take(&mut self.structured);
        let options = self.gate(key, arms, span, body);
        self.structured = structured;
        options
    }
}
