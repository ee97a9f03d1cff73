//! The rules of a configuration file that its types do not express.

use std::collections::BTreeSet;

use terpd_lang::{Diagnostic, Source};

use super::file::{Entry, File, Listed};

/// A place in the file being checked.
#[derive(Clone)]
struct Place<'a> {
    source: &'a Source,
    path: Vec<String>,
}

impl Place<'_> {
    fn at(&self, key: impl ToString) -> Self {
        let mut inner = self.clone();
        inner.path.push(key.to_string());
        inner
    }

    fn require(&self, holds: bool, message: &str) -> Result<(), Diagnostic> {
        if holds {
            return Ok(());
        }
        Err(self.source.error_at(&self.path, message))
    }

    fn seconds(&self, key: &str, value: Option<f64>) -> Result<(), Diagnostic> {
        let message = format!("`{key}` must be a number of seconds, 0 or more");
        let holds = value.is_none_or(|seconds| seconds >= 0.0);
        self.at(key).require(holds, &message)
    }

    fn share(&self, value: Option<f64>) -> Result<(), Diagnostic> {
        let holds = value.is_none_or(|share| (1e-6..=1e6).contains(&share));
        let message = "`share` must be a number from 0.000001 to 1000000";
        self.at("share").require(holds, message)
    }
}

pub(super) fn check(file: &File, source: &Source) -> Result<(), Diagnostic> {
    let top = Place {
        source,
        path: Vec::new(),
    };
    top.seconds("timeout", file.timeout)?;
    check_portfolio(&top.at("portfolio"), file.portfolio.as_deref())?;
    for (name, task) in &file.tasks {
        let place = top.at("tasks").at(name);
        // The name is also the path of the task's stored result.
        let is_plain = |part: &str| !part.is_empty() && !part.starts_with('.');
        let message = "a task's name must be a relative path, and no part may start with a dot";
        place.require(name.split('/').all(is_plain), message)?;
        place.seconds("timeout", task.timeout)?;
        check_portfolio(&place.at("portfolio"), task.portfolio.as_deref())?;
    }
    Ok(())
}

fn check_portfolio(place: &Place, portfolio: Option<&[Listed]>) -> Result<(), Diagnostic> {
    let Some(portfolio) = portfolio else {
        return Ok(());
    };
    place.require(!portfolio.is_empty(), "a portfolio needs a backend")?;
    let mut labels = BTreeSet::new();
    for (index, Listed(entry)) in portfolio.iter().enumerate() {
        let place = place.at(index);
        check_entry(&place, entry)?;
        let is_new = entry.label.iter().all(|label| labels.insert(label));
        place.at("label").require(is_new, "this label is taken")?;
    }
    Ok(())
}

fn check_entry(place: &Place, entry: &Entry) -> Result<(), Diagnostic> {
    place.require(!entry.name.is_empty(), "this entry needs a `name`")?;
    place.seconds("after", Some(entry.after))?;
    place.seconds("budget", entry.budget)?;
    place.share(entry.share)?;
    for (index, later) in entry.later.iter().enumerate() {
        let place = place.at("later").at(index);
        place.seconds("after", Some(later.after))?;
        place.share(Some(later.share))?;
    }
    Ok(())
}
