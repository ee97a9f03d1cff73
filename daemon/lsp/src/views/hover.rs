//! What the name under the cursor is.

use std::ops::Range;

use lsp_types::{Hover, MarkupContent, MarkupKind, Position};
use terpd_lang::{Kind, Mention, Referent, printable};

use super::{meanings, wording};
use crate::workspace::Workspace;
use crate::workspace::check::Check;
use crate::workspace::documents::{Document, Role};

const VALUE_ROOM: usize = 400;
const MOST_VARIANTS: usize = 8;

/// Only `code` may hold the user's text.
struct Card {
    code: String,
    prose: Option<&'static str>,
}

pub fn at(
    workspace: &Workspace,
    document: &Document,
    position: Position,
    kind: MarkupKind,
) -> Option<Hover> {
    let checks = Vec::from_iter(workspace.checks.of(&document.file));
    if checks.is_empty() && !matches!(document.role(), Role::Model(_)) {
        return None;
    }
    let tasks = Tasks { workspace, checks };
    let byte = document.lines().byte(position);
    let (bytes, card) = if document.is_python() {
        let mentions = document.mentions();
        let mention = (mentions.names.iter()).find(|one| one.bytes.contains(&byte))?;
        let card = tasks.explain(mention, &mentions.starred)?;
        (mention.bytes.clone(), card)
    } else {
        let text = document.lines().source().text();
        let bytes = word(text, byte);
        let name = &text[bytes.clone()];
        (bytes, tasks.cell(name, None).or_else(|| tasks.hyper(name))?)
    };
    let value = card.render(&kind);
    Some(Hover {
        contents: MarkupContent { kind, value }.into(),
        range: Some(document.lines().range(&bytes)),
    })
}

fn word(text: &str, byte: usize) -> Range<usize> {
    let in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let after = text[byte..].trim_start_matches(in_word);
    text[..byte].trim_end_matches(in_word).len()..text.len() - after.len()
}

/// The tasks of the file.
struct Tasks<'a> {
    workspace: &'a Workspace,
    checks: Vec<&'a Check>,
}

impl Tasks<'_> {
    fn explain(&self, mention: &Mention, starred: &[String]) -> Option<Card> {
        let name = &mention.name;
        let of_task = || self.cell(name, None).or_else(|| self.hyper(name));
        let unknown = |kind: &str| Card {
            code: format!("{}: {kind}", printable(name)),
            prose: Some(self.why_unknown()),
        };
        match &mention.referent {
            Referent::Cell(kind) => {
                (self.cell(name, Some(*kind))).or_else(|| Some(unknown(&format!("{kind:?}"))))
            }
            Referent::Hyper => self.hyper(name).or_else(|| Some(unknown("Hyper"))),
            Referent::Method => Card::built_in(&format!(".{name}")),
            Referent::Imported(module) => {
                of_task().or_else(|| Card::built_in(&format!("{module}.{name}")))
            }
            Referent::Free => {
                let mut members = starred.iter().map(|module| format!("{module}.{name}"));
                let member = || members.find_map(|member| Card::built_in(&member));
                Card::built_in(name).or_else(of_task).or_else(member)
            }
        }
    }

    fn why_unknown(&self) -> &'static str {
        match self.checks.iter().any(|check| check.has_current_cells) {
            true => "It is declared more than once, under a gate, or in code that does not run.",
            false => "More is known once the model compiles.",
        }
    }

    fn cell(&self, name: &str, kind: Option<Kind>) -> Option<Card> {
        self.card(|check| {
            let is_meant = |own: &str| kind.is_none_or(|kind| format!("{kind:?}") == own);
            let cell = check.cell(name).filter(|cell| is_meant(&cell.kind))?;
            let mut code = format!("{}: {}", printable(name), wording::declaration(cell));
            if let Some(answer) = self.workspace.results.answer(check)
                && let Some(value) = answer.params.get(name).filter(|_| cell.kind == "Param")
            {
                code += &format!("\n= {}", wording::value(value, Some(cell), VALUE_ROOM));
                code.extend(wording::age(answer.age).map(|age| format!(" ({age})")));
            }
            Some(code)
        })
    }

    fn hyper(&self, name: &str) -> Option<Card> {
        self.card(|check| {
            let value = check.cells.as_ref()?.hypers.get(name)?;
            Some(format!("{}: Hyper, {value}", printable(name)))
        })
    }

    /// Each different thing that the tasks say, under their names if they do not agree.
    fn card(&self, describe: impl Fn(&Check) -> Option<String>) -> Option<Card> {
        let mut variants: Vec<(String, Vec<&str>)> = Vec::new();
        let mut is_current = true;
        for &check in &self.checks {
            let Some(code) = describe(check) else {
                continue;
            };
            is_current &= check.has_current_cells;
            match variants.iter_mut().find(|(known, _)| *known == code) {
                Some((_, names)) => names.push(check.name()),
                None => variants.push((code, vec![check.name()])),
            }
        }
        let titled = |(code, names): &(_, Vec<_>)| format!("# {}\n{code}", wording::tasks(names));
        let mut code = match &variants[..] {
            [] => return None,
            [(only, _)] => only.clone(),
            all => Vec::from_iter(all.iter().take(MOST_VARIANTS).map(titled)).join("\n"),
        };
        if variants.len() > MOST_VARIANTS {
            code += &format!("\n# and {} more", variants.len() - MOST_VARIANTS);
        }
        let prose = (!is_current).then_some("As of the last text that compiled.");
        Some(Card { code, prose })
    }
}

impl Card {
    fn built_in(name: &str) -> Option<Self> {
        let (signature, meaning) = meanings::of(name)?;
        Some(Self {
            code: signature.into(),
            prose: Some(meaning),
        })
    }

    fn render(mut self, kind: &MarkupKind) -> String {
        if *kind == MarkupKind::Markdown {
            let runs = self.code.split(|sign| sign != '`').map(str::len);
            let fence = "`".repeat(runs.max().unwrap_or(0).max(2) + 1);
            self.code = format!("{fence}python\n{}\n{fence}", self.code);
        }
        self.code.extend(self.prose.map(|it| format!("\n\n{it}")));
        self.code
    }
}
