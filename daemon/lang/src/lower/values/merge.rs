//! Makes one value of those that something has on paths that join.
//!
//! Numbers merge into a number, and strings and tuples item by item. A list keeps its identity, as
//! another name may be bound to it, so unlike lists make a choice. Once nothing else holds them
//! they are fused into one, or a loop that rebinds a list would keep every list that it ever made.

use std::cell::OnceCell;
use std::rc::Rc;

use smallvec::SmallVec;
use terpd_plugin_api::NodeId;

use super::Heap;
use super::value::{Choice, ObjectKind, Sequence, Unmerged, Value};
use crate::lower::budget::Metered;
use crate::lower::circuit::group::{Arms, Group};
use crate::lower::circuit::merge::{Junction, Partition, Test};
use crate::lower::circuit::number::{Column, DEAD, Number};
use crate::lower::stop::{Result, Stop};

/// Choices of cells nest this deep before they are flattened: enough for the indices of an array.
const CHOICE_DEPTH: u8 = 4;
/// Merging a name is put off across at most this many junctions.
const UNMERGED_DEPTH: u32 = 200;

/// Something for each path. `None` stands for "any value".
type Cases<T> = SmallVec<[Option<T>; 4]>;

fn each<T, U>(cases: &[Option<T>], part: impl Fn(&T) -> Option<U>) -> Cases<U> {
    cases.iter().map(|case| part(case.as_ref()?)).collect()
}

fn can_merge(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(_), Value::Number(_)) | (Value::Tuple(_), Value::Tuple(_)) => true,
        _ => a.is_string() && b.is_string() || a.is(b),
    }
}

fn choice_of(key: NodeId, mut options: Arms<Value>, depth: u8) -> Value {
    if options.len() == 1 {
        return options.remove(0).1;
    }
    let is_scalar = options.iter().all(|(_, option)| option.is_scalar());
    Value::Choice(Rc::new(Choice {
        key,
        options,
        depth,
        is_scalar,
    }))
}

impl Heap {
    /// The value that is one of `options`, of which there is at least one.
    pub fn choice(&mut self, key: NodeId, options: Arms<Value>) -> Result<Value> {
        // Cells stay cells, since they may yet be set or observed.
        let depth = |(_, option): &(Group, Value)| match option {
            Value::Cell(_) => Some(1),
            Value::Choice(inner) if (1..CHOICE_DEPTH).contains(&inner.depth) => {
                Some(inner.depth + 1)
            }
            _ => None,
        };
        let deepest = options
            .iter()
            .try_fold(1, |most, option| Some(depth(option)?.max(most)));
        Ok(match deepest {
            Some(depth) => choice_of(key, options, depth),
            None => self.merge_options(key, &options)?.at_run_time(),
        })
    }

    /// `then` where `test` is not 0, and `otherwise` where it is.
    pub fn pick(&mut self, test: &Number, then: &Value, otherwise: &Value) -> Result<Value> {
        let truth = self.circuit.truth(test)?;
        if let Some(truth) = truth.constant() {
            return Ok(if truth != 0 { then } else { otherwise }.clone());
        }
        let test = Test::of(&self.circuit.column(&truth)?);
        let (junction, cases) = test.arrange(then.clone(), otherwise.clone());
        self.merge(&junction, &cases)
    }

    /// The value of a name after a junction, which is worked out only if it is read.
    pub fn merge_later(
        &mut self,
        junction: &Rc<Junction>,
        cases: Vec<Option<Value>>,
    ) -> Result<Value> {
        let has_identity = |case: &Value| match case {
            Value::Choice(choice) => choice
                .options
                .iter()
                .any(|o| matches!(o.1, Value::Object(_))),
            _ => matches!(case, Value::Object(_)),
        };
        let depth = |case: &Value| match case {
            Value::Unmerged(inner) if inner.merged.get().is_none() => inner.depth + 1,
            _ => 1,
        };
        let given = || cases.iter().flatten();
        let depth = given().map(depth).max().unwrap_or(0);
        let first = given().next().ok_or(Stop::Quiet)?;
        if given().all(|case| case.is(first)) {
            return Ok(first.clone());
        } else if depth > UNMERGED_DEPTH || given().any(has_identity) {
            return self.merge(junction, &cases);
        }
        self.charge(10 + 2 * cases.len())?;
        let (junction, merged) = (junction.clone(), OnceCell::new());
        Ok(Value::Unmerged(Rc::new(Unmerged {
            junction,
            cases,
            depth,
            merged,
        })))
    }

