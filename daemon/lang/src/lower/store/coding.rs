//! How the values of a domain are held: as a node of their positions, or as a number.

use dashu_int::IBig;
use terpd_plugin_api::{Cell, NodeId};

use crate::domain::{Domain, Members};
use crate::lower::budget::Metered;
use crate::lower::circuit::group::Group;
use crate::lower::circuit::merge::{Junction, Partition};
use crate::lower::circuit::number::{Entries, Number};
use crate::lower::circuit::words::terms::Bounds;
use crate::lower::circuit::{Circuit, Style, TRACKED};
use crate::lower::stop::{Result, Stop};
use crate::lower::values::Heap;
use crate::lower::values::value::Value;
use crate::syntax::{Comparison, Operator};
use crate::value::Value as Member;

#[derive(Clone)]
pub enum Stored {
    /// The position of the value in its domain.
    Position(NodeId),
    Number(Number),
}

pub struct Coding {
    pub domain: Domain,
    /// Whether a cell holds a [`Stored::Number`].
    pub holds_numbers: bool,
    /// Whether any integer may be stored, to find out what would fit but for the domain.
    pub is_lenient: bool,
    pub is_plain: bool,
    pub is_text: bool,
    /// The value at each position, or its code, if there are few and they are small.
    entries: Option<Entries>,
}

impl Coding {
    pub fn new(domain: Domain, is_lenient: bool, heap: &mut Heap) -> Result<Self> {
        let is_range = matches!(domain.members(), Members::Range { .. });
        let most = match heap.circuit.style {
            Style::Words => TRACKED,
            Style::Tables => Cell::MOST_VALUES,
        };
        let is_lenient = is_lenient && !domain.is_text();
        let is_large = is_range && domain.size() > most.into();
        let mut entries = None;
        if !domain.is_plain() && !is_large {
            heap.charge(4 * domain.size() as usize)?;
            let entry = |position| match domain.value(position)? {
                Member::Int(value) => Number::exactly(value.into()).constant(),
                Member::Text(text) => Some(heap.strings.code(&text)),
                _ => None,
            };
            entries = (0..domain.size() as u64).map(entry).collect();
        }
        Ok(Self {
            holds_numbers: is_large || is_lenient,
            is_lenient,
            is_plain: domain.is_plain(),
            is_text: domain.is_text(),
            entries,
            domain,
        })
    }

    /// The number of values, if a single node can hold their positions.
    pub fn size(&self) -> Option<u32> {
        u32::try_from(self.domain.size())
            .ok()
            .filter(|&size| size <= Cell::MOST_VALUES)
    }

    /// The Problem's cells for one of the model's.
    pub fn parts(&self, name: &str, index: Vec<u32>) -> Vec<Cell> {
        match self.size() {
            Some(size) => vec![Cell::new(name, index, size)],
            None => Cell::limbs(name, &index, (self.domain.size() - 1) as u64),
        }
    }

    /// What a cell holds whose [`Coding::parts`] are these nodes.
    pub fn of_parts(&self, nodes: &[NodeId], circuit: &mut Circuit) -> Result<Stored> {
        if !self.holds_numbers {
            return Ok(Stored::Position(nodes[0]));
        }
        let (&Members::Range { start, step, size }, None) = (self.domain.members(), &self.entries)
        else {
            return self.number_at(nodes[0], circuit).map(Stored::Number);
        };
        let position = circuit.join(nodes)?;
        let position = circuit.suppose_within(&position, &Bounds::new(0, size - 1))?;
        let scaled = circuit.calculate(Operator::Multiply, &position, &exactly(step))?;
        let number = circuit.calculate(Operator::Add, &scaled, &exactly(start))?;
        Ok(Stored::Number(number.at_run_time()))
    }

    /// The value of a cell that holds `stored`, whatever gates are open.
    pub fn value(&self, stored: &Stored, circuit: &mut Circuit) -> Result<Value> {
        let number = match stored {
            Stored::Position(node) => self.number_at(*node, circuit)?,
            Stored::Number(number) => number.clone(),
        };
        Ok(if self.is_text {
            Value::Str(number)
        } else {
            Value::Number(number)
        })
    }

