//! The `asyspa` command.

mod commands;
mod console;
mod log_input;
mod method;
mod stepsize_input;
mod training;

use std::process::ExitCode;

use clap::Parser;

/// An audit fills hundreds of megabytes once, and with the system's allocator spends a quarter of its
/// time on page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A verification workbench for asynchronous push-sum optimization (AsySPA, arXiv 1808.04118).
#[derive(Parser)]
#[command(name = "asyspa", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    match Cli::parse().command.run() {
        Ok(commands::Status::Clean) => ExitCode::SUCCESS,
        Ok(commands::Status::Found) => ExitCode::from(1),
        Err(error) => {
            console::print_error(&error);
            ExitCode::from(2)
        }
    }
}
