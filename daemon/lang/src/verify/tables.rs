//! Dictionaries and sets.

use super::failure::{Outcome, fault};
use super::lists::no_such_method;
use super::machine::{Machine, check_length};
use super::value::{Entries, Key, Table, Value};
use crate::syntax::{Expr, ExprKind, Method, Operator, Span};

/// The key and the value of an item of `{key: value, ...}`.
pub fn as_pair(item: &Expr) -> Option<&[Expr; 2]> {
    let ExprKind::Tuple(parts) = &item.kind else {
        return None;
    };
    let is_plain = |part: &Expr| !matches!(part.kind, ExprKind::Starred(_));
    parts
        .as_slice()
        .try_into()
        .ok()
        .filter(|_| parts.iter().all(is_plain))
}

impl Machine<'_> {
    /// `{key: value, ...}`, without a tuple for each pair: a model may write one at every step.
    pub fn written_table<'e>(
        &mut self,
        pairs: impl Iterator<Item = &'e [Expr; 2]>,
        count: usize,
        span: Span,
    ) -> Outcome<Value> {
        self.spend(4 * count, span)?;
        let mut entries = Entries::with_capacity_and_hasher(count, Default::default());
        for [key, value] in pairs {
            let (key, value) = (self.value(key)?, self.value(value)?);
            entries.insert(self.key(&key, span)?, value);
        }
        Ok(Value::table(entries, false))
    }

    /// `value` as a key, with the cells in it read.
    pub fn key(&mut self, value: &Value, span: Span) -> Outcome<Key> {
        if let Some(items) = value.as_tuple() {
            let part = |item| Ok(self.deeper(span, |this| this.key(item, span))?.0);
            let parts = items.iter().map(part).collect::<Outcome<_>>()?;
            return self.tuple(parts, span).map(Key);
        }
        match value {
            Value::Sequence(_) | Value::Row(_) | Value::Table(_) => {
                fault(span, format!("{value} cannot be a key"))
            }
            _ => self.loaded(value, span).map(Key),
        }
    }

    pub fn insert(&mut self, table: &Table, key: &Value, value: Value, span: Span) -> Outcome<()> {
        let (key, mut entries) = (self.key(key, span)?, table.entries.borrow_mut());
        self.spend(2, span)?;
        entries.insert(key, value);
        check_length(entries.len(), span)
    }

    /// `set(items)`.
    pub fn new_set(&mut self, items: &Value, span: Span) -> Outcome<Value> {
        let members = self.members(items, span)?;
        self.spend(2 * members.len(), span)?;
        let entry = |member| Ok((self.key(member, span)?, Value::None));
        Ok(Value::table(
            members.iter().map(entry).collect::<Outcome<_>>()?,
            true,
        ))
    }

    /// The entries of `dict(source)`.
    pub fn entries(&mut self, source: &Value, span: Span) -> Outcome<Entries> {
        self.spend(self.length(source, span)?.saturating_mul(2), span)?;
        if let Value::Table(table) = source
            && !table.is_set
        {
            return Ok(table.entries.borrow().clone());
        }
        let pairs = self.items(source, span)?;
        let entry = |pair| match &self.items(pair, span)?[..] {
            [key, value] => Ok((self.key(key, span)?, value.clone())),
            _ => fault(span, "a dictionary is made of pairs"),
        };
        pairs.iter().map(entry).collect()
    }

    /// `|` of two dictionaries, and `|`, `&`, `-` and `^` of two sets.
    pub fn combine(
        &mut self,
        operator: Operator,
        left: &Table,
        right: &Table,
        span: Span,
    ) -> Outcome<Value> {
        let keeps: fn(bool, bool) -> bool = match (operator, left.is_set, right.is_set) {
            (Operator::BitOr, a, b) if a == b => |_, _| true,
            (Operator::BitAnd, true, true) => |a, b| a && b,
            (Operator::Subtract, true, true) => |_, b| !b,
            (Operator::BitXor, true, true) => |a, b| a != b,
            _ => return fault(span, "this operator cannot combine these two"),
        };
        let (a, b) = (left.entries.borrow(), right.entries.borrow());
        self.spend(2 * (a.len() + b.len()), span)?;
        let kept = a
            .iter()
            .chain(&*b)
            .filter(|&(key, _)| keeps(a.contains_key(key), b.contains_key(key)));
        let entries = kept.map(|(key, value)| (key.clone(), value.clone()));
        Ok(Value::table(entries.collect(), left.is_set))
    }

    pub fn table_method(
        &mut self,
        method: Method,
        table: &Table,
        arguments: &[Value],
        span: Span,
    ) -> Outcome<Value> {
        let entries = &table.entries;
        let default = || arguments.get(1).cloned().unwrap_or(Value::None);
        match (method, table.is_set, arguments) {
            (Method::Clear, ..) => entries.borrow_mut().clear(),
            (Method::Copy, ..) => {
                self.spend(2 * entries.borrow().len(), span)?;
                return Ok(Value::table(entries.borrow().clone(), table.is_set));
            }
            (Method::Add, true, [item]) => self.insert(table, item, Value::None, span)?,
            (Method::Update, true, [items]) => {
                for item in self.members(items, span)? {
                    self.insert(table, &item, Value::None, span)?;
                }
            }
            (Method::Discard | Method::Remove, true, [item]) => {
                let key = self.key(item, span)?;
                if entries.borrow_mut().swap_remove(&key).is_none() && method == Method::Remove {
                    return fault(span, format!("{} is not in the set", key.0));
                }
            }
            (Method::Update, false, [source]) => {
                let more = self.entries(source, span)?;
                entries.borrow_mut().extend(more);
                check_length(entries.borrow().len(), span)?;
            }
            (Method::Get, false, [key, ..]) => {
                let key = self.key(key, span)?;
                return Ok(entries.borrow().get(&key).cloned().unwrap_or_else(default));
            }
            (Method::Setdefault, false, [key, ..]) => {
                let key = self.key(key, span)?;
                return Ok(entries
                    .borrow_mut()
                    .entry(key)
                    .or_insert_with(default)
                    .clone());
            }
            (Method::Pop, false, [key, rest @ ..]) => {
                let key = self.key(key, span)?;
                self.spend(entries.borrow().len() / 16, span)?;
                let found = entries
                    .borrow_mut()
                    .shift_remove(&key)
                    .or(rest.first().cloned());
                return found
                    .map_or_else(|| fault(span, format!("{} is not a key here", key.0)), Ok);
            }
            (Method::Keys | Method::Values | Method::Items, false, []) => {
                let item = |(key, value): (&Key, &Value)| match method {
                    Method::Keys => Ok(key.0.clone()),
                    Method::Values => Ok(value.clone()),
                    _ => self.tuple(vec![key.0.clone(), value.clone()], span),
                };
                let items = entries.borrow().iter().map(item).collect::<Outcome<_>>()?;
                return self.list(items, span);
            }
            (_, true, _) => return no_such_method("a set", method, span),
            (_, false, _) => return no_such_method("a dictionary", method, span),
        }
        Ok(Value::None)
    }
}
