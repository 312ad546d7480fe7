//! The flags that describe a run of the generalized subgradient method.

use std::path::PathBuf;

use crate::log_input::LogFormat;
use crate::stepsize_input::StepsizeInput;
use crate::training::{count, finite};

/// What a recorded run fixes, and no flag can change.
const FIXED_BY_A_LOG: [&str; 12] = [
    "file",
    "run",
    "nodes",
    "dimension",
    "theta",
    "scale",
    "start",
    "order",
    "increments",
    "alpha",
    "noise",
    "seed",
];

#[derive(clap::Args)]
pub struct Flags {
    /// A run file in TOML or JSON, as --out and `asyspa falsify` write; other flags override it
    #[arg(value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// The same as FILE
    #[arg(long, value_name = "FILE", conflicts_with = "file")]
    pub run: Option<PathBuf>,
    /// Reduce a recorded run of AsySPA to the method; --problem and --stepsize then describe that run
    #[arg(long, value_name = "LOG", num_args = 1.., conflicts_with_all = FIXED_BY_A_LOG)]
    pub from_log: Vec<PathBuf>,
    #[command(flatten)]
    pub problem: ProblemFlags,
    #[command(flatten)]
    pub method: MethodFlags,
    #[command(flatten)]
    pub format: LogFormat,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Problem")]
pub struct ProblemFlags {
    #[arg(long, value_name = "KIND|FILE", help = problem_help())]
    pub problem: Option<String>,
    /// The number of summands [default: 4, or as many as a file has]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    pub nodes: Option<u16>,
    /// The length of x in a generated problem [default: 2]
    #[arg(long, value_name = "D", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub dimension: Option<u32>,
    /// The Hölder exponent θ of the problem `power`, which it then selects [default: 0.75]
    #[arg(long, value_parser = finite)]
    pub theta: Option<f64>,
    /// Multiply the objective, and so c, by this
    #[arg(long, value_name = "FACTOR", value_parser = finite)]
    pub scale: Option<f64>,
    /// x(1): numbers such as 1,-2 [default: a point outside the optimal set]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    pub start: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub struct MethodFlags {
    /// cyclic (the paper's Example 1), full (Example 2), shuffled, uneven, or a file that lists
    /// nodes from 1 [default: cyclic]
    #[arg(long, value_name = "PRESET|FILE")]
    pub order: Option<String>,
    /// How far a step advances its node's counter: to the largest counter, or by 1 [default: catch-up]
    #[arg(long, value_parser = ["catch-up", "unit"])]
    pub increments: Option<String>,
    /// The α of ρ(k) = k^-α; a list such as 0.5,0.75,1 makes a sweep [default: 0.75]
    #[arg(long, value_name = "α", num_args = 1.., value_delimiter = ',', value_parser = finite)]
    pub alpha: Vec<f64>,
    /// Any other ρ(k), such as "0.1/sqrt(k)" or "0.1 until 80, then 0.01", or a file of its values
    #[arg(long, value_name = "RHO", conflicts_with = "alpha")]
    pub stepsize: Option<StepsizeInput>,
    /// The number of steps [default: 100000, or the length of an order file]
    #[arg(long, value_name = "K", value_parser = count)]
    pub steps: Option<u64>,
    /// The noise ε(k) [default: none]
    #[arg(long, value_parser = ["none", "random", "adversarial"])]
    pub noise: Option<String>,
    /// ‖ε(k)‖ is this times ρ(k) [default: 1]
    #[arg(long, value_name = "SIZE", requires = "noise", value_parser = finite)]
    pub noise_size: Option<f64>,
    /// Make ‖ε(k)‖ the size times k^-β instead; 0 keeps it constant
    #[arg(long, value_name = "β", requires = "noise", value_parser = finite)]
    pub noise_decay: Option<f64>,
    /// Seeds a generated problem, a shuffled order and random noise [default: 1]
    #[arg(long)]
    pub seed: Option<u64>,
}

fn problem_help() -> String {
    let kinds: Vec<_> = asyspa_problems::kinds().iter().map(|kind| kind.name).collect();
    format!("{}, or a problem file [default: abs]", kinds.join(", "))
}