    /// The value of a name whose merging was put off.
    pub fn merge_now(&mut self, value: &Unmerged) -> Result<Value> {
        if let Some(merged) = value.merged.get() {
            return Ok(merged.clone());
        }
        let merged = self.nested(|this| this.merge(&value.junction, &value.cases))?;
        Ok(value.merged.get_or_init(|| merged).clone())
    }

    /// The value that is each case on its path. At least one must be given.
    pub fn merge(&mut self, junction: &Junction, cases: &[Option<Value>]) -> Result<Value> {
        self.charge(cases.len())?;
        let mut given = cases.iter().flatten();
        let first = given.next().ok_or(Stop::Quiet)?;
        if given.all(|case| case.is(first)) && !matches!(first, Value::Unmerged(_)) {
            return Ok(first.clone());
        }
        let mut plain = Cases::with_capacity(cases.len());
        for case in cases {
            plain.push(case.as_ref().map(|case| self.plain(case)).transpose()?);
        }
        let given = || plain.iter().flatten();
        let first = given().next().ok_or(Stop::Quiet)?;
        if given().any(|case| matches!(case, Value::Broken)) {
            Ok(Value::Broken)
        } else if given().all(|case| can_merge(first, case)) {
            self.merge_alike(junction, &plain)
        } else {
            self.merge_unlike(junction, &plain)
        }
    }

    /// Merges the items at each position, and the lengths.
    pub fn merge_sequences(
        &mut self,
        junction: &Junction,
        cases: &[Option<Rc<Sequence>>],
    ) -> Result<Rc<Sequence>> {
        let given = || cases.iter().flatten();
        let first = given().next().ok_or(Stop::Quiet)?;
        if given().all(|case| Rc::ptr_eq(case, first)) {
            return Ok(first.clone());
        }
        let lengths = each(cases, |case| Some(case.length.clone()));
        let length = self.circuit.merge_numbers(junction, &lengths, false)?;
        let longest = given().map(|case| case.items.len()).max().unwrap_or(0);
        let mut items = Vec::with_capacity(longest);
        for at in 0..longest {
            let column = each(cases, |case| case.items.get(at).cloned());
            items.push(self.nested(|this| this.merge(junction, &column))?);
        }
        self.make_room(longest / 3, longest)?;
        let length = length.ok_or(Stop::Quiet)?;
        Ok(Rc::new(Sequence { items, length }))
    }

    /// As [`Heap::merge_sequences`], for what an object of this kind holds.
    pub fn merge_contents(
        &mut self,
        junction: &Junction,
        kind: ObjectKind,
        cases: &[Option<Rc<Sequence>>],
    ) -> Result<Rc<Sequence>> {
        if !matches!(kind, ObjectKind::Dict | ObjectKind::Set) {
            return self.merge_sequences(junction, cases);
        }
        let longest = cases.iter().flatten().map(|case| case.items.len()).max();
        let mut items = Vec::new();
        for at in 0..longest.unwrap_or(0) {
            let absent = (at % 3 == 0).then(|| Number::Known(0).into());
            let column = each(cases, |case| {
                case.items.get(at).or(absent.as_ref()).cloned()
            });
            items.push(self.nested(|this| this.merge(junction, &column))?);
        }
        Ok(Rc::new(Sequence::of(items)))
    }

    /// Makes one object of those that `value` chooses between and that nothing else holds.
    pub fn fuse(&mut self, value: &mut Value) -> Result<()> {
        for kind in [ObjectKind::List, ObjectKind::Dict, ObjectKind::Set] {
            let Value::Choice(choice) = &*value else {
                return Ok(());
            };
            let lone = |(_, option): &(Group, Value)| {
                let object = option.object(kind).filter(|object| object.holders() == 1)?;
                Some(object.content.borrow().clone())
            };
            let contents: Cases<_> = choice.options.iter().map(lone).collect();
            if Rc::strong_count(choice) > 1 || contents.iter().flatten().count() < 2 {
                continue;
            }
            let groups = choice.options.iter().map(|(group, _)| group.clone());
            let junction = Junction::Gate(Partition::new(choice.key, groups));
            let mut content = self.merge_contents(&junction, kind, &contents)?;
            let (mut fused, mut options) = (Vec::new(), Arms::new());
            for (option, content) in choice.options.iter().zip(contents) {
                match content {
                    Some(_) => fused.extend_from_slice(&option.0),
                    None => options.push(option.clone()),
                }
            }
            let key = choice.key;
            // The old lists go first, as they hold their items too.
            *value = Value::None;
            self.fuse_items(&mut content)?;
            fused.sort_unstable();
            options.push((Group::of(&fused), self.object(kind, content)));
            *value = choice_of(key, options, 0);
        }
        Ok(())
    }

