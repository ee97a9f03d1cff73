//! Boolean circuits and networks at sizes that changes of single cells do not reach in the time given.

use terpd_anneal::Anneal;
use terpd_lang::Task;
use terpd_plugin_api::{Backend, Job, Options};
use terpd_test_tasks::{task, verifies};

use crate::collector::search;

const OPERANDS: &str = "
x = Input(2)[INPUTS]
wires = list(x)
for i in range(GATES):
    left[i] = Param(INPUTS + i)
    right[i] = Param(INPUTS + i)
";

const ANY_GATES: &str = "
table = Param(16)[GATES]
for i in range(GATES):
    wires.append(table[i] >> (2 * wires[left[i]] + wires[right[i]]) & 1)
";

const NAMED_GATES: &str = "
kind = Param(['and', 'or', 'xor', 'not'])[GATES]
for i in range(GATES):
    a, b = wires[left[i]], wires[right[i]]
    wires.append({'and': a & b, 'or': a | b, 'xor': a ^ b, 'not': 1 - a}[kind[i]])
";

const NAND_GATES: &str = "
for i in range(GATES):
    wires.append(1 - (wires[left[i]] & wires[right[i]]))
";

const ANY_OUTPUTS: &str = "
y = Output(2)[3]
source = Param(INPUTS + GATES)[3]
for j in range(3):
    y[j].set_to(wires[source[j]])
";

const LAST_OUTPUTS: &str = "
y = Output(2)[3]
for j in range(3):
    y[j].set_to(wires[INPUTS + GATES - 3 + j])
";

fn bits(number: u32, count: u32) -> Vec<u32> {
    (0..count).map(|bit| number >> bit & 1).collect()
}

/// A task with every input `x`, and the JSON of its `y`.
fn table(model: &str, inputs: u32, y: impl Fn(u32) -> String) -> Task {
    let row = |x| format!(r#"{{"x": {:?}, "y": {}}}"#, bits(x, inputs), y(x));
    let rows = Vec::from_iter((0..1 << inputs).map(row));
    task(model, &format!("[{}]", rows.join(",")))
}

fn circuit(inputs: u32, gates: u32, parts: &[&str]) -> String {
    let sizes = format!("INPUTS, GATES = {inputs}, {gates}");
    [&sizes, OPERANDS, &parts.concat()].concat()
}

/// The circuit must count its ones.
fn counter(inputs: u32, gates: u32, parts: &[&str]) -> Task {
    let count = |x: u32| format!("{:?}", bits(x.count_ones(), 3));
    table(&circuit(inputs, gates, parts), inputs, count)
}

#[track_caller]
fn assert_solves(task: &Task) {
    let options = Options::resolve(&Anneal.describe().options, []).unwrap();
    let (programs, _) = search(&Job::new(task.words().clone(), options, 1), 1, 400_000);
    assert!(verifies(task, &programs[0]));
}

#[test]
fn a_chain_of_the_smallest_known_size_is_found() {
    assert_solves(&counter(7, 19, &[ANY_GATES, ANY_OUTPUTS]));
}

#[test]
fn the_gates_are_those_that_the_model_has() {
    assert_solves(&counter(7, 20, &[NAMED_GATES, ANY_OUTPUTS]));
    assert_solves(&counter(7, 40, &[NAND_GATES, ANY_OUTPUTS]));
}

#[test]
fn outputs_may_be_the_last_gates_with_or_without_lines_to_spare() {
    assert_solves(&counter(7, 20, &[NAMED_GATES, LAST_OUTPUTS]));
    assert_solves(&counter(7, 22, &[NAMED_GATES, LAST_OUTPUTS]));
}

#[test]
fn what_the_model_asserts_of_a_line_holds() {
    let order = "for i in range(GATES):\n    assert left[i] < right[i]\n";
    assert_solves(&counter(7, 19, &[ANY_GATES, ANY_OUTPUTS, order]));
}

#[test]
fn a_specification_may_stand_for_the_outputs() {
    let check = "for j in range(3):\n    assert wires[source[j]] == sum(x) >> j & 1\n";
    let model = circuit(7, 19, &[ANY_GATES, ANY_OUTPUTS, check]);
    assert_solves(&table(&model, 7, |_| "[null, null, null]".into()));
}

#[test]
fn a_circuit_that_is_too_large_is_not_offered() {
    let task = counter(4, 5, &[ANY_GATES, ANY_OUTPUTS]);
    let options = Options::resolve(&Anneal.describe().options, []).unwrap();
    let (programs, _) = search(&Job::new(task.words().clone(), options, 1), 1, 10_000);
    assert_eq!(programs, []);
}

#[test]
fn a_smallest_sorting_network_is_found() {
    let model = "
x = Input(2)[9]
y = Output(2)[9]
low = Param(9)[25]
high = Param(9)[25]
wires = list(x)
for i in range(25):
    a, b = wires[low[i]], wires[high[i]]
    wires[low[i]], wires[high[i]] = a & b, a | b
y.set_to(wires)
";
    let sorted = |x: u32| format!("{:?}", bits(!0 << x.count_zeros().saturating_sub(23), 9));
    assert_solves(&table(model, 9, sorted));
}
