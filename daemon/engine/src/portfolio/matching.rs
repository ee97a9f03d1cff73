//! Matches the members of a portfolio with backends, and refuses wrong names and options early.

use std::sync::Arc;

use terpd_lang::{Diagnostic, nearest};
use terpd_plugin_api::Description;

use super::catalog::Catalog;
use super::located::{LocatedBackend, Portfolio};
use crate::backend::connection::{describe, resolve_options};
use crate::backend::location::{Library, Location};
use crate::backend::worker::launch::Launch;
use crate::input::plan::{Member, Origin, Plan};

impl Catalog<'_> {
    pub fn portfolio(&self, plan: &Plan) -> Result<Portfolio, Diagnostic> {
        let mut portfolio = Portfolio::default();
        for member in &plan.members {
            let name = &member.entry.name;
            let mut locations = self.hinted(name);
            if locations.is_empty() {
                if member.entry.optional {
                    continue;
                }
                locations = self.search(name, plan, &member.origin)?;
            }
            self.check_options(member, &locations)?;
            portfolio.backends.push(Arc::new(LocatedBackend {
                member: member.clone(),
                locations,
                launch: self.launch(plan, member),
            }));
        }
        for option in &plan.stray_options {
            let name = &option.backend;
            if self.hinted(name).is_empty() {
                self.search(name, plan, &Origin::default())?;
            }
            let message = format!("`{option}` has no effect: `{name}` is not in the portfolio");
            portfolio.warnings.push(Diagnostic::warning(message));
        }
        if portfolio.backends.is_empty() {
            let error = Diagnostic::error("no backend of the portfolio is installed");
            return Err(error.with_help(self.what_is_installed()));
        }
        Ok(portfolio)
    }

    fn launch(&self, plan: &Plan, member: &Member) -> Option<Launch> {
        let local = self.local_launch()?;
        let remote = plan.remote_terpd.clone();
        let remote = remote.filter(|_| !plan.launcher.is_empty());
        Some(Launch {
            launcher: plan.launcher.clone(),
            is_from_config: remote.is_some(),
            program: remote.unwrap_or(local.program),
            memory_mb: member.memory_mb,
            spares: Arc::clone(&self.environment.spares),
        })
    }

    fn hinted(&self, name: &str) -> Vec<Location> {
        // Cargo turns the hyphens of a crate's name into underscores.
        let same = |hint: &str| hint.replace('-', "_") == name.replace('-', "_");
        let hinted = self.locations.iter().filter(|(hint, _)| same(hint));
        hinted.map(|(_, location)| location.clone()).collect()
    }

    /// Opens the libraries that are named otherwise, to find the one with this backend.
    fn search(
        &self,
        name: &str,
        plan: &Plan,
        origin: &Origin,
    ) -> Result<Vec<Location>, Diagnostic> {
        let is_taken = |hint: &str| plan.members.iter().any(|one| one.entry.name == hint);
        let others = self.locations.iter().filter(|(hint, _)| !is_taken(hint));
        let others = others.map(|(_, location)| location);
        let others: Vec<&Location> = others.filter(|at| !at.is_executable()).collect();
        let described = self.survey(others.iter().copied(), |open| Ok(open.description));
        let mut names: Vec<String> = self.locations.iter().map(|(n, _)| n.clone()).collect();
        let mut broken = Vec::new();
        for (&location, description) in others.iter().zip(described) {
            match description {
                Ok(description) if description.name == name => return Ok(vec![location.clone()]),
                Ok(description) => names.push(description.name),
                Err(_) => broken.push(location.clone()),
            }
        }
        let suggestion = nearest(name, names.iter().map(String::as_str));
        if !broken.is_empty() && suggestion.is_none() {
            // It may be in a library that cannot say its name. The race will report why not.
            return Ok(broken);
        }
        let error = origin.error(format!("no backend named `{name}` is installed"));
        Err(error.with_help(match suggestion {
            Some(other) => format!("did you mean `{other}`? `terpd backends` lists them all"),
            None => self.what_is_installed(),
        }))
    }

    fn what_is_installed(&self) -> String {
        let mut names: Vec<&str> = self.locations.iter().map(|(name, _)| &**name).collect();
        names.sort_unstable();
        names.dedup();
        let found = if names.is_empty() {
            "none was found".into()
        } else {
            format!("there are {}", names.join(", "))
        };
        format!("{found}; `make` builds the other plugins, and `--plugin-dir` names their folder")
    }

    /// A wrong option is an error even if the race would end before that backend's turn.
    fn check_options(&self, member: &Member, locations: &[Location]) -> Result<(), Diagnostic> {
        if member.options.is_empty() {
            return Ok(());
        }
        let is_right = |description: &Description| description.name == member.entry.name;
        let mut descriptions = locations.iter().filter_map(|at| self.describe(at));
        let Some(description) = descriptions.find(is_right) else {
            return Ok(());
        };
        for (key, value, origin) in &member.options {
            if let Err(error) = resolve_options(&description, &[(key.clone(), value.clone())]) {
                let error = origin.error(format!("{}: {error}", member.label));
                let keys = description.options.iter().map(|spec| spec.name.as_str());
                return Err(match nearest(key, keys).filter(|other| other != key) {
                    Some(other) => error.with_help(format!("did you mean `{other}`?")),
                    None => error,
                });
            }
        }
        Ok(())
    }

    fn describe(&self, location: &Location) -> Option<Description> {
        match location {
            Location::Registered(backend) => describe(&**backend).ok(),
            Location::BuiltIn(description)
            | Location::Library(Library {
                twin: Some(description),
                ..
            }) => Some(description.clone()),
            Location::Library(_) => {
                let mut answers = self.survey([location], |open| Ok(open.description));
                answers.next()?.ok()
            }
        }
    }
}
