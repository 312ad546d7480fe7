//! The bound on contraction that is polynomial in the least weight, and the step of its proof.

use asyspa_augmented::{AugmentedGraph, Flow, Routes};
use asyspa_log::{EventLog, Schedule};
use asyspa_proofs_checks::generators::{timelines, timelines_with_shares};
use proptest::prelude::*;

use crate::dense::distances;
use crate::naive::Naive;
use crate::support::{audited, both_forms, for_all};

/// The audit's W, N, γ and factor.
fn constants(log: &EventLog) -> [f64; 4] {
    let [_, repaired] = both_forms("contraction", log);
    ["window", "updates", "gamma", "factor"].map(|key| repaired.details["polynomial"][key].as_f64().unwrap())
}

#[test]
fn it_has_the_stated_constants_and_bounds_every_product() {
    for_all(40, timelines(2..=3, 8..=12), |timeline, reached| {
        let (log, links) = (timeline.log()?, timeline.graph());
        let (run, audit, [window, updates, gamma, factor]) =
            (Naive::of(&log), audited(&log), constants(&log));
        let b = run.messages.iter().map(|message| run.due(message) - run.sent(message)).max().unwrap();
        prop_assert_eq!(window as usize, run.b1().unwrap() + b);
        let held = |first| {
            run.updates.iter().filter(|update| (first..first + window as usize).contains(&update.k)).count()
        };
        prop_assert_eq!(updates as usize, (1..=run.instants()).map(held).max().unwrap());
        let degree = (0..run.nodes).map(|node| links.out_neighbours(node).len() + 1).max().unwrap();
        let spread = (run.nodes * degree) as f64 / audit.observed.y_min.min(1.0);
        prop_assert!(approx::relative_eq!(
            [gamma, factor][..],
            [1.0 / (spread * updates), spread.sqrt()][..],
            max_relative = 1e-12
        ));
        for (k, t, distance) in distances(AugmentedGraph::new(&audit.schedule)) {
            let decay = (1.0 - gamma).powf(((k - t) / window as usize) as f64 / 2.0);
            prop_assert!(distance <= factor * decay + 1e-12);
            reached.sometimes("it fails without its factor", distance > decay);
        }
        Ok(())
    });
}

#[test]
fn every_window_divides_the_variance_by_one_plus_four_gamma() {
    let schedules = prop_oneof![timelines(2..=5, 10..=16), timelines_with_shares(2..=3, 10..=16)];
    for_all(200, (schedules, any::<[i8; 5]>()), |(timeline, starts), reached| {
        let log = timeline.log()?;
        let (schedule, [window, updates, gamma, _]) = (Schedule::new(&log)?, constants(&log));
        let (routes, starts) = (Routes::new(&schedule), &starts.map(f64::from)[..schedule.nodes()]);
        let (mut flow, mean) =
            (Flow::<f64>::weighted(&routes, 1), starts.iter().sum::<f64>() / starts.len() as f64);
        starts.iter().enumerate().for_each(|(node, start)| flow.row_mut(node)[1] = start - mean);
        // V over all packets is its start less what each update's merge takes away.
        let spread = |row: &[f64]| row[1] * row[1] / row[0];
        let mut variances = vec![flow.rows().take(starts.len()).map(spread).sum::<f64>()];
        let mut ratios: Vec<f64> = starts.iter().map(|start| start - mean).collect();
        let mut weights = vec![1.0; starts.len()];
        let mut latest: Vec<usize> = (0..starts.len()).collect();
        (0..starts.len()).for_each(|node| flow.broadcast(node));
        for instant in 1..=schedule.instants() {
            let mut variance = variances[instant - 1];
            for update in schedule.updates_at(instant) {
                let (node, row) = (schedule.updates()[update].node(), flow.gather(update).to_vec());
                let own = std::mem::replace(&mut latest[node], ratios.len());
                let used = schedule
                    .used(update)
                    .map(|m| (schedule.messages()[m].broadcast(), schedule.share::<f64>(m)));
                for (source, share) in used.chain([(own, schedule.kept(own))]) {
                    variance -= share * weights[source] * (ratios[source] - row[1] / row[0]).powi(2);
                }
                ratios.push(row[1] / row[0]);
                weights.push(row[0]);
                flow.broadcast(starts.len() + update);
            }
            variances.push(variance);
        }
        for (before, after) in variances.iter().zip(variances.iter().skip(window as usize)) {
            prop_assert!(after * (1.0 + 4.0 * gamma) <= before + 1e-9);
            let ungrounded = gamma * updates * starts.len() as f64;
            reached.sometimes(
                "a γ without n and N, ten times over, fails",
                after * (1.0 + 40.0 * ungrounded) > before + 1e-9,
            );
        }
        Ok(())
    });
}
