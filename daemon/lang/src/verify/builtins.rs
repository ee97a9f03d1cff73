//! Built-in functions.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::failure::{Outcome, fault};
use super::machine::{Machine, check_length};
use super::number;
use super::tables::as_pair;
use super::value::{Entries, Key, Range, Sequence, Value};
use crate::syntax::{
    BUILTINS, Builtin, Expr, ExprKind, Operator, Span, Symbol, has_keywords, keywords,
};

impl Machine<'_> {
    #[inline(never)]
    pub fn call_builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[Expr],
        span: Span,
    ) -> Outcome<Value> {
        match (
            builtin,
            arguments.first().map(|first| &first.kind),
            arguments.len(),
        ) {
            (Builtin::Any | Builtin::All, Some(ExprKind::Generator(item, clauses)), 1) => {
                let all = builtin == Builtin::All;
                let exhausted = self.iterate(clauses, &mut |this| Ok(this.holds(item)? == all))?;
                Ok((exhausted == all).into())
            }
            (Builtin::Next, Some(ExprKind::Generator(item, clauses)), 1 | 2)
                if !has_keywords(arguments) =>
            {
                let mut found = self.values(&arguments[1..])?.pop();
                self.iterate(clauses, &mut |this| {
                    found = Some(this.value(item)?);
                    Ok(false)
                })?;
                found.map_or_else(|| fault(span, "the generator has no item"), Ok)
            }
            (Builtin::Dict, Some(ExprKind::List(pairs)), 1)
                if pairs.iter().all(|pair| as_pair(pair).is_some()) =>
            {
                self.written_table(pairs.iter().filter_map(as_pair), pairs.len(), span)
            }
            (_, Some(kind), 1) if !matches!(kind, ExprKind::Starred(_) | ExprKind::Keyword(..)) => {
                match (builtin, self.value(&arguments[0])?) {
                    (Builtin::Range, Value::Int(length @ 0..)) => {
                        Ok(Sequence::Range(Range::Narrow(0, 1, length as usize)).into())
                    }
                    (_, value) => self.builtin(builtin, &[value], &[], span),
                }
            }
            _ => {
                let values = self.values(arguments)?;
                self.builtin(builtin, &values, &keywords(arguments), span)
            }
        }
    }

    /// The last of `values` are those of `keywords`.
    pub fn builtin(
        &mut self,
        builtin: Builtin,
        values: &[Value],
        keywords: &[Symbol],
        span: Span,
    ) -> Outcome<Value> {
        let (arguments, given) = values.split_at(values.len() - keywords.len());
        match (builtin, arguments) {
            (Builtin::Min, [_, ..]) => self.extreme(Ordering::Less, values, keywords, span),
            (Builtin::Max, [_, ..]) => self.extreme(Ordering::Greater, values, keywords, span),
            (Builtin::Sorted, [items]) => {
                let sorted = self.sorted(items, given, keywords, span)?;
                self.list(sorted, span)
            }
            (Builtin::Sum | Builtin::Enumerate, [items]) => {
                let [start] = self.named(["start"], given, keywords, span)?;
                self.on_items(
                    builtin,
                    &[items.clone(), start.cloned().unwrap_or(Value::Int(0))],
                    span,
                )
            }
            (Builtin::Dict, [] | [_]) => {
                let mut entries = match arguments {
                    [source] => self.entries(source, span)?,
                    _ => Entries::default(),
                };
                let names = keywords
                    .iter()
                    .map(|&name| Key(Value::text(self.trial.model.name(name))));
                entries.extend(names.zip(given.iter().cloned()));
                Ok(Value::table(entries, false))
            }
            _ if keywords.is_empty() => self.on_scalars(builtin, arguments, span),
            _ => miscalled(builtin, span),
        }
    }

    /// The value of each of `names` among the keywords of a call, which may have no others.
    pub fn named<'v, const N: usize>(
        &self,
        names: [&str; N],
        given: &'v [Value],
        keywords: &[Symbol],
        span: Span,
    ) -> Outcome<[Option<&'v Value>; N]> {
        let mut found = [None; N];
        for (&keyword, value) in keywords.iter().zip(given) {
            let keyword = self.trial.model.name(keyword);
            match names.iter().position(|&name| name == keyword) {
                Some(at) => found[at] = Some(value),
                None => return fault(span, format!("there is no argument `{keyword}`")),
            }
        }
        Ok(found)
    }

    fn on_scalars(&mut self, builtin: Builtin, arguments: &[Value], span: Span) -> Outcome<Value> {
        let integer = |value| self.integer(value, span);
        Ok(match (builtin, arguments) {
            (Builtin::Int, [value]) => match self.loaded(value, span)? {
                Value::Text(text) => number::parse(&text, 10, span)?,
                value @ Value::Int(_) => value,
                value => self.integer(&value, span)?.into(),
            },
            (Builtin::Int, [text, base]) => {
                number::parse(&self.text(text, span)?, self.saturated(base, span)?, span)?
            }
            (Builtin::Str, [value]) => match self.loaded(value, span)? {
                text @ Value::Text(_) => text,
                value => Value::text(&self.integer(&value, span)?.to_string()),
            },
            (Builtin::Bin, [value]) => Value::text(&format!("{:#b}", integer(value)?)),
            (Builtin::Hex, [value]) => Value::text(&format!("{:#x}", integer(value)?)),
            (Builtin::Chr, [code]) => {
                match u32::try_from(integer(code)?).ok().and_then(char::from_u32) {
                    Some(character) => Value::character(character),
                    None => return fault(span, "no character has this code"),
                }
            }
            (Builtin::Ord, [text]) => match self.text(text, span)?.parse::<char>() {
                Ok(character) => Value::Int(u32::from(character).into()),
                Err(_) => return fault(span, "`ord` takes one character"),
            },
            (Builtin::Bool, [value]) => self.is_true(value, span)?.into(),
            (Builtin::Abs, [value]) => integer(value)?.abs().into(),
            (Builtin::Pow, [base, exponent]) => {
                self.operate(Operator::Power, base, exponent, span)?
            }
            (Builtin::Pow, [base, exponent, modulus]) => {
                let (base, exponent, modulus) =
                    (integer(base)?, integer(exponent)?, integer(modulus)?);
                self.spend(number::bits(&exponent) * number::bits(&modulus) / 512, span)?;
                number::modular_power(&base, &exponent, &modulus, span)?
            }
            (Builtin::Divmod, [a, b]) => {
                let mut part = |operator| self.operate(operator, a, b, span);
                let parts = vec![part(Operator::Divide)?, part(Operator::Modulo)?];
                self.tuple(parts, span)?
            }
            (Builtin::Range, [stop]) => {
                number::range([IBig::ZERO, integer(stop)?, IBig::ONE], span)?
            }
            (Builtin::Range, [start, stop]) => {
                number::range([integer(start)?, integer(stop)?, IBig::ONE], span)?
            }
            (Builtin::Range, [start, stop, step]) => {
                number::range([integer(start)?, integer(stop)?, integer(step)?], span)?
            }
            (Builtin::Isinstance, [value, types]) => {
                let types = types.as_tuple().unwrap_or(&arguments[1..]);
                let test = |any, class| Outcome::Ok(any || self.is_instance(value, class, span)?);
                types.iter().try_fold(false, test)?.into()
            }
            _ => return self.on_items(builtin, arguments, span),
        })
    }

    fn on_items(&mut self, builtin: Builtin, arguments: &[Value], span: Span) -> Outcome<Value> {
        let items = match (builtin, arguments) {
            (Builtin::Len, [items]) => {
                return Ok(match items.as_range() {
                    Some(range) => range.parts()[2].clone().into(),
                    None => self.length(items, span)?.into(),
                });
            }
            (Builtin::Set, []) => return Ok(Value::table(Entries::default(), true)),
            (Builtin::Set, [items]) => return self.new_set(items, span),
            (Builtin::All | Builtin::Any, [items]) => {
                let items = self.members(items, span)?;
                let truths = items
                    .iter()
                    .map(|item| self.is_true(item, span).map(usize::from));
                let count = truths.sum::<Outcome<usize>>()?;
                return Ok(if builtin == Builtin::All {
                    count == items.len()
                } else {
                    count > 0
                }
                .into());
            }
            (Builtin::Sum, [items, start]) => {
                let (items, start) = (self.members(items, span)?, self.loaded(start, span)?);
                if let Value::Text(_) = start {
                    return fault(span, "strings cannot be summed: join them");
                }
                return items.iter().try_fold(start, |sum, item| {
                    self.operate(Operator::Add, &sum, item, span)
                });
            }
            (Builtin::List | Builtin::Tuple, []) => Vec::new(),
            (Builtin::List | Builtin::Tuple, [items]) => self.items(items, span)?,
            (Builtin::Reversed, [items]) => self.items(items, span)?.into_iter().rev().collect(),
            (Builtin::Enumerate, [items, start]) => {
                let (items, start) = (self.items(items, span)?, self.integer(start, span)?.into());
                let pair = |(at, item): (usize, _)| {
                    let number = self.operate(Operator::Add, &start, &at.into(), span)?;
                    self.tuple(vec![number, item], span)
                };
                items
                    .into_iter()
                    .enumerate()
                    .map(pair)
                    .collect::<Outcome<_>>()?
            }
            (Builtin::Zip, lists) => {
                let rows = self.rows(lists, span)?.into_iter();
                rows.map(|row| self.tuple(row, span))
                    .collect::<Outcome<_>>()?
            }
            (Builtin::Map, [function, lists @ ..]) if !lists.is_empty() => {
                let rows = self.rows(lists, span)?.into_iter();
                rows.map(|row| self.apply(function, row, span))
                    .collect::<Outcome<_>>()?
            }
            (Builtin::Filter, [test, items]) => {
                let mut kept = Vec::new();
                for item in self.items(items, span)? {
                    let truth = match test {
                        Value::None => item.clone(),
                        _ => self.apply(test, vec![item.clone()], span)?,
                    };
                    kept.extend(self.is_true(&truth, span)?.then_some(item));
                }
                kept
            }
            _ => return miscalled(builtin, span),
        };
        self.sequence(items, builtin == Builtin::Tuple, span)
    }

    /// The first items of `lists`, then their second, until one of them ends.
    fn rows(&mut self, lists: &[Value], span: Span) -> Outcome<Vec<Vec<Value>>> {
        let cursors = lists.iter().map(|list| self.cursor(list, span));
        let (mut cursors, mut rows) = (cursors.collect::<Outcome<Vec<_>>>()?, Vec::new());
        loop {
            let row = cursors.iter_mut().map(|cursor| self.advance(cursor, span));
            match row.collect::<Outcome<Option<Vec<_>>>>()? {
                Some(row) if !row.is_empty() => rows.push(row),
                _ => return Ok(rows),
            }
            self.spend(lists.len(), span)?;
            check_length(rows.len(), span)?;
        }
    }

    /// Whatever a cell holds, it is no list, so only a test for a number or a string reads it.
    fn is_instance(&self, value: &Value, class: &Value, span: Span) -> Outcome<bool> {
        Ok(match class {
            Value::Builtin(Builtin::Int) => self.loaded(value, span)?.is_integer(),
            Value::Builtin(Builtin::Str) => matches!(self.loaded(value, span)?, Value::Text(_)),
            Value::Builtin(Builtin::List) => value.is_sequence() && !value.is_tuple(),
            Value::Builtin(Builtin::Tuple) => value.is_tuple(),
            Value::Builtin(Builtin::Dict) => matches!(value, Value::Table(table) if !table.is_set),
            Value::Builtin(Builtin::Set) => matches!(value, Value::Table(table) if table.is_set),
            _ => return miscalled(Builtin::Isinstance, span),
        })
    }
}

fn miscalled<T>(builtin: Builtin, span: Span) -> Outcome<T> {
    let name = BUILTINS
        .iter()
        .find(|known| known.1 == builtin)
        .map_or("", |known| known.0);
    fault(span, format!("`{name}` cannot be called so"))
}
