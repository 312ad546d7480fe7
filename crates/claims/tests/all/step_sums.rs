//! The sums of steps, against sums taken from the log's own text.

use std::fmt::Write;

use approx::assert_relative_eq;
use asyspa_claims::Verdict::{Consistent, Unknown};
use asyspa_claims::{Claim, Options};

use crate::program::Program;
use crate::support::{audit_text, forms};

/// Two nodes in lockstep, whose sums are `gap(k)` apart after k instants.
fn pair(rounds: usize, gap: impl Fn(f64) -> f64) -> Claim {
    let mut text = "time,node,event,peer,step\n".to_owned();
    for round in 1..=rounds {
        let before = if round == 1 { 0.0 } else { gap(round as f64 - 1.0) };
        let steps = [1.0 + gap(round as f64) - before, 1.0].map(|step| step + 1e-3 / 7.0);
        for (node, peer) in [(0, 1), (1, 0)] {
            writeln!(text, "{round},{node},update,,{:?}\n{round},{node},send,{peer},", steps[node]).unwrap();
            writeln!(text, "{round}.5,{peer},recv,{node},").unwrap();
        }
    }
    forms(&audit_text(&text, &Options::default()), "step-sums")[1].clone()
}

#[test]
fn the_trend_compares_the_first_quarter_with_the_last() {
    let quarters =
        |claim: Claim| ["first_quarter", "last_quarter"].map(|key| claim.details[key].as_f64().unwrap());
    assert_relative_eq!(quarters(pair(40, |k| 0.01 / k))[..], [0.01, 0.01 / 31.0][..], max_relative = 1e-9);
    assert_relative_eq!(quarters(pair(40, |k| 0.001 * k))[..], [0.01, 0.04][..], max_relative = 1e-9);
    let falling_to = |part: f64, rounds| pair(rounds, |k| if k < 3.0 { 0.01 } else { 0.01 * part }).verdict;
    assert_eq!(
        [falling_to(0.89, 8), falling_to(0.91, 8), falling_to(0.5, 7)],
        [Consistent, Unknown, Unknown]
    );
}

#[test]
fn the_bound_is_the_spread_times_the_stepsize_at_the_least_counter() {
    let program = Program { fields: "id step l", ..Program::default() };
    let audit = program.audit();
    let claim = forms(&audit, "step-sums")[1];
    let (mut sums, mut counters) = ([0.0; 4], [1.0; 4]);
    for line in program.log().lines().take(claim.tightest.as_ref().unwrap().line.unwrap() as usize) {
        let event: serde_json::Value = serde_json::from_str(line).unwrap();
        if let (Some(step), Some(node)) = (event["step"].as_f64(), event["node"].as_u64()) {
            sums[node as usize] += step;
            counters[node as usize] = event["l"].as_f64().unwrap();
        }
    }
    let range = |values: [f64; 4]| [f64::min, f64::max].map(|pick| values.into_iter().reduce(pick).unwrap());
    let ([least, most], [lowest, highest]) = (range(sums), range(counters));
    let bound = (highest - lowest) * 0.05 / lowest.sqrt();
    assert_relative_eq!(claim.observed.unwrap(), most - least, max_relative = 1e-9);
    assert_relative_eq!(claim.bound.unwrap(), bound, max_relative = 1e-9);
    assert_relative_eq!(most - least, bound, max_relative = 0.01);
}
