//! `asyspa claims`.

use anyhow::ensure;
use asyspa_files::escape;
use asyspa_report::text;

use super::Status;
use crate::console;

/// List the paper's claims, or print one with its hypotheses and both its forms
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  asyspa claims\n  asyspa claims gsm-rate\n  asyspa claims Lemma 1")]
pub struct Args {
    /// An id, part of one, or a number in the paper, such as "Theorem 3"
    #[arg(value_name = "ID")]
    query: Vec<String>,
    /// Print the claims as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    let query = args.query.join(" ");
    let everything = args.query.is_empty();
    let found = if everything {
        asyspa_claims::statements().collect()
    } else {
        asyspa_claims::find_statements(&query)
    };
    ensure!(!found.is_empty(), "no claim is called {}: `asyspa claims` lists them", escape::quoted(&query));
    if args.json {
        console::print_json(&serde_json::json!({ "format": 1, "claims": found }))?;
    } else if everything {
        console::print(&(text::statement_list(&found) + "\n`asyspa claims ID` prints one in full.\n"))?;
    } else {
        console::print(&found.into_iter().map(text::statement).collect::<Vec<_>>().join("\n"))?;
    }
    Ok(Status::Clean)
}
