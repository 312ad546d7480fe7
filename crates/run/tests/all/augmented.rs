//! In exact arithmetic, the simulator equals the augmented system that its own log defines.

use asyspa_augmented::AugmentedGraph;
use asyspa_log::Schedule;
use asyspa_model::{Rational, Scalar, Stepsize};
use asyspa_run::{Algorithm, Simulation, Timing};

use crate::{Record, parabolas, plan, seconds};

#[test]
fn the_simulator_equals_the_augmented_system() {
    let (mut deepest, mut longest_step) = (0, 0);
    for seed in 0..36 {
        let nodes = 2 + seed % 3;
        let delay = ["0", "1", "uniform:2.5", "exponential:0.7"][seed % 4].parse().unwrap();
        let timing =
            Timing::new((0..nodes).map(|node| seconds(1.0 + (node * seed % 5) as f64 / 2.0)).collect());
        let timing = timing.jitter(if seed < 12 { 0.0 } else { 0.5 }).delay(delay);
        let start: Vec<_> = (0..nodes).map(|node| Rational::count(7 * node % 4)).collect();
        let graph = ["ring", "complete", "random:0.4"][seed / 3 % 3];
        let plan = plan(Algorithm::ASYSPA, graph, nodes, "1/k").updates(24);
        let plan = plan.start(start.iter().map(|x| vec![x.clone()]).collect());
        let run = Record::of(Simulation::new(&plan, &parabolas(nodes)).timing(timing).seed(seed as u64));
        let schedule = Schedule::new(&run.log).unwrap();
        assert!(schedule.strays().is_empty() && schedule.first_split().is_none());
        longest_step = longest_step.max(compare(&run, &schedule, &start));
        deepest = deepest.max(AugmentedGraph::new(&schedule).depth());
    }
    assert!(deepest >= 5 && longest_step >= 3, "the runs must reach long delays and summed steps");
}

/// Runs the matrix recursion, and returns the most stepsizes that one update summed.
fn compare(run: &Record<Rational>, schedule: &Schedule, start: &[Rational]) -> u64 {
    let (graph, nodes, rho) =
        (AugmentedGraph::new(schedule), start.len(), "1/k".parse::<Stepsize>().unwrap());
    let mut x = (0..graph.size()).map(|row| start.get(row).cloned().unwrap_or_default()).collect::<Vec<_>>();
    let mut y = (0..graph.size()).map(|row| Rational::count((row < nodes).into())).collect::<Vec<_>>();
    let (mut own, mut broadcast, mut longest) = (vec![1; nodes], vec![1; nodes], 0);
    for k in 0..schedule.instants() {
        let matrix = graph.sparse::<Rational>(k).unwrap();
        (x, y) = (times(matrix.triplet_iter(), &x), times(matrix.triplet_iter(), &y));
        for update in schedule.updates_at(k + 1) {
            let (time, i, simulated) = &run.updates[update];
            assert_eq!((*time, *i), (schedule.updates()[update].time(), schedule.updates()[update].node()));
            let heard =
                schedule.used(update).map(|message| broadcast[schedule.messages()[message].broadcast()]);
            let last = heard.fold(own[*i], u64::max);
            let z = &x[*i] / &y[*i];
            x[*i] -= rho.sum::<Rational>(own[*i], last) * (&z - Rational::count(*i));
            longest = longest.max(last + 1 - own[*i]);
            own[*i] = last + 1;
            broadcast.push(last + 1);
            assert_eq!((&simulated.x()[0], simulated.y(), &simulated.z()[0]), (&x[*i], &y[*i], &z));
            assert_eq!(simulated.l(), own[*i]);
        }
    }
    longest
}

fn times<'a>(
    entries: impl Iterator<Item = (usize, usize, &'a Rational)>,
    vector: &[Rational],
) -> Vec<Rational> {
    let mut product = vec![Rational::count(0); vector.len()];
    entries.for_each(|(row, column, entry)| product[row] += entry * &vector[column]);
    product
}
