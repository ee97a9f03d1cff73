//! Exports go to Debian's solvers, and the answer is read back by the names in the file alone.

use std::collections::HashMap;
use std::fs;
use std::process::Command;

use terpd_lang::Task;
use terpd_plugin_api::Program;
use terpd_test_tasks::{library_task, task, verifies};

use crate::random_models::CASES;
use crate::trial::{self, Entrant};

/// The value of each param, by the cell's name in the model; `None` if there is no program.
type Answer = Option<HashMap<String, u32>>;

/// Runs `command` with the file `task.FORMAT` at hand, and returns that file and what it prints.
fn hand_over(entrant: &Entrant, format: &str, task: &Task, command: &[&str]) -> (String, String) {
    let text = entrant.backend.export(&entrant.job(task), format).unwrap();
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(format!("task.{format}")), &text).unwrap();
    let mut solver = Command::new(command[0]);
    let output = solver.args(&command[1..]).current_dir(&folder).output();
    let output = output.unwrap_or_else(|error| panic!("{command:?}: {error}; run `make test`"));
    // CaDiCaL gives its answer in its status.
    let is_content = matches!(output.status.code(), Some(0 | 10 | 20));
    assert!(is_content, "{command:?}: {output:?}");
    let written = fs::read_to_string(folder.path().join("answer"));
    (
        text,
        written.unwrap_or(String::from_utf8(output.stdout).unwrap()),
    )
}

fn dimacs(task: &Task) -> Answer {
    let (text, printed) = hand_over(&trial::sat(), "dimacs", task, &["cadical", "task.dimacs"]);
    if printed.contains("s UNSATISFIABLE") {
        return None;
    }
    assert!(printed.contains("s SATISFIABLE"), "{printed}");
    Some(dimacs_values(&text, &printed))
}

/// The value of each param of the DIMACS file `text`, in the model that a solver has `printed`.
pub fn dimacs_values(text: &str, printed: &str) -> HashMap<String, u32> {
    let model = printed.lines().filter_map(|line| line.strip_prefix("v "));
    let model: Vec<&str> = model.flat_map(str::split_whitespace).collect();
    let mut values = HashMap::new();
    for line in text
        .lines()
        .filter_map(|line| line.strip_prefix("c param "))
    {
        let (cell, rest) = line.split_once(" = ").or(line.split_once(" += ")).unwrap();
        let (term, literal) = rest.split_once(" : ").unwrap();
        let term = term.parse::<u32>().unwrap() * u32::from(model.contains(&literal));
        *values.entry(cell.to_owned()).or_default() += term;
    }
    values
}

fn smt2(entrant: &Entrant, solver: &str, task: &Task) -> Answer {
    let (text, printed) = hand_over(entrant, "smt2", task, &[solver, "task.smt2"]);
    if printed.starts_with("unsat") {
        return None;
    }
    assert!(printed.starts_with("sat"), "{printed}");
    let value = |line: &str| {
        let (symbol, rest) = line.strip_prefix("(declare-fun ")?.split_once(' ')?;
        let cell = rest.split_once("; ")?.1;
        let definition = printed
            .split("(define-fun ")
            .find(|text| text.starts_with(&format!("{symbol} ")))?;
        let value = definition
            .split([')', ' ', '\n'])
            .rfind(|word| !word.is_empty())?;
        let value = match value.split_at_checked(2) {
            Some(("#b", digits)) => u32::from_str_radix(digits, 2),
            Some(("#x", digits)) => u32::from_str_radix(digits, 16),
            _ => value.parse(),
        };
        Some((cell.to_owned(), value.unwrap()))
    };
    Some(text.lines().filter_map(value).collect())
}

fn lp(task: &Task) -> Answer {
    let command = ["cbc", "task.lp", "solve", "solution", "answer"];
    let (text, printed) = hand_over(&trial::ilp(), "lp", task, &command);
    if printed.to_lowercase().contains("infeasible") {
        return None;
    }
    assert!(printed.starts_with("Optimal"), "{printed}");
    let legend = text.lines().filter_map(|line| line.strip_prefix("\\ "));
    let cells: HashMap<&str, &str> = legend.filter_map(|line| line.split_once(": ")).collect();
    let chosen = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().collect();
        let (symbol, value) = words[1].rsplit_once("_is_")?;
        let is_chosen = words[2].parse::<f64>().unwrap() > 0.5;
        is_chosen.then(|| (cells[symbol].to_owned(), value.parse().unwrap()))
    };
    Some(printed.lines().filter_map(chosen).collect())
}

fn assert_round_trips(solve: impl Fn(&Task) -> Answer) {
    let awkward = "y = Output(3)\ngröße = Param(3)[2]\nite = Param(2)\ny.set_to(größe[ite])\n";
    let awkward = task(awkward, r#"[{"y": 2}]"#);
    let invert = library_task("turing", "invert");
    let random = CASES[..20]
        .iter()
        .map(|case| (&case.task, case.has_program));
    for (task, has_program) in random.chain([(&awkward, true), (&invert, true)]) {
        let answer = solve(task);
        assert_eq!(answer.is_some(), has_program);
        if let Some(values) = answer {
            let cells = task.problem().params.iter();
            let program = Program(cells.map(|cell| values[&cell.to_string()]).collect());
            assert!(verifies(task, &program));
        }
    }
}

#[test]
fn cadical_solves_the_dimacs_export() {
    assert_round_trips(dimacs);
}

#[test]
fn cvc5_solves_the_smt2_export() {
    assert_round_trips(|task| smt2(&trial::smt(), "cvc5", task));
}

#[test]
fn z3_solves_the_smt2_export() {
    assert_round_trips(|task| smt2(&trial::smt(), "z3", task));
}

#[test]
fn z3_solves_the_smt2_export_over_integers() {
    assert_round_trips(|task| smt2(&trial::smt().with("encoding", "integer"), "z3", task));
}

#[test]
fn cbc_solves_the_lp_export() {
    assert_round_trips(lp);
}
