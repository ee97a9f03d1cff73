//! A search ends when its host says so, and what it was doing then proves nothing.

use std::sync::Mutex;

use terpd_plugin_api::{Flow, Host, Outcome, Program, Progress};
use terpd_test_tasks::{library_task, task};

use crate::trial::{self, Verdict};

/// Stops a search once this measure has risen above zero, and rejects every candidate.
pub struct Listener {
    measure: &'static str,
    has_risen: Mutex<bool>,
    pub offers: Mutex<Vec<Program>>,
}

impl Listener {
    pub fn new(measure: &'static str) -> Self {
        Self {
            measure,
            has_risen: Mutex::default(),
            offers: Mutex::default(),
        }
    }
}

impl Host for Listener {
    fn checkpoint(&self) -> Flow {
        match *self.has_risen.lock().unwrap() {
            true => Flow::Stop,
            false => Flow::Continue,
        }
    }

    fn progress(&self, progress: Progress) {
        let mut measures = progress.measures.iter();
        *self.has_risen.lock().unwrap() |=
            measures.any(|(name, value)| name == self.measure && *value > 0.0);
    }

    fn offer(&self, candidate: &Program) -> Flow {
        self.offers.lock().unwrap().push(candidate.clone());
        Flow::Continue
    }
}

#[test]
fn each_backend_reports_its_measure_and_stops_in_mid_search() {
    let task = library_task("assembly", "decrement");
    for (entrant, measure) in [
        (trial::sat(), "conflicts"),
        (trial::smt().with("command", "cvc5"), "seconds"),
        (trial::ilp(), "seconds"),
        (trial::fmgd(), "loss"),
    ] {
        let outcome = (entrant.backend).solve(&entrant.job(&task), &Listener::new(measure));
        assert_eq!(outcome, Ok(Outcome::Stopped), "{entrant}");
    }
}

#[test]
fn a_search_cut_short_is_not_called_unsatisfiable() {
    let task = library_task("sorting_network", "4_impossible");
    let longer = library_task("turing", "prepend");
    for entrant in trial::complete() {
        // Enumeration is through with the first before it can be stopped in its search.
        let is_quick = entrant.backend.describe().name == "enumerate";
        let task = if is_quick { &longer } else { &task };
        for checkpoints in [0, 20, 60] {
            let entrant = entrant.clone().stopped_after(checkpoints);
            assert_eq!(entrant.on(task), Verdict::Stopped, "{entrant}");
        }
    }
}

#[test]
fn rejected_programs_are_not_offered_again_and_prove_nothing() {
    let model = "y = Output(2)\np = Param(2)\nidle = Param(3)\ny.set_to(p)\n";
    let task = task(model, r#"[{"y": 1}]"#);
    for entrant in trial::complete() {
        let host = Listener::new("none");
        let outcome = entrant.backend.solve(&entrant.job(&task), &host);
        assert!(matches!(outcome, Ok(Outcome::GaveUp(_))), "{entrant}");
        assert_eq!(host.offers.into_inner().unwrap().len(), 3, "{entrant}");
    }
}
