//! `asyspa falsify`.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use asyspa_claims::{Form, Options, Statement};
use asyspa_files::{Guard, escape};
use asyspa_model::Figure;
use asyspa_model::words::{count, list};
use asyspa_problems::Problem;
use asyspa_report::{Folder, space_time_svg, text};
use asyspa_search::{Case, Conjecture, Grid, Report, SearchError, Settings, Witness};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;

use super::Status;
use crate::console;
use crate::training::interrupt;

/// Search for a counterexample to one of the paper's claims, or to a bound of your own
#[derive(clap::Args)]
#[command(after_help = "Examples:
  asyspa falsify activation-window --out case
  asyspa falsify counter-spread --form repaired --seconds 10
  asyspa falsify asyspa-rate --form repaired --tighten 0.5
  asyspa falsify --bound \"l_spread <= diameter * (b - 1)\" --given \"nodes >= 3\"
  asyspa falsify --exhaustive --grid 4,7,3

The exit code is 1 when a counterexample is found, and 0 when none is.")]
pub struct Args {
    /// The claim's id or its number in the paper; `asyspa claims` lists them
    #[arg(required_unless_present_any = ["exhaustive", "bound"])]
    claim: Option<String>,
    /// Search against your own bound on an audit's quantities, such as "y_min >= 1 / (nodes * b)"
    #[arg(long, value_name = "COMPARISON", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["claim", "form", "tighten", "exhaustive"])]
    bound: Option<String>,
    /// A hypothesis of that bound, such as "tau_delay <= tau_min"; may be repeated
    #[arg(long, value_name = "COMPARISON", allow_hyphen_values = true, requires = "bound", conflicts_with_all = ["claim", "exhaustive"])]
    given: Vec<String>,
    /// The form of the claim to search against
    #[arg(long, value_enum, default_value = "printed")]
    form: Wording,
    /// Measure the search's power: search against the claim's bound times a factor such as 0.9
    #[arg(long, value_name = "FACTOR", conflicts_with = "exhaustive")]
    tighten: Option<f64>,
    /// Stop after this long
    #[arg(long, value_name = "N", default_value = "60", value_parser = seconds)]
    seconds: Duration,
    /// Seed the search
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Cover every schedule of two and three nodes, and set the worst beside Lemma 1's bounds
    #[arg(long, conflicts_with = "seed")]
    exhaustive: bool,
    /// The shortest gap, the longest gap and the longest delay of those schedules, in ticks
    #[arg(long, value_name = "MIN,MAX,DELAY", default_value = "4,7,3", requires = "exhaustive")]
    grid: Grid,
    /// Their most ticks [default: until a longer schedule can bring nothing new]
    #[arg(long, value_name = "TICKS", requires = "exhaustive", value_parser = clap::value_parser!(u32).range(1..))]
    horizon: Option<u32>,
    /// Write the case, its pictures and the report into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Wording {
    /// As the paper has it
    Printed,
    /// As it is true
    Repaired,
    /// The bound that a run's own schedule gives
    Sharp,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let limit = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.filter(|limit| !limit.is_zero()).ok_or("give a number of seconds above 0")
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    let statement = args.claim.as_deref().map(statement).transpose()?;
    let conjecture = args.bound.as_deref().map(|bound| {
        args.given.iter().try_fold(Conjecture::new(bound)?, |conjecture, given| conjecture.given(given))
    });
    let mut settings =
        Settings::new(if args.form == Wording::Printed { Form::Printed } else { Form::Repaired });
    (settings.sharp, settings.tighten) = (args.form == Wording::Sharp, args.tighten);
    (settings.limit, settings.seed) = (args.seconds, args.seed);
    if let Some(out) = &args.out {
        // Better to learn of a folder that cannot be written before the search than after it.
        drop(Guard::default().stage(out.join("report.json"), "")?);
    }
    let found = match (conjecture.transpose()?, statement) {
        (Some(conjecture), _) => search(
            &args,
            |go_on| asyspa_search::refute(&conjecture, &settings, go_on),
            |report| text::refutation(&conjecture, report),
        )?,
        (_, Some(statement)) if !args.exhaustive => search(
            &args,
            |go_on| asyspa_search::falsify_watched(statement.id, &settings, go_on),
            |report| text::search(statement, report),
        )?,
        _ => exhaust(&args, statement, &settings)?,
    };
    Ok(if found { Status::Found } else { Status::Clean })
}

