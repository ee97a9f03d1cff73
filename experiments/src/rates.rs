//! Section 6.1: FMGD's success rates on one task.

use std::path::Path;

use terpd_lang::{Source, Sources};

use crate::protocol::{Protocol, gates};

pub fn table(
    protocol: &Protocol,
    model: &Path,
    hypers: Option<&Path>,
    data: Option<&Path>,
) -> anyhow::Result<String> {
    let read = |path: Option<&Path>| path.map(Source::read).transpose();
    let problem = gates(&Sources::new(
        Source::read(model)?,
        read(hypers)?,
        read(data)?,
    ))?;
    let vanilla = protocol.vanilla(&problem, 20)?;
    let (best, average) = protocol.search(&problem, 120, 20)?;
    Ok(format!(
        "| Seconds for 1,000 epochs | Vanilla | Best hypers | Average hypers | Average, rounded |\n\
         |---|---|---|---|---|\n\
         | {:.3} | {} | {best} | {} | {} |\n",
        vanilla.seconds, vanilla.converged, average.converged, average.fitted
    ))
}
