//! Section 6.2: the same circuit, sought with more wires and gates than it needs.

use serde_json::json;

use crate::protocol::{Protocol, task};

const MODEL: &str = include_str!("../models/circuit.py");

struct Function {
    name: &'static str,
    inputs: usize,
    /// The output wires, given how many inputs are set.
    outputs: fn(usize) -> Vec<usize>,
    /// Wires and gates, from the fewest that will do.
    sizes: &'static [(usize, usize)],
}

const FUNCTIONS: [Function; 2] = [
    Function {
        name: "NAND",
        inputs: 2,
        outputs: |set| vec![usize::from(set < 2)],
        sizes: &[(2, 2), (3, 3)],
    },
    Function {
        name: "Full adder",
        inputs: 3,
        outputs: |set| vec![set % 2, set / 2],
        sizes: &[
            (4, 5),
            (4, 10),
            (4, 20),
            (6, 5),
            (6, 10),
            (6, 20),
            (8, 5),
            (8, 10),
            (8, 20),
        ],
    },
];

pub fn table(protocol: &Protocol) -> anyhow::Result<String> {
    let mut table = String::from(
        "| Circuit | Wires | Gates | Vanilla | Rounded | Expected seconds to converge |\n\
         |---|---|---|---|---|---|\n",
    );
    for function in FUNCTIONS {
        for &(wires, gates) in function.sizes {
            eprintln!("{}: {wires} wires, {gates} gates", function.name);
            let example = |bits: usize| {
                let inputs: Vec<usize> = (0..wires).map(|wire| bits >> wire & 1).collect();
                let outputs = (function.outputs)(inputs.iter().sum());
                json!({ "initial_wires": inputs, "final_wires": outputs })
            };
            let outputs = (function.outputs)(0).len();
            let hypers = json!({ "numWires": wires, "numGates": gates, "numOutputs": outputs });
            let examples = (0..1 << function.inputs).map(example).collect();
            let rate = protocol.vanilla(&task(MODEL, hypers, examples)?, 100)?;
            let expected = match rate.converged.0 {
                0.0 => "-".into(),
                percent => format!("{:.3}", rate.seconds * 100.0 / percent),
            };
            table += &format!(
                "| {} | {wires} | {gates} | {} | {} | {expected} |\n",
                function.name, rate.converged, rate.fitted
            );
        }
    }
    Ok(table)
}
