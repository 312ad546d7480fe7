//! Section VI-C: AsySPA against the naive asynchronous method of Assran and Rabbat.
//!
//! With ρ(k) ∝ 1/√k and a counter of its own, a node's steps sum to the square root of its rate.
//! So the naive method minimizes the sum with those weights, and its final error can be predicted.

use asyspa_model::{Role, Series};
use asyspa_run::Algorithm;

use super::{BETAS, Experiment, NODES, Outcome, at_betas};
use crate::conclusion::{consecutive, listed};
use crate::trial::{Pace, Trial};
use crate::{Conclusion, ExperimentError, Lab, Reproduction, Results, figures};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "naive",
    title: "AsySPA against the naive asynchronous method under uneven rates",
    run,
};

/// a in a/√k, and a run's length. With the paper's a = 1, every run would end far from its limit.
const SCALE: f64 = 12.0;
pub(super) const SECONDS: f64 = 750.0;

fn run(lab: &Lab) -> Outcome {
    let base = Trial { scale: SCALE, decay: 0.5, seconds: Some(lab.seconds(SECONDS)), ..Trial::usual(NODES) };
    let mut results = compare(lab, "naive", "AsySPA against the naive method on 12 nodes", base)?;
    let even = limit(lab, &Trial { sorted: false, ..base }, 0.6)?;
    results.conclusions[0].measured +=
        &format!("; with the rows dealt out evenly the last limit would be {}", listed([even]));
    Ok(results)
}

/// The error at which the naive method settles.
fn limit(lab: &Lab, trial: &Trial, beta: f64) -> Result<f64, ExperimentError> {
    let weights: Vec<f64> = (1..=trial.nodes).map(|i| (i as f64).powf(-beta * (1.0 - trial.decay))).collect();
    let point = lab.problem(trial)?.weighted_minimizer(&weights).ok_or(ExperimentError::NoOptimum)?;
    Ok(lab.error(trial)?(&point))
}

/// Both methods at each β, with the settings of `base`.
pub(super) fn compare(lab: &Lab, name: &str, title: &str, base: Trial) -> Outcome {
    let trials = |algorithm| BETAS.map(|beta| Trial { algorithm, pace: Pace::Uneven { beta }, ..base });
    let curves = lab.run([trials(Algorithm::ASYSPA), trials(Algorithm::NAIVE)].concat())?;
    let (asyspa, naive) = curves.split_at(BETAS.len());
    let mut plots = Vec::new();
    let mut limits = Vec::new();
    for (index, trial) in trials(Algorithm::ASYSPA).iter().enumerate() {
        let beta = BETAS[index];
        let figure =
            figures::errors(lab, &format!("{name}-beta-{beta}"), &format!("{title}, β = {beta}"), trial);
        let pair = [("AsySPA".to_owned(), &asyspa[index]), ("naive".to_owned(), &naive[index])];
        let mut figure = pair.into_iter().fold(figure, figures::with_band);
        limits.push(if beta == 0.0 { 0.0 } else { limit(lab, trial, beta)? });
        if beta > 0.0 {
            let line = [0.0, base.seconds.unwrap_or(0.0)].map(|time| (time, limits[index]));
            figure.series.push(Series::new(
                "predicted limit of the naive method",
                Role::Guide,
                line.to_vec(),
            ));
        }
        plots.push(figure);
    }
    let [ours, theirs] =
        [asyspa, naive].map(|runs| runs.iter().map(|curve| curve.final_error()).collect::<Vec<_>>());
    let shrinking: Vec<f64> = asyspa.iter().map(|curve| curve.disagreement_ratio()).collect();
    let mut conclusions = vec![misses(&ours, &theirs, &limits), converges(&ours, &limits, &shrinking)];
    // At β = 0 neither method is biased, so the error there is the least that these runs can resolve.
    if ours[0].min(theirs[0]) > limits[BETAS.len() - 1] {
        conclusions.iter_mut().for_each(|conclusion| conclusion.verdict = Reproduction::Undecided);
    }
    Ok(Results { figures: plots, conclusions })
}

fn misses(ours: &[f64], theirs: &[f64], limits: &[f64]) -> Conclusion {
    let explained = theirs.iter().zip(limits).skip(1).map(|(error, &limit)| (0.25 * error, limit));
    Conclusion::new(
        "The naive method misses the optimum unless β = 0, and by more as β grows",
        "its final error rises with β, and for β > 0 its predicted limit is over a quarter of that error",
        format!(
            "final errors {} (AsySPA {}), predicted limits {} {}",
            listed(theirs.to_vec()),
            listed(ours.to_vec()),
            listed(limits.to_vec()),
            at_betas()
        ),
        consecutive(theirs).chain(explained),
    )
}

fn converges(ours: &[f64], limits: &[f64], shrinking: &[f64]) -> Conclusion {
    let last = BETAS.len() - 1;
    Conclusion::new(
        "AsySPA converges at every β, and the nodes' differences fall towards 0",
        "at β = 0.6 it ends below the naive method's limit, and at every β the disagreement falls by a quarter or more over the run's last three quarters",
        format!(
            "final errors {}; the disagreement falls to {} of its value {}",
            listed(ours.to_vec()),
            listed(shrinking.to_vec()),
            at_betas()
        ),
        shrinking.iter().map(|&ratio| (ratio, 0.75)).chain([(ours[last], limits[last])]),
    )
}
