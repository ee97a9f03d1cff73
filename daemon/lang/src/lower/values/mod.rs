//! The second layer: Python's values over those numbers, and how they merge where paths join.

mod merge;
pub mod strings;
pub mod value;
mod variety;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::strings::{Strings, character};
use self::value::{CellId, Object, ObjectKind, Sequence, Value};
use super::budget::{Budget, Metered};
use super::circuit::Circuit;
use super::circuit::number::{Column, DEAD, Number};
use super::stop::{Result, Stop};
use crate::limits;

pub struct Heap {
    pub circuit: Circuit,
    pub strings: Strings,
    /// The value of each Param and Input cell. Reading one cannot fault, so merging may do it.
    pub given: FxHashMap<CellId, Value>,
    /// How many objects have been made.
    pub objects: u64,
}

impl Heap {
    pub fn new(circuit: Circuit) -> Self {
        Self {
            circuit,
            strings: Strings::default(),
            given: FxHashMap::default(),
            objects: 0,
        }
    }

    pub fn object(&mut self, kind: ObjectKind, content: Rc<Sequence>) -> Value {
        self.objects += 1;
        self.circuit.budget.steps += 30;
        Value::Object(Rc::new(Object {
            kind,
            content: content.into(),
            born: self.objects - 1,
            stamp: 0.into(),
            parked: 0.into(),
            noted: 0.into(),
        }))
    }

    pub fn list(&mut self, items: Vec<Value>) -> Result<Value> {
        self.make_room(items.len(), items.len())?;
        Ok(self.object(ObjectKind::List, Rc::new(Sequence::of(items))))
    }

    /// Pays for `added` items, which make a list of `total`.
    pub fn make_room(&mut self, added: usize, total: usize) -> Result<()> {
        if total > limits::LIST {
            return Err(Stop::limit(format!(
                "this makes a list of {total} items, more than the limit of {}",
                limits::LIST
            )));
        }
        self.charge(6 * added)
    }

    pub fn string(&mut self, text: &str) -> Value {
        self.circuit.budget.steps += 2 + text.len() as u64 / 4;
        Value::Str(Number::Int(self.strings.code(text)))
    }

    /// The string of these characters.
    pub fn text(&mut self, characters: Rc<Sequence>) -> Value {
        let constant = |item: &Value| match item {
            Value::Str(code) => character(code.constant()?),
            _ => None,
        };
        let length = characters.length.constant();
        let items = length.and_then(|length| characters.items.get(..length as usize));
        match items {
            Some([only]) => only.clone(),
            Some(items)
                if let Some(text) = items.iter().map(constant).collect::<Option<String>>() =>
            {
                self.string(&text)
            }
            _ => Value::Text(characters),
        }
    }

    /// The characters of the string with this code, whatever gates are open.
    pub fn characters(&mut self, code: &Number) -> Result<Rc<Sequence>> {
        let codes = self.circuit.whole_column(code)?;
        let spell = |&code: &i64| Vec::from_iter(self.strings.text(code).chars());
        let words = Vec::from_iter(codes.entries.iter().map(|code| match *code {
            DEAD => None,
            _ => Some(spell(code)),
        }));
        let longest = words.iter().flatten().map(Vec::len).max().unwrap_or(0);
        self.make_room(longest * words.len(), longest)?;
        let column = |of: &dyn Fn(&[char]) -> Option<i64>| {
            let entry = |word: &Option<Vec<char>>| word.as_deref().and_then(of).unwrap_or(DEAD);
            let entries = words.iter().map(entry).collect();
            match (Column {
                root: codes.root,
                entries,
            })
            .map(|entry| entry)
            {
                Number::Known(value) if code.is_in_source() => Number::Int(value),
                number => number,
            }
        };
        let at = |at: usize| column(&|word| Some(u32::from(*word.get(at)?).into()));
        Ok(Rc::new(Sequence {
            items: (0..longest).map(at).map(Value::Str).collect(),
            length: column(&|word| Some(word.len() as i64)),
        }))
    }
}

impl Metered for Heap {
    #[inline]
    fn budget(&mut self) -> &mut Budget {
        &mut self.circuit.budget
    }
}
