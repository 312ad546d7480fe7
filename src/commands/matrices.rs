//! `asyspa matrices`.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use asyspa_augmented::{AugmentedGraph, BlockCertificate, Routes, observed_rate};
use asyspa_claims::ChannelSchedule;
use asyspa_files::{Guard, escape};
use asyspa_model::words::{count, list, number};
use asyspa_report::Folder;

use super::Status;
use crate::console;
use crate::log_input::LogFormat;
use crate::rule_input::RuleFlags;

/// Export a run's augmented graph, its matrices Ã(k) and their product Φ
#[derive(clap::Args)]
#[command(after_help = "\
Writes A_<k>.mtx for each k, phi.mtx, rows.csv (the name of each row), instants.csv (who updates
at each k) and graph.dot. Ã(0) is the initial broadcast, and ỹ(k+1) = Ã(k) ỹ(k). A pulled
channel's matrices are row-stochastic, and take the values before instant k to those after it.

Examples:
  asyspa matrices logs/ --from 0 --to 50 --out matrices
  asyspa matrices logs/ --rule push-pull --channel tracker --certificate --out matrices")]
pub struct Args {
    /// The log: files or folders, or - for standard input
    #[arg(required = true, value_name = "LOG")]
    logs: Vec<PathBuf>,
    /// The first instant t
    #[arg(long, default_value_t = 0, value_name = "T")]
    from: usize,
    /// The last instant k [default: the log's last]
    #[arg(long, value_name = "K")]
    to: Option<usize>,
    /// The number of virtual nodes for each real one [default: the least that fits the log]
    #[arg(long)]
    depth: Option<usize>,
    /// One of the rule's channels, or a variable that it mixes [default: the first that is pushed]
    #[arg(long, value_name = "NAME")]
    channel: Option<String>,
    /// Also write certificate.json, the proof of the rate of mixing in exact fractions, for a short log
    #[arg(long)]
    certificate: bool,
    /// The instants in each block of that certificate [default: the best of a few]
    #[arg(long, value_name = "B", requires = "certificate", value_parser = clap::value_parser!(u32).range(1..))]
    block: Option<u32>,
    #[command(flatten)]
    rule: RuleFlags,
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    format: LogFormat,
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    let options = args.rule.options()?;
    let log = args.format.read_for(&args.logs, options.rule.as_ref())?;
    let channel = ChannelSchedule::find(&log, &options, args.channel.as_deref())?;
    let (schedule, reversed) = (&*channel.schedule, channel.reversed());
    ensure!(schedule.nodes() > 0, "the log has no events, so there is no graph to export");
    let least = AugmentedGraph::new(reversed.unwrap_or(schedule));
    let graph = args.depth.map_or(Ok(least), |depth| least.with_depth(depth))?;
    let (from, to) = (args.from, args.to.unwrap_or(schedule.instants()));
    let mut guard = Guard::new(log.files());
    args.rule.file().iter().for_each(|file| guard.protect(file));
    let mut folder = Folder::new(&args.out, &guard);
    match reversed {
        Some(_) => folder.add_pulled_matrices(schedule, graph, log.names(), from..=to)?,
        None => folder.add_matrices(graph, log.names(), from..=to)?,
    }
    let mut text = format!(
        "Wrote Ã({from}) to Ã({to}) and Φ({to},{from}) to {}: {} rows each, for {} real nodes at depth {}.\n",
        escape::terminal(&args.out.to_string_lossy()),
        graph.size(),
        schedule.nodes(),
        graph.depth(),
    );
    if reversed.is_some() || channel.name.is_some() {
        let sums = if reversed.is_some() { "rows" } else { "columns" };
        text += &format!("They mix {}, and their {sums} sum to 1.\n", list(&channel.variables));
    }
    if args.certificate {
        let routes = Routes::new(least.schedule());
        let block = args.block.map(|block| block as usize);
        let certificate = BlockCertificate::new(least, &routes, block, observed_rate(&routes))
            .context("there is no certificate")?;
        let worst = folder.add_certificate(&routes, &certificate, log.names())?;
        text += &format!(
            "certificate.json has {} of {}, whose largest Dobrushin coefficient is {}.\n",
            count(certificate.blocks(), "block"),
            count(certificate.length(), "instant"),
            number(worst)
        );
    }
    folder.commit()?;
    if !schedule.strays().is_empty() || schedule.skew().is_some() {
        text +=
            "note: some sends and recvs do not match, which the matrices cannot show: see `asyspa audit`.\n";
    }
    log.notes().iter().for_each(|note| text += &format!("note: {}\n", escape::terminal(note)));
    console::print(&text)?;
    Ok(Status::Clean)
}
