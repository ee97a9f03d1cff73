//! A status on stderr: redrawn in place on a terminal, and otherwise logged ever less often.
//!
//! It has a thread of its own, because a backend may be silent for long.

use std::io::{self, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use console::{Term, truncate_str};

use super::look::Look;
use super::output;

const REDRAW: Duration = Duration::from_millis(150);
const FIRST_LOG: Duration = Duration::from_secs(1);
const RAREST_LOG: Duration = Duration::from_secs(30);

pub trait Status: Send + 'static {
    /// Whether its lines change as time passes.
    fn is_busy(&self) -> bool;

    /// What a terminal shows, the most important first.
    fn lines(&self, look: Look) -> Vec<String>;

    /// What a log gets while it is busy.
    fn log(&self, look: Look) -> Vec<String>;
}

/// Dropping it takes the status off the screen.
pub struct Board<S: Status>(Arc<Shared<S>>);

struct Shared<S> {
    state: Mutex<State<S>>,
    changed: Condvar,
}

struct State<S> {
    status: S,
    lines_drawn: usize,
    is_stale: bool,
    is_closed: bool,
}

impl<S: Status> Board<S> {
    pub fn new(status: S, in_place: bool) -> Self {
        let shared = Arc::new(Shared {
            state: Mutex::new(State {
                status,
                lines_drawn: 0,
                is_stale: false,
                is_closed: false,
            }),
            changed: Condvar::new(),
        });
        let theirs = Arc::clone(&shared);
        let show = move || {
            if in_place {
                theirs.redraw()
            } else {
                theirs.log()
            }
        };
        // Without the thread there is no status, and the work goes on.
        let _ = std::thread::Builder::new().spawn(show);
        Self(shared)
    }

    pub fn update(&self, change: impl FnOnce(&mut S)) {
        let mut state = self.0.lock();
        let was_busy = state.status.is_busy();
        change(&mut state.status);
        state.is_stale = true;
        if !was_busy || !state.status.is_busy() {
            self.0.changed.notify_one();
        }
    }

    /// Lets `print` write lines that stay.
    pub fn above<T>(&self, print: impl FnOnce() -> T) -> T {
        let mut state = self.0.lock();
        let was_drawn = state.lines_drawn > 0;
        state.draw(Vec::new());
        let result = print();
        if was_drawn {
            state.draw_status();
        }
        result
    }
}

impl<S: Status> Drop for Board<S> {
    fn drop(&mut self) {
        let mut state = self.0.lock();
        state.draw(Vec::new());
        state.is_closed = true;
        self.0.changed.notify_one();
    }
}

type Guard<'a, S> = MutexGuard<'a, State<S>>;

impl<S: Status> Shared<S> {
    fn redraw(&self) {
        while let Some(state) = self.until(|state| state.is_stale || state.status.is_busy()) {
            let (mut state, waited) = self.wait(state, REDRAW, |_| true);
            if waited {
                state.draw_status();
            }
        }
    }

    fn log(&self) {
        let mut interval = FIRST_LOG;
        while let Some(state) = self.until(|state| state.status.is_busy()) {
            let (state, waited) = self.wait(state, interval, |state| state.status.is_busy());
            interval = if waited {
                RAREST_LOG.min(2 * interval)
            } else {
                FIRST_LOG
            };
            if waited {
                let lines = state.status.log(Look::of_stderr());
                lines.iter().for_each(|line| output::note(line));
            }
        }
    }

    /// Waits until `holds`; `None` once the board is closed.
    fn until(&self, holds: impl Fn(&State<S>) -> bool) -> Option<Guard<'_, S>> {
        let waits = |state: &mut State<S>| !state.is_closed && !holds(state);
        let state = self.changed.wait_while(self.lock(), waits).ok()?;
        (!state.is_closed).then_some(state)
    }

    /// Waits while `holds`, and says whether that lasted the whole `time`.
    fn wait<'a>(
        &self,
        state: Guard<'a, S>,
        time: Duration,
        holds: impl Fn(&State<S>) -> bool,
    ) -> (Guard<'a, S>, bool) {
        let waits = |state: &mut State<S>| !state.is_closed && holds(state);
        let waited = self.changed.wait_timeout_while(state, time, waits);
        let (state, outcome) = waited.unwrap_or_else(PoisonError::into_inner);
        (state, outcome.timed_out())
    }

    fn lock(&self) -> Guard<'_, S> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<S: Status> State<S> {
    /// A line that wraps or scrolls away could not be drawn over, so the status is cut to fit.
    fn draw_status(&mut self) {
        let (rows, columns) = Term::stderr().size();
        let room = usize::from(rows / 2).max(2);
        let mut lines = self.status.lines(Look::of_stderr());
        if lines.len() > room {
            let hidden = lines.drain(room - 1..).count();
            lines.push(format!("and {hidden} more"));
        }
        let width = usize::from(columns.max(2)) - 1;
        let cut = |line: &String| truncate_str(line, width, "…").into_owned();
        self.draw(lines.iter().map(cut).collect());
        self.is_stale = false;
    }

    fn draw(&mut self, lines: Vec<String>) {
        let mut text = match std::mem::replace(&mut self.lines_drawn, lines.len()) {
            0 => String::new(),
            // To the start of the line, up, and clear from there down.
            drawn => format!("\r\x1b[{drawn}A\x1b[J"),
        };
        text.extend(lines.iter().flat_map(|line| [line, "\n"]));
        let _ = io::stderr().write_all(text.as_bytes());
    }
}
