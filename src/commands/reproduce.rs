//! `asyspa reproduce`.

use std::fmt::Write;
use std::path::PathBuf;

use asyspa_experiments::{Experiment, Lab, Results, experiments};
use asyspa_files::{Guard, escape};
use asyspa_problems::ProblemSpec;
use asyspa_report::Folder;
use clap::builder::{PossibleValue, PossibleValuesParser};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::{Value, json};

use super::Status;
use crate::console;

const RESULTS_FILE: &str = "results.json";

/// Redo the paper's numerical experiments in virtual time, and test its conclusions
#[derive(clap::Args)]
#[command(after_help = "Examples:
  asyspa reproduce --data covtype.data.gz --out plots --quick
  asyspa reproduce naive --data covtype.data.gz --out plots")]
pub struct Args {
    /// The experiments to run [default: all]
    #[arg(value_name = "EXPERIMENT", value_parser = names())]
    chosen: Vec<String>,
    /// The data set: CSV, UCI or LIBSVM, plain or gzipped. The paper uses Covertype [default: a
    /// generated one]
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    /// The label's column: a header, or a number from 1
    #[arg(long, value_name = "COLUMN")]
    label: Option<String>,
    /// A column that is no feature; may be repeated
    #[arg(long, value_name = "COLUMN")]
    ignore: Vec<String>,
    /// Whether the file starts with a header [default: its cells tell]
    #[arg(long, value_name = "BOOL")]
    header: Option<bool>,
    /// Use at most so many rows; the time grows in proportion to them
    #[arg(long, value_name = "N")]
    rows: Option<u64>,
    /// Use at most 1,500 rows, three network sizes and shorter runs
    #[arg(long)]
    quick: bool,
    /// Seeds the timing of the runs
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Write the plots, their data and results.json into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
}

fn names() -> PossibleValuesParser {
    experiments().iter().map(|experiment| PossibleValue::new(experiment.name).help(experiment.title)).into()
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    let guard = Guard::new(&args.data);
    let mut folder = args.out.as_ref().map(|out| Folder::new(out, &guard));
    // A folder that cannot be written is better found before minutes of work.
    args.out.iter().try_for_each(|out| guard.create(out.join(RESULTS_FILE)).map(drop))?;
    let style = ProgressStyle::with_template("{elapsed} {msg}: {pos} runs done")?;
    let progress = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
    let counter = progress.clone();
    let lab = Lab::new(args.data_set(), args.quick, args.seed)?.on_run(move || counter.inc(1));
    let is_chosen = |name: &str| args.chosen.is_empty() || args.chosen.iter().any(|chosen| chosen == name);
    let mut all = Vec::new();
    for experiment in experiments().iter().filter(|experiment| is_chosen(experiment.name)) {
        progress.set_message(experiment.name);
        let results = experiment.run(&lab)?;
        folder.iter_mut().try_for_each(|folder| folder.add_figures(&results.figures))?;
        all.push((experiment, results));
    }
    progress.finish_and_clear();
    let summary = args.summary(&lab, &all);
    if let Some(mut folder) = folder {
        folder.add(RESULTS_FILE, format!("{summary:#}\n"))?;
        folder.commit()?;
    }
    if args.json {
        console::print_json(&summary)?
    } else {
        console::print(&args.text(&lab, &all)?)?
    }
    Ok(Status::Clean)
}

impl Args {
    fn data_set(&self) -> ProblemSpec {
        ProblemSpec::new("logistic")
            .with("data", self.data.as_ref().map(|path| path.to_string_lossy()))
            .with("label", self.label.as_deref())
            .with("ignore", Some(&self.ignore[..]).filter(|columns| !columns.is_empty()))
            .with("header", self.header)
            .with("rows", self.rows)
    }

    fn summary(&self, lab: &Lab, all: &[(&Experiment, Results)]) -> Value {
        let entry = |(experiment, results): &(&Experiment, Results)| {
            let figures: Vec<&str> = results.figures.iter().map(|figure| figure.name.as_str()).collect();
            json!({ "name": experiment.name, "figures": figures, "conclusions": results.conclusions })
        };
        json!({
            "format": 1,
            "problem": lab.data().spec(),
            "samples": lab.data().samples(),
            "quick": self.quick,
            "seed": self.seed,
            "notes": lab.data().notes(),
            "experiments": all.iter().map(entry).collect::<Vec<_>>(),
        })
    }

    fn text(&self, lab: &Lab, all: &[(&Experiment, Results)]) -> Result<String, std::fmt::Error> {
        let shown = |path: &PathBuf| escape::terminal(&path.to_string_lossy()).into_owned();
        let source =
            self.data.as_ref().map_or("a generated data set, where the paper uses Covertype".into(), shown);
        let mut text =
            format!("{} rows of {source}. All times are virtual.\n", lab.data().samples().unwrap_or(0));
        lab.data().notes().iter().try_for_each(|note| writeln!(text, "note: {note}"))?;
        for (experiment, results) in all {
            writeln!(text, "\n{}: {}", experiment.name, experiment.title)?;
            for conclusion in &results.conclusions {
                writeln!(text, "  {:<15} {}", conclusion.verdict, conclusion.paper)?;
                writeln!(text, "  {:>15} {}", "if", conclusion.criterion)?;
                writeln!(text, "  {:>15} {}", "measured", conclusion.measured)?;
            }
        }
        self.out
            .iter()
            .try_for_each(|out| writeln!(text, "\nThe plots and their data are in {}", shown(out)))?;
        Ok(text)
    }
}
