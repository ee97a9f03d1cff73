//! A solve or a watch on a thread of its own. Python waits for its news without the GIL, and runs
//! its signal handlers and callbacks in between, so the engine never calls into Python.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use serde_json::{Value, json};
use terpd_engine::{Cancel, Diagnostic, Engine, Event, Report, Settings, WatchEvent};

use crate::answer::{Answer, raised, rendered};
use crate::request::{Files, Search};

/// As much as the command's main thread has.
const STACK_BYTES: usize = 8 << 20;
const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(10);
/// How long killed workers may take to be gone.
const LAST_WAIT: Duration = Duration::from_secs(2);

enum News {
    Event(Value),
    Report(Box<Report>),
    Refusal(Diagnostic),
}

/// Dropping it cancels the work.
#[pyclass(frozen, module = "terpd._native")]
pub struct Job {
    news: Mutex<Receiver<News>>,
    cancel: Cancel,
}

#[pymethods]
impl Job {
    #[staticmethod]
    fn solve(files: Files, search: Search, wants_progress: bool) -> PyResult<Self> {
        Self::start(search, move |engine, settings, cancel, news| {
            let tell = |event| {
                if wants_progress && let Some(step) = step(event) {
                    let _ = news.send(News::Event(step));
                }
            };
            let solve = engine.solve(files.into()).settings(settings);
            let report = solve.cancel_with(cancel).on_event(tell).run();
            let _ = news.send(News::Report(Box::new(report)));
            Ok(())
        })
    }

    #[staticmethod]
    fn watch(folder: PathBuf, search: Search, poll: bool) -> PyResult<Self> {
        let config = search.config.clone();
        Self::start(search, move |engine, settings, cancel, news| {
            let tell = |event| drop(change(event).map(|it| news.send(it)));
            let watch = engine.watch(folder).settings(settings).poll(poll);
            let watch = watch.cancel_with(cancel).on_event(tell);
            match config {
                Some(path) => watch.config_file(path).run(),
                None => watch.run(),
            }
        })
    }

    /// The JSON of the next event, or an `Answer`. `None` once all is over, and no worker is left.
    fn next(&self, py: Python<'_>) -> PyResult<Option<Py<PyAny>>> {
        loop {
            py.check_signals()?;
            return Ok(Some(match py.detach(|| self.hear(BETWEEN_SIGNAL_CHECKS)) {
                Ok(News::Event(event)) => event.to_string().into_pyobject(py)?.into_any().unbind(),
                Ok(News::Report(report)) => Py::new(py, Answer(*report))?.into_any(),
                Ok(News::Refusal(error)) => return Err(raised(py, &error)),
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
            }));
        }
    }

    /// Cancels the work, and waits up to so many seconds for its end.
    fn close(&self, py: Python<'_>, seconds: f64) {
        self.cancel.cancel();
        let deadline = Instant::now() + Duration::from_secs_f64(seconds);
        let left = || deadline.saturating_duration_since(Instant::now());
        py.detach(|| while self.hear(left()).is_ok() {});
    }
}

impl Job {
    fn start<Work>(search: Search, work: Work) -> PyResult<Self>
    where
        Work: FnOnce(&Engine, Settings, &Cancel, &Sender<News>) -> Result<(), Diagnostic>,
        Work: Send + 'static,
    {
        let (sender, news) = mpsc::channel();
        let cancel = Cancel::new();
        let token = cancel.clone();
        let run = move || {
            let ended = search.engine().and_then(|engine| {
                let ended = work(&engine, search.settings()?, &token, &sender);
                engine.wait_until_idle(LAST_WAIT);
                ended
            });
            if let Err(error) = ended {
                let _ = sender.send(News::Refusal(error));
            }
        };
        thread::Builder::new().stack_size(STACK_BYTES).spawn(run)?;
        let news = Mutex::new(news);
        Ok(Self { news, cancel })
    }

    fn hear(&self, limit: Duration) -> Result<News, RecvTimeoutError> {
        let news = self.news.lock().unwrap_or_else(PoisonError::into_inner);
        news.recv_timeout(limit)
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

/// The fields of a `terpd.Progress`.
fn step(event: Event) -> Option<Value> {
    Some(match event {
        Event::Compiled(_) => json!({"event": "compiled"}),
        Event::Stage { description, .. } => json!({"event": "stage", "detail": description}),
        Event::Started { backend, .. } => json!({"event": "started", "backend": backend}),
        Event::Progress {
            backend,
            seconds,
            progress,
            ..
        } => {
            let measures = Value::from_iter(progress.measures);
            json!({"event": "progress", "backend": backend, "seconds": seconds, "measures": measures})
        }
        Event::Rejected {
            backend, reason, ..
        } => json!({"event": "rejected", "backend": backend, "detail": reason}),
        Event::Ended(it) => {
            json!({"event": "ended", "backend": it.name, "seconds": it.seconds, "detail": it.detail})
        }
        Event::Standing(it) => {
            let measures = [
                ("counterexamples", Some(json!(it.counterexamples))),
                ("outliers", it.outliers.map(|count| json!(count))),
                ("cost", it.cost.map(|cost| json!(cost.value as f64))),
            ];
            let known = measures.into_iter().filter_map(|it| Some((it.0, it.1?)));
            json!({"event": "standing", "measures": Value::from_iter(known)})
        }
        _ => return None,
    })
}

fn change(event: WatchEvent) -> Option<News> {
    Some(News::Event(match event {
        WatchEvent::Watching { .. } => json!({"event": "watching"}),
        WatchEvent::Started { task, .. } => json!({"event": "started", "task": task}),
        WatchEvent::Removed { task, .. } => json!({"event": "removed", "task": task}),
        WatchEvent::Notice(it) => json!({"event": "notice", "text": rendered(&it)}),
        WatchEvent::Result(report) => return Some(News::Report(report)),
        _ => return None,
    }))
}
