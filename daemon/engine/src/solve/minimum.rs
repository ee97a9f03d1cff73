//! The smallest value of a hyperparameter that has a program.
//!
//! Just below the minimum a proof can take for ever, so each value first gets a short try, and only
//! the one below the best so far gets all the time that is left. A larger value need not have a
//! program where a smaller one does, so the values further down are tried as well.

use std::collections::BTreeMap;
use std::time::Duration;

use terpd_lang::{Diagnostic, Sources, nearest};

use super::draft::{Draft, can_improve};
use super::previous::Previous;
use crate::questions::derived::left_open;
use crate::race::context::Context;
use crate::race::referee::Race;
use crate::report::answers::Minimum;
use crate::report::result::{Report, Status, Stopped};

const SHORT_TRY: Duration = Duration::from_secs(1);

/// How many values may stay undecided on the way up, before the lowest is tried again for longer.
const UNDECIDED_IN_A_PASS: u32 = 4;

/// The way up ends this far above twice the starting value: some examples fit no size.
const HEADROOM: i64 = 30;

/// The way down takes single steps once it is this near to a value without a program.
const SINGLE_STEPS: i64 = 8;

/// What is settled about a value. One that merely ran out of time has no entry.
enum Finding {
    Program,
    Impossible,
    DoesNotCompile,
    NoBackendLeft,
}

struct Search<'a> {
    context: &'a Context<'a>,
    sources: &'a Sources,
    hyper: &'a str,
    previous: Option<&'a Previous>,
    blank: &'a Report,
    findings: BTreeMap<i64, Finding>,
    best: Option<(i64, Report)>,
    /// The latest draft at the starting value, which is reported if there is no best.
    start: (i64, Draft),
}

/// The report of the smallest task that has a program. `blank` is what each report begins as.
///
/// Unless this `is_last` of the questions, the way down leaves half the time to the others.
pub(crate) fn minimize(
    context: &Context,
    sources: &Sources,
    hyper: &str,
    previous: Option<&Previous>,
    blank: &Report,
    is_last: bool,
) -> Report {
    let start = match start(context, sources, hyper, blank) {
        Ok(start) => start,
        Err(report) => return *report,
    };
    let mut search = Search {
        context,
        sources,
        hyper,
        previous,
        blank,
        findings: BTreeMap::new(),
        best: None,
        start,
    };
    search.climb();
    context.clock.sharing_time(!is_last, || {
        // The smallest size comes first, and then the best program of that size.
        let is_open = search
            .best
            .as_ref()
            .is_some_and(|best| can_improve(&best.1));
        let report = context.clock.sharing_time(is_open, || {
            search.descend();
            search.conclude()
        });
        if !can_improve(&report) {
            return report;
        }
        let mut draft = Draft::reopen(report);
        draft.improve(context);
        draft.finish(context, previous)
    })
}

/// Compiles the task as it is given, or with 1 if it gives the hyperparameter no value.
fn start(
    context: &Context,
    sources: &Sources,
    hyper: &str,
    blank: &Report,
) -> Result<(i64, Draft), Box<Report>> {
    let compile = |value| Draft::compile(context, sources, value, blank.clone());
    let mut draft = compile(None);
    if draft.report.status == Status::Error {
        let with_one = compile(Some((hyper, 1)));
        if with_one.report.compiled.is_some() {
            draft = with_one;
        }
    }
    if let Some(&value) = draft.report.hypers.get(hyper) {
        return Ok((value, draft));
    }
    let mut report = draft.report;
    if report.compiled.is_some() {
        let names: Vec<&str> = report.hypers.keys().map(String::as_str).collect();
        let help = match nearest(hyper, names.iter().copied()) {
            Some(name) => format!("did you mean `{name}`?"),
            None if names.is_empty() => "declare one with `size = Hyper()`".into(),
            None => format!("it has {}", names.join(", ")),
        };
        let message = format!("the model has no hyperparameter `{hyper}` to minimize");
        report.fail([Diagnostic::error(message).with_help(help)]);
    }
    Err(Box::new(report))
}

