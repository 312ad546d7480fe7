//! `asyspa forms`.

use std::path::PathBuf;

use super::Status;
use crate::console;
use crate::log_input::LogFormat;
use crate::rule_input::RuleFlags;
use crate::stepsize_input::StepsizeInput;

/// Print each point of a run as a linear form in the start and the gradients, as JSON
#[derive(clap::Args)]
#[command(after_help = "\
The Python package's worst_case turns these into a performance estimation problem.

Example:
  asyspa forms logs/ --updates 20 --stepsize \"0.2/k^0.5\"")]
pub struct Args {
    /// The log whose schedule is used: files or folders, or - for standard input
    #[arg(required = true, value_name = "LOG")]
    logs: Vec<PathBuf>,
    /// So many of its first updates; the output grows with the square of this
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..=2000))]
    updates: u32,
    /// The stepsize ρ [default: the log's own, or else its logged steps]
    #[arg(long)]
    stepsize: Option<StepsizeInput>,
    #[command(flatten)]
    rule: RuleFlags,
    #[command(flatten)]
    format: LogFormat,
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    let mut options = args.rule.options()?;
    options.stepsize = args.stepsize.map(|input| input.stepsize);
    let log = args.format.read_for(&args.logs, options.rule.as_ref())?;
    console::print_json(&asyspa_claims::linear_forms(&log, &options, args.updates as usize)?)?;
    Ok(Status::Clean)
}
