//! Section VI-D: each node sends to the next 1, 2, 4, 8 or 11.

use asyspa_model::Topology;

use super::{Experiment, NODES, Outcome};
use crate::conclusion::{consecutive, listed};
use crate::trial::Trial;
use crate::{Conclusion, Lab, Results, figures};

pub(super) const EXPERIMENT: Experiment =
    Experiment { name: "neighbours", title: "From 1 to 11 out-neighbours", run };

const DEGREES: [usize; 5] = [1, 2, 4, 8, 11];
/// Where the paper finds the gain to end, as a place in [`DEGREES`].
const CRITICAL: usize = 2;

fn run(lab: &Lab) -> Outcome {
    let trials = DEGREES.map(|degree| Trial { graph: Topology::Ring(degree), ..Trial::usual(NODES) });
    let figure = figures::errors(lab, "neighbours", "AsySPA's out-neighbours on 12 nodes", &trials[0]);
    let labels = DEGREES.map(|degree| asyspa_model::words::count(degree, "out-neighbour"));
    let figure = labels.into_iter().zip(&lab.run(trials)?).fold(figure, figures::with_curve);
    let times = lab.times(trials)?;
    let measured =
        format!("{} s with {}", listed(times.clone()), listed(DEGREES.map(|degree| degree as f64)));
    let conclusions = vec![
        Conclusion::new(
            "More out-neighbours speed AsySPA up, as far as 4",
            "the time to the target falls from 1 to 2 to 4",
            measured.clone(),
            consecutive(&times[..=CRITICAL]).map(|(fewer, more)| (more, fewer)),
        ),
        Conclusion::new(
            "Beyond 4 the rate stays the same or drops a little",
            "with 8 and 11 the time is between 0.9 and 1.25 times that with 4",
            measured,
            times[CRITICAL + 1..]
                .iter()
                .flat_map(|&time| [(0.9 * times[CRITICAL], time), (time, 1.25 * times[CRITICAL])]),
        ),
    ];
    Ok(Results { figures: vec![figure], conclusions })
}
