//! The diagnostics of each file, merged over its tasks, and when to send them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location,
    PublishDiagnosticsParams, Range, Uri,
};
use terpd_lang::printable;

use super::wording;
use crate::job::messages::Finding;
use crate::text::uri;
use crate::workspace::Workspace;
use crate::workspace::check::Check;

/// How long the first of a file's tasks waits for the others, so that their diagnostics do not
/// blink at each key.
const PATIENCE: Duration = Duration::from_millis(20);

#[derive(Default)]
pub struct Publisher {
    /// What the editor has been told, by URI.
    sent: HashMap<Uri, (PathBuf, PublishDiagnosticsParams)>,
    /// For each file that has only some of its tasks compiled, when to stop waiting.
    waits: BTreeMap<PathBuf, Instant>,
}

impl Publisher {
    /// When there may be news although nothing has happened.
    pub fn due(&self, since: Instant) -> Option<Instant> {
        self.waits
            .values()
            .copied()
            .filter(|&due| due > since)
            .min()
    }

    /// What the editor is yet to be told.
    pub fn news(&mut self, workspace: &Workspace, now: Instant) -> Vec<PublishDiagnosticsParams> {
        let mut tasks: BTreeMap<&Path, Vec<&Check>> = BTreeMap::new();
        for check in workspace.checks.iter() {
            for file in BTreeSet::from_iter(check.files()) {
                tasks.entry(file).or_default().push(check);
            }
        }
        for finding in workspace.surveys.findings() {
            tasks.entry(&finding.file).or_default();
        }
        let (mut wanted, mut held) = (HashMap::new(), BTreeSet::new());
        let mut waits = std::mem::take(&mut self.waits);
        for (&file, checks) in &tasks {
            let done = checks.iter().filter(|one| one.findings().is_some()).count();
            let is_ready = done == checks.len()
                || done > 0 && {
                    let due = waits.remove(file).unwrap_or(now + PATIENCE);
                    self.waits.insert(file.into(), due);
                    due <= now
                };
            if !is_ready {
                held.insert(file);
            } else if let Some(params) = publication(workspace, file, checks) {
                wanted.insert(params.uri.clone(), (file.to_owned(), params));
            }
        }

        let is_over = |uri: &Uri, (file, _): &mut (PathBuf, _)| {
            !wanted.contains_key(uri) && !held.contains(&**file)
        };
        let over = self.sent.extract_if(is_over).map(|(_, (_, old))| old);
        let cleared = over.filter(|old| !old.diagnostics.is_empty()).map(|old| {
            let version = workspace.documents.get(&old.uri).map(|one| one.version);
            PublishDiagnosticsParams::new(old.uri, version, Vec::new())
        });
        let mut news = Vec::from_iter(cleared);
        for (uri, new) in wanted {
            if self.sent.get(&uri) != Some(&new) {
                news.push(new.1.clone());
                self.sent.insert(uri, new);
            }
        }
        news
    }
}

/// `None` if there is nothing to say. An open file of a model is told even that it is right.
fn publication(
    workspace: &Workspace,
    file: &Path,
    checks: &[&Check],
) -> Option<PublishDiagnosticsParams> {
    let mut seen: BTreeMap<&Finding, Vec<&str>> = BTreeMap::new();
    let mut elsewhere = BTreeMap::new();
    let mut compiled = 0;
    for (check, findings) in checks.iter().filter_map(|it| Some((it, it.findings()?))) {
        compiled += usize::from(check.is_model);
        for finding in findings {
            if finding.file == file {
                seen.entry(finding).or_default().push(check.name());
            } else if finding.is_error
                && check.task.model_file == file
                && workspace.documents.of_file(&finding.file).is_none()
            {
                elsewhere.entry(&finding.file).or_insert(finding);
            }
        }
    }
    let document = workspace.documents.of_file(file);
    let own = seen.iter().map(|(finding, names)| {
        let only = (names.len() < compiled).then(|| wording::tasks(names));
        diagnostic(finding, only)
    });
    let of_config = workspace.surveys.findings().filter(|one| one.file == file);
    let of_config = of_config.filter(|_| document.is_some() || has_model(workspace));
    let pointers = elsewhere
        .into_values()
        .filter_map(|finding| Some(pointer(finding, document?.lines().marked((1, 1), 100))));
    let all = own.chain(of_config.map(|finding| diagnostic(finding, None)));
    let diagnostics = Vec::from_iter(all.chain(pointers));
    (!diagnostics.is_empty() || document.is_some() && compiled > 0).then(|| {
        let uri = document.map_or_else(|| uri::from_path(file), |one| one.uri.clone());
        PublishDiagnosticsParams::new(uri, document.map(|one| one.version), diagnostics)
    })
}

fn has_model(workspace: &Workspace) -> bool {
    workspace.checks.iter().any(|check| check.is_model)
}

fn diagnostic(finding: &Finding, only_with: Option<String>) -> Diagnostic {
    let mut message = finding.message.clone();
    message.extend(finding.help.iter().map(|help| format!("\nhelp: {help}")));
    message.extend(only_with.map(|tasks| format!("\ntask: {tasks}")));
    Diagnostic {
        range: finding.range,
        severity: Some(match finding.is_error {
            true => DiagnosticSeverity::Error,
            false => DiagnosticSeverity::Warning,
        }),
        source: Some("terpd".into()),
        message: message.into(),
        ..Diagnostic::default()
    }
}

/// Tells a model of an error in a file that is not open, which would otherwise go unseen.
fn pointer(finding: &Finding, range: Range) -> Diagnostic {
    let name = finding.file.file_name().unwrap_or_default();
    let (name, line) = (name.to_string_lossy(), finding.range.start.line + 1);
    let here = Finding {
        range,
        message: format!("{}:{line}: {}", printable(&name), finding.message),
        ..finding.clone()
    };
    let there = Location::new(uri::from_path(&finding.file), finding.range);
    let related = DiagnosticRelatedInformation::new(there, finding.message.clone());
    Diagnostic {
        related_information: Some(vec![related]),
        ..diagnostic(&here, None)
    }
}
