//! One run of a program: its inputs, its Vars as tables over their first index, and how it ended.

use terpd_engine::{Cells, Grid, Run, Task};
use terpd_lang::Kind;

use super::look::{Look, Tone};
use super::table::{self, Worded};

/// `expected` has the outputs that the example gives.
pub fn render(task: &Task, run: &Run, expected: &Cells, look: Look) -> String {
    let declared = |grid: &Grid| task.arrays().iter().find(|array| array.name == grid.name);
    let worded = |grid: &Grid| {
        let array = declared(grid);
        let word = |value: &Option<u32>| match *value {
            Some(value) => table::word(array, value),
            None => look.paint(Tone::Faint, "-"),
        };
        Worded {
            name: grid.name.clone(),
            shape: grid.shape.clone(),
            words: grid.values.iter().map(word).collect(),
        }
    };
    let of_kind = |kind| {
        let grids = run.cells.0.iter().filter(|grid| !grid.values.is_empty());
        grids.filter(move |grid| declared(grid).is_some_and(|array| array.kind == kind))
    };
    let line = |grid| table::line(&worded(grid));

    let mut blocks: Vec<String> = vec![of_kind(Kind::Input).map(line).collect()];
    let (singles, arrays): (Vec<_>, _) = of_kind(Kind::Var).partition(|grid| grid.shape.is_empty());
    for (rows, group) in timelines(arrays) {
        let group: Vec<Worded> = group.into_iter().map(worded).collect();
        blocks.push(table::table(&group, &[rows], look));
    }
    blocks.push(singles.into_iter().map(line).collect());

    let mut outputs = String::new();
    for grid in &run.cells.0 {
        let Some(wanted) = expected.get(&grid.name) else {
            continue;
        };
        let mut pairs = grid.values.iter().zip(&wanted.values);
        outputs += &line(grid);
        if pairs.any(|(found, wanted)| wanted.is_some() && found != wanted) {
            let name = format!("{:>1$}", "expected", grid.name.chars().count());
            let name = look.paint(Tone::Bad, &name);
            outputs += &table::line(&Worded {
                name,
                ..worded(wanted)
            });
        }
    }
    blocks.push(outputs);
    blocks.extend(
        run.failure
            .iter()
            .map(|failure| look.diagnostic(&failure.diagnostic)),
    );
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n")
}

/// Groups arrays by their first dimension, and gives each group's number of rows. A machine has
/// one more state than it has steps, so lengths that differ by one go together.
fn timelines(mut arrays: Vec<&Grid>) -> Vec<(u32, Vec<&Grid>)> {
    let mut groups = Vec::new();
    while let Some(longest) = arrays.iter().map(|grid| grid.shape[0]).max() {
        let group = arrays.extract_if(.., |grid| grid.shape[0] >= longest - 1);
        groups.push((longest, group.collect()));
    }
    groups
}
