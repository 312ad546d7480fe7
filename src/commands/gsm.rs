//! `asyspa gsm`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use asyspa_claims::{MethodReport, judge_method};
use asyspa_gsm::RunFile;
use asyspa_model::vector::distance;
use asyspa_model::words::{count, number};
use asyspa_report::{Folder, Page, text};
use indicatif::{ProgressBar, ProgressFinish};
use serde_json::{Value, json};

use super::Status;
use crate::console;
use crate::method::{Flags, Setup};

/// Run the generalized subgradient method against its rate bounds
#[derive(clap::Args)]
#[command(after_help = "\
Exit code: 1 if a repaired claim is violated, 2 if the input cannot be read, and 0 otherwise.

Examples:
  asyspa gsm --nodes 4 --problem abs --order cyclic --alpha 0.75 --steps 100000 --out rates
  asyspa gsm --theta 0.75 --order uneven --noise adversarial --alpha 0.5,0.75,1
  asyspa gsm rates/run.toml --scale 1e-9
  asyspa gsm --from-log run.jsonl")]
pub struct Args {
    /// Write report.html, report.json, the plots with their data and a run file into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(args: Args) -> anyhow::Result<Status> {
    let mut setup = Setup::new(args.flags)?;
    let reports = judge(&setup)?;
    let mut json = match &reports[..] {
        [report] => serde_json::to_value(report)?,
        sweep => json!({ "format": 1, "runs": sweep }),
    };
    let drift = setup.logged_end.as_ref().map(|logged| distance(logged, &reports[0].x));
    if let Some(drift) = drift.filter(|drift| !drift.is_nan()) {
        json["distance_from_log"] = drift.into();
        setup.inputs.notes.push(format!("The method ends {} away from the log's own x̄.", number(drift)));
    }
    json["notes"] = json!(setup.inputs.notes);
    let written = args.out.as_deref().map(|folder| write(folder, &setup, &reports, &json)).transpose()?;
    let notes = [setup.inputs.notes, Vec::from_iter(written)].concat();
    match &reports[..] {
        _ if args.json => console::print_json(&json)?,
        [report] => console::print(&text::method(report, &notes))?,
        sweep => console::print(&text::method_sweep(sweep, &notes))?,
    }
    Ok(if reports.iter().any(MethodReport::is_violated) { Status::Found } else { Status::Clean })
}

fn judge(setup: &Setup) -> anyhow::Result<Vec<MethodReport>> {
    let spinner = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
    spinner.enable_steady_tick(Duration::from_millis(200));
    let judge = |plan: &asyspa_gsm::MethodPlan| {
        spinner.set_message(format!("{} steps with ρ(k) = {}", plan.steps, plan.stepsize));
        Ok(judge_method(plan, &setup.problem)?)
    };
    setup.plans.iter().map(judge).collect()
}

/// Writes the folder, and says what it holds. In a sweep each file's name ends in its α.
fn write(path: &Path, setup: &Setup, reports: &[MethodReport], json: &Value) -> anyhow::Result<String> {
    let guard = &setup.inputs.guard;
    let mut folder = Folder::new(path, guard);
    let mut figures = Vec::from_iter((reports.len() > 1).then(|| MethodReport::compare(reports)));
    for (plan, report) in setup.plans.iter().zip(reports) {
        let suffix = if reports.len() > 1 { format!("-alpha-{}", report.alpha) } else { String::new() };
        for mut figure in report.figures.iter().cloned() {
            figure.name += &suffix;
            figure.title += &format!(", α = {}", number(report.alpha));
            figures.push(figure);
        }
        let name = format!("run{suffix}.toml");
        let run = RunFile::new(setup.problem.spec().clone(), plan.clone());
        // Replaying a folder's own run file into it leaves that file alone.
        if guard.check(path.join(&name)).is_ok()
            || RunFile::read(&path.join(&name)).ok().as_ref() != Some(&run)
        {
            folder.add(&name, run.to_toml()?)?;
        }
    }
    folder.add_report(&Page::of_method(reports, &setup.inputs.notes).figures(&figures), json)?;
    Ok(format!("Wrote {} into {}.", count(folder.commit()?.len(), "file"), path.display()))
}
