//! The formula for all the examples, as a DIMACS file.

use terpd_bridge::{Halt, Monitor, label};
use terpd_plugin_api::Job;

use crate::cnf::Encoder;

pub(crate) fn write(job: &Job) -> Result<String, Halt> {
    let monitor = Monitor::detached();
    let mut encoder = Encoder::new(job, &monitor)?;
    for example in &job.problem.examples {
        encoder.require(example)?;
    }

    let mut text = String::from("c A param has the value whose literal is true.\n");
    for (at, cell) in job.problem.params.iter().enumerate() {
        for (value, literal) in encoder.param(at)?.iter() {
            text += &format!("c param {} = {value} : {literal}\n", label(cell));
        }
    }
    let formula = encoder.formula();
    text += &format!("p cnf {} {}\n", formula.variables(), formula.count());
    for clause in formula.clauses_from(0) {
        for literal in clause {
            text += &format!("{literal} ");
        }
        text += "0\n";
    }
    Ok(text)
}
