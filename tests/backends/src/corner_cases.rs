//! Tasks at the edges of the language get the right answer from every backend.

use terpd_test_tasks::task;

use crate::outside_solvers::real_sketch;
use crate::trial::{self, Verdict};

const ADD: &str = "
x = Input(4)
y = Output(8)
step = Param(3)
@Runtime([4, 3], 8)
def Add(a, b):
    return a + b
y.set_to(Add(x, step))
";

const COPY: &str = "x = Input(4)\ny = Output(4)\ny.set_to(x)\n";

fn assert_solved(model: &str, data: &str) {
    let task = task(model, data);
    let entrants = trial::complete().into_iter().chain(trial::heuristic());
    for entrant in entrants.chain(real_sketch()) {
        assert_eq!(entrant.on(&task), Verdict::Solved, "{entrant}");
    }
}

fn assert_unsatisfiable(model: &str, data: &str) {
    let task = task(model, data);
    for entrant in trial::complete() {
        assert_eq!(entrant.on(&task), Verdict::Unsatisfiable, "{entrant}");
    }
    let relaxed = trial::ilp().with("relaxed", "true");
    let entrants = trial::heuristic().into_iter().chain([relaxed]);
    for entrant in entrants.chain(real_sketch()) {
        let verdict = entrant.on(&task);
        let is_undecided = matches!(verdict, Verdict::GaveUp(_) | Verdict::Stopped);
        assert!(is_undecided, "{entrant}: {verdict:?}");
    }
}

#[test]
fn no_params_and_the_right_outputs() {
    assert_solved(COPY, r#"[{"x": 2, "y": 2}]"#);
}

#[test]
fn no_params_and_the_wrong_outputs() {
    assert_unsatisfiable(COPY, r#"[{"x": 2, "y": 2}, {"x": 1, "y": 3}]"#);
}

#[test]
fn a_param_with_one_value_and_a_param_never_read() {
    let model = format!("only = Param(1)\nidle = Param(5)[2]\n{ADD}");
    assert_solved(&model, r#"[{"x": 1, "y": 3}]"#);
}

#[test]
fn examples_that_contradict_each_other() {
    assert_unsatisfiable(ADD, r#"[{"x": 1, "y": 3}, {"x": 1, "y": 2}]"#);
}

#[test]
fn an_output_that_is_null_in_every_example() {
    assert_solved(ADD, r#"[{"x": 1, "y": null}, {"x": 2, "y": null}]"#);
}

#[test]
fn an_expected_value_that_no_program_can_give() {
    assert_unsatisfiable(ADD, r#"[{"x": 3, "y": 7}]"#);
}

#[test]
fn an_observation_that_fails_whatever_the_program() {
    let model = format!("{ADD}v = Var(2)\nv.set_to(0)\nv.observe_value(1)\n");
    assert_unsatisfiable(&model, r#"[{"x": 1, "y": 3}]"#);
}

#[test]
fn an_instruction_that_always_faults_does_not_lose_the_others() {
    let model = "
x = Input(3)
y = Output(3)
op = Param(3)
@Runtime([3], 3)
def Leave(a):
    return a + 3
@Runtime([3], 3)
def Mirror(a):
    return 2 - a
if op == 0:
    y.set_to(Leave(x))
elif op == 1:
    y.set_to(x)
else:
    y.set_to(Mirror(x))
";
    assert_solved(model, r#"[{"x": 2, "y": 0}]"#);
}

#[test]
fn a_chain_of_three_conjuncts() {
    let model = "
y = Output(2)
p = Param(2)[3]
@Runtime([2, 2, 2], 2)
def All(a, b, c):
    return 1 if a == 1 and b == 1 and c == 1 else 0
y.set_to(All(p[0], p[1], p[2]))
";
    assert_solved(model, r#"[{"y": 1}]"#);
}

#[test]
fn a_chain_of_three_conjuncts_in_a_gate() {
    let model = "
y = Output(2)
p = Param(2)[3]
if p[0] == 1 and p[1] == 1 and p[2] == 1:
    y.set_to(1)
else:
    y.set_to(0)
";
    assert_solved(model, r#"[{"y": 1}]"#);
    let last_is_false = format!("{model}p[2].observe_value(0)\n");
    assert_unsatisfiable(&last_is_false, r#"[{"y": 1}]"#);
}

#[test]
fn a_value_outside_its_domain_that_nothing_reads() {
    let model = format!("{ADD}unread = Var(2)\nunread.set_to(step)\n");
    assert_solved(&model, r#"[{"x": 1, "y": 2}]"#);
    assert_unsatisfiable(&model, r#"[{"x": 1, "y": 3}]"#);
}

#[test]
fn a_cell_that_only_some_programs_set() {
    let model = format!("{ADD}v = Var(2)\nif step < 2:\n    v.set_to(1)\nv.observe_value(1)\n");
    assert_solved(&model, r#"[{"x": 1, "y": 2}]"#);
    assert_unsatisfiable(&model, r#"[{"x": 1, "y": 3}]"#);
}

#[test]
fn every_param_pinned() {
    let model = format!("{ADD}step.set_to_constant(2)\n");
    assert_solved(&model, r#"[{"x": 1, "y": 3}]"#);
    assert_unsatisfiable(&model, r#"[{"x": 1, "y": 2}]"#);
}
