//! The flags that `simulate` and `run` share.

use std::path::PathBuf;
use std::str::FromStr;

use asyspa_files::limits;
use asyspa_model::Time;
use asyspa_run::{Algorithm, Delay};
use clap::builder::{PossibleValuesParser, TypedValueParser};

#[derive(clap::Args)]
pub struct Flags {
    /// Read flags from a TOML file, such as `nodes = 12`; the command line overrides it
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    #[command(flatten)]
    pub method: MethodFlags,
    #[command(flatten)]
    pub problem: ProblemFlags,
    #[command(flatten)]
    pub limits: LimitFlags,
    #[command(flatten)]
    pub output: OutputFlags,
    #[command(flatten)]
    pub timing: TimingFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub struct MethodFlags {
    /// The number of nodes [default: 4, or as many as a file or the MPI job has]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=limits::NODES as i64))]
    pub nodes: Option<u32>,
    /// ring, ring:M (each sends to the next M), exponential, complete, random, random:P, or a
    /// file with an edge list or a matrix [default: exponential]
    #[arg(long)]
    pub graph: Option<String>,
    /// The algorithm [default: asyspa]
    #[arg(long, ignore_case = true, value_parser = algorithms())]
    pub algorithm: Option<Algorithm>,
    /// ρ(k), such as 0.01, 0.1/sqrt(k) or "0.1 until 80, then 0.01", or a file of its values
    /// [default: one that suits the problem]
    #[arg(long, value_name = "RHO")]
    pub stepsize: Option<crate::stepsize_input::StepsizeInput>,
    /// A node updates only once it holds this weight, between 0 and 1, or `off` [default: off in
    /// simulate, 0.25 in run]
    #[arg(long, value_name = "W", value_parser = min_weight)]
    pub min_weight: Option<MinWeight>,
    /// Where every node starts: numbers such as 1,-2, or a model from --save
    #[arg(long, value_name = "X|FILE", allow_hyphen_values = true)]
    pub start: Option<String>,
    /// Seeds the generated problem, a random graph, the timing and the fault
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Problem")]
pub struct ProblemFlags {
    #[arg(long, value_name = "KIND|FILE", help = problem_help())]
    pub problem: Option<String>,
    /// The length of x in a generated problem, or the features of a generated data set [default: 1,
    /// or 10 features]
    #[arg(long, value_name = "D", conflicts_with = "data", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub dimension: Option<u32>,
    /// A data set for logistic or svm: CSV, UCI or LIBSVM, plain or gzipped [default: a generated one]
    #[arg(long, value_name = "FILE")]
    pub data: Option<PathBuf>,
    /// The column of labels, by its header or its number from 1
    #[arg(long, value_name = "COLUMN")]
    pub label: Option<String>,
    /// A column to leave out; may be repeated
    #[arg(long, value_name = "COLUMN")]
    pub ignore: Vec<String>,
    /// Whether the first row is a header [default: told from the file]
    #[arg(long, value_name = "BOOL")]
    pub header: Option<bool>,
    /// Deal the rows out evenly, or sorted by label [default: even]
    #[arg(long, value_parser = ["even", "sorted"])]
    pub split: Option<String>,
    /// Use at most so many rows, or generate so many
    #[arg(long, value_name = "N")]
    pub rows: Option<u64>,
    /// The γ of the regularizer γ‖X‖²/2 [default: 1]
    #[arg(long, value_parser = finite)]
    pub gamma: Option<f64>,
    /// Leave the features as they are
    #[arg(long)]
    pub no_standardize: bool,
    /// Skip the reference solver; a data set's f* and gap are then unknown
    #[arg(long)]
    pub no_reference: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Stopping (at the first limit reached)")]
pub struct LimitFlags {
    /// After so many updates, of all nodes together [default: a number that suits the problem]
    #[arg(long, value_name = "N", value_parser = count)]
    pub updates: Option<u64>,
    /// After so many seconds: simulated ones in simulate, real ones in run
    #[arg(long, value_name = "SECONDS", value_parser = duration)]
    pub time: Option<Time>,
    /// Once f − f* at the mean of the nodes' z, divided by the rows of a data set, is at most this
    #[arg(long, value_name = "ERROR", value_parser = finite)]
    pub target: Option<f64>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// Write the event log to a file such as run.jsonl or run.jsonl.gz, or into a folder
    #[arg(long, value_name = "PATH")]
    pub log: Option<PathBuf>,
    /// Audit the run, and write the report and a plot of the gap into this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Save the model as JSON
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Timing (in run, these add real waits)")]
pub struct TimingFlags {
    /// Node 0's time between updates [default: 0.05 in simulate; in run none, or 0.001 with the
    /// next three flags]
    #[arg(long, value_name = "SECONDS", value_parser = duration)]
    pub period: Option<Time>,
    /// Node i updates every (i + 1)^β periods [default: 0]
    #[arg(long, value_parser = finite)]
    pub beta: Option<f64>,
    /// Each period varies uniformly by up to this fraction, below 1 [default: 0]
    #[arg(long, value_name = "FRACTION", value_parser = finite)]
    pub jitter: Option<f64>,
    /// A node that is so many times slower, such as 2:30; may be repeated
    #[arg(long, value_name = "NODE:FACTOR", value_parser = of_node::<f64>)]
    pub straggler: Vec<(usize, f64)>,
    /// A node that waits an exponential time of this mean after each update; may be repeated
    #[arg(long, value_name = "NODE:SECONDS", value_parser = of_node::<Time>)]
    pub extra_wait: Vec<(usize, Time)>,
    /// The time that each message costs its sender [default: 0]
    #[arg(long, value_name = "SECONDS", value_parser = duration)]
    pub send_cost: Option<Time>,
    /// A message's time on the way: 0.01, uniform:0.01:0.05 or exponential:0.02 [default: 0]
    #[arg(long)]
    pub delay: Option<Delay>,
}

/// A weight, or `None` for `off`.
#[derive(Clone, Copy)]
pub struct MinWeight(pub Option<f64>);

fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    PossibleValuesParser::new(Algorithm::ALL.iter().map(Algorithm::name))
        .try_map(|name| name.parse::<Algorithm>())
}

fn problem_help() -> String {
    let kinds: Vec<_> = asyspa_problems::kinds().iter().map(|kind| kind.name).collect();
    format!(
        "{}, or a problem file [default: abs in simulate; logistic in run or with --data]",
        kinds.join(", ")
    )
}

fn min_weight(text: &str) -> Result<MinWeight, &'static str> {
    match text.trim().parse() {
        Ok(weight) if 0.0 < weight && weight < 1.0 => Ok(MinWeight(Some(weight))),
        _ if text.trim().eq_ignore_ascii_case("off") => Ok(MinWeight(None)),
        _ => Err("use a weight above 0 and below 1, such as 0.25, or `off`"),
    }
}

pub fn finite(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
    number.ok_or("use a number that is not negative, such as 0.5")
}

pub fn duration(text: &str) -> Result<Time, &'static str> {
    text.parse().ok().filter(|&time| time >= Time::ZERO).ok_or("use seconds from 0 to 9e9, such as 0.05")
}

pub fn count(text: &str) -> Result<u64, &'static str> {
    let number = finite(&text.replace('_', "")).ok().filter(|number| number.fract() == 0.0 && *number < 9e15);
    number.map(|number| number as u64).ok_or("use a whole number, such as 200000 or 2e5")
}

fn of_node<T: FromStr>(text: &str) -> Result<(usize, T), &'static str> {
    let parsed = |(node, value): (&str, &str)| Some((node.trim().parse().ok()?, value.trim().parse().ok()?));
    text.split_once([':', '=']).and_then(parsed).ok_or("write a node and a number, such as 2:30")
}
