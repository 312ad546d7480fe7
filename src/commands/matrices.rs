//! `asyspa matrices`.

use std::path::PathBuf;

use anyhow::ensure;
use asyspa_augmented::AugmentedGraph;
use asyspa_files::{Guard, escape};
use asyspa_log::Schedule;
use asyspa_report::Folder;

use super::Status;
use crate::console;
use crate::log_input::LogFormat;

/// Export a run's augmented graph, its matrices Ã(k) and their product Φ
#[derive(clap::Args)]
#[command(after_help = "\
Writes A_<k>.mtx for each k, phi.mtx, rows.csv (the name of each row), instants.csv (who updates
at each k) and graph.dot. Ã(0) is the initial broadcast, and ỹ(k+1) = Ã(k) ỹ(k).

Example:
  asyspa matrices logs/ --from 0 --to 50 --out matrices")]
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
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    format: LogFormat,
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    let log = args.format.read(&args.logs)?;
    let schedule = Schedule::new(&log)?;
    ensure!(schedule.nodes() > 0, "the log has no events, so there is no graph to export");
    let graph = AugmentedGraph::new(&schedule);
    let graph = args.depth.map_or(Ok(graph), |depth| graph.with_depth(depth))?;
    let (from, to) = (args.from, args.to.unwrap_or(schedule.instants()));
    let guard = Guard::new(log.files());
    let mut folder = Folder::new(&args.out, &guard);
    folder.add_matrices(graph, log.names(), from..=to)?;
    folder.commit()?;
    let mut text = format!(
        "Wrote Ã({from}) to Ã({to}) and Φ({to},{from}) to {}: {} rows each, for {} real nodes at depth {}.\n",
        escape::terminal(&args.out.to_string_lossy()),
        graph.size(),
        schedule.nodes(),
        graph.depth(),
    );
    if !schedule.strays().is_empty() || schedule.skew().is_some() {
        text +=
            "note: some sends and recvs do not match, which the matrices cannot show: see `asyspa audit`.\n";
    }
    log.notes().iter().for_each(|note| text += &format!("note: {}\n", escape::terminal(note)));
    console::print(&text)?;
    Ok(Status::Clean)
}
