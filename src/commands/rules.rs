//! `asyspa rules`.

use asyspa_rule::Rule;

use super::Status;
use crate::console;

/// List the built-in rules, or print one as a file to start from
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  asyspa rules
  asyspa rules gradient-tracking > mine.toml
  asyspa rules mine.toml")]
pub struct Args {
    /// A built-in rule to print, or a rule file to check
    #[arg(value_name = "NAME|FILE")]
    rule: Option<String>,
    /// Print the variables, phases and channels as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    match (args.rule.as_deref().map(Rule::find).transpose()?, args.json) {
        (Some(rule), true) => console::print_json(&rule.describe())?,
        (Some(rule), false) => match Rule::built_in_files().find(|(name, _)| *name == rule.name()) {
            Some((_, file)) => console::print(file)?,
            None => console::print(&format!(
                "The rule is valid. Its variables are {}.\n",
                rule.variables().join(", ")
            ))?,
        },
        (None, true) => {
            let described = Rule::built_in_files().map(|(name, _)| Ok(Rule::built_in(name)?.describe()));
            let rules = described.collect::<anyhow::Result<Vec<_>>>()?;
            console::print_json(&serde_json::json!({ "format": 1, "rules": rules }))?;
        }
        (None, false) => {
            let row = |(name, file): (&str, &str)| {
                format!("{name:19}{}\n", file.lines().next().unwrap_or_default().trim_start_matches("# "))
            };
            let rows: String = Rule::built_in_files().map(row).collect();
            console::print(&(rows + "\n`asyspa rules NAME` prints one as a file to start from.\n"))?;
        }
    }
    Ok(Status::Clean)
}
