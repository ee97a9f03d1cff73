//! The value of each Param, at its declaration.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use lsp_types::{InlayHint, Range, Uri};
use terpd_lang::{Declared, Kind};

use super::wording;
use crate::workspace::Workspace;
use crate::workspace::check::Check;
use crate::workspace::checks::Checks;
use crate::workspace::documents::Document;
use crate::workspace::results::Answer;

const LABEL_ROOM: usize = 60;
const TOOLTIP_ROOM: usize = 2000;

/// The hints, and whether the editor must ask for them again.
#[derive(Default)]
pub struct Hinter {
    told: HashMap<Uri, Told>,
    must_repeat: bool,
}

/// What the editor knows of one text's hints, as fingerprints.
struct Told {
    version: i32,
    answered: u64,
    announced: u64,
}

impl Hinter {
    pub fn answer(
        &mut self,
        workspace: &Workspace,
        document: &Document,
        range: Range,
    ) -> Vec<InlayHint> {
        let mut hints = all(workspace, document);
        let (version, answered) = (document.version, fingerprint(&hints));
        let told = Told {
            version,
            answered,
            announced: answered,
        };
        // Neovim does not draw new hints for the same text if it has redrawn since the refresh,
        // until a further one.
        let old = self.told.insert(document.uri.clone(), told);
        self.must_repeat |=
            old.is_some_and(|old| old.version == version && old.answered != answered);
        hints.retain(|hint| (range.start..=range.end).contains(&hint.position));
        hints
    }

    /// True once for each change.
    pub fn needs_refresh(&mut self, workspace: &Workspace) -> bool {
        let mut is_needed = std::mem::take(&mut self.must_repeat);
        self.told.retain(|uri, told| {
            let Some(document) = workspace.documents.get(uri) else {
                return false;
            };
            let present = fingerprint(&all(workspace, document));
            is_needed |= std::mem::replace(&mut told.announced, present) != present;
            true
        });
        is_needed
    }
}

/// Of what they say. An editor follows their positions by itself.
fn fingerprint(hints: &[InlayHint]) -> u64 {
    let mut hasher = DefaultHasher::new();
    for hint in hints {
        (&hint.label, &hint.tooltip).hash(&mut hasher);
    }
    hasher.finish()
}

fn all(workspace: &Workspace, document: &Document) -> Vec<InlayHint> {
    let checks = Vec::from_iter(workspace.checks.of(&document.file));
    let answers = (checks.iter()).filter_map(|&it| Some((it, workspace.results.answer(it)?)));
    let chosen = answers.min_by_key(|(check, answer)| {
        let rank = Checks::rank(check, &workspace.documents);
        (rank, Reverse(answer.written))
    });
    let Some((check, answer)) = chosen.filter(|_| document.is_python()) else {
        return Vec::new();
    };
    let declarations = document.mentions().declarations.iter();
    let params = declarations.filter(|declared| declared.kind == Kind::Param);
    let hint = |declared| hint(document, declared, check, &answer, checks.len() > 1);
    params.filter_map(hint).collect()
}

fn hint(
    document: &Document,
    declared: &Declared,
    check: &Check,
    answer: &Answer,
    names_task: bool,
) -> Option<InlayHint> {
    let whole = answer.params.get(&declared.name)?;
    // One statement in a loop declares many cells.
    let (subject, value) = match &declared.index {
        Some(index) => (String::new(), whole.get(index)?),
        None => (format!("{} ", declared.name), whole),
    };
    let task = names_task.then(|| wording::tasks(&[check.name()]));
    let notes = Vec::from_iter(task.as_deref().into_iter().chain(wording::age(answer.age)));
    let notes = (!notes.is_empty()).then(|| format!(" ({})", notes.join(", ")));
    let [label, tooltip] = [LABEL_ROOM, TOOLTIP_ROOM].map(|room| {
        let value = wording::value(value, check.cell(&declared.name), room);
        format!("{subject}= {value}{}", notes.as_deref().unwrap_or_default())
    });
    Some(InlayHint {
        position: document.lines().position(declared.end),
        tooltip: (tooltip != label).then(|| tooltip.into()),
        label: label.into(),
        kind: None,
        text_edits: None,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    })
}
