//! The names that a model declares, and the keys that address them.

use crate::cells::Kind;
use crate::limits;
use crate::syntax::{Model, Stmt, StmtKind};

/// Each declared name with its kind, in order. Unlike shapes, these need no hyperparameters.
pub fn declared(model: &Model) -> Vec<(&str, Kind)> {
    let mut names = Vec::new();
    collect(model, &model.body, &mut names);
    let mut seen = rustc_hash::FxHashSet::default();
    names.retain(|&(name, _)| seen.insert(name));
    names
}

fn collect<'a>(model: &'a Model, block: &[Stmt], names: &mut Vec<(&'a str, Kind)>) {
    for statement in block {
        match &statement.kind {
            StmtKind::Declare(it) => names.push((model.name(it.name.symbol), it.kind)),
            StmtKind::If(arms, otherwise) => {
                let blocks = arms.iter().map(|(_, block)| block).chain([otherwise]);
                blocks.for_each(|block| collect(model, block, names));
            }
            StmtKind::For(_, _, it) | StmtKind::While(_, it) => {
                collect(model, &it.body, names);
                collect(model, &it.otherwise, names);
            }
            StmtKind::With(_, _, block) => collect(model, block, names),
            _ => {}
        }
    }
}

/// Whether a data key addresses the array `name`, or a part of it.
pub fn names_array(key: &str, name: &str) -> bool {
    readings(key).any(|(stem, _)| stem == name)
}

/// `a_1_2` may be `a_1_2`, `a_1[2]` or `a[1, 2]`, in that order of preference.
pub fn readings(key: &str) -> impl Iterator<Item = (&str, Vec<u32>)> {
    std::iter::successors(Some((key, Vec::new())), |(stem, index)| {
        let (stem, last) = stem
            .rsplit_once('_')
            .filter(|_| index.len() <= limits::RANK)?;
        Some((stem, [&[last.parse().ok()?], &index[..]].concat()))
    })
}
