//! The rate at which a schedule really mixes.

use crate::{Flow, Routes};

/// A vector that shrinks by this much between two looks has vanished into rounding error.
const VANISHED: f64 = 1e-14;

/// The observed rate λ̂: the factor by which a zero-sum vector shrinks under Ã(k), for each instant,
/// averaged geometrically over all but the first tenth of the log.
///
/// It is 0 when the run mixes exactly in finite time, and `None` with one node or a log too short
/// to tell.
pub fn observed_rate(routes: &Routes<'_>) -> Option<f64> {
    let schedule = routes.schedule();
    let (nodes, instants) = (schedule.nodes(), schedule.instants());
    if nodes < 2 {
        return None;
    }
    let mut flow = Flow::<f64>::weighted(routes, 1);
    for node in 0..nodes {
        // An irregular start, so that no symmetry of the graph hides its slowest mode.
        flow.row_mut(node)[1] = (((node + 1) * (node + 1)) as f64 * std::f64::consts::SQRT_2).fract();
    }
    restore(&mut flow, nodes);
    let (mut looked, mut first_counted, mut log_growth) = (0, None, 0.0);
    for k in 0..=instants {
        flow.apply(k);
        // A look costs one pass over the rows, so take one for about as many broadcasts.
        let done = schedule.broadcasts_at(k).end;
        if done < looked + routes.rows() && k < instants {
            continue;
        }
        looked = done;
        let growth = restore(&mut flow, nodes);
        if growth < VANISHED {
            return Some(0.0);
        }
        match first_counted {
            Some(_) => log_growth += growth.ln(),
            None => first_counted = (k >= instants / 10).then_some(k),
        }
    }
    let span = instants - first_counted?;
    (span > 0).then(|| (log_growth / span as f64).exp().min(1.0))
}

/// Gives the second column sum 0 and 1-norm 1 again, and returns the norm that it had. Rounding adds
/// a multiple of ỹ, which never shrinks and would soon be all that is left.
fn restore(flow: &mut Flow<'_, f64>, nodes: usize) -> f64 {
    let drift = flow.rows().map(|row| row[1]).sum::<f64>() / nodes as f64;
    flow.rows_mut().for_each(|row| row[1] -= drift * row[0]);
    let norm: f64 = flow.rows().map(|row| row[1].abs()).sum();
    let scale = norm.recip();
    flow.rows_mut().for_each(|row| row[1] *= scale);
    norm
}
