//! A curve for each node, in a plot that stays readable with a thousand nodes.

use asyspa_model::{Figure, Role, Series, Trace};

use crate::measure::Measures;

/// As many as the plots have colours.
const MOST_CURVES: usize = 7;

/// Adds to `figure` each node's `value` at its updates. Of many nodes it shows those with the lowest
/// and the highest `rank`, and some evenly between.
pub(super) fn curves(
    run: &Measures<'_>,
    figure: Figure,
    rank: &[f64],
    mut value: impl FnMut(usize) -> f64,
) -> Figure {
    let nodes = rank.len();
    let mut shown: Vec<usize> = (0..nodes).collect();
    let mut figure = figure;
    if nodes > MOST_CURVES {
        shown.sort_by(|&a, &b| rank[a].total_cmp(&rank[b]));
        shown = (0..MOST_CURVES).map(|curve| shown[curve * (nodes - 1) / (MOST_CURVES - 1)]).collect();
        shown.sort_unstable();
        figure.caption += &format!(" {MOST_CURVES} of {nodes} nodes are shown, the two extremes among them.");
    }
    let mut traces: Vec<Option<Trace>> = vec![None; nodes];
    shown.iter().for_each(|&node| traces[node] = Some(Trace::even()));
    for (index, update) in run.schedule.updates().iter().enumerate() {
        if let Some(trace) = &mut traces[update.node()] {
            trace.push(update.instant() as f64, value(index));
        }
    }
    traces.iter().enumerate().fold(figure, |figure, (node, trace)| match trace {
        Some(trace) => {
            figure.with(Series::new(format!("node {}", run.name(node)), Role::Data, trace.points()))
        }
        None => figure,
    })
}
