//! How a search is going: a line for each backend, with its time and its own measures.

use std::collections::BTreeSet;
use std::time::Instant;

use terpd_engine::Event;
use terpd_lang::printable;

use super::board::{Board, Status};
use super::look::{Look, Tone};
use super::output::can_redraw;
use super::{duration, output, report, specification};

const COMPILING: &str = "compiling";

/// What stderr shows while a solve runs.
pub struct Progress {
    board: Board<Search>,
    /// The backends whose first wrong program has been shown.
    rejected: BTreeSet<String>,
}

impl Default for Progress {
    fn default() -> Self {
        Self::new()
    }
}

impl Progress {
    pub fn new() -> Self {
        Self {
            board: Board::new(Search::new(), can_redraw(&std::io::stderr())),
            rejected: BTreeSet::new(),
        }
    }

    pub fn show(&mut self, event: &Event) {
        self.board.update(|search| search.hear(event));
        if let Event::Rejected {
            backend, reason, ..
        } = event
            && self.rejected.insert(backend.clone())
        {
            let line = format!("{backend}: a candidate was rejected: {reason}");
            self.board.above(|| output::note(&printable(&line)));
        }
    }
}

/// What the events of one solve have said so far.
pub struct Search {
    began: Instant,
    stage: String,
    /// The counterexamples, the outliers and the cost so far.
    standing: String,
    backends: Vec<Backend>,
}

struct Backend {
    name: String,
    joined: Instant,
    /// How long it has held cores, once it has said so.
    seconds: Option<f64>,
    news: String,
}

impl Default for Search {
    fn default() -> Self {
        Self::new()
    }
}

impl Search {
    pub fn new() -> Self {
        Self {
            began: Instant::now(),
            stage: COMPILING.into(),
            standing: String::new(),
            backends: Vec::new(),
        }
    }

    pub fn hear(&mut self, event: &Event) {
        match event {
            Event::Compiled(_) if self.stage == COMPILING => self.stage = "searching".into(),
            Event::Stage { description, .. } => {
                self.stage = printable(description).into_owned();
                self.standing.clear();
                self.backends.clear();
            }
            Event::Standing(standing) => self.standing = specification::standing(standing),
            Event::Started { backend, .. } => *self.backend(backend) = Backend::new(backend),
            Event::Progress {
                backend,
                is_foremost,
                seconds,
                progress,
                ..
            } => {
                let backend = self.backend(backend);
                backend.seconds = Some(*seconds);
                if *is_foremost && !progress.measures.is_empty() {
                    let measures = progress.measures.iter();
                    let measures =
                        measures.map(|(name, value)| format!("{name} {}", amount(*value)));
                    backend.news = Vec::from_iter(measures).join(", ");
                }
            }
            Event::Ended(ended) => {
                let backend = self.backend(&ended.name);
                backend.seconds = Some(ended.seconds);
                backend.news = report::outcome(ended.outcome).unwrap_or("ended").into();
            }
            _ => {}
        }
    }

    /// All of it on one line.
    pub fn summary(&self) -> String {
        let backends = self.backends.iter().map(|backend| {
            let (name, time, news) = (&backend.name, backend.time(), &backend.news);
            printable(format!("; {name} {time}: {news}").trim_end_matches([':', ' '])).into_owned()
        });
        self.heading() + &backends.collect::<String>()
    }

    fn heading(&self) -> String {
        format!(
            "{} ({}){}",
            self.stage,
            duration(self.began.elapsed().as_secs_f64()),
            self.standing
        )
    }

    fn backend(&mut self, name: &str) -> &mut Backend {
        let known = self.backends.iter().position(|one| one.name == name);
        let at = known.unwrap_or_else(|| {
            self.backends.push(Backend::new(name));
            self.backends.len() - 1
        });
        &mut self.backends[at]
    }
}

impl Status for Search {
    fn is_busy(&self) -> bool {
        true
    }

    fn lines(&self, look: Look) -> Vec<String> {
        let widest = self.backends.iter().map(|one| one.name.len()).max();
        let width = widest.unwrap_or(0);
        let backends = self.backends.iter().map(|backend| {
            let (name, time, news) = (&backend.name, backend.time(), &backend.news);
            printable(format!("  {name:width$}  {time:>8}  {news}").trim_end()).into_owned()
        });
        let heading = look.paint(Tone::Heading, &self.heading());
        [heading].into_iter().chain(backends).collect()
    }

    fn log(&self, look: Look) -> Vec<String> {
        self.lines(look)
    }
}

impl Backend {
    fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            joined: Instant::now(),
            seconds: None,
            news: String::new(),
        }
    }

    fn time(&self) -> String {
        let since_joining = self.joined.elapsed().as_secs_f64();
        duration(self.seconds.unwrap_or(since_joining))
    }
}

/// `3`, `0.127`, `52k`, `1.4M`.
fn amount(value: f64) -> String {
    match value.abs() {
        1e9.. => format!("{:.1}G", value / 1e9),
        1e6.. => format!("{:.1}M", value / 1e6),
        1e4.. => format!("{:.0}k", value / 1e3),
        _ if value.fract() == 0.0 => value.to_string(),
        ..0.01 => format!("{value:.1e}"),
        _ => format!("{value:.3}"),
    }
}
