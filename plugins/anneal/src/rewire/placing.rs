//! Turns a circuit into a program: each line gets the first choice that computes the next gate.

use terpd_plugin_api::{Flow, Host, NodeId, Problem, Program};

use super::circuit::{Circuit, Wire};
use super::survey::{Line, Survey};
use super::trace::Trace;
use crate::lanes::{LANES, Lanes, Mask};
use crate::template::Template;

/// It is greater than the number of examples, so its multiples reach them all.
const LARGE_PRIME: usize = 104_729;

/// `None` if some line has no such choice, as when the model forbids it, or if the host says to stop.
pub fn place(
    circuit: &Circuit,
    survey: &mut Survey,
    template: &Template,
    problem: &Problem,
    host: &dyn Host,
) -> Option<Program> {
    let mut gates = gates_in_order(circuit, survey).into_iter();
    let mut program = Program(vec![0; problem.params.len()]);
    for line in &mut survey.lines {
        if host.checkpoint() == Flow::Stop {
            return None;
        }
        let wire = match line.output {
            Some(output) => Some(circuit.outputs[output]),
            None if line.is_gate => gates.next(),
            None => None,
        };
        let bits = wire.map(|wire| circuit.bits(wire));
        let values = choose(line, bits, template, &survey.trace)?;
        for (&(node, _), value) in line.params.iter().zip(values) {
            survey.trace.set(node, value);
            program.0[template.params[template.slot(node)?].param.index()] = value.into();
        }
        survey.trace.extend(&mut line.part);
    }
    let fits = |(at, example)| {
        let mut demands = template.words.demands(example);
        demands.all(|(node, value)| u32::from(survey.trace.get(node, at)) == value)
    };
    let mut examples = template.examples.iter().enumerate();
    examples.all(fits).then_some(program)
}

/// Where a model takes its last gates for outputs, the circuit's outputs must come last.
fn gates_in_order(circuit: &Circuit, survey: &Survey) -> Vec<Wire> {
    let mut is_late = vec![false; circuit.wires().len()];
    for line in survey.lines.iter().filter(|line| line.is_gate) {
        if let Some(output) = line.output {
            is_late[circuit.outputs[output].0] = true;
        }
    }
    let mut gates = Vec::new();
    for wire in circuit.wires() {
        match circuit.gate(wire) {
            Some(gate) => {
                is_late[wire.0] |= gate.operands.iter().any(|operand| is_late[operand.0]);
                gates.push(wire);
            }
            None => is_late[wire.0] = false,
        }
    }
    gates.sort_by_key(|wire| is_late[wire.0]);
    gates
}

/// Values for a line's params that give its wire these bits, and meet the demands that it settles.
fn choose(
    line: &mut Line,
    bits: Option<&[u64]>,
    template: &Template,
    trace: &Trace,
) -> Option<Vec<u8>> {
    let demands = |(at, example)| {
        let mut demands = Vec::from_iter(template.words.demands(example));
        demands.retain(|(node, _)| line.part.nodes.contains(node));
        let bit = bits.map(|bits: &[u64]| (bits[at / LANES] >> (at % LANES) & 1) as u32);
        demands.extend(line.wire.zip(bit));
        demands
    };
    let examples = template.examples.iter().enumerate();
    let demands: Vec<Vec<(NodeId, u32)>> = examples.map(demands).collect();
    let count = line.choices()?;
    for first in (0..count).step_by(LANES) {
        let values = choices(line, first);
        let mut fits = Mask::splat(u8::MAX);
        // Examples that are listed together are often alike, and would rule out the same choices.
        let mut examples = (0..demands.len()).map(|at| at * LARGE_PRIME % demands.len());
        while fits.any()
            && let Some(example) = examples.next()
        {
            line.part.run(|node| {
                let param = line.params.iter().position(|(param, _)| *param == node);
                param.map_or_else(|| Lanes::splat(trace.get(node, example)), |at| values[at])
            });
            for &(node, value) in &demands[example] {
                let result = line.part.result(node);
                let is_met = Mask::test(|lane| u32::from(result[lane]) == value);
                fits = Lanes::from_fn(|lane| fits[lane] & is_met[lane]);
            }
        }
        if let Some(lane) = fits.iter().position(|&fits| fits != 0) {
            return Some(values.iter().map(|values| values[lane]).collect());
        }
    }
    None
}

/// For each param, its values in the 64 choices from `first` on.
fn choices(line: &Line, first: usize) -> Vec<Lanes<u8>> {
    let mut numbers = Lanes::from_fn(|lane| (first + lane) as u32);
    let digit = |&(_, size): &(NodeId, usize)| {
        let digits = Lanes::from_fn(|lane| (numbers[lane] % size as u32) as u8);
        numbers = Lanes::from_fn(|lane| numbers[lane] / size as u32);
        digits
    };
    line.params.iter().map(digit).collect()
}
