//! No run violates a true statement, so each test here tightens a bound, or spoils one measurement,
//! and sees the check fail.

use std::fmt::Write;

use asyspa_gsm::Plan;
use asyspa_log::Schedule;
use asyspa_problems::{Problem, ProblemSpec};

use super::ALL;
use crate::Verdict::{Consistent, Holds, Unknown, Violated};
use crate::rates::Trial;
use crate::run::Run;
use crate::{Options, Verdict};

const NODES: usize = 6;

/// Shows `inspect` a correct run: a directed ring in lockstep, with f_i = ½(x − i)² and ρ = 0.5/k.
pub(super) fn on_ring<T>(rounds: usize, inspect: impl FnOnce(&mut Run<'_>) -> T) -> T {
    let mut x = [0.0; NODES];
    let mut text = "time,node,event,peer,x,z,grad\n".to_owned();
    (0..NODES).for_each(|node| writeln!(text, "0,{node},init,,0,,").unwrap());
    for round in 1..=rounds {
        let (sent, before) = (round - 1, x);
        for (node, x) in x.iter_mut().enumerate() {
            let (next, previous) = ((node + 1) % NODES, (node + NODES - 1) % NODES);
            let z = (before[node] + before[previous]) / 2.0;
            let slope = z - node as f64;
            *x = z - 0.5 / round as f64 * slope;
            writeln!(text, "{sent},{node},send,{next},,,\n{sent}.5,{node},recv,{previous},,,").unwrap();
            writeln!(text, "{round},{node},update,,{x:?},{z:?},{slope:?}").unwrap();
        }
    }
    let log = asyspa_log::read_from("ring", std::io::Cursor::new(text), &Default::default()).unwrap();
    let spec = ProblemSpec::new("quadratic").with("centers", (0..NODES).collect::<Vec<_>>());
    let options =
        Options { stepsize: "0.5/k".parse().ok(), problem: Problem::new(&spec).ok(), ..Options::default() };
    inspect(&mut Run::new(&log, &Schedule::new(&log).unwrap(), &options).unwrap())
}

/// The verdict on the repaired form of `id`, after `spoil`.
fn verdict(id: &str, spoil: impl FnOnce(&mut Run<'_>)) -> Verdict {
    on_ring(400, |run| {
        spoil(run);
        let claim = ALL.iter().find(|claim| claim.statement.id == id).unwrap();
        claim.check_log(run).unwrap().unwrap().claims[1].verdict
    })
}

/// With nb = 1 the paper's λ is 5/6, below this ring's cos(π/6). From nb = 2, where it is √(35/36), it is above.
#[test]
fn a_lambda_below_the_true_rate_is_violated() {
    let with_nb = |id, nb| verdict(id, |run| run.bounds.repaired.nb = Some(nb));
    assert_eq!([with_nb("contraction", 1), with_nb("contraction", 16)], [Violated, Verdict::Vacuous]);
    assert_ne!(with_nb("contraction", 2), Violated);
}

#[test]
fn a_weight_just_below_the_floor_is_violated() {
    let with_weight = |weight: f64| {
        verdict("weight-floor", |run| {
            run.bounds.repaired.nb = Some(2);
            run.weights[run.lightest] = weight;
        })
    };
    assert_eq!([with_weight(1.0 / 36.0), with_weight(0.999_999 / 36.0)], [Holds, Violated]);
}

#[test]
fn a_spread_above_the_diameter_times_b_is_violated() {
    let with_spread = |spread| verdict("counter-spread", |run| run.counters.spread.value = spread);
    assert_eq!([with_spread(5), with_spread(6)], [Holds, Violated]);
}

#[test]
fn equal_counters_with_unequal_sums_are_violated() {
    // Each sum is about 1, and 1e-5 of it is allowed for rounding.
    let with_extra = |extra| verdict("step-sums", |run| run.replay.steps[0] += extra);
    assert_eq!([with_extra(0.0), with_extra(1e-6), with_extra(1e-4)], [Consistent, Unknown, Violated]);
}

#[test]
fn a_schedule_bound_without_its_constants_is_violated_unless_the_gap_was_sampled() {
    let tightened = |sampled| {
        verdict("asyspa-rate", |run| {
            let descent = run.descent.as_mut().unwrap();
            (descent.c, descent.d, descent.sampled) = (0.0, 0.0, sampled);
        })
    };
    assert_eq!([tightened(None), tightened(Some(100))], [Violated, Unknown]);
}

#[test]
fn either_bound_of_the_method_can_violate_its_repaired_rate() {
    let problem = Problem::new(&ProblemSpec::generate("abs", 2, 1, 0).unwrap()).unwrap();
    let plan = Plan::new("1/k".parse().unwrap(), 100, problem.start());
    let verdict = |spoil: fn(&mut Trial<'_>)| {
        let mut trial = Trial::new(&plan, &problem).unwrap();
        spoil(&mut trial);
        let claim = ALL.iter().find(|claim| claim.statement.id == "gsm-rate").unwrap();
        claim.check_method(&trial).unwrap().claims[1].verdict
    };
    assert_ne!(verdict(|_| ()), Violated);
    assert_eq!(verdict(|trial| trial.repaired.push(100, 1.0, 0.999)), Violated);
    assert_eq!(verdict(|trial| trial.schedule.push(100, 1.0, 0.999)), Violated);
}
