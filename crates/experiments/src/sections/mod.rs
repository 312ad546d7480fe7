//! The experiments, in the paper's order. A new one is one file and one line here.

mod centralized;
mod exponential;
mod naive;
mod neighbours;
mod speedup;
mod stepsizes;
mod svm;
mod synspa;

use std::sync::Arc;

use crate::conclusion::listed;
use crate::curve::Curve;
use crate::trial::Trial;
use crate::{ExperimentError, Lab, Results};

const EXPERIMENTS: &[Experiment] = &[
    centralized::EXPERIMENT,
    exponential::EXPERIMENT,
    speedup::EXPERIMENT,
    synspa::EXPERIMENT,
    naive::EXPERIMENT,
    stepsizes::EXPERIMENT,
    neighbours::EXPERIMENT,
    svm::EXPERIMENT,
];

/// The network size wherever the paper fixes one.
const NODES: usize = 12;
/// The paper's degrees of unevenness.
const BETAS: [f64; 3] = [0.0, 0.3, 0.6];

type Outcome = Result<Results, ExperimentError>;

/// One of the paper's numerical experiments.
#[derive(Clone, Copy, Debug)]
pub struct Experiment {
    /// What `asyspa reproduce` calls it.
    pub name: &'static str,
    /// What it compares, in a line.
    pub title: &'static str,
    run: fn(&Lab) -> Outcome,
}

impl Experiment {
    /// Runs it, on all cores.
    pub fn run(&self, lab: &Lab) -> Result<Results, ExperimentError> {
        (self.run)(lab)
    }
}

/// Every experiment.
pub fn experiments() -> &'static [Experiment] {
    EXPERIMENTS
}

/// T₁/Tₙ for each network size, where `adjust` changes the usual run of that size.
fn speedups(lab: &Lab, adjust: impl Fn(Trial) -> Trial) -> Result<Vec<f64>, ExperimentError> {
    let networks = lab.sizes().iter().map(|&nodes| adjust(Trial::usual(nodes)));
    let times = lab.times(std::iter::once(Trial::centralized()).chain(networks))?;
    Ok(times[1..].iter().map(|time| times[0] / time).collect())
}

fn at_sizes(lab: &Lab) -> String {
    format!("at n = {}", listed(lab.sizes().iter().map(|&nodes| nodes as f64)))
}

fn at_betas() -> String {
    format!("at β = {}", listed(BETAS))
}

/// What [`Curve::speed_against`] judges by, in words.
fn speeds(curves: &[Arc<Curve>]) -> String {
    let times = listed(curves.iter().map(|curve| curve.time_to_target));
    format!(
        "times to the target {times} s, final errors {}",
        listed(curves.iter().map(|curve| curve.final_error()))
    )
}

fn ratios(above: &[f64], below: &[f64]) -> Vec<f64> {
    above.iter().zip(below).map(|(above, below)| above / below).collect()
}
