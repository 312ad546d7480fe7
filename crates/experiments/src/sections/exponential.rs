//! Section VI-A: the graph on which a node sends to those 2^i + 1 steps ahead.

use asyspa_model::{Role, Topology};

use super::{Experiment, Outcome, at_sizes, ratios, speedups};
use crate::conclusion::listed;
use crate::trial::Trial;
use crate::{Conclusion, Lab, Results, figures};

pub(super) const EXPERIMENT: Experiment =
    Experiment { name: "exponential", title: "The exponential graph against the ring", run };

fn run(lab: &Lab) -> Outcome {
    let ring = speedups(lab, |trial| trial)?;
    let exponential = speedups(lab, |trial| Trial { graph: Topology::Exponential, ..trial })?;
    let slowdowns = ratios(&ring, &exponential);
    let conclusion = Conclusion::new(
        "On the exponential graph the results are almost unchanged",
        "its time to the target is within 15% of the ring's at every n",
        format!("it takes {} times the ring's time {}", listed(slowdowns.clone()), at_sizes(lab)),
        slowdowns.iter().map(|ratio| ((ratio - 1.0).abs(), 0.15)),
    );
    let figure = figures::speedups(lab, "exponential", "AsySPA on two graphs")
        .with(figures::by_size(lab, "ring, each to the next n/3", Role::Data, &ring))
        .with(figures::by_size(lab, "exponential graph", Role::Data, &exponential));
    Ok(Results { figures: vec![figure], conclusions: vec![conclusion] })
}
