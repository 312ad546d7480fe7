//! `asyspa completions`.

use clap::CommandFactory;

use super::Status;

/// Print a completion script for your shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  asyspa completions bash > ~/.local/share/bash-completion/completions/asyspa"
)]
pub struct Args {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "asyspa", &mut script);
    crate::console::print(&String::from_utf8(script)?)?;
    Ok(Status::Clean)
}
