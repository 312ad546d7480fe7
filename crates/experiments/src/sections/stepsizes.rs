//! Section VI-D: a constant stepsize, and a/√k for several a.

use asyspa_model::{Axis, Figure};

use super::{Experiment, NODES, Outcome, speeds};
use crate::conclusion::{consecutive, listed};
use crate::trial::{CONSTANT, Trial};
use crate::{Conclusion, Lab, Reproduction, Results, figures};

pub(super) const EXPERIMENT: Experiment =
    Experiment { name: "stepsizes", title: "A constant stepsize against diminishing ones", run };

const SCALES: [f64; 3] = [1.0, 2.0, 5.0];
/// Runs that all reach the target within this part of their length are ranked by their first few
/// steps, which says nothing about the stepsizes' decay.
const TOO_SOON: f64 = 0.05;

fn run(lab: &Lab) -> Outcome {
    let seconds = lab.seconds(75.0);
    let constant = Trial { seconds: Some(seconds), ..Trial::usual(NODES) };
    let curves =
        lab.run([&SCALES.map(|scale| Trial { scale, decay: 0.5, ..constant })[..], &[constant]].concat())?;
    let labels = SCALES.iter().map(|scale| format!("{scale}/√k")).chain([format!("constant {CONSTANT}")]);
    let caption = figures::caption(lab, &constant, "the legend's over a node's own row count");
    let errors =
        figures::errors(lab, "stepsizes", "AsySPA's stepsize on 12 nodes", &constant).captioned(&caption);
    let errors = labels.clone().zip(&curves).fold(errors, figures::with_band);
    let (time, distance) =
        (Axis::linear(figures::TIME), Axis::log("greatest distance of a node from the mean"));
    let mut consensus =
        Figure::new("stepsizes-consensus", "The nodes' disagreement", time, distance).captioned(caption);
    for (label, curve) in labels.zip(&curves) {
        let mut series = figures::series(label, curve, |sample| sample.disagreement);
        // The nodes start in agreement, which a logarithmic axis cannot show.
        series.points.retain(|point| point.1 != 0.0);
        consensus.series.push(series);
    }

    let (diminishing, at_scales) = (&curves[..SCALES.len()], format!("at a = {}", listed(SCALES)));
    let widths: Vec<f64> =
        diminishing.iter().map(|curve| curve.around(1.0, |at| at.range.1 - at.range.0)).collect();
    let shrinking: Vec<f64> = curves.iter().map(|curve| curve.disagreement_ratio()).collect();
    let (falling, steady) = (&shrinking[..SCALES.len()], shrinking[SCALES.len()]);
    let mut conclusions = vec![
        Conclusion::new(
            "With a/√k, a larger a converges faster and oscillates more",
            "a larger a reaches the target sooner, or ends lower if neither reaches it, and the range of the nodes' errors widens",
            format!("{} and ranges {} {at_scales}", speeds(diminishing), listed(widths.clone())),
            diminishing.windows(2).map(|pair| pair[1].speed_against(&pair[0])).chain(consecutive(&widths)),
        ),
        Conclusion::new(
            "A constant stepsize does not bring the nodes to agree",
            "over the run's last three quarters the disagreement keeps over 0.75 of its value, and with a/√k it does not",
            format!(
                "it keeps {} with the constant, and {} {at_scales}",
                listed([steady]),
                listed(falling.to_vec())
            ),
            falling.iter().map(|&ratio| (ratio, 0.75)).chain([(0.75, steady)]),
        ),
    ];
    if diminishing.iter().all(|curve| curve.time_to_target < TOO_SOON * seconds) {
        conclusions[0].verdict = Reproduction::Undecided;
        conclusions[0].measured += "; every run reaches the target too soon to be ranked, so try harder data";
    }
    Ok(Results { figures: vec![errors, consensus], conclusions })
}
