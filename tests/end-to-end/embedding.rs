//! The engine as a library.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use terpd_engine::plugin_api::{
    Backend, Description, Error, Host, Job, Marginals, Outcome, Progress, View,
};
use terpd_engine::{BackendOutcome, Cancel, Config, Engine, Event, Input, Report};
use terpd_engine::{Settings, Status, Stopped, WatchEvent};

use crate::sandbox::{MODEL, PATIENCE, Sandbox, data};

fn input() -> Input {
    Input::text(MODEL).data_text(data(3))
}

#[track_caller]
fn assert_offset(report: &Report, offset: u32) {
    let params = report.params.as_ref().expect("a program");
    assert_eq!(params.get("offset").unwrap().values, [Some(offset)]);
}

/// It reports progress until it is stopped.
struct Dawdler;

impl Backend for Dawdler {
    fn describe(&self) -> Description {
        Description::new("dawdler", "1", View::Graph)
    }

    fn solve(&self, _: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        while host.checkpoint() == terpd_engine::plugin_api::Flow::Continue {
            host.progress(Progress::default().measure("laps", 1.0));
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(Outcome::Stopped)
    }
}

#[test]
fn registered_backends_take_turns_on_threads() {
    let config = Config::parse("{jobs: 1, portfolio: [dawdler, sat]}").unwrap();
    let engine = Engine::new()
        .register(Dawdler)
        .register(terpd_sat::Sat)
        .config(config);
    assert_offset(&engine.solve(input()).run(), 3);
    assert!(engine.wait_until_idle(PATIENCE));
}

/// Each seed reports a number of its own, until it is told to give up by that number.
struct Quitter(Arc<AtomicU32>);

impl Backend for Quitter {
    fn describe(&self) -> Description {
        Description::new("quitter", "1", View::Graph)
    }

    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        let number = (job.seed % 1_000_003) as u32 + 1;
        while host.checkpoint() == terpd_engine::plugin_api::Flow::Continue {
            if self.0.load(Ordering::Relaxed) == number {
                return Ok(Outcome::GaveUp("it was told to".into()));
            }
            host.progress(Progress::default().measure("number", number.into()));
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(Outcome::Stopped)
    }
}

#[test]
fn the_second_seed_is_foremost_once_the_first_has_ended() {
    let (quitting, cancel) = (Arc::new(AtomicU32::new(0)), Cancel::new());
    let config = Config::parse("{jobs: 2, timeout: 30, portfolio: [quitter]}").unwrap();
    let engine = Engine::new().register(Quitter(Arc::clone(&quitting)));
    let engine = engine.config(config);
    let mut second = Vec::new();
    let solve = engine.solve(input()).cancel_with(&cancel);
    let solve = solve.on_event(|event| match event {
        Event::Progress {
            instance: 0,
            progress,
            ..
        } if !second.is_empty() => {
            quitting.store(progress.measures[0].1 as u32, Ordering::Relaxed);
        }
        Event::Progress {
            instance: 1,
            is_foremost,
            ..
        } => {
            second.push(is_foremost);
            if is_foremost {
                cancel.cancel();
            }
        }
        _ => {}
    });
    solve.run();
    second.dedup();
    assert_eq!(second, [false, true]);
}

/// It shows marginals, asked or not, first with one too many. Then it says whether it was asked.
struct Painter;

impl Backend for Painter {
    fn describe(&self) -> Description {
        Description::new("painter", "1", View::Words)
    }

    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        let values: u32 = job.problem.params.iter().map(|cell| cell.size).sum();
        for (count, loss) in [(values + 1, 2.0), (values, 1.0)] {
            let mut progress = Progress::default();
            progress.marginals = Some(Marginals::new(vec![0.0; count as usize], loss));
            host.progress(progress);
        }
        Ok(Outcome::GaveUp(job.wants_marginals.to_string()))
    }
}

#[test]
fn cores_and_marginals_are_told_only_to_a_subscriber_that_asks() {
    let hear = |detailed_events| {
        let config = Config::parse("{jobs: 1, portfolio: [painter]}").unwrap();
        let engine = Engine::new().register(Painter).config(config);
        let (mut settings, mut heard) = (Settings::default(), Vec::new());
        settings.detailed_events = detailed_events;
        let solve = engine.solve(input()).settings(settings);
        let solve = solve.on_event(|event| match event {
            Event::Cores { held, .. } => heard.push(format!("{held:?}")),
            Event::Marginals { marginals, .. } => heard.push(format!("loss {}", marginals.loss)),
            Event::Ended(ended) => heard.extend(ended.detail),
            _ => {}
        });
        solve.run();
        heard
    };
    assert_eq!(hear(false), ["false"]);
    assert_eq!(hear(true), [r#"[("painter", 1)]"#, "loss 1", "true", "[]"]);
}

#[test]
fn a_subscriber_hears_progress_and_can_cancel() {
    let engine = Engine::new().register(Dawdler);
    let cancel = Cancel::new();
    let mut heard = Vec::new();
    let solve = engine
        .solve(input())
        .backend("dawdler")
        .cancel_with(&cancel);
    let solve = solve.on_event(|event| match event {
        Event::Compiled(_) => heard.push("compiled".into()),
        Event::Started { backend, .. } => heard.push(backend),
        Event::Progress { progress, .. } => {
            heard.push(progress.measures[0].0.clone());
            cancel.cancel();
        }
        _ => {}
    });
    assert_eq!(solve.run().stopped, Some(Stopped::Interrupted));
    assert_eq!(heard[..3], ["compiled", "dawdler", "laps"]);
}

#[test]
fn libraries_load_on_threads_where_a_panic_is_survived() {
    let sandbox = Sandbox::with_plugins(&["panics"]);
    sandbox.install("frozen", "plugins/libfrozen.so");
    let config = Config::parse("{strategy: sequential, portfolio: [panics, frozen]}").unwrap();
    let engine = Engine::new()
        .plugin_dir(sandbox.path("plugins"))
        .config(config);
    let report = engine.solve(input()).run();
    assert_offset(&report, 3);
    assert_eq!(report.backends[0].outcome, BackendOutcome::Crashed);
}

#[test]
fn workers_bring_the_built_in_backends_of_their_binary() {
    let sandbox = Sandbox::new();
    let files = Input::file(sandbox.path("add.py")).data_file(sandbox.path("add_data.json"));
    let engine = Engine::new().workers(sandbox.path("bin/terpd"));
    assert_offset(&engine.solve(files).run(), 3);
    let broken = Engine::new().workers(sandbox.path("absent"));
    assert_eq!(broken.solve(input()).run().status, Status::Error);
}

#[test]
fn a_watch_runs_until_it_is_cancelled() {
    let sandbox = Sandbox::new();
    let config = Config::parse("portfolio: [sat]").unwrap();
    let engine = Engine::new().register(terpd_sat::Sat).config(config);
    let cancel = Cancel::new();
    let mut reports = Vec::new();
    let watch = engine.watch(sandbox.path("")).cancel_with(&cancel);
    let watch = watch.on_event(|event| {
        if let WatchEvent::Result(report) = event {
            reports.push(report);
            match reports.len() {
                1 => sandbox.write("add_data.json", data(5)),
                _ => cancel.cancel(),
            }
        }
    });
    watch.run().unwrap();
    assert_offset(&reports[0], 3);
    assert_offset(&reports[1], 5);
}
