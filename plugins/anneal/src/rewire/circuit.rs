//! A circuit of any size, with the value of each wire on every example.

use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::basis::{Basis, Function};
use super::goal::Goal;

/// One of the given wires, which come first, or the result of a gate.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wire(pub usize);

#[derive(Clone, Copy)]
pub struct Gate {
    pub function: Function,
    pub operands: [Wire; 2],
}

impl Gate {
    /// An operand that is not read would keep its gate alive, so the other takes its place.
    pub fn new(function: Function, a: Wire, b: Wire) -> Self {
        let operands = match (function.reads_first(), function.reads_second()) {
            (true, true) => [a, b],
            (true, false) => [a, a],
            (false, true) => [b, b],
            (false, false) => [Wire(0); 2],
        };
        Self { function, operands }
    }
}

#[derive(Clone)]
pub struct Circuit {
    givens: usize,
    /// The words of one wire.
    width: usize,
    /// Each comes after its operands.
    gates: Vec<Gate>,
    bits: Vec<u64>,
    pub outputs: Vec<Wire>,
}

impl Circuit {
    /// One without gates. There must be a given wire.
    pub fn new(givens: &[Vec<u64>]) -> Self {
        Self {
            givens: givens.len(),
            width: givens[0].len(),
            gates: Vec::new(),
            bits: givens.concat(),
            outputs: Vec::new(),
        }
    }

    /// The number of gates.
    pub fn size(&self) -> usize {
        self.gates.len()
    }

    pub fn givens(&self) -> usize {
        self.givens
    }

    pub fn wires(&self) -> impl ExactSizeIterator<Item = Wire> + use<> {
        (0..self.givens + self.gates.len()).map(Wire)
    }

    pub fn gate(&self, wire: Wire) -> Option<Gate> {
        Some(self.gates[wire.0.checked_sub(self.givens)?])
    }

    #[inline(always)]
    pub fn bits(&self, wire: Wire) -> &[u64] {
        &self.bits[wire.0 * self.width..][..self.width]
    }

    pub fn add(&mut self, gate: Gate) -> Wire {
        let [a, b] = gate.operands.map(|wire| wire.0 * self.width);
        for word in 0..self.width {
            let value = (gate.function).apply(self.bits[a + word], self.bits[b + word]);
            self.bits.push(value);
        }
        self.gates.push(gate);
        Wire(self.givens + self.gates.len() - 1)
    }

    /// Takes back the gates that were added since it had this size.
    pub fn truncate(&mut self, size: usize) {
        self.gates.truncate(size);
        self.bits.truncate((self.givens + size) * self.width);
    }

    /// One of `wires` that meets `goal`.
    pub fn find(&self, goal: &Goal, wires: &[Wire], rng: &mut SmallRng) -> Option<Wire> {
        wires
            .iter()
            .copied()
            .filter(|&wire| goal.is_met_by(self.bits(wire)))
            .choose(rng)
    }

    /// Adds a gate that meets `goal`, on two of `wires` but not on `barred`.
    pub fn combine(
        &mut self,
        goal: &Goal,
        wires: &[Wire],
        barred: Option<[Wire; 2]>,
        basis: &Basis,
        rng: &mut SmallRng,
    ) -> Option<Wire> {
        let mut gates = Vec::new();
        for (at, &a) in wires.iter().enumerate() {
            let first = self.bits(a);
            for &b in &wires[..at] {
                if let Some(pattern) = goal.pattern(first, self.bits(b))
                    && barred.is_none_or(|barred| barred != [a, b] && barred != [b, a])
                {
                    gates.extend(basis.draw(pattern, rng).map(|f| Gate::new(f, a, b)));
                }
            }
        }
        gates.choose(rng).map(|&gate| self.add(gate))
    }

    /// The wires that the outputs depend on if `new` stands in for `old`, each after its operands.
    pub fn needed(&self, [old, new]: [Wire; 2]) -> Vec<Wire> {
        let current = |wire: Wire| if wire == old { new } else { wire };
        let mut is_seen = vec![false; self.wires().len()];
        let mut order = Vec::with_capacity(is_seen.len());
        let mut pending = Vec::with_capacity(2 * is_seen.len());
        pending.extend(self.outputs.iter().map(|&wire| (current(wire), false)));
        while let Some((wire, is_ready)) = pending.pop() {
            if is_ready {
                order.push(wire);
            } else if let Some(gate) = self.gate(wire)
                && !std::mem::replace(&mut is_seen[wire.0], true)
            {
                pending.push((wire, true));
                pending.extend(gate.operands.map(|operand| (current(operand), false)));
            }
        }
        order
    }

    /// Keeps only the gates that are [`needed`](Self::needed) after this change.
    pub fn rebuild(&mut self, [old, new]: [Wire; 2], needed: &[Wire]) {
        let gates = Vec::from_iter(needed.iter().filter_map(|&wire| self.gate(wire)));
        let mut places = Vec::from_iter(self.wires());
        for (place, wire) in (self.givens..).zip(needed) {
            places[wire.0] = Wire(place);
        }
        places[old.0] = places[new.0];
        self.truncate(0);
        for mut gate in gates {
            gate.operands = gate.operands.map(|operand| places[operand.0]);
            self.add(gate);
        }
        for output in &mut self.outputs {
            *output = places[output.0];
        }
    }
}