impl Search<'_> {
    /// Goes up from the starting value until one has a program.
    fn climb(&mut self) {
        let mut allowance = SHORT_TRY;
        loop {
            let (mut value, mut undecided) = (self.start.0, 0);
            while value <= self.ceiling() && undecided < UNDECIDED_IN_A_PASS {
                // Most of the time goes to the lowest open value.
                let share = if undecided == 0 { 1 } else { 3 };
                self.try_within(allowance / share, value);
                if self.best.is_some() || self.must_end() {
                    return;
                }
                let step = match self.findings.get(&value) {
                    Some(Finding::DoesNotCompile) => break,
                    Some(_) => 1,
                    None => {
                        undecided += 1;
                        1 << (undecided - 1)
                    }
                };
                value = value.saturating_add(step);
            }
            if self.sweep(self.start.0) || undecided == 0 {
                return;
            }
            allowance = allowance.saturating_mul(4);
        }
    }

    /// Goes down from the best value until one less is settled, or time is up.
    fn descend(&mut self) {
        let mut failed = -1;
        while let Some(&(best @ 1.., _)) = self.best.as_ref() {
            let is_far = best - failed > SINGLE_STEPS;
            let value = best - if is_far { (best - failed) / 4 } else { 1 };
            if self.try_within(SHORT_TRY, value) {
                continue;
            }
            if is_far {
                failed = value;
            } else if !self.sweep(best - 1) && !self.try_value(best - 1) {
                return;
            }
        }
    }

    /// Tries the values below `end` from 0 up, while that is quick. Says whether one has a program.
    fn sweep(&mut self, end: i64) -> bool {
        let began = self.context.clock.elapsed();
        for value in 0..end {
            if self.try_within(SHORT_TRY / 4, value) {
                return true;
            }
            let is_slow = self.context.clock.elapsed() > began + 2 * SHORT_TRY;
            if is_slow || !self.findings.contains_key(&value) {
                break;
            }
        }
        false
    }

    fn try_value(&mut self, value: i64) -> bool {
        let draft = self.search_at(value);
        draft.is_some_and(|draft| self.record(value, draft))
    }

    fn try_within(&mut self, allowance: Duration, value: i64) -> bool {
        let context = self.context;
        // Compiling is left out of the allowance, or a large model would never be searched.
        let compiling = Duration::from_secs_f64(self.start.1.report.seconds.compile);
        let allowance = allowance.saturating_add(2 * compiling);
        let draft = context.clock.within(allowance, || self.search_at(value));
        draft.is_some_and(|draft| self.record(value, draft))
    }

    /// Searches at a value that is still open.
    fn search_at(&self, value: i64) -> Option<Draft> {
        if self.findings.contains_key(&value) || self.must_end() {
            return None;
        }
        let hyper = self.hyper;
        self.context.stage(match self.best {
            Some((best, _)) => format!("{hyper} = {best} has a program; trying {value}"),
            None => format!("trying {hyper} = {value}"),
        });
        let set = Some((hyper, value));
        let mut draft = Draft::compile(self.context, self.sources, set, self.blank.clone());
        draft.search(self.context, Race::new(self.context), self.previous);
        Some(draft)
    }

    /// Says whether the draft has a program.
    fn record(&mut self, value: i64, draft: Draft) -> bool {
        let report = &draft.report;
        let finding = match (report.status, report.stopped) {
            (Status::Solved, _) => Some(Finding::Program),
            (Status::Unsatisfiable, _) => Some(Finding::Impossible),
            (Status::Error, _) if report.compiled.is_none() => Some(Finding::DoesNotCompile),
            (Status::Error, _) | (_, Some(Stopped::Exhausted)) => Some(Finding::NoBackendLeft),
            (Status::Unknown, _) => None,
        };
        self.findings.extend(finding.map(|one| (value, one)));
        let solved = report.status == Status::Solved;
        if solved {
            self.best = Some((value, draft.finish(self.context, self.previous)));
        } else if value == self.start.0 && (report.compiled.is_some() || report.stopped.is_none()) {
            self.start.1 = draft;
        }
        solved
    }

    fn ceiling(&self) -> i64 {
        let start = self.start.0;
        let ceiling = start.saturating_add(start.max(0)).saturating_add(HEADROOM);
        ceiling.min(i64::MAX - 1)
    }

    fn must_end(&self) -> bool {
        self.context.clock.stopped().is_some() || self.start.1.report.status == Status::Error
    }

    fn conclude(mut self) -> Report {
        let hyper = self.hyper;
        let stopped = self.context.clock.stopped().unwrap_or(Stopped::Exhausted);
        let Some((value, mut report)) = self.best.take() else {
            return self.conclude_without_program(stopped);
        };
        let less = value.saturating_sub(1);
        let (proved, detail) = match self.findings.get(&less) {
            Some(Finding::Impossible) => (true, format!("{less} is proved impossible")),
            Some(Finding::DoesNotCompile) => {
                (true, format!("the task does not compile with {less}"))
            }
            _ if value == 0 => (true, "no size is smaller".into()),
            _ => {
                let before = format!("{hyper} = {less} was decided");
                report.diagnostics.push(left_open(stopped, &before));
                (false, format!("{less} is not proved impossible"))
            }
        };
        report.minimum = Some(Minimum {
            hyper: hyper.into(),
            value,
            proved,
            detail,
        });
        report
    }

    fn conclude_without_program(self, stopped: Stopped) -> Report {
        let ceiling = self.ceiling();
        let (hyper, (start, mut draft)) = (self.hyper, self.start);
        let is_refuted =
            |value: &i64| matches!(self.findings.get(value), Some(Finding::Impossible));
        let open = (start..=ceiling).find(|value| !is_refuted(value));
        let last = open.map_or(ceiling, |open| open.saturating_sub(1));
        let report = &mut draft.report;
        if report.status == Status::Unsatisfiable {
            let message = format!("no value of `{hyper}` from {start} to {last} has a program");
            let help = format!("--set {hyper}=N starts elsewhere; --explain shows what conflicts");
            report
                .diagnostics
                .push(Diagnostic::warning(message).with_help(help));
        }
        let is_open = |value| !matches!(self.findings.get(&value), Some(Finding::DoesNotCompile));
        if report.status != Status::Error && open.is_some_and(is_open) {
            (report.status, report.stopped) = (Status::Unknown, Some(stopped));
            report.backend = None;
        }
        draft.finish(self.context, self.previous)
    }
}
