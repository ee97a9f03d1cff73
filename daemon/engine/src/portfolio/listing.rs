//! The list of every backend found, with the reason for each that cannot be used.

use serde::Serialize;
use terpd_lang::Diagnostic;
use terpd_plugin_api::{Description, OptionKind, OptionSpec, OptionValue};

use super::catalog::Catalog;
use super::environment::Environment;
use crate::backend::fault::Fault;
use crate::backend::location::Location;
use crate::input::plan::Plan;
use crate::input::settings::Settings;
use crate::system::cancel::Cancel;

/// A backend, or a file that looks like one. It serialises as in `terpd backends --json`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BackendInfo {
    /// Its name, or what its file's name suggests if it could not be asked.
    pub name: String,
    /// Whether `--backend` with this name runs it.
    pub available: bool,
    /// The path of its library, or `built-in`.
    pub source: String,
    /// Why it is not available.
    pub reason: Option<String>,
    /// Its own version.
    pub version: String,
    /// One line on its method.
    pub summary: String,
    /// Whether it can prove that no program exists.
    pub complete: bool,
    /// The formats that it exports.
    pub formats: Vec<String>,
    /// Its options.
    #[serde(serialize_with = "documented")]
    pub options: Vec<OptionSpec>,
}

/// Loads every library on the search path, and asks each backend whether it can run.
pub(crate) fn list(environment: &Environment) -> Result<Vec<BackendInfo>, Diagnostic> {
    let catalog = Catalog::scan(environment, &Cancel::new(), None)?;
    let mut found = catalog.describe_all();
    found.sort_by(|a, b| a.name().cmp(b.name()));
    let mut infos: Vec<BackendInfo> = Vec::new();
    let mut chosen: Option<&Found> = None;
    for one in &found {
        let winner = chosen.filter(|winner| winner.name() == one.name());
        let reason = match (&one.description, winner) {
            (Err(reason), _) => Some(reason.clone()),
            (Ok(_), Some(_)) if matches!(one.location, Location::BuiltIn(_)) => continue,
            (Ok(_), Some(winner)) => Some(format!("hidden by {}", winner.location.source())),
            (Ok(description), None) => {
                chosen = Some(one);
                catalog.obstacle(&one.location, description)
            }
        };
        infos.push(one.info(reason));
    }
    // Whoever looks a name up meets the backend that it stands for first.
    infos.sort_by_key(|info| (info.name.clone(), !info.available));
    Ok(infos)
}

/// A location that has been opened.
pub(crate) struct Found {
    hint: String,
    pub location: Location,
    /// Or why it is of no use.
    pub description: Result<Description, String>,
}

impl Catalog<'_> {
    /// Every location, in order of precedence.
    pub fn describe_all(&self) -> Vec<Found> {
        let locations = self.locations.iter().map(|(_, location)| location);
        let answers = self.survey(locations, |open| Ok(open.description));
        let mut found = Vec::new();
        for ((hint, location), answer) in self.locations.iter().cloned().zip(answers) {
            let description = match answer {
                Ok(description) if location.is_stale(&description) => {
                    Err("stale: built from other source than the built-in one; run `make`".into())
                }
                answer => answer.map_err(|fault| fault.cause().to_owned()),
            };
            found.push(Found {
                hint,
                location,
                description,
            });
        }
        // A file that is named for its backend comes first.
        found.sort_by_key(|one| one.hint != one.name());
        found
    }

    /// Why a backend cannot run with the options that the config gives it.
    fn obstacle(&self, location: &Location, description: &Description) -> Option<String> {
        let settings = Settings {
            backends: vec![description.name.clone()],
            ..Settings::default()
        };
        let given = Plan::new(&self.environment.config, "", &settings).members[0].given();
        let call = self.visit(location, move |mut open| open.check(&given));
        let checked = call.wait(Some(self.patience()), &self.cancel);
        checked.err().map(|fault: Fault| fault.cause().to_owned())
    }
}

impl Found {
    fn name(&self) -> &str {
        let description = self.description.as_ref();
        description.map_or(&self.hint, |description| &description.name)
    }

    fn info(&self, reason: Option<String>) -> BackendInfo {
        let blank = || Description::new(&self.hint, "", terpd_plugin_api::View::Graph);
        let description = self.description.clone().unwrap_or_else(|_| blank());
        BackendInfo {
            name: description.name,
            available: reason.is_none(),
            source: self.location.source(),
            reason,
            version: description.version,
            summary: description.summary,
            complete: description.complete,
            formats: description.formats,
            options: description.options,
        }
    }
}

#[derive(Serialize)]
struct Documented<'a> {
    name: &'a str,
    #[serde(rename = "type")]
    kind: &'static str,
    values: String,
    default: &'a OptionValue,
    help: &'a str,
    aliases: &'a [String],
}

fn documented<S: serde::Serializer>(specs: &[OptionSpec], to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(specs.iter().map(|spec| Documented {
        name: &spec.name,
        kind: match spec.kind {
            OptionKind::Flag => "flag",
            OptionKind::Integer(..) => "integer",
            OptionKind::Number(..) => "number",
            OptionKind::Choice(_) => "choice",
            _ => "text",
        },
        values: spec.kind.to_string(),
        default: &spec.default,
        help: &spec.help,
        aliases: &spec.aliases,
    }))
}
