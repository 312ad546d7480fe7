//! Section VI-B: AsySPA against SynSPA when the nodes' rates differ.

use asyspa_run::Algorithm;

use super::{BETAS, Experiment, NODES, Outcome, at_betas};
use crate::conclusion::listed;
use crate::trial::{Pace, Trial};
use crate::{Conclusion, Lab, Results, figures};

pub(super) const EXPERIMENT: Experiment =
    Experiment { name: "synspa", title: "AsySPA against SynSPA under uneven rates", run };

fn run(lab: &Lab) -> Outcome {
    let trials =
        |algorithm| BETAS.map(|beta| Trial { algorithm, pace: Pace::Uneven { beta }, ..Trial::usual(NODES) });
    let (asyspa, synspa) = (trials(Algorithm::ASYSPA), trials(Algorithm::SYNSPA));
    let curves = lab.run([asyspa, synspa].concat())?;
    let labels =
        ["AsySPA", "SynSPA"].into_iter().flat_map(|name| BETAS.map(|beta| format!("{name}, β = {beta}")));
    let figure = figures::errors(lab, "synspa", "AsySPA against SynSPA on 12 nodes", &asyspa[0]);
    let (asyspa, synspa) = (lab.times(asyspa)?, lab.times(synspa)?);
    let conclusion = Conclusion::new(
        "AsySPA converges faster than SynSPA at every β",
        "it reaches the target sooner",
        format!("{} s against {} s {}", listed(asyspa.clone()), listed(synspa.clone()), at_betas()),
        asyspa.into_iter().zip(synspa),
    );
    Ok(Results {
        figures: vec![labels.zip(&curves).fold(figure, figures::with_curve)],
        conclusions: vec![conclusion],
    })
}
