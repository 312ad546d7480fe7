//! Nodes that only average agree on another point than the mean of their starts.

use asyspa_model::words::point;
use asyspa_replay::{Bounded, peak};

use crate::{At, Diagnosis, Evidence, Kind};

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    off_the_mean(run).into_iter().collect()
}

fn off_the_mean(run: &Evidence<'_>) -> Option<Diagnosis> {
    let ends = &run.replayed.ends;
    let dimension = ends.first()?[0].entries().len();
    let is_whole = |value: &Bounded| value.entries().len() == dimension && dimension > 0;
    (!run.rule().takes_gradients() && run.rule().variable("step").is_none() && !run.fails_replay())
        .then_some(())?;
    (ends.iter().flatten().all(is_whole) && run.schedule.strays().is_empty()).then_some(())?;
    let mean = |end: usize| -> Vec<f64> {
        (0..dimension)
            .map(|entry| ends.iter().map(|node| node[end].entries()[entry]).sum::<f64>() / ends.len() as f64)
            .collect()
    };
    let apart = |a: &[f64], b: &[f64]| peak(a.iter().zip(b).map(|(a, b)| a - b));
    let spread = |end: usize, mean: &[f64]| {
        peak(ends.iter().map(|node| apart(node[end].entries(), mean) + node[end].error()))
    };
    let (first, last) = (mean(0), mean(1));
    // Push-sum can hide mass in a message that is still on its way.
    let is_pulled = run.rule().channels().iter().all(|channel| channel.pushed.is_empty());
    (is_pulled && apart(&first, &last) > (10.0 * spread(1, &last)).max(1e-3 * spread(0, &first)))
        .then_some(())?;
    let message = format!(
        "The nodes agree on {}, and not on the mean of their starts, which is {}; both are computed from the logged \
         values. Pulling keeps the mean only with doubly stochastic weights in lockstep. Push-sum keeps it on any schedule.",
        point(&last, 4),
        point(&first, 4),
    );
    Some(Diagnosis {
        is_error: false,
        ..Diagnosis::new(Kind::BiasedMixing, At::Update(run.updates() - 1), message)
    })
}