    /// The position of a constant, or of the string with that code.
    pub fn position(&self, number: &Number, heap: &Heap) -> Option<u64> {
        self.domain.position(&self.member(number, heap)?)
    }

    pub fn member(&self, number: &Number, heap: &Heap) -> Option<Member> {
        Some(match number.constant() {
            Some(code) if self.is_text => Member::Text(heap.strings.text(code)),
            Some(value) => Member::Int(value.into()),
            None => Member::Int(number.integer()?.try_into().ok()?),
        })
    }

    /// Whether an integer is in the domain, and its position on the runs where it is.
    pub fn locate(&self, number: &Number, circuit: &mut Circuit) -> Result<(Number, Number)> {
        let zero = Number::Int(0);
        let &Members::Range { start, step, size } = self.domain.members() else {
            let (mut found, mut position) = (zero.clone(), zero);
            for at in 0..self.domain.size() as usize {
                let is_it =
                    circuit.compare(Comparison::Equal, number, &self.constant(at as u64))?;
                found = circuit.calculate(Operator::BitOr, &found, &is_it)?;
                position = circuit.pick(&is_it, &Number::count(at), &position)?;
            }
            return Ok((found, position));
        };
        let Some(bounds) = self.bounds() else {
            return Ok((zero.clone(), zero));
        };
        let distance = circuit.calculate(Operator::Subtract, number, &exactly(start))?;
        let rest = circuit.calculate(Operator::Modulo, &distance, &exactly(step))?;
        let mut found = circuit.not(&rest)?;
        let ends = [
            (Comparison::GreaterOrEqual, bounds.least),
            (Comparison::LessOrEqual, bounds.most),
        ];
        for (comparison, end) in ends {
            let is_within = circuit.compare(comparison, number, &Number::exactly(end))?;
            found = circuit.calculate(Operator::BitAnd, &found, &is_within)?;
        }
        if found.constant() == Some(0) {
            return Ok((found, zero));
        }
        let position = circuit.calculate(Operator::Divide, &distance, &exactly(step))?;
        match circuit.suppose_within(&position, &Bounds::new(0, size - 1)) {
            Err(Stop::Quiet) => Ok((zero.clone(), zero)),
            position => Ok((found, position?)),
        }
    }

    /// The least and the greatest value of a range that has any.
    pub fn bounds(&self) -> Option<Bounds> {
        let last = self.domain.size().checked_sub(1)? as u64;
        let [first, last] = [0, last].map(|at| self.constant(at).integer().map(Bounds::only));
        Some(first?.hull(&last?))
    }

    fn constant(&self, position: u64) -> Number {
        match self.domain.value(position) {
            Some(Member::Int(value)) => exactly(value),
            _ => Number::Int(0),
        }
    }

    fn number_at(&self, node: NodeId, circuit: &mut Circuit) -> Result<Number> {
        if let Some(position) = circuit.builder.value(node) {
            let entry = self
                .entries
                .as_ref()
                .map(|entries| entries[position as usize]);
            return Ok(entry
                .map_or_else(|| self.constant(position.into()), Number::Int)
                .at_run_time());
        } else if self.is_plain || self.entries.is_some() {
            return Ok(Number::Varying(node, self.entries.clone()));
        }
        let column = circuit.whole_column(&Number::Varying(node, None))?;
        let (groups, cases): (Vec<Group>, Vec<_>) =
            (column.groups(|position| position).into_iter())
                .map(|(group, position)| (group, Some(self.constant(position as u64))))
                .unzip();
        let junction = Junction::Gate(Partition::new(column.root, groups));
        circuit
            .merge_numbers(&junction, &cases, false)?
            .ok_or(Stop::Quiet)
    }
}

fn exactly(value: i128) -> Number {
    Number::exactly(IBig::from(value))
}
