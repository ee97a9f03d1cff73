//! Bytes and tables of a million entries are solved, and what is too large is declined.

use terpd_test_tasks::{library_task, task};

use crate::trial::{self, Verdict};

/// `y = F(F(a, x), b)`, so that both arguments of the outer table are unknown.
fn model(size: u32, function: &str) -> String {
    format!(
        "
x = Input({size})
y = Output({size})
a = Param({size})
b = Param({size})
t = Var({size})
@Runtime([{size}, {size}], {size})
def F(p, q):
    return ({function}) % {size}
t.set_to(F(a, x))
y.set_to(F(t, b))
"
    )
}

#[test]
fn sat_decides_sums_with_a_million_entries() {
    let model = model(1000, "p + q");
    let solvable = task(&model, r#"[{"x": 5, "y": 782}, {"x": 300, "y": 77}]"#);
    assert_eq!(trial::sat().on(&solvable), Verdict::Solved);
}

#[test]
fn sat_refutes_sums_of_bytes() {
    let data = r#"[{"x": 5, "y": 200}, {"x": 6, "y": 202}]"#;
    let task = task(&model(256, "p + q"), data);
    assert_eq!(trial::sat().on(&task), Verdict::Unsatisfiable);
}

#[test]
fn a_table_without_structure_is_solved() {
    let function = |p: u32, q: u32| (p * p * q + 7 * q * q + p / 3) % 67;
    let example = |x| format!(r#"{{"x": {x}, "y": {}}}"#, function(function(41, x), 29));
    let data = format!("[{}]", [3, 20, 66].map(example).join(", "));
    let task = task(&model(67, "p * p * q + 7 * q * q + p / 3"), &data);
    for entrant in [trial::sat(), trial::smt()] {
        assert_eq!(entrant.on(&task), Verdict::Solved, "{entrant}");
    }
}

#[test]
fn a_problem_beyond_a_limit_is_given_up_by_naming_the_option() {
    let task = library_task("turing", "invert");
    for (entrant, option) in [
        (trial::enumerate(), "max_steps"),
        (trial::sat(), "max_clauses"),
        (trial::smt(), "max_terms"),
        (trial::ilp(), "max_columns"),
        (trial::fmgd(), "max_terms"),
        (trial::sketch().with("command", "true"), "max_terms"),
    ] {
        let verdict = entrant.with(option, "50").on(&task);
        let names_it = matches!(&verdict, Verdict::GaveUp(reason) if reason.contains(option));
        assert!(names_it, "{verdict:?}");
    }
}
