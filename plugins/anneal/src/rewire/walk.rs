//! The move: one gate is computed in another way, which may differ on examples where no output shows it.

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::basis::{Basis, Function};
use super::circuit::{Circuit, Gate, Wire};
use super::goal::Goal;

/// The chances that the new way has at least two gates, and three.
const DEEPER: [f32; 2] = [0.5, 0.05];
/// The chance that such a gate reads a wire from which the old one was computed.
const NEARBY: f32 = 0.7;
/// The wires whose pairs are tried for the deepest gate.
const WINDOW: usize = 14;

/// Tries one move, and takes it by the Metropolis rule on the number of gates.
pub fn step(
    circuit: &mut Circuit,
    goals: &[Goal],
    basis: &Basis,
    temperature: f32,
    rng: &mut SmallRng,
) {
    let size = circuit.size();
    if size == 0 {
        return;
    }
    let old = Wire(circuit.givens() + rng.random_range(0..size));
    if let Some(new) = substitute(circuit, old, goals, basis, rng) {
        let needed = circuit.needed([old, new]);
        let growth = needed.len() as f32 - size as f32;
        if growth <= 0.0 || rng.random::<f32>() < (-growth / temperature).exp() {
            return circuit.rebuild([old, new], &needed);
        }
    }
    circuit.truncate(size);
}

/// Adds gates for a wire that can stand in for `old`. All but the deepest are chosen blindly.
fn substitute(
    circuit: &mut Circuit,
    old: Wire,
    goals: &[Goal],
    basis: &Basis,
    rng: &mut SmallRng,
) -> Option<Wire> {
    let (mut goal, wires) = freedom(circuit, old, goals);
    let dice: f32 = rng.random();
    let mut outer: Vec<(Function, Wire)> = Vec::new();
    for _ in DEEPER.iter().filter(|&&chance| dice < chance) {
        let first = match rng.random::<f32>() < NEARBY {
            true => ancestor(circuit, old, rng),
            false => *wires.choose(rng)?,
        };
        let bits = circuit.bits(first);
        let is_of_use = |f: &Function| *f != Function::SECOND && f.reads_second();
        let functions = basis.functions.iter().copied().filter(is_of_use);
        let functions = Vec::from_iter(functions.filter(|&f| goal.allows(f, bits)));
        let function = *functions.choose(rng)?;
        goal.pass_through(function, bits);
        outer.push((function, first));
    }
    let barred = circuit.gate(old).filter(|_| outer.is_empty());
    let barred = barred.map(|gate| gate.operands);
    let deepest = match circuit.find(&goal, &wires, rng) {
        Some(wire) => wire,
        None => circuit.combine(&goal, &window(circuit, old, wires, rng), barred, basis, rng)?,
    };
    let wrap = |second, (function, first)| circuit.add(Gate::new(function, first, second));
    Some(outer.into_iter().rfold(deepest, wrap))
}

/// What a wire must carry to stand in for `old`, and the wires that do not depend on that.
fn freedom(circuit: &Circuit, old: Wire, goals: &[Goal]) -> (Goal, Vec<Wire>) {
    let mut depends = Vec::with_capacity(circuit.wires().len());
    let mut others = Vec::with_capacity(circuit.wires().len());
    let mut dependents = Vec::with_capacity(circuit.size());
    for wire in circuit.wires() {
        let reads = |gate: &Gate| gate.operands.iter().any(|operand| depends[operand.0]);
        let gate = circuit.gate(wire).filter(reads);
        depends.push(wire == old || gate.is_some());
        dependents.extend(gate.map(|gate| (wire, gate)));
        others.extend((!depends[wire.0]).then_some(wire));
    }
    let mut goal = Goal::exactly(circuit.bits(old));
    let mut flipped = Vec::with_capacity(depends.len());
    for (at, (ones, zeros)) in goal.words.iter_mut().enumerate() {
        flipped.clear();
        flipped.extend(circuit.wires().map(|wire| circuit.bits(wire)[at]));
        flipped[old.0] ^= u64::MAX;
        for (wire, gate) in &dependents {
            let [a, b] = gate.operands.map(|operand| flipped[operand.0]);
            flipped[wire.0] = gate.function.apply(a, b);
        }
        let mut shows = 0;
        for (output, goal) in circuit.outputs.iter().zip(goals) {
            let (ones, zeros) = goal.words[at];
            shows |= ones & !flipped[output.0] | zeros & flipped[output.0];
        }
        (*ones, *zeros) = (*ones & shows, *zeros & shows);
    }
    (goal, others)
}

