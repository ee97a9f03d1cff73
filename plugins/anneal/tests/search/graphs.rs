//! Tasks on small cells, given in the graph view alone.

use terpd_anneal::Anneal;
use terpd_lang::Task;
use terpd_plugin_api::{Backend, Job, Options, Program};
use terpd_test_tasks::{library_task, task, verifies};

use crate::collector::search;

fn job(task: &Task, kernel: &str) -> Job {
    let options = Options::resolve(&Anneal.describe().options, [("kernel", kernel)]);
    Job::new(task.problem().clone(), options.unwrap(), 1)
}

fn assert_solves(task: &Task, job: &Job) {
    let (programs, _) = search(job, 1, 1_000_000);
    assert!(verifies(task, &programs[0]));
}

#[test]
fn every_kernel_makes_the_same_search() {
    for task in [
        library_task("assembly", "access"),
        library_task("circuit", "full_adder"),
    ] {
        let portable = search(&job(&task, "portable"), 1, 1_000_000).0;
        assert_eq!(portable.len(), 1);
        assert_eq!(search(&job(&task, "auto"), 1, 1_000_000).0, portable);
    }
}

#[test]
fn a_program_is_offered_only_once_it_fits_all_of_many_examples() {
    let task = library_task("automaton", "multiples_of_7");
    assert_solves(&task, &job(&task, "auto"));
}

#[test]
fn wide_domains_and_a_table_of_a_million_entries_are_searched() {
    let model = "
x = Input(1000)
y = Output(1000)
k = Param(1000)
@Runtime([1000, 1000], 1000)
def F(a, b):
    return (a * b + b * b) % 1000
y.set_to(F(k, x))
";
    let task = task(model, r#"[{"x": 7, "y": 530}, {"x": 11, "y": 734}]"#);
    assert_solves(&task, &job(&task, "auto"));
}

#[test]
fn a_starting_program_is_tried() {
    let model = "
key = Param(200)[8]
right = Var(2)[9]
opens = Output(2)
right[0].set_to(1)
for i in range(8):
    if key[i] == 10 + i:
        right[i + 1].set_to(right[i])
    else:
        right[i + 1].set_to(0)
opens.set_to(right[8])
";
    let task = task(model, r#"[{"opens": 1}]"#);
    let mut job = job(&task, "auto");
    assert_eq!(search(&job, 1, 100).0, []);
    let key = Program((10..18).collect());
    job.start = Some(key.clone());
    assert_eq!(search(&job, 1, 100).0, [key]);
}

#[test]
fn a_rejected_program_is_followed_by_others() {
    let task = library_task("circuit", "full_adder");
    let (programs, _) = search(&job(&task, "auto"), 3, 1_000_000);
    assert!(programs[0] != programs[1] && programs[1] != programs[2]);
}

#[test]
fn the_nearest_miss_misses_as_much_as_it_is_said_to() {
    let task = library_task("sorting_network", "4_impossible");
    let (programs, progress) = search(&job(&task, "auto"), 1, 1000);
    assert_eq!(programs, []);
    let (problem, nearest) = (task.problem(), progress.nearest.unwrap());
    let misses = |example| problem.graph().unwrap().misses(&nearest, example);
    let missed: usize = problem.examples.iter().map(misses).sum();
    assert_eq!(progress.measures[0], ("missed".into(), missed as f64));
}
