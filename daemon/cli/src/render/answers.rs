//! The parts of a result that go beyond its program: a core, an ambiguity, a nearest miss.

use terpd_engine::{Ambiguity, Blame, Core, Disagreement, FailedExample, Minimum, NearestMiss};
use terpd_engine::{Programs, Task, Values, cell_names};
use terpd_lang::printable;

use super::counted;
use super::example;
use super::look::{Look, Tone};
use super::program::{self, Signs};
use super::specification;

/// Readable output gives the cause of this many failures.
const FAILURES_SHOWN: usize = 5;

/// Beyond those, it gives the numbers of this many.
const FAILURES_LISTED: usize = 20;

pub fn minimum(minimum: &Minimum) -> String {
    let Minimum {
        hyper,
        value,
        detail,
        ..
    } = minimum;
    let title = if minimum.proved {
        "minimum"
    } else {
        "smallest found"
    };
    format!("{title}: {hyper} = {value}; {detail}\n")
}

/// The programs after the first.
pub fn programs(task: &Task, programs: &Programs, look: Look) -> String {
    let mark = Signs::of(task).mark;
    let mut text = String::new();
    for (at, (params, dead)) in programs
        .values
        .iter()
        .zip(&programs.dead)
        .enumerate()
        .skip(1)
    {
        let marked = task.differences(params, &programs.values[0], dead);
        let listing = program::render(task, params, dead, &marked, look);
        let title = look.paint(Tone::Heading, &format!("program {}", at + 1));
        text += &format!("\n{title} ({mark} differs from the first)\n\n{listing}");
        if let Some(outliers) = programs.outliers.get(at).filter(|all| !all.is_empty()) {
            let numbers = Vec::from_iter(outliers.iter().map(usize::to_string));
            text += &format!("outliers: {}\n", numbers.join(", "));
        }
    }
    if programs.exhausted {
        let count = counted(programs.values.len(), "program");
        text +=
            &format!("\n{count} in all: it is proved that any other differs in dead cells alone\n");
    }
    text
}

pub fn blame(task: &Task, blame: &Blame, look: Look) -> String {
    let title = look.paint(Tone::Notable, "the model may be at fault");
    let listing = program::render(task, &blame.values, &[], &[], look);
    format!(
        "\n{title}: this would fit every example but for a domain, an index or an `assert`\n\n\
         {listing}\nOn example {}:\n{}\nIf the model is right as it stands, the examples conflict.\n",
        blame.fault.example,
        look.diagnostic(&blame.fault.diagnostic),
    )
}

pub fn core(task: &Task, core: &Core) -> String {
    let mut text = match (core.examples.len(), core.minimal) {
        _ if !core.inputs.is_empty() => specification::core_heading(core),
        (1, _) => "\nNo program fits this example, even alone:\n\n".into(),
        (count, true) => format!(
            "\nNo program fits these {count} examples; without any one of them, one does:\n\n"
        ),
        (count, false) => {
            format!("\nNo program fits these {count} examples; fewer may be enough:\n\n")
        }
    };
    for (&at, cells) in core.examples.iter().zip(&core.outputs) {
        let (inputs, outputs) = task.example_values(&task.batches()[0].examples()[at]);
        text += &format!(
            "{}: {}\n",
            example::name(task, at),
            example::render(task, &inputs, &outputs)
        );
        let names = cell_names(cells);
        text += &if names.is_empty() {
            "  whatever its outputs: the cause is a fault, or an observation in the model\n".into()
        } else {
            format!("  outputs involved: {}\n", names.join(", "))
        };
    }
    for inputs in &core.inputs {
        text += &format!(
            "input: {}\n",
            example::render(task, inputs, &Values::default())
        );
    }
    text
}

pub fn ambiguity(task: &Task, first: &Values, ambiguity: &Ambiguity, look: Look) -> String {
    match ambiguity {
        Ambiguity::Found(found) => disagreement(task, first, found, look),
        Ambiguity::Refuted => format!(
            "\n{}: it is proved that every program that fits gives the same outputs,\n\
             on every input on which both run without a fault\n",
            look.paint(Tone::Good, "unambiguous")
        ),
    }
}

fn disagreement(task: &Task, first: &Values, found: &Disagreement, look: Look) -> String {
    let mark = Signs::of(task).mark;
    let title = look.paint(Tone::Notable, "ambiguous");
    let marked = task.differences(&found.values, first, &found.dead);
    let listing = program::render(task, &found.values, &found.dead, &marked, look);
    let near = &found.near;
    let base = format!("example {} of {}", near.example, printable(&near.batch));
    let (place, advice) = match near.distance {
        _ if near.batch.is_empty() => (
            "an input".into(),
            "Say more with `ensure`, or give the right line as an example",
        ),
        0 => (
            format!("the input of {base}"),
            "Put the right outputs into the training batch",
        ),
        cells => (
            format!("an input {} away from {base}", counted(cells, "cell")),
            "Add the right line to the training batch, or correct one",
        ),
    };
    let [ours, theirs] = found
        .output_values
        .each_ref()
        .map(|outputs| example::render(task, &found.input_values, outputs));
    format!(
        "\n{title}: a second program fits every example ({mark} differs from the first)\n\n\
         {listing}\n\
         They disagree on {place}.\n{advice}:\n\n\
         first:  {ours}\n\
         second: {theirs}\n"
    )
}

pub fn nearest_miss(task: &Task, miss: &NearestMiss, look: Look) -> String {
    let title = look.paint(Tone::Bad, "NOT A SOLUTION");
    let listing = program::render(task, &miss.values, &[], &[], look);
    let failed = miss.failures.len();
    let mut text = format!(
        "\n{title}: the nearest miss, from {}\n\n{listing}\nIt fails {failed} of {}",
        printable(&miss.backend),
        counted(miss.total, "example"),
    );
    if let untried @ 1.. = miss.total - miss.passed - failed {
        text += &format!(", and there was no time to run it on {untried}");
    }
    text + ":\n" + &failures(&miss.failures) + "\n"
}

/// A line for each of the first few failures.
pub fn failures(failures: &[FailedExample]) -> String {
    let (shown, rest) = failures.split_at(failures.len().min(FAILURES_SHOWN));
    let line = |failed: &FailedExample| {
        let cause = printable(&failed.diagnostic.message);
        format!("  example {}: {cause}\n", failed.example)
    };
    let mut text: String = shown.iter().map(line).collect();
    if !rest.is_empty() {
        let listed = rest.iter().take(FAILURES_LISTED);
        let mut numbers: Vec<String> = listed.map(|one| one.example.to_string()).collect();
        numbers.extend((rest.len() > FAILURES_LISTED).then(|| "...".into()));
        text += &format!("  and {} more: {}\n", rest.len(), numbers.join(", "));
    }
    text
}
