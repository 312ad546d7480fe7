//! Theorems 1 to 4 on runs whose figures have closed forms.

use std::fmt::Write;

use approx::assert_relative_eq;
use asyspa_claims::Verdict::{Consistent, Holds, NotApplicable, Unknown, Vacuous, Violated};
use asyspa_claims::{Audit, Claim, MethodReport, Options, Verdict, judge_method};
use asyspa_gsm::{Increments, MethodPlan, Order};
use asyspa_model::Stepsize;
use asyspa_problems::{Problem, ProblemSpec};

use crate::support::{audit_text, forms, read, verdicts};

fn problem(json: &str) -> Problem {
    Problem::new(&ProblemSpec::parse(json).unwrap()).unwrap()
}

fn figure(claim: &Claim, key: &str) -> f64 {
    claim.details[key].as_f64().unwrap()
}

/// Two nodes in lockstep, each with f_i = c·|x − 3|. They always agree, and the printed b is 2.
fn pair(rounds: u64, rho: &str, c: f64, start: f64) -> Audit {
    let rho: Stepsize = rho.parse().unwrap();
    let mut text = format!("time,node,event,peer,x,z\n0,0,init,,{start},\n0,1,init,,{start},\n");
    let mut z = start;
    for round in 1..=rounds {
        let (sent, x) = (round - 1, z - rho.at(round) * c * (z - 3.0).signum());
        for (node, peer) in [(0, 1), (1, 0)] {
            writeln!(text, "{sent},{node},send,{peer},,\n{sent}.5,{node},recv,{peer},,").unwrap();
            writeln!(text, "{round},{node},update,,{x:?},{z:?}").unwrap();
        }
        z = x;
    }
    let mut options = Options::default();
    options.stepsize = Some(rho);
    options.problem = Some(problem(&format!(r#"{{"kind": "abs", "centers": [3, 3], "scale": {c:e}}}"#)));
    audit_text(&text, &options)
}

#[test]
fn theorem_4a_as_printed_is_its_formula() {
    let (n, b, d, c, a) = (2f64, 2f64, 3f64, 1e-9, 0.3);
    let lambda = (1.0 - n.powf(-n * b)).powf(1.0 / (n * b));
    for alpha in [0.5, 0.75, 1.0] {
        let audit = pair(201, &format!("{a}/k^{alpha}"), c, 0.0);
        let printed = forms(&audit, "asyspa-rate")[0];
        assert_eq!((printed.verdict, printed.tightest.as_ref().unwrap().k), (Violated, Some(200)));
        // The paper's run is on a·f, whose gap is a times that of f.
        let (k, c) = (100f64, a * c);
        let noise = 8.0 * n.powf(n * b + 1.0) * c * b.powf(alpha) / (1.0 - lambda);
        let pace = if alpha == 1.0 { k.ln() } else { (k.powf(1.0 - alpha) - 1.0) / (1.0 - alpha) };
        let bound = if alpha == 0.5 {
            k.ln() / k.sqrt() * (8.0 * b.powi(3) * c * noise + 12.0 * b.powi(5) * c * c * (d * d + 2.0))
        } else {
            let inner = 3.0 * b * b * c;
            4.0 * b.powi(3) * c / pace * (2.0 * (noise + inner) / (2.0 * alpha - 1.0) + inner * d * d)
        };
        assert_relative_eq!(printed.log10_bound.unwrap(), (bound / a).log10(), epsilon = 1e-10);
        assert_relative_eq!(printed.observed.unwrap() * 1e9, 6.0, max_relative = 1e-6);
    }
}

#[test]
fn the_printed_gap_counts_every_z_up_to_the_instant_bk() {
    let c = 1e-6;
    let audit = pair(21, "0.3/k", c, 0.0);
    // z(20) has taken 19 steps.
    let moved: f64 = (1..20).map(|k| 0.3 * c / f64::from(k)).sum();
    let gap = forms(&audit, "asyspa-rate")[0].observed.unwrap();
    assert_relative_eq!(gap / c, 2.0 * (3.0 - moved), max_relative = 1e-12);
}

#[test]
fn theorem_4a_as_printed_needs_its_start_its_stepsize_and_two_windows() {
    let printed = |rounds, rho, start| verdicts(&pair(rounds, rho, 1e-9, start), "asyspa-rate")[0];
    assert_eq!([printed(3, "1/k", 0.0), printed(4, "1/k", 0.0)], [Unknown, Violated]);
    assert_eq!([printed(9, "1/k", 1.0), printed(9, "1/k^0.4", 0.0)], [NotApplicable; 2]);
    assert_eq!(verdicts(&pair(9, "0", 1.0, 0.0), "asyspa-rate"), [NotApplicable; 2]);
}

#[test]
fn the_mean_of_a_pair_has_the_schedule_bound_of_its_steps() {
    let (rounds, c, d) = (40, 0.7, 3.0);
    let audit = pair(rounds, "0.2/k^0.75", c, 0.0);
    assert_eq!(verdicts(&audit, "asyspa-rate"), [Vacuous, Vacuous]);
    // x̄ moves by a = ρ/2 twice in a round. The second move starts a after the first, with ε = c·a.
    let steps = || (1..=rounds).map(|k| 0.1 / (k as f64).powf(0.75));
    let (sum, squares) = (steps().sum::<f64>(), steps().map(|a| a * a).sum::<f64>());
    let repaired = forms(&audit, "asyspa-rate")[1];
    let bound = (d * d + (2.0 + 2.0 + 4.0) * c * c * squares) / (2.0 * sum);
    assert_relative_eq!(figure(repaired, "schedule_bound"), bound, max_relative = 1e-9);
    assert_eq!(repaired.tightest.as_ref().unwrap().k, Some(rounds));
    let moved = c * (2.0 * sum - steps().next_back().unwrap());
    assert_relative_eq!(figure(repaired, "gap"), 2.0 * c * (d - moved), max_relative = 1e-9);
    assert_eq!(verdicts(&pair(4000, "0.7/k^0.75", c, 0.0), "asyspa-rate"), [Vacuous, Holds]);
}

#[test]
fn a_pair_that_swings_about_the_optimum_agrees_with_theorems_3_and_4b() {
    let on = |rounds, rho, id| verdicts(&pair(rounds, rho, 1.1, 0.0), id);
    for id in ["exact-convergence", "asyspa-holder-rate"] {
        assert_eq!(on(3000, "1/k^0.75", id), [Consistent; 2], "{id}");
        assert_eq!([on(8, "1/k^0.75", id), on(3000, "0.001/k^0.75", id)], [[Unknown; 2]; 2], "{id}");
        assert_eq!([on(99, "1/k^0.4", id), on(99, "0", id)], [[NotApplicable; 2]; 2], "{id}");
        assert_eq!(on(99, "0/k^0.75", id), [NotApplicable; 2], "{id}");
    }
    let audit = pair(3000, "1/k^0.75", 1.1, 0.0);
    let holder = forms(&audit, "asyspa-holder-rate")[1];
    assert_eq!((figure(holder, "theta"), figure(holder, "exponent")), (1.0, 1.5));
    assert_relative_eq!(figure(holder, "fitted_exponent"), 1.5, max_relative = 0.05);
    // d²·k^1.5 is largest early, before the pair first reaches the optimum.
    let early = (1..=20).scan(3.0, |d: &mut f64, k| {
        let needed = d.powi(2) * f64::from(k).powf(1.5);
        *d = (*d - 1.1 / f64::from(k).powf(0.75)).abs();
        Some(needed)
    });
    assert_relative_eq!(figure(holder, "c0"), early.fold(0.0, f64::max), max_relative = 1e-9);
}

fn method(json: &str, rho: &str, steps: u64) -> MethodReport {
    judge_method(&MethodPlan::new(rho.parse().unwrap(), steps, vec![2.0]), &problem(json)).unwrap()
}

fn both<'a>(report: &'a MethodReport, id: &str) -> Vec<&'a Claim> {
    report.claims.iter().filter(|claim| claim.id == id).collect()
}

fn judged(report: &MethodReport, id: &str) -> Vec<Verdict> {
    both(report, id).iter().map(|claim| claim.verdict).collect()
}

const BOWL: &str = r#"{"kind": "quadratic", "centers": [0]}"#;

#[test]
fn only_the_closed_form_refutes_the_holder_rate() {
    // On ½x² with ρ = a/k, d² falls as k^(−2a).
    let slow = method(BOWL, "0.3/k", 20_000);
    assert_eq!(judged(&slow, "gsm-holder-rate"), [Violated, NotApplicable]);
    let printed = both(&slow, "gsm-holder-rate")[0];
    assert_relative_eq!(printed.observed.unwrap(), 0.6, max_relative = 0.01);
    assert_relative_eq!(printed.slack.unwrap(), -0.4, max_relative = 0.01);
    assert!(printed.message.contains("1 − 0.3/k") && !slow.is_violated(), "{}", printed.message);

    let printed = |json, rho| judged(&method(json, rho, 20_000), "gsm-holder-rate")[0];
    assert_eq!([printed(BOWL, "0.49/k"), printed(BOWL, "0.5/k")], [Violated, Consistent]);
    // Outside the closed form, a fit within a tenth of the promise agrees and a lower one is open.
    let two = r#"{"kind": "quadratic", "centers": [0, 0], "scale": 0.5}"#;
    assert_eq!([printed(two, "0.43/k"), printed(two, "0.47/k")], [Unknown, Consistent]);
    assert_eq!(printed(r#"{"kind": "huber", "centers": [0], "delta": 9}"#, "0.3/k"), Unknown);
    assert_ne!(printed(BOWL, "0.3/(k+1)"), Violated);
    assert_eq!(printed(BOWL, "0.001/k^0.99"), Unknown);
    let mut listed = MethodPlan::new("0.3/k".parse().unwrap(), 20_000, vec![2.0]);
    (listed.order, listed.increments) = (Order::Listed(vec![1; 20_000]), Increments::Listed(vec![1; 20_000]));
    assert_eq!(judged(&judge_method(&listed, &problem(BOWL)).unwrap(), "gsm-holder-rate")[0], Unknown);
}

#[test]
fn each_theorem_of_the_method_has_its_own_stepsizes() {
    let applies = |rho| {
        let report = method(r#"{"kind": "abs", "centers": [0.1]}"#, rho, 2000);
        ["gsm-convergence", "gsm-rate", "gsm-holder-rate"].map(|id| judged(&report, id)[0] != NotApplicable)
    };
    assert_eq!([applies("1/k"), applies("1/k^0.5")], [[true; 3], [false, true, true]]);
    assert_eq!(applies("1/k^0.3"), [false, false, true]);
    assert_eq!([applies("0.1"), applies("1/k^1.1"), applies("0/k")], [[false; 3]; 3]);
}

#[test]
fn convergence_needs_a_fall_that_can_be_told_from_settling() {
    let verdict = |rho, steps| judged(&method(BOWL, rho, steps), "gsm-convergence")[1];
    assert_eq!([verdict("0.04/k", 20_000), verdict("0.06/k", 20_000)], [Unknown, Consistent]);
    assert_eq!([verdict("1/k", 10), verdict("1/k", 2000)], [Unknown, Consistent]);
    // On a flat slope the steps are tiny, so resting far away is not being within one of them.
    let resting = |json, rho| judged(&method(json, rho, 2000), "gsm-convergence")[1];
    assert_eq!(resting(r#"{"kind": "abs", "centers": [0], "scale": 1e-6}"#, "1/k"), Unknown);
}

#[test]
fn the_rate_of_the_method_is_checked_at_multiples_of_sigma() {
    // One node, so σ = 2.
    let flat = r#"{"kind": "abs", "centers": [0], "scale": 1e-6}"#;
    let short = method(flat, "1/k", 3);
    assert_eq!(judged(&short, "gsm-rate"), [Unknown; 2]);
    assert!(both(&short, "gsm-rate")[0].message.contains("2σ = 4"));
    let report = method(flat, "1/k", 11);
    let printed = both(&report, "gsm-rate")[0];
    assert_eq!((printed.verdict, printed.tightest.as_ref().unwrap().k), (Violated, Some(10)));
    assert_relative_eq!(printed.bound.unwrap() * 1e12, 32.0 * (24.0 + 48.0) / 5f64.ln(), max_relative = 1e-9);
}

#[test]
fn a_reduction_needs_the_starts_and_stops_where_the_counter_does() {
    let steps = |start: &str, counters: [u64; 3]| {
        let mut text = format!("time,node,event,x,z,l\n0,0,init,{start},,\n");
        (1..=3).for_each(|k| writeln!(text, "{k},0,update,0,0,{}", counters[k - 1]).unwrap());
        let mut options = Options::default();
        (options.stepsize, options.problem) = ("1/k".parse().ok(), Some(problem(BOWL)));
        asyspa_claims::reduce(&read(&text), &options).ok().map(|reduction| reduction.plan.steps)
    };
    assert_eq!(
        [steps("0", [2, 3, 4]), steps("0", [2, 2, 3]), steps("", [2, 3, 4])],
        [Some(3), Some(1), None]
    );
}
