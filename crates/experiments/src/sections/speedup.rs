//! Sections VI-A and VI-B: the speed-up of AsySPA and SynSPA, with and without a slowed node.

use asyspa_model::Role;
use asyspa_run::Algorithm;

use super::{Experiment, Outcome, at_sizes, ratios, speedups};
use crate::conclusion::listed;
use crate::trial::{Pace, Trial};
use crate::{Conclusion, ExperimentError, Lab, Results, figures};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "speedup",
    title: "The speed-up of AsySPA and SynSPA, with and without a slowed node",
    run,
};

fn run(lab: &Lab) -> Outcome {
    let mut figure = figures::speedups(lab, "speedup", "Speed-up over the centralized method");
    figure.caption += " A slowed node waits 20 ms on average after each update.";
    let mut kept_share = |name: &str, algorithm| -> Result<Vec<f64>, ExperimentError> {
        let with =
            |slowed| speedups(lab, |trial| Trial { algorithm, pace: Pace::Computing { slowed }, ..trial });
        let (free, slowed) = (with(0)?, with(1)?);
        figure.series.push(figures::by_size(lab, name, Role::Data, &free));
        figure.series.push(figures::by_size(lab, &format!("{name}, one node slowed"), Role::Data, &slowed));
        Ok(ratios(&slowed, &free))
    };
    let (asyspa, synspa) =
        (kept_share("AsySPA", Algorithm::ASYSPA)?, kept_share("SynSPA", Algorithm::SYNSPA)?);
    let measured =
        |shares: &[f64]| format!("it keeps {} of its speed-up {}", listed(shares.to_vec()), at_sizes(lab));
    let conclusions = vec![
        Conclusion::new(
            "A slowed node hardly affects AsySPA",
            "it keeps over 0.85 of its speed-up at every n",
            measured(&asyspa),
            asyspa.iter().map(|&share| (0.85, share)),
        ),
        Conclusion::new(
            "A slowed node slows SynSPA severely",
            "it keeps under half of its speed-up at the largest n",
            measured(&synspa),
            synspa.last().map(|&share| (share, 0.5)),
        ),
    ];
    let linear: Vec<f64> = lab.sizes().iter().map(|&nodes| nodes as f64).collect();
    Ok(Results {
        figures: vec![figure.with(figures::by_size(lab, "linear", Role::Guide, &linear))],
        conclusions,
    })
}
