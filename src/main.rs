//! The `asyspa` command.

mod certificate_flags;
mod commands;
mod console;
mod log_input;
mod memory;
mod method;
mod one_pass;
mod rule_input;
mod signals;
mod stepsize_input;
mod training;

use std::process::ExitCode;

use clap::Parser;

/// A verification workbench for asynchronous push-sum optimization (AsySPA, arXiv 1808.04118).
#[derive(Parser)]
#[command(name = "asyspa", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    match signals::install().map_err(Into::into).and_then(|()| command.run()) {
        Ok(commands::Status::Clean) => ExitCode::SUCCESS,
        Ok(commands::Status::Found) => ExitCode::from(1),
        Err(error) => {
            console::print_error(&error);
            ExitCode::from(2)
        }
    }
}
