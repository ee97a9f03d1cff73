//! `sorted`, `sort`, `min` and `max`.

use std::cmp::Ordering;

use super::failure::{Outcome, fault};
use super::lists::changeable;
use super::machine::Machine;
use super::value::Value;
use crate::syntax::{Span, Symbol};

/// What an item is ordered by, and the item.
type Keyed = (Value, Value);

impl Machine<'_> {
    /// `list.sort(...)`. `given` has the values of `keywords`.
    pub fn sort(
        &mut self,
        list: &Value,
        given: &[Value],
        keywords: &[Symbol],
        span: Span,
    ) -> Outcome<Value> {
        let items = changeable(list, span)?;
        items.replace(self.sorted(list, given, keywords, span)?);
        Ok(Value::None)
    }

    pub fn sorted(
        &mut self,
        items: &Value,
        given: &[Value],
        keywords: &[Symbol],
        span: Span,
    ) -> Outcome<Vec<Value>> {
        let [key, reverse] = self.named(["key", "reverse"], given, keywords, span)?;
        let falls = reverse.map_or(Ok(false), |reverse| self.is_true(reverse, span))?;
        let items = self.members(items, span)?;
        let keyed = self.keyed(&items, key, span)?;
        let wrong = if falls {
            Ordering::Less
        } else {
            Ordering::Greater
        };
        Ok(self
            .merge_sort(keyed, wrong, span)?
            .into_iter()
            .map(|(_, item)| item)
            .collect())
    }

    /// The first item that no other is in the order `better` with.
    pub fn extreme(
        &mut self,
        better: Ordering,
        values: &[Value],
        keywords: &[Symbol],
        span: Span,
    ) -> Outcome<Value> {
        let (positional, given) = values.split_at(values.len() - keywords.len());
        let [key, default] = self.named(["key", "default"], given, keywords, span)?;
        let mut keyed = match positional {
            [items] => self
                .members(items, span)
                .and_then(|items| self.keyed(&items, key, span))?,
            _ if default.is_some() => return fault(span, "`default` goes with a list"),
            _ => self.keyed(positional, key, span)?,
        }
        .into_iter();
        let Some(mut best) = keyed.next() else {
            return default
                .cloned()
                .map_or_else(|| fault(span, "the list is empty"), Ok);
        };
        for candidate in keyed {
            if self.order(&candidate.0, &best.0, span)? == better {
                best = candidate;
            }
        }
        Ok(best.1)
    }

    fn keyed(&mut self, items: &[Value], key: Option<&Value>, span: Span) -> Outcome<Vec<Keyed>> {
        let read = |item| self.loaded(item, span).map(|item| (item.clone(), item));
        let mut keyed = items.iter().map(read).collect::<Outcome<Vec<_>>>()?;
        if let Some(key) = key.filter(|key| !matches!(key, Value::None)) {
            for (by, item) in &mut keyed {
                *by = self
                    .apply(key, vec![item.clone()], span)
                    .and_then(|by| self.loaded(&by, span))?;
            }
        }
        Ok(keyed)
    }

    /// Merges sorted halves, since a comparison can fault and the library's sorts cannot.
    fn merge_sort(
        &mut self,
        mut items: Vec<Keyed>,
        wrong: Ordering,
        span: Span,
    ) -> Outcome<Vec<Keyed>> {
        if items.len() < 2 {
            return Ok(items);
        }
        self.spend(items.len() / 4, span)?;
        let back = items.split_off(items.len() / 2);
        let (mut front, mut back) = (
            self.merge_sort(items, wrong, span)?,
            self.merge_sort(back, wrong, span)?,
        );
        let mut last_first = Vec::new();
        while let (Some(a), Some(b)) = (front.last(), back.last()) {
            let later = if self.order(&a.0, &b.0, span)? == wrong {
                &mut front
            } else {
                &mut back
            };
            last_first.extend(later.pop());
        }
        Ok(front
            .into_iter()
            .chain(back)
            .chain(last_first.into_iter().rev())
            .collect())
    }
}
