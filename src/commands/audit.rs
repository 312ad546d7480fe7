//! `asyspa audit`.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use asyspa_claims::{Options, Summary};
use asyspa_files::Guard;
use asyspa_log::{DeclaredGraph, EventLog};
use asyspa_model::Time;
use asyspa_problems::{Problem, ProblemSpec};

use super::Status;
use crate::console;
use crate::log_input::LogFormat;
use crate::rule_input::RuleFlags;
use crate::stepsize_input::StepsizeInput;
use crate::training::duration;

/// Check a recorded run against its rule and the paper's claims
#[derive(clap::Args)]
#[command(after_help = "\
Exit code: 0 with no error and no repaired claim violated, 1 otherwise, 2 if the input cannot be read.

Examples:
  asyspa audit logs/ --stepsize \"0.1/sqrt(k)\"
  asyspa audit logs/ --rule sgp --set momentum=0.9 --require y,z,x
  asyspa audit --follow logs/ --fail-fast
  asyspa audit rank*.csv --column node=worker --time-unit ms --out report")]
pub struct Args {
    /// The log: files or folders of JSON Lines or CSV, plain or gzipped, or - for standard input
    #[arg(required = true, value_name = "LOG")]
    logs: Vec<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    /// Print the measured quantities and the claims even when the run has an error
    #[arg(long, short)]
    verbose: bool,
    /// Also write report.html, report.json and the plots into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Let warnings fail the audit too
    #[arg(long)]
    strict: bool,
    /// Fail unless these variables were checked, such as y,z,x
    #[arg(long, value_name = "VARIABLES", value_delimiter = ',')]
    require: Vec<String>,
    /// Measure Φ(k,t) at every pair (k,t); the time grows with the square of the log's length
    #[arg(long)]
    exhaustive: bool,
    #[command(flatten)]
    one_pass: crate::one_pass::OnePassFlags,
    #[command(flatten)]
    certificates: crate::certificate_flags::CertificateFlags,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    format: LogFormat,
}

#[derive(clap::Args)]
#[command(next_help_heading = "What the run was meant to be (overrides the log's meta line)")]
struct RunFlags {
    #[command(flatten)]
    rule: RuleFlags,
    /// The stepsize ρ, such as 0.01, "0.2/(k+1)^0.5" or "0.1 until 80, then 0.01", or a file of its values
    #[arg(long)]
    stepsize: Option<StepsizeInput>,
    /// A TOML or JSON file that describes the objective
    #[arg(long, value_name = "FILE")]
    problem: Option<PathBuf>,
    /// Which of the paper's algorithms, where there is no rule [default: the one that the log fits]
    #[arg(long, value_parser = ["asyspa", "synspa", "naive"], conflicts_with = "rule")]
    algorithm: Option<String>,
    /// ring:M, exponential, complete, or a file of edges [default: the links in use]
    #[arg(long)]
    graph: Option<String>,
    /// The least time between two updates of a node
    #[arg(long, value_name = "SECONDS", value_parser = duration)]
    tau_min: Option<Time>,
    /// The most time between two updates of a node
    #[arg(long, value_name = "SECONDS", value_parser = duration)]
    tau_max: Option<Time>,
    /// The most time from an update to the arrival of its messages
    #[arg(long, value_name = "SECONDS", value_parser = duration)]
    tau_delay: Option<Time>,
    /// The relative error of a logged value [default: inferred from its digits]
    #[arg(long, value_parser = tolerance)]
    rtol: Option<f64>,
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    if let Some(out) = &args.out {
        ensure!(out.is_dir() || !out.exists(), "--out must name a folder, and {} is a file", out.display());
    }
    let mut options = args.run.options()?;
    options.exhaustive = args.exhaustive;
    options.require = args.require.iter().map(|name| name.trim().to_owned()).collect();
    args.certificates.add_to(&mut options)?;
    let status = |summary: &Summary| {
        if summary.passed && !(args.strict && summary.warnings > 0) { Status::Clean } else { Status::Found }
    };
    if args.one_pass.is_asked()? {
        let read = args.format.options(options.rule.as_ref());
        return Ok(status(&args.one_pass.audit(&args.logs, &read, &options, args.json)?));
    }
    let log = args.format.read_for(&args.logs, options.rule.as_ref())?;
    let mut audit = asyspa_claims::audit(&log, &options)?;
    audit.notes.extend(args.run.stepsize.iter().flat_map(|input| input.notes.clone()));
    if args.json {
        console::print_json(&audit)?;
    } else if args.verbose {
        console::print(&asyspa_report::text::verbose_audit(&audit))?;
    } else {
        console::print(&asyspa_report::text::audit(&audit))?;
    }
    if let Some(out) = &args.out {
        asyspa_report::write_audit(out, &audit, &log, &args.run.guard(&args.logs, &log, &options))?;
        if !args.json {
            console::print(&format!("The report is in {}\n", out.join("report.html").display()))?;
        }
    }
    Ok(status(&audit.summary))
}

impl RunFlags {
    /// Every file that the audit read.
    fn guard(&self, paths: &[PathBuf], log: &EventLog, options: &Options) -> Guard {
        let mut guard = Guard::new(log.files().iter().chain(paths).chain(&self.problem));
        self.stepsize.iter().flat_map(|input| &input.file).for_each(|file| guard.protect(file));
        self.rule.file().iter().for_each(|file| guard.protect(file));
        self.graph.iter().for_each(|graph| guard.protect(graph));
        let logged = log.meta().problem.as_ref().and_then(|problem| ProblemSpec::from_json(problem).ok());
        let problems = options.problem.iter().map(Problem::spec).chain(&logged);
        problems.filter_map(ProblemSpec::data).for_each(|data| guard.protect(data));
        guard
    }

    fn options(&self) -> anyhow::Result<Options> {
        if let Some((least, most)) = self.tau_min.zip(self.tau_max) {
            ensure!(least <= most, "--tau-min {least} is above --tau-max {most}");
        }
        let mut options = self.rule.options()?;
        options.stepsize = self.stepsize.as_ref().map(|input| input.stepsize);
        options.algorithm.clone_from(&self.algorithm);
        options.problem =
            self.problem.as_deref().map(|path| Problem::new(&ProblemSpec::read(path)?)).transpose()?;
        options.graph = self.graph.as_deref().map(graph).transpose()?;
        options.declared.tau_min = self.tau_min;
        options.declared.tau_max = self.tau_max;
        options.declared.tau_delay = self.tau_delay;
        options.rtol = self.rtol;
        Ok(options)
    }
}

fn graph(text: &str) -> anyhow::Result<DeclaredGraph> {
    if !Path::new(text).is_file() {
        return Ok(DeclaredGraph::Family(text.parse().context("--graph names no file")?));
    }
    let list = asyspa_run::EdgeList::read(Path::new(text))?;
    let named = |(from, to): (usize, usize)| (list.names[from].clone(), list.names[to].clone());
    Ok(DeclaredGraph::Edges(list.graph.edges().map(named).collect()))
}

fn tolerance(text: &str) -> anyhow::Result<f64> {
    let rtol: f64 = text.parse()?;
    ensure!(rtol > 0.0 && rtol < 1.0, "give a number between 0 and 1, such as 1e-6");
    Ok(rtol)
}
