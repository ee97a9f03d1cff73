//! On interpreters, with their loops, paired fetches and logs, kernels still compute the Problem.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use terpd_plugin_api::Program;
use terpd_test_tasks::{seeds, task};

use super::tests::{programs, run, targets};
use super::{Bytes, InstructionSet, Wide};
use crate::tape::{Arithmetic, Op, Repetition, Tape};
use crate::template::Template;

/// A model with its data.
fn machine(rng: &mut SmallRng) -> (String, String) {
    let size = *[5, 17, 24, 100, 140].choose(rng).unwrap();
    let (lines, registers) = (rng.random_range(3..12), rng.random_range(2..24));
    let actions = [
        "r[t[pc]] = (x + y) % SIZE",
        "r[t[pc]] = (x - y) % SIZE",
        "r[t[pc]] = (x - 3) % SIZE",
        "r[t[pc]], last, older = older, x, last",
        "heap[y], heap[0] = x, heap[1]",
        "heap[x] = y",
        "following = jump[pc] if x < y else following",
        "flag = flag != (x == y)",
    ];
    let chosen = actions.choose_multiple(rng, 4).copied();
    let chosen = chosen.chain(["heap[x] = y", "r[t[pc]] = heap[x]"]);
    let arm = |(at, action)| format!("    if what == {at}:\n        {action}\n");
    let arms: String = chosen.enumerate().map(arm).collect();
    let halts = ["", "    if pc == LINES - 1:\n        break\n"]
        .choose(rng)
        .unwrap();
    let model = format!(
        "SIZE, LINES, REGISTERS = {size}, {lines}, {registers}\n\
         given = Input(SIZE)[4]\nshown = Output(SIZE)[5]\nop = Param(6)[LINES]\n\
         a = Param(REGISTERS)[LINES]\nb = Param(REGISTERS)[LINES]\nt = Param(REGISTERS)[LINES]\n\
         jump = Param(LINES)[LINES]\nheap = list(given) + [0] * (SIZE - 4)\n\
         r = [given[i % 4] for i in range(REGISTERS)]\npc, last, older, flag = 0, 0, 0, False\n\
         for _ in range({}):\n{halts}    \
         what, x, y, following = op[pc], r[a[pc]], r[b[pc]], (pc + 1) % LINES\n{arms}    \
         pc = following\nshown.set_to([heap[0], heap[3], r[0], r[1], flag])\n",
        rng.random_range(14..24)
    );
    let example = |_| {
        let given = [(); 4].map(|()| rng.random_range(0..size.min(9)));
        format!(r#"{{"given": {given:?}, "shown": [0, 0, 0, 0, 0]}}"#)
    };
    (
        model,
        format!("[{}]", Vec::from_iter((0..3).map(example)).join(",")),
    )
}

#[test]
fn every_kernel_computes_an_interpreter() {
    let (mut loops, mut pairs, mut logs) = (0, 0, 0);
    for seed in 0..seeds(30) {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let (model, data) = machine(rng);
        let problem = task(&model, &data).words().clone();
        let (words, template) = (problem.words().unwrap(), Template::new(&problem).unwrap());
        logs += usize::from(2 * template.words.nodes.len() < words.nodes.len());
        let programs = programs(&template, rng);
        let whole = |slots: &Program| {
            let mut program = Program(vec![0; problem.params.len()]);
            for (piece, &value) in template.params.iter().zip(&slots.0) {
                program.0[piece.param.index()] = value;
            }
            program
        };
        for (name, set, target) in targets(false) {
            let tape = Tape::of_outputs(&template, target);
            if let (Some(tape), InstructionSet::Portable) = (&tape, set) {
                let is_half = |op: &Op| matches!(op, Op::Bytes(Arithmetic::HighHalf, ..));
                loops += usize::from(Repetition::find(tape).is_some());
                pairs += usize::from(tape.ops.iter().any(is_half));
            }
            let mut bytes = match tape {
                Some(tape) => Some(Bytes::new(tape, set)),
                None => (!template.is_graph).then(|| Bytes::mixed(&template, set)),
            };
            for (row, example) in template.examples.iter().zip(&problem.examples) {
                let found = match &mut bytes {
                    Some(kernel) => run(kernel, &template, &programs, &row.inputs, 5),
                    None => run(
                        &mut Wide::new(&template),
                        &template,
                        &programs,
                        &row.inputs,
                        5,
                    ),
                };
                for (program, found) in programs.iter().zip(found) {
                    let values = words.evaluate(&whole(program), &example.inputs);
                    let expected = words.outputs.iter().map(|node| values[node.index()] as u32);
                    assert_eq!(found, Vec::from_iter(expected), "{name}, {seed}:\n{model}");
                }
            }
        }
    }
    assert!(loops.min(pairs).min(logs) >= 3, "{loops}, {pairs}, {logs}");
}
