//! How text may look on one stream: its colours and its width.

use console::{Style, Term};
use terpd_engine::Diagnostic;

use super::output::wants_color;

/// The width of what goes to a file or a pipe.
const PLAIN_WIDTH: usize = 160;

#[derive(Clone, Copy)]
pub struct Look {
    color: bool,
    pub width: usize,
}

#[derive(Clone, Copy)]
pub enum Tone {
    Good,
    Bad,
    Notable,
    Faint,
    Heading,
}

impl Look {
    /// As in a file or a pipe.
    pub const PLAIN: Self = Self {
        color: false,
        width: PLAIN_WIDTH,
    };

    pub fn of_stdout() -> Self {
        Self::new(wants_color(&std::io::stdout()), &Term::stdout())
    }

    pub fn of_stderr() -> Self {
        Self::new(wants_color(&std::io::stderr()), &Term::stderr())
    }

    fn new(color: bool, stream: &Term) -> Self {
        let size = stream.size_checked();
        let width = size.map_or(PLAIN_WIDTH, |(_, columns)| columns.into());
        Self { color, width }
    }

    pub fn diagnostic(self, diagnostic: &Diagnostic) -> String {
        diagnostic.render(self.color).trim_end().to_owned() + "\n"
    }

    /// `text` must be printable already.
    pub fn paint(self, tone: Tone, text: &str) -> String {
        let style = Style::new().force_styling(self.color);
        let style = match tone {
            Tone::Good => style.green().bold(),
            Tone::Bad => style.red().bold(),
            Tone::Notable => style.yellow().bold(),
            Tone::Faint => style.dim(),
            Tone::Heading => style.bold(),
        };
        style.apply_to(text).to_string()
    }
}
