//! A recorded run of AsySPA as a run of the generalized subgradient method.

use asyspa_gsm::{Increments, MethodPlan, Noise, Order};
use asyspa_log::EventLog;
use asyspa_model::vector::{add_scaled, norm};
use asyspa_model::words::list;
use asyspa_problems::Problem;

use super::descent::shared_among;
use crate::run::Run;
use crate::{AuditError, Options, Severity};

/// The run of the method that x̄ = 1ᵀx̃/n makes in a log.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduction {
    /// The log's problem.
    pub problem: Problem,
    /// One step for each update, with r_i = l_i − 1, the stepsize ρ/n and x + ε = z_i.
    pub plan: MethodPlan,
    /// x̄ after the last of those updates, from the logged values; NaN if they do not give it. The plan
    /// ends there if the program took the steps that it should.
    pub logged_end: Vec<f64>,
    /// What was inferred or left out.
    pub notes: Vec<String>,
}

/// Reduces a log, whose simultaneous updates are taken one after another.
pub fn reduce(log: &EventLog, options: &Options) -> Result<Reduction, AuditError> {
    Ok(Run::with(log, options, reduction)?.0)
}

fn reduction(run: Run<'_>) -> Result<Reduction, AuditError> {
    let lacks = AuditError::CannotReduce;
    if !run.replayer.is_asyspa {
        return Err(lacks("a run of AsySPA, and this one follows another rule"));
    }
    let problem = run.problem.clone().ok_or(lacks("the objective: pass --problem FILE"))?;
    let rho = run.stepsize.ok_or(lacks("the stepsize: pass --stepsize"))?;
    let nodes = run.observed.nodes;
    let (mut order, mut increments, mut points) = (Vec::new(), Vec::new(), Vec::new());
    let (mut start, mut logged_end) = (Vec::new(), Vec::new());
    run.walk(|now| {
        if now.update == order.len() && now.z.is_known() && now.counter > now.counter_before {
            if now.update == 0 {
                start.clone_from(&now.mean);
            }
            order.push(now.node + 1);
            increments.push(now.counter - now.counter_before);
            points.push(now.z.entries.clone());
            logged_end.clone_from(&now.mean);
            add_scaled(&mut logged_end, &(-1.0 / nodes as f64), &now.push.entries);
        }
    })?;
    if order.is_empty() || !norm(&start).is_finite() {
        return Err(lacks("the iterates: log `x` on each `init` and `z` on each `update`"));
    }
    let mut plan = MethodPlan::new(shared_among(rho, nodes), order.len() as u64, start);
    plan.increments = if run.ignores_counter { Increments::Unit } else { Increments::Listed(increments) };
    (plan.order, plan.noise) = (Order::Listed(order), Noise::Points { points });
    Ok(Reduction { notes: notes(&run, &plan), problem, plan, logged_end })
}

fn notes(run: &Run<'_>, plan: &MethodPlan) -> Vec<String> {
    let mut notes = run.notes.clone();
    notes.push(format!("The nodes are numbered from 1 here; in the log they are {}.", list(run.log.names())));
    if plan.steps < run.observed.updates as u64 {
        let (kept, updates) = (plan.steps, run.observed.updates);
        notes.push(format!(
            "Only {kept} of the {updates} updates are used: the next gives no finite z or no rise of l."
        ));
    }
    if run.ignores_counter {
        notes.push("Each node takes ρ at its own count, so every increment is 1.".to_owned());
    }
    let errors: Vec<_> = run.findings.iter().filter(|finding| finding.severity == Severity::Error).collect();
    if !errors.is_empty() {
        notes.push(format!(
            "`asyspa audit` finds errors in this log: {}.",
            list(errors.iter().map(|error| error.kind))
        ));
    }
    notes
}
