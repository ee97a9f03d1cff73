//! The Problem in Sketch's language: a function with one hole for each param, one function for the
//! template, and a harness that calls it on each example. It has no loop, so no bound on unrolling
//! can cut it short.

use terpd_bridge::{Halt, label, symbol};
use terpd_plugin_api::{Cell, Graph, Job, NodeId, Op, Problem};

/// Sketch's front end spells out each variable's value in terms of the inputs, which takes memory
/// exponential in the depth of the graph. It does not look through a call.
const SAME: &str = "\nint same(int value) { return value; }\n";

pub(crate) fn write(job: &Job) -> Result<String, Halt> {
    let problem = &*job.problem;
    let graph = problem.graph()?;
    let operands = graph.nodes.iter().map(|node| node.op.operands().count());
    let entries = graph.tables.iter().map(|table| table.values.len());
    let limit = job.options.integer("max_terms")?;
    if operands.chain(entries).sum::<usize>() > limit as usize {
        return Err(Halt::GaveUp(format!(
            "the template has more than {limit} terms (option sketch.max_terms)"
        )));
    }
    let holes = problem.params.iter().enumerate();
    let holes: String = holes.map(|(at, cell)| hole(at, cell)).collect();
    Ok(holes + SAME + &template(problem, graph) + &harness(problem))
}

fn hole(position: usize, cell: &Cell) -> String {
    let bits = cell.size.next_power_of_two().ilog2().max(1);
    format!(
        "// {}\nint {}() {{ int value = ??({bits}); assert value < {}; return value; }}\n",
        label(cell),
        symbol(position, cell),
        cell.size
    )
}

fn template(problem: &Problem, graph: &Graph) -> String {
    let mut text = format!(
        "\n// inputs: {}\n// outputs, where -1 allows any value: {}\n",
        list(problem.inputs.iter().map(label)),
        list(problem.outputs.iter().map(label)),
    );
    text += &format!(
        "void example(int[{}] inputs, int[{}] outputs) {{\n",
        problem.inputs.len().max(1),
        problem.outputs.len().max(1)
    );
    for (at, table) in graph.tables.iter().enumerate() {
        let values = list(table.values.iter().map(u32::to_string));
        text += &format!("    int[{}] t{at} = {{{values}}};\n", table.values.len());
    }
    let name = |node: &NodeId| match graph.node(*node).op {
        Op::Const(value) => value.to_string(),
        _ => format!("n{}", node.0),
    };
    for (at, node) in graph.nodes.iter().enumerate() {
        let value = match &node.op {
            Op::Const(_) => continue,
            Op::Param(id) => symbol(id.index(), &problem.params[id.index()]) + "()",
            Op::Input(id) => format!("inputs[{}]", id.0),
            Op::Table(id, arguments) => {
                let mut place = name(&arguments[0]);
                let shape = &graph.tables[id.index()].shape;
                for (argument, size) in arguments.iter().zip(shape).skip(1) {
                    place = format!("({place}) * {size} + {}", name(argument));
                }
                format!("t{}[{place}]", id.0)
            }
            Op::Select(key, cases) => match &cases[..] {
                [zero, one] => format!("{} == 0 ? {} : {}", name(key), name(zero), name(one)),
                _ => format!("{{{}}}[{}]", list(cases.iter().map(name)), name(key)),
            },
        };
        text += &match node.op {
            Op::Param(_) | Op::Input(_) => format!("    int n{at} = {value};\n"),
            _ => format!("    int n{at} = same({value});\n"),
        };
    }
    for condition in &graph.conditions {
        text += &format!("    assert {} == 1;\n", name(condition));
    }
    for (at, output) in graph.outputs.iter().enumerate() {
        let output = name(output);
        text += &format!("    assert outputs[{at}] == -1 || outputs[{at}] == {output};\n");
    }
    text + "}\n"
}

fn harness(problem: &Problem) -> String {
    let mut text = String::from("\nharness void examples() {\n");
    for (at, cell) in problem.params.iter().enumerate() {
        // Sketch prints only the functions that a harness reaches.
        text += &format!("    assert {}() >= 0;\n", symbol(at, cell));
    }
    for example in &problem.examples {
        let inputs = array(example.inputs.iter().map(|&value| value.into()));
        let outputs = array(example.outputs.iter().map(|v| v.map_or(-1, i64::from)));
        text += &format!("    example({inputs}, {outputs});\n");
    }
    text + "}\n"
}

/// An array literal. An empty one gets an element that nothing reads.
fn array(values: impl Iterator<Item = i64>) -> String {
    match list(values.map(|value| value.to_string())).as_str() {
        "" => "{0}".into(),
        values => format!("{{{values}}}"),
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
