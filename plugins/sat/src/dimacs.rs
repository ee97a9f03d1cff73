//! The formula for all the examples, as a DIMACS file.

use terpd_bridge::{Halt, Monitor, label};
use terpd_plugin_api::Job;

use crate::cnf::{Encoder, Form};

pub(crate) fn write(job: &Job) -> Result<String, Halt> {
    let monitor = Monitor::detached();
    let mut encoder = Encoder::new(job, &monitor)?;
    for example in &job.problem.examples {
        encoder.require(example)?;
    }

    let mut text = String::from("c A param has the value whose literal is true.\n");
    for (at, cell) in job.problem.params.iter().enumerate() {
        let name = label(cell);
        match encoder.param(at)? {
            Form::OneHot(values) => {
                for (value, literal) in values.iter() {
                    text += &format!("c param {name} = {value} : {literal}\n");
                }
            }
            Form::Bits(bits) => {
                text += &format!("c {name} is the sum of the terms whose literals are true.\n");
                for (at, literal) in bits.iter().enumerate() {
                    text += &format!("c param {name} += {} : {literal}\n", 1u64 << at);
                }
            }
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
