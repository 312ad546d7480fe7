//! Section VI-A: AsySPA on 3 to 24 nodes against gradient descent on one.
//!
//! The paper gives both the stepsize a/nₛ. Its authors' program divides a by a node's own row
//! count, which is n times as large a step, so both readings are run.

use asyspa_model::Figure;

use super::{Experiment, Outcome, at_sizes, speedups};
use crate::conclusion::{consecutive, listed};
use crate::trial::{CONSTANT, Trial};
use crate::{Conclusion, ExperimentError, Lab, Results, figures};

pub(super) const EXPERIMENT: Experiment =
    Experiment { name: "centralized", title: "AsySPA on 3 to 24 nodes against gradient descent on one", run };

/// Runs with the printed stepsize take n times the updates, so only these sizes get one.
const PRINTED_SIZES: [usize; 2] = [3, 6];

fn run(lab: &Lab) -> Outcome {
    let gains = speedups(lab, |trial| trial)?;
    let programmed = Conclusion::new(
        "AsySPA beats the centralized method, and by more as n grows (the stepsize of the authors' program)",
        "the speed-up T₁/Tₙ is above 1 and rises with n",
        format!("speed-ups {} {}", listed(gains.clone()), at_sizes(lab)),
        consecutive(&[&[1.0], &gains[..]].concat()),
    );
    let usual: Vec<Trial> = lab.sizes().iter().map(|&nodes| Trial::usual(nodes)).collect();
    let (figure, _) = plot(lab, "centralized", "AsySPA against the centralized method", &usual)?;

    let printed = PRINTED_SIZES.map(|nodes| Trial { scale: CONSTANT / nodes as f64, ..Trial::usual(nodes) });
    let (printed_figure, gains) = plot(
        lab,
        "centralized-printed",
        "AsySPA against the centralized method, stepsize as printed",
        &printed,
    )?;
    let caption = figures::caption(lab, &printed[0], &format!("{CONSTANT}/nₛ in every run"));
    let printed = Conclusion::new(
        "The same, with one stepsize a/nₛ for both methods, as printed",
        "the speed-up is above 1 at n = 3, and at least half as large again at n = 6",
        format!("speed-ups {} at n = 3, 6", listed(gains.clone())),
        [(1.0, gains[0]), (1.5 * gains[0], gains[1])],
    );
    Ok(Results {
        figures: vec![figure, printed_figure.captioned(caption)],
        conclusions: vec![programmed, printed],
    })
}

/// The trials beside the centralized method, and their speed-ups.
fn plot(lab: &Lab, name: &str, title: &str, trials: &[Trial]) -> Result<(Figure, Vec<f64>), ExperimentError> {
    let curves = lab.run([&[Trial::centralized()], trials].concat())?;
    let labels = std::iter::once("centralized".to_owned())
        .chain(trials.iter().map(|trial| format!("n = {}", trial.nodes)));
    let figure = labels.zip(&curves).fold(figures::errors(lab, name, title, &trials[0]), figures::with_curve);
    Ok((figure, curves[1..].iter().map(|curve| curves[0].time_to_target / curve.time_to_target).collect()))
}
