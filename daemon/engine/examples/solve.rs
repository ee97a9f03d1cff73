//! Solves a task from strings with a backend that is linked in, and prints its events.
//!
//!     cargo run --release -p terpd-engine --example solve

use std::time::Duration;

use terpd_engine::{Engine, Event, Input, Status};

const MODEL: &str = "
slope = Param(7)
intercept = Param(7)
x = Input(7)
y = Output(7)

@Runtime([7, 7, 7], 7)
def line(a, b, x):
    return (a * x + b) % 7

y.set_to(line(slope, intercept, x))
";

fn main() {
    let engine = Engine::new().register(terpd_sat::Sat);
    let input = Input::text(MODEL).data_text("[{x: 0, y: 2}, {x: 1, y: 5}, {x: 2, y: 1}]");
    let report = engine
        .solve(input)
        .timeout(Duration::from_secs(10))
        .on_event(|event| match event {
            Event::Compiled(task) => println!("{} params", task.size().params),
            Event::Started { backend, .. } => println!("{backend} started"),
            _ => {}
        })
        .run();

    assert_eq!(report.status, Status::Solved, "{:?}", report.diagnostics);
    for param in report.params.iter().flat_map(|params| &params.0) {
        println!("{} = {:?}", param.name, param.values);
    }
}
