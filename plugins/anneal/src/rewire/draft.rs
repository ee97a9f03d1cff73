//! A first circuit that is right, however large: a case distinction on one given wire after another.

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;

use super::basis::{Basis, Function};
use super::circuit::{Circuit, Gate, Wire};
use super::goal::Goal;

/// A move takes time with the square of the gates, and a draft beyond this would never shrink enough.
const MOST_GATES: usize = 400;

struct Draft<'a> {
    circuit: &'a mut Circuit,
    basis: &'a Basis,
    rng: &'a mut SmallRng,
    /// The given wires, in the order of the distinctions.
    order: Vec<Wire>,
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
    let mut draft = Draft {
        circuit,
        basis,
        rng,
        order,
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
        let wires = Vec::from_iter(self.circuit.wires());
        if let Some(wire) = (self.circuit).provide(goal, &wires, None, self.basis, self.rng) {
            return Some(wire);
        }
        for value in [false, true] {
            let others = |&(ones, zeros): &(u64, u64)| if value { zeros } else { ones };
            if goal.words.iter().all(|word| others(word) == 0) {
                return Some(self.compose(Function::constant(value), Wire(0), Wire(0)));
            }
        }
        let takes = |wire: Wire, flip: u64| {
            let mut words = goal.cares().zip(self.circuit.bits(wire));
            words.any(|(cares, word)| cares & (word ^ flip) != 0)
        };
        let key = *(self.order.iter()).find(|&&wire| takes(wire, 0) && takes(wire, u64::MAX))?;

        let unset = self.build(&goal.without(self.circuit.bits(key)))?;
        let (join, unset) = match self.rng.random() {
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