/// Some of `wires`: those that `old` is computed from, those computed from these, and random ones.
fn window(circuit: &Circuit, old: Wire, mut wires: Vec<Wire>, rng: &mut SmallRng) -> Vec<Wire> {
    if wires.len() <= WINDOW {
        return wires;
    }
    let mut is_near = vec![false; circuit.wires().len()];
    let (mut near, mut next) = (vec![old], 0);
    while near.len() <= WINDOW / 2 && next < near.len() {
        let operands = circuit
            .gate(near[next])
            .into_iter()
            .flat_map(|it| it.operands);
        near.extend(operands.filter(|wire| !std::mem::replace(&mut is_near[wire.0], true)));
        next += 1;
    }
    near.swap_remove(0);
    for &wire in &wires {
        let is_beside = |gate: Gate| gate.operands.iter().all(|operand| is_near[operand.0]);
        if near.len() < WINDOW && !is_near[wire.0] && circuit.gate(wire).is_some_and(is_beside) {
            is_near[wire.0] = true;
            near.push(wire);
        }
    }
    wires.retain(|wire| !is_near[wire.0]);
    let (others, _) = wires.partial_shuffle(rng, WINDOW.saturating_sub(near.len()));
    near.extend(&*others);
    near
}

fn ancestor(circuit: &Circuit, mut wire: Wire, rng: &mut SmallRng) -> Wire {
    while let Some(gate) = circuit.gate(wire) {
        wire = gate.operands[rng.random_range(0..2)];
        if rng.random_ratio(1, 3) {
            break;
        }
    }
    wire
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::rewire::draft::draft;

    #[test]
    fn a_circuit_stays_right_and_within_its_basis() {
        let (mut walked, mut shrunk) = (0, 0);
        for seed in 0..terpd_test_tasks::seeds(60) {
            let rng = &mut SmallRng::seed_from_u64(seed);
            let functions = [(); 3].map(|()| Function(rng.random_range(0..16)));
            let Some(basis) = Basis::new(&functions) else {
                continue;
            };
            let given = |bit: u32| {
                let word = |high: u64| (0..64).map(|at| ((64 * high + at) >> bit & 1) << at).sum();
                vec![word(0), word(1)]
            };
            let mut goal = || {
                let mut word = || rng.random::<u64>();
                let goal = Goal::exactly(&[word(), word()]);
                goal.without(&[word() | word(), word() | word()])
            };
            let goals = [goal(), goal()];
            let mut circuit = Circuit::new(&Vec::from_iter((0..7).map(given)));
            draft(&mut circuit, &goals, &basis, rng).unwrap();
            let drafted = circuit.size();
            for _ in 0..2000 {
                step(&mut circuit, &goals, &basis, 0.3, rng);
                let mut outputs = circuit.outputs.iter().zip(&goals);
                assert!(outputs.all(|(&wire, goal)| goal.is_met_by(circuit.bits(wire))));
            }
            let mut gates = circuit.wires().filter_map(|wire| circuit.gate(wire));
            assert!(gates.all(|gate| basis.functions.contains(&gate.function)));
            walked += 1;
            shrunk += usize::from(circuit.size() < drafted);
        }
        assert!(2 * shrunk > walked);
    }
}