    pub fn fuse_items(&mut self, content: &mut Rc<Sequence>) -> Result<()> {
        let items = Rc::get_mut(content)
            .into_iter()
            .flat_map(|own| &mut own.items);
        items
            .filter(|item| matches!(item, Value::Choice(_)))
            .try_for_each(|item| self.nested(|this| this.fuse(item)))
    }

    /// The value of a choice, with what can be merged among its options merged.
    pub fn merge_options(&mut self, key: NodeId, options: &[(Group, Value)]) -> Result<Value> {
        let (groups, cases): (SmallVec<[Group; 4]>, Cases<Value>) = options
            .iter()
            .map(|(group, option)| (group.clone(), Some(option.clone())))
            .unzip();
        self.merge(&Junction::Gate(Partition::new(key, groups)), &cases)
    }

    /// The same value, with no merging left to do in it.
    fn plain(&mut self, value: &Value) -> Result<Value> {
        match value {
            Value::Cell(cell) => Ok(self.given.get(cell).unwrap_or(value).clone()),
            Value::Unmerged(value) => {
                let merged = self.merge_now(value)?;
                self.plain(&merged)
            }
            Value::Choice(choice) if choice.depth > 0 => {
                let merged = self.nested(|this| this.merge_options(choice.key, &choice.options))?;
                self.plain(&merged)
            }
            _ => Ok(value.clone()),
        }
    }

    fn merge_alike(&mut self, junction: &Junction, cases: &[Option<Value>]) -> Result<Value> {
        let given = || cases.iter().flatten();
        let first = given().next().ok_or(Stop::Quiet)?;
        let has_text = given().any(|case| matches!(case, Value::Text(_)));
        match first {
            Value::Number(_) | Value::Str(_) if !has_text => {
                let numbers = each(cases, |case| match case {
                    Value::Number(number) | Value::Str(number) => Some(number.clone()),
                    _ => None,
                });
                let merged = self
                    .circuit
                    .merge_numbers(junction, &numbers, first.is_string())?;
                let wrap = if first.is_string() {
                    Value::Str
                } else {
                    Value::Number
                };
                merged.map(wrap).ok_or(Stop::Quiet)
            }
            Value::Str(_) | Value::Text(_) | Value::Tuple(_) => {
                let mut sequences = Cases::new();
                for case in cases {
                    sequences.push(match case {
                        Some(Value::Str(code)) => Some(self.characters(code)?),
                        Some(Value::Text(items) | Value::Tuple(items)) => Some(items.clone()),
                        _ => None,
                    });
                }
                let merged = self.merge_sequences(junction, &sequences)?;
                Ok(if has_text {
                    Value::Text(merged)
                } else {
                    Value::Tuple(merged)
                })
            }
            _ => Ok(first.clone()),
        }
    }

    /// A choice with one option for each sort of value, by a number that tells the sort.
    fn merge_unlike(&mut self, junction: &Junction, cases: &[Option<Value>]) -> Result<Value> {
        let mut sorts: Vec<(Value, Cases<Value>)> = Vec::new();
        let mut tellers = Cases::from_elem(None, cases.len());
        for (path, case) in cases.iter().enumerate() {
            let mut sort_of = |value: &Value| {
                let known = sorts
                    .iter()
                    .position(|(sample, _)| can_merge(sample, value));
                let sort = known.unwrap_or(sorts.len());
                if known.is_none() {
                    sorts.push((value.clone(), Cases::from_elem(None, cases.len())));
                }
                sorts[sort].1[path] = Some(value.clone());
                sort as i64
            };
            tellers[path] = case.as_ref().map(|case| match case {
                Value::Choice(choice) => {
                    let mut entries = vec![DEAD; self.circuit.size(choice.key) as usize];
                    for (group, option) in &choice.options {
                        let sort = sort_of(option);
                        group
                            .iter()
                            .for_each(|&value| entries[value as usize] = sort);
                    }
                    let (root, entries) = (choice.key, entries.into());
                    Column { root, entries }.map(|sort| sort)
                }
                _ => Number::Known(sort_of(case)),
            });
            self.charge(sorts.len() * (1 + sorts.len() / 16))?;
        }
        let teller = self.circuit.merge_numbers(junction, &tellers, true)?;
        let column = self.circuit.whole_column(&teller.ok_or(Stop::Quiet)?)?;
        let mut options = Arms::new();
        for (group, sort) in column.groups(|sort| sort) {
            options.push((group, self.merge_alike(junction, &sorts[sort as usize].1)?));
        }
        if options.is_empty() {
            return Err(Stop::Quiet);
        }
        Ok(choice_of(column.root, options, 0))
    }
}
