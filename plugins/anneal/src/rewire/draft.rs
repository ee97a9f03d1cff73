//! A first circuit that is right, however large: a case distinction on one given wire after another.

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;

use super::basis::{Basis, Function};
use super::circuit::{Circuit, Gate, Wire};
use super::goal::Goal;

/// A larger draft would take too long to shrink.
const MOST_GATES: usize = 1000;
/// The gates, besides the given wires, whose pairs are tried.
const RECENT: usize = 32;

struct Draft<'a> {
    circuit: &'a mut Circuit,
    basis: &'a Basis,
    rng: &'a mut SmallRng,
    /// The given wires, in the order of the distinctions.
    order: Vec<Wire>,
    /// For each wire, the first place in that order of one that it depends on.
    levels: Vec<usize>,
    /// The share of the distinctions whose second case is added as a difference from the first.
    xor_share: f64,
}

/// Gives `circuit` new gates, and an output for each goal. `None` if that takes too many, or if the
/// given wires do not tell two examples apart that a goal does.
pub fn draft(
    circuit: &mut Circuit,
    goals: &[Goal],
    basis: &Basis,
    rng: &mut SmallRng,
) -> Option<()> {
    circuit.truncate(0);
    let mut order = Vec::from_iter(circuit.wires());
    // Inputs that belong together are often listed together.
    if rng.random_ratio(2, 3) {
        order.shuffle(rng);
    }
    let xor_share = [0.0, 0.5, 1.0][rng.random_range(0..3)];
    let mut draft = Draft {
        circuit,
        basis,
        rng,
        order,
        levels: Vec::new(),
        xor_share,
    };
    let outputs = goals.iter().map(|goal| draft.build(goal));
    circuit.outputs = outputs.collect::<Option<_>>()?;
    let unchanged = [Wire(0); 2];
    circuit.rebuild(unchanged, &circuit.needed(unchanged));
    Some(())
}

impl Draft<'_> {
    fn build(&mut self, goal: &Goal) -> Option<Wire> {
        if self.circuit.size() > MOST_GATES {
            return None;
        }
        let takes = |wire: Wire, flip: u64| {
            let mut words = goal.cares().zip(self.circuit.bits(wire));
            words.any(|(cares, word)| cares & (word ^ flip) != 0)
        };
        let level = (self.order.iter()).position(|&wire| takes(wire, 0) && takes(wire, u64::MAX));
        if let Some(wire) = self.reuse(goal, level.unwrap_or(0)) {
            return Some(wire);
        }
        for value in [false, true] {
            let others = |&(ones, zeros): &(u64, u64)| if value { zeros } else { ones };
            if goal.words.iter().all(|word| others(word) == 0) {
                return Some(self.compose(Function::constant(value), Wire(0), Wire(0)));
            }
        }
        let key = self.order[level?];
        let unset = self.build(&goal.without(self.circuit.bits(key)))?;
        let (join, unset) = match self.rng.random_bool(self.xor_share) {
            true => (Function::XOR, unset),
            false => (Function::OR, self.compose(Function::AND_NOT, key, unset)),
        };
        let mut rest = goal.clone();
        rest.pass_through(join, self.circuit.bits(unset));
        rest.pass_through(Function::AND, self.circuit.bits(key));
        let set = self.build(&rest)?;
        let set = self.compose(Function::AND, key, set);
        Some(self.compose(join, unset, set))
    }

    /// A wire that meets `goal` with at most one new gate. It reads no given wire before this
    /// level, so that what is built on it serves in other cases too.
    fn reuse(&mut self, goal: &Goal, level: usize) -> Option<Wire> {
        for wire in self.circuit.wires().skip(self.levels.len()) {
            let level = match self.circuit.gate(wire) {
                Some(gate) => gate.operands.iter().map(|it| self.levels[it.0]).min(),
                None => self.order.iter().position(|&other| other == wire),
            };
            self.levels.extend(level);
        }
        let mut wires = Vec::from_iter(self.circuit.wires());
        wires.retain(|wire| self.levels[wire.0] >= level);
        self.circuit.find(goal, &wires, self.rng).or_else(|| {
            let givens = wires.partition_point(|wire| wire.0 < self.circuit.givens());
            wires.drain(givens..wires.len().saturating_sub(RECENT).max(givens));
            (self.circuit).combine(goal, &wires, None, self.basis, self.rng)
        })
    }

    /// Any function of two wires, from gates of the basis.
    fn compose(&mut self, function: Function, a: Wire, b: Wire) -> Wire {
        match function {
            Function::FIRST => a,
            Function::SECOND => b,
            _ => {
                let (gate, operands) = self.basis.recipe(function);
                let [first, second] = operands.map(|operand| self.compose(operand, a, b));
                self.circuit.add(Gate::new(gate, first, second))
            }
        }
    }
}
