//! The table of a benchmark. Its widths are fixed ahead, so that each row can show when it is done.

use terpd_lang::printable;

use super::summary::{Row, Total};
use crate::render::duration;

const FIGURES: [&str; 6] = ["decided", "median", "min", "max", "memory", "held-out"];
const TOTAL: &str = "sum of medians";

pub struct Table {
    task_width: usize,
    backends_width: usize,
}

impl Table {
    pub fn new<'a>(tasks: impl Iterator<Item = &'a String>, portfolios: &[&[String]]) -> Self {
        let width = |text: &str| printable(text).chars().count();
        let portfolios = portfolios.iter().map(|one| width(&portfolio(one)));
        Self {
            task_width: tasks.map(|task| width(task)).fold(TOTAL.len(), usize::max),
            backends_width: portfolios.fold("backends".len(), usize::max),
        }
    }

    pub fn heading(&self) -> String {
        self.line("task", "backends", &FIGURES.map(String::from))
    }

    pub fn row(&self, row: &Row) -> String {
        let backends = portfolio(&row.backends);
        let Some(seconds) = row.seconds else {
            let error = row.error.as_deref().unwrap_or_default();
            return self.line(&row.task, &backends, &[format!("error: {error}")]);
        };
        let held_out = row.held_out.map(|part| format!("{:.0} %", part * 100.0));
        let instead = if row.unsatisfiable > 0 { "unsat" } else { "-" };
        let figures = [
            format!("{}/{}", row.solved + row.unsatisfiable, row.runs.len()),
            duration(seconds.median),
            duration(seconds.min),
            duration(seconds.max),
            megabytes(row.peak_memory_mb.unwrap_or_default()),
            held_out.unwrap_or(instead.into()),
        ];
        self.line(&row.task, &backends, &figures)
    }

    pub fn total(&self, total: &Total) -> String {
        let figures = [
            format!("{}/{}", total.decided, total.tasks),
            duration(total.sum_of_medians),
            String::new(),
            String::new(),
            megabytes(total.peak_memory_mb),
        ];
        self.line(TOTAL, &portfolio(&total.backends), &figures)
    }

    fn line(&self, task: &str, backends: &str, figures: &[String]) -> String {
        let (task, backends) = (printable(task), printable(backends));
        let (task_width, backends_width) = (self.task_width, self.backends_width);
        let mut line = format!("{task:task_width$}  {backends:backends_width$}");
        for figure in figures {
            line += &format!("  {:>8}", printable(figure));
        }
        line
    }
}

fn portfolio(backends: &[String]) -> String {
    match backends {
        [] => "default".into(),
        _ => backends.join("+"),
    }
}

fn megabytes(value: f64) -> String {
    format!("{value:.0} MB")
}
