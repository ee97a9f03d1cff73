//! Repeats the experiments of the TerpreT paper (Gaunt et al., 2016), and prints Markdown tables.

mod parity_chain;
mod protocol;
mod rates;
mod spare_resources;

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use protocol::Protocol;

/// Repeats the experiments of the TerpreT paper, on one core.
#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    experiment: Experiment,
    #[command(flatten)]
    protocol: Protocol,
}

#[derive(Subcommand)]
enum Experiment {
    /// FMGD's success rates and the LP relaxation on parity chains of 4 to 128 bits (section 5.2)
    ParityChain,
    /// FMGD's vanilla, best and average success rates on any task (section 6.1)
    Rates {
        model: PathBuf,
        hypers: Option<PathBuf>,
        data: Option<PathBuf>,
    },
    /// Whether spare wires and gates help FMGD to find a circuit (section 6.2)
    SpareResources,
}

fn main() -> anyhow::Result<()> {
    let Arguments {
        experiment,
        protocol,
    } = Arguments::parse();
    let table = match experiment {
        Experiment::ParityChain => parity_chain::table(&protocol)?,
        Experiment::Rates {
            model,
            hypers,
            data,
        } => rates::table(&protocol, &model, hypers.as_deref(), data.as_deref())?,
        Experiment::SpareResources => spare_resources::table(&protocol)?,
    };
    print!("{table}");
    Ok(())
}
