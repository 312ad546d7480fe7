//! Section VI-E: the comparisons under uneven rates again, on the non-smooth SVM.

use asyspa_run::Algorithm;

use super::{BETAS, Experiment, NODES, Outcome, at_betas, naive, speeds};
use crate::trial::{Pace, Trial};
use crate::{Conclusion, Lab, figures};

pub(super) const EXPERIMENT: Experiment =
    Experiment { name: "svm", title: "AsySPA, SynSPA and the naive method on the SVM", run };

/// a in a/√k. The hinges of one row add up to a steeper slope than its softmax has.
const SCALE: f64 = 4.0;

fn run(lab: &Lab) -> Outcome {
    let seconds = Some(lab.seconds(naive::SECONDS));
    let base = Trial { kind: "svm", scale: SCALE, decay: 0.5, seconds, ..Trial::usual(NODES) };
    let mut results = naive::compare(lab, "svm", "The SVM on 12 nodes", base)?;
    let with =
        |algorithm| lab.run(BETAS.map(|beta| Trial { algorithm, pace: Pace::Uneven { beta }, ..base }));
    let (asyspa, synspa) = (with(Algorithm::ASYSPA)?, with(Algorithm::SYNSPA)?);
    let add_synspa = |(figure, curve)| figures::with_band(figure, ("SynSPA".to_owned(), curve));
    results.figures = results.figures.into_iter().zip(&synspa).map(add_synspa).collect();
    results.conclusions.push(Conclusion::new(
        "AsySPA converges faster than SynSPA at every β",
        "it reaches the target sooner, or ends lower if neither reaches it",
        format!("{} against {} {}", speeds(&asyspa), speeds(&synspa), at_betas()),
        asyspa.iter().zip(&synspa).map(|(ours, theirs)| ours.speed_against(theirs)),
    ));
    Ok(results)
}
