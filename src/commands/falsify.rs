//! `asyspa falsify`.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use asyspa_claims::{Form, Options, Statement};
use asyspa_files::{Guard, escape};
use asyspa_model::words::list;
use asyspa_problems::Problem;
use asyspa_report::{Folder, space_time_svg, text};
use asyspa_search::{Case, Report, Settings, Witness};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::Status;
use crate::console;
use crate::training::interrupt;

/// Search for a counterexample to one of the paper's claims
#[derive(clap::Args)]
#[command(after_help = "Examples:
  asyspa falsify activation-window --out case
  asyspa falsify counter-spread --form repaired --seconds 10

The exit code is 1 when a counterexample is found, and 0 when none is.")]
pub struct Args {
    /// The claim's id or its number in the paper; `asyspa claims` lists them
    claim: String,
    /// The form of the claim to search against
    #[arg(long, value_enum, default_value = "printed")]
    form: Wording,
    /// Stop after this long
    #[arg(long, value_name = "N", default_value = "60", value_parser = seconds)]
    seconds: Duration,
    /// Seed the search
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Write the case, its pictures and the report into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Wording {
    /// As the paper has it
    Printed,
    /// As it is true
    Repaired,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let limit = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.filter(|limit| !limit.is_zero()).ok_or("give a number of seconds above 0")
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    let statement = statement(&args.claim)?;
    let mut settings = Settings::new(match args.form {
        Wording::Printed => Form::Printed,
        Wording::Repaired => Form::Repaired,
    });
    (settings.limit, settings.seed) = (args.seconds, args.seed);
    if let Some(out) = &args.out {
        // Better to learn of a folder that cannot be written before the search than after it.
        drop(Guard::default().stage(out.join("report.json"), "")?);
    }

    let interrupt = interrupt()?;
    let style = ProgressStyle::with_template("{elapsed} {human_pos} cases")?;
    let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
    let is_shown = !bar.is_hidden();
    let report = asyspa_search::falsify_watched(statement.id, &settings, &|cases| {
        if is_shown && cases.is_multiple_of(16) {
            bar.set_position(cases);
        }
        !interrupt.load(Ordering::Relaxed)
    })?;
    drop(bar);
    ensure!(report.case.is_some(), "the search ended before it had judged a case: give it more --seconds");

    let words = text::search(statement, &report);
    let replay = args.out.as_deref().map(|out| write(out, &report, &words)).transpose()?;
    if args.json {
        console::print_json(&report)?;
    } else {
        let hint = || "Add --out DIR to keep the case and a picture of it.".to_owned();
        console::print(&format!("{words}\n{}\n", replay.unwrap_or_else(hint)))?;
    }
    Ok(if report.found { Status::Found } else { Status::Clean })
}

fn statement(query: &str) -> anyhow::Result<&'static Statement> {
    match asyspa_claims::find_statements(query)[..] {
        [statement] => Ok(statement),
        [] => bail!("no claim is called {}: `asyspa claims` lists them", escape::quoted(query)),
        ref several => {
            bail!(
                "{} names {}: choose one",
                escape::quoted(query),
                list(several.iter().map(|found| found.id))
            )
        }
    }
}

/// Writes the folder, and says how to replay its case.
fn write(out: &Path, report: &Report, words: &str) -> anyhow::Result<String> {
    let (guard, witness) = (Guard::default(), report.case.as_ref().context("there is no case to write")?);
    let mut folder = Folder::new(out, &guard);
    folder.add(&witness.file, &witness.contents)?;
    let command = draw(witness, &mut folder)?;
    folder.add("explanation.txt", anstream::adapter::strip_str(words).to_string())?;
    folder.add("report.json", serde_json::to_string_pretty(report)? + "\n")?;
    let files = folder.commit()?;
    let names = files.iter().filter_map(|file| file.file_name()).map(|name| name.display());
    let path = out.join(&witness.file).display().to_string();
    Ok(format!("Wrote {}.\nReplay it: asyspa {command} {}", list(names), escape::terminal(&path)))
}

/// Adds the pictures of a case, and names the subcommand that replays it.
fn draw(witness: &Witness, folder: &mut Folder<'_>) -> anyhow::Result<&'static str> {
    let claim = &witness.claim;
    let (command, figures) = match &witness.case {
        Case::Log(log) => {
            let audit = asyspa_claims::audit(log, &Options::default())?;
            let title = format!("{}, {}: {}", claim.id, claim.form, claim.message);
            let highlight = claim.tightest.as_ref().and_then(|place| place.event);
            folder.add("diagram.svg", space_time_svg(log, &audit.schedule, &title, highlight))?;
            ("audit", audit.figures)
        }
        Case::Method(run) => {
            ("gsm", asyspa_claims::judge_method(&run.method, &Problem::new(&run.problem)?)?.figures)
        }
        _ => bail!("this release cannot draw the case"),
    };
    let stem = if claim.id == "weight-floor" { "weights" } else { claim.id };
    folder.add_figures(figures.iter().filter(|figure| figure.name.starts_with(stem)))?;
    Ok(command)
}