/// Runs a search under a progress line, and says whether it found a counterexample.
fn search(
    args: &Args,
    run: impl FnOnce(&(dyn Fn(u64) -> bool + Sync)) -> Result<Report, SearchError>,
    words: impl FnOnce(&Report) -> String,
) -> anyhow::Result<bool> {
    let (interrupt, bar) = (interrupt()?, progress("{elapsed} {human_pos} cases")?);
    let is_shown = !bar.is_hidden();
    let report = run(&|cases| {
        if is_shown && cases.is_multiple_of(16) {
            bar.set_position(cases);
        }
        !interrupt.load(Ordering::Relaxed)
    })?;
    drop(bar);
    let case = report.case.as_ref().with_context(|| match args.bound {
        None => "the search ended before it had judged a case: give it more --seconds".to_owned(),
        Some(_) => format!(
            "no case met every --given and gave both sides a value: loosen them, or give it more --seconds. The search \
             covers {}",
            report.covered.space
        ),
    })?;
    conclude(args, &report, &words(&report), &[case])?;
    Ok(report.found)
}

fn exhaust(args: &Args, statement: Option<&Statement>, settings: &Settings) -> anyhow::Result<bool> {
    ensure!(
        !settings.sharp,
        "--exhaustive compares with the printed and the repaired bounds: choose one of those forms"
    );
    let (interrupt, bar) = (interrupt()?, progress("{elapsed} enumerating")?);
    let enumeration = asyspa_search::enumerate(
        statement.map(|statement| statement.id),
        args.grid,
        args.horizon,
        settings,
        &|| {
            bar.tick();
            !interrupt.load(Ordering::Relaxed)
        },
    )?;
    drop(bar);
    let cases: Vec<_> = enumeration.worst.iter().map(|worst| &worst.case).collect();
    conclude(args, &enumeration, &text::enumeration(&enumeration), &cases)?;
    Ok(enumeration.found)
}

fn progress(template: &str) -> anyhow::Result<ProgressBar> {
    Ok(ProgressBar::no_length()
        .with_style(ProgressStyle::with_template(template)?)
        .with_finish(ProgressFinish::AndClear))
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

/// Writes the folder, if one is wanted, and prints the report.
fn conclude(args: &Args, report: &impl Serialize, words: &str, cases: &[&Witness]) -> anyhow::Result<()> {
    let last_words = match &args.out {
        Some(out) => write(out, report, words, cases)?,
        None => "Add --out DIR to keep each case with a picture.\n".to_owned(),
    };
    if args.json {
        console::print_json(report)
    } else {
        Ok(console::print(&format!("{words}\n{last_words}"))?)
    }
}

/// Writes the folder, and says how to replay its cases.
fn write(out: &Path, report: &impl Serialize, words: &str, cases: &[&Witness]) -> anyhow::Result<String> {
    let guard = Guard::default();
    let (mut folder, mut commands) = (Folder::new(out, &guard), String::new());
    for case in cases {
        folder.add(&case.file, &case.contents)?;
        let (command, figures) = draw(case, &mut folder)?;
        // Several cases' plots would share their names.
        folder.add_figures(figures.iter().filter(|_| cases.len() == 1))?;
        commands += &format!("  asyspa {command} {}\n", shell_word(&out.join(&case.file)));
    }
    folder.add("explanation.txt", anstream::adapter::strip_str(words).to_string())?;
    folder.add("report.json", serde_json::to_string_pretty(report)? + "\n")?;
    Ok(format!(
        "Wrote {} to {}. To replay:\n{commands}",
        count(folder.commit()?.len(), "file"),
        shell_word(out)
    ))
}

fn shell_word(path: &Path) -> String {
    let text = escape::terminal(&path.to_string_lossy()).into_owned();
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// Adds a log's diagram. Gives the subcommand that replays the case, and its claim's plots.
fn draw(witness: &Witness, folder: &mut Folder<'_>) -> anyhow::Result<(&'static str, Vec<Figure>)> {
    let claim = &witness.claim;
    let (command, figures) = match &witness.case {
        Case::Log(log) => {
            let audit = asyspa_claims::audit(log, &Options::default())?;
            let title = format!("{}: {}", claim.id, claim.message);
            let highlight = claim.tightest.as_ref().and_then(|place| place.event);
            let name = witness.file.replace(".jsonl", "-diagram.svg");
            folder.add(&name, space_time_svg(log, &audit.schedule, &title, highlight))?;
            ("audit", audit.figures)
        }
        Case::Method(run) => {
            ("gsm", asyspa_claims::judge_method(&run.method, &Problem::new(&run.problem)?)?.figures)
        }
        _ => bail!("this release cannot draw the case"),
    };
    let stem = if claim.id == "weight-floor" { "weights" } else { claim.id };
    Ok((command, figures.into_iter().filter(|figure| figure.name.starts_with(stem)).collect()))
}
