//! The work that may take long, or crash: finding a folder's tasks, and compiling one.
//!
//! A job is a process, since only a process can be stopped inside a parser, and can overflow its
//! stack alone. It reads one [`Job`] from stdin, and writes a [`Reply`] on each line of stdout.

pub mod cell;
mod check;
pub mod messages;
mod place;
pub mod process;
mod survey;

use std::io::{self, Write};

use terpd_lang::Unsaved;

use self::messages::{Job, Reply, Work};

/// Does the job that a server has written to stdin.
pub fn do_job() -> io::Result<()> {
    let job: Job = serde_json::from_str(&io::read_to_string(io::stdin())?)?;
    let unsaved = Unsaved::new(job.texts);
    match job.work {
        Work::Survey { root, models } => reply(&survey::run(&root, &models, &unsaved)),
        Work::Check { plan, lacks_cells } => check::run(&plan, lacks_cells, &unsaved, reply),
    }
}

fn reply(reply: &Reply) -> io::Result<()> {
    let mut line = serde_json::to_vec(reply)?;
    line.push(b'\n');
    io::stdout().write_all(&line)
}
