//! One file for each subcommand, each with its `Args` and a `run`.

/// How a command ended, when its input could be read.
pub enum Status {
    /// Exit code 0.
    Clean,
    /// Exit code 1: an error in the run, or a counterexample.
    Found,
}

mod audit;
mod claims;
mod completions;
mod demo;
mod falsify;
mod forms;
mod gsm;
mod matrices;
mod reproduce;
mod rules;
mod run;
mod simulate;
mod stability;

/// The subcommands. Each takes its help from the doc comment of its `Args`.
#[derive(clap::Subcommand)]
#[allow(clippy::large_enum_variant, reason = "one value is made, once")]
pub enum Command {
    Demo(demo::Args),
    Audit(audit::Args),
    Rules(rules::Args),
    Stability(stability::Args),
    Matrices(matrices::Args),
    Forms(forms::Args),
    Simulate(simulate::Args),
    Run(run::Args),
    Gsm(gsm::Args),
    Claims(claims::Args),
    Reproduce(reproduce::Args),
    Falsify(falsify::Args),
    Completions(completions::Args),
}

impl Command {
    pub fn run(self) -> anyhow::Result<Status> {
        match self {
            Self::Demo(args) => demo::run(args),
            Self::Audit(args) => audit::run(args),
            Self::Rules(args) => rules::run(args),
            Self::Stability(args) => stability::run(args),
            Self::Matrices(args) => matrices::run(args),
            Self::Forms(args) => forms::run(args),
            Self::Simulate(args) => simulate::run(args),
            Self::Run(args) => run::run(args),
            Self::Gsm(args) => gsm::run(args),
            Self::Claims(args) => claims::run(args),
            Self::Reproduce(args) => reproduce::run(args),
            Self::Falsify(args) => falsify::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}
