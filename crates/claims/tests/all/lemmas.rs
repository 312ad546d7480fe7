//! Lemmas 1 to 3 on runs whose figures have closed forms.

use approx::assert_relative_eq;
use asyspa_claims::Verdict::{Consistent, Holds, NotApplicable, Unknown, Vacuous, Violated};
use asyspa_claims::{Audit, Claim, Options};

use crate::program::Program;
use crate::support::{audit_text, forms, kinds, lockstep, read, timed, verdicts};

fn audit(text: &str) -> Audit {
    audit_text(text, &Options::default())
}

fn sides(claim: &Claim) -> [Option<f64>; 3] {
    [claim.observed, claim.bound, claim.slack]
}

fn every(first: f64, gap: f64, count: usize) -> Vec<f64> {
    (0..count).map(|index| first + gap * index as f64).collect()
}

fn averaging(rounds: usize, share: f64) -> String {
    lockstep(rounds, share, [1.0, 1.0], 0.0, |_, z| z)
}

#[test]
fn a_gap_can_hold_more_updates_than_the_floor() {
    let audit = audit(&timed(&[every(1.0, 1.5, 3), every(1.2, 1.0, 3)], 0.0));
    let [printed, repaired] = forms(&audit, "activation-window");
    assert_eq!((printed.verdict, sides(printed)), (Violated, [3.0, 2.0, -1.0].map(Some)));
    assert_eq!((repaired.verdict, sides(repaired)), (Holds, [3.0, 3.0, 0.0].map(Some)));
    assert_eq!(printed.tightest.as_ref().unwrap().k, Some(4));
    assert_eq!([&printed.message, &repaired.message], ["b₁ = 3 > 2.", "b₁ = 3 ≤ 3."]);
    assert!(audit.summary.passed && audit.summary.headline.contains("refutes the paper's activation-window"));
}

#[test]
fn a_short_delay_still_spans_instants() {
    let audit = audit(&timed(&[every(1.0, 1.0, 6), every(1.5, 1.0, 6)], 0.9));
    let [printed, repaired] = forms(&audit, "message-window");
    assert_eq!((audit.observed.b2, audit.observed.b), (Some(2), Some(3)));
    assert_eq!((printed.verdict, sides(printed)), (Violated, [2.0, 0.0, -2.0].map(Some)));
    assert_eq!((repaired.verdict, sides(repaired)), (Holds, [2.0, 2.0, 0.0].map(Some)));
    assert_eq!(repaired.details["b"]["slack"], 1);
}

#[test]
fn ratios_of_times_are_exact() {
    let audit = audit(&timed(&[every(0.0, 0.1, 10), every(0.0, 0.3, 4)], 0.3));
    assert_eq!(audit.bounds.printed, audit.bounds.repaired);
    let windows = audit.bounds.printed;
    assert_eq!([windows.b1, windows.b2, windows.b, windows.nb], [4, 6, 10, 20].map(Some));
    // The log has ten instants, so b ≤ 10 cannot fail, but b₂ ≤ 6 can.
    assert_eq!(verdicts(&audit, "message-window"), [Holds; 2]);
    assert_eq!(verdicts(&audit, "counter-spread"), [Vacuous; 2]);
}

#[test]
fn a_bound_is_vacuous_until_the_log_could_exceed_it() {
    let on = |rounds, id| verdicts(&audit(&averaging(rounds, 0.5)), id);
    // Printed, b₁ = 2, b₂ = 0 and nb = 4. Repaired, b₂ = 2 and nb = 8.
    assert_eq!([on(2, "activation-window"), on(3, "activation-window")], [[Vacuous; 2], [Holds; 2]]);
    assert_eq!([on(3, "message-window")[1], on(4, "message-window")[1]], [Vacuous, Holds]);
    for id in ["counter-spread", "weight-floor"] {
        assert_eq!([on(4, id), on(5, id), on(9, id)], [[Vacuous; 2], [Holds, Vacuous], [Holds; 2]], "{id}");
    }
}

#[test]
fn the_sharp_spread_is_the_diameter_times_b() {
    let audit = audit(&timed(&[every(1.0, 1.0, 21), every(1.5, 5.0, 5)], 0.25));
    let repaired = forms(&audit, "counter-spread")[1];
    assert_eq!((audit.observed.l_spread, audit.observed.l_jump, audit.observed.b), (5, 6, Some(5)));
    assert_eq!(
        (&repaired.details["sharp_bound"], &repaired.details["l_jump"]["bound"]),
        (&5.into(), &17.into())
    );
}

#[test]
fn lemma_two_has_the_papers_constants() {
    let audit = audit(&averaging(400, 0.5));
    let [printed, repaired] = forms(&audit, "contraction");
    for (claim, nb) in [(printed, 4.0), (repaired, 8.0)] {
        let (alpha, lambda) = (8.0 * (1.0 + 2f64.powf(nb)), (1.0 - 2f64.powf(-nb)).powf(1.0 / nb));
        assert_relative_eq!(claim.details["log10_alpha"].as_f64().unwrap(), alpha.log10(), epsilon = 1e-12);
        assert_relative_eq!(
            claim.details["log10_vacuous_until"].as_f64().unwrap(),
            ((2.0 / alpha).ln() / lambda.ln()).log10(),
            epsilon = 1e-9
        );
        let lag = claim.tightest.as_ref().unwrap().k.unwrap() as f64 - claim.details["t"].as_f64().unwrap();
        assert_relative_eq!(claim.bound.unwrap(), alpha * lambda.powf(lag), max_relative = 1e-9);
    }
    assert_relative_eq!(
        audit.contraction.log10_one_minus_lambda.unwrap(),
        (1.0 - (255.0f64 / 256.0).powf(0.125)).log10(),
        epsilon = 1e-9
    );
    assert_eq!([printed.verdict, repaired.verdict], [Holds, Vacuous]);
    assert_eq!(verdicts(&self::audit(&averaging(255, 0.5)), "contraction"), [Vacuous; 2]);
}

#[test]
fn huge_constants_stay_finite_in_logarithms() {
    let audit = audit(&timed(&[every(0.0, 1.0, 1001), vec![0.0, 1000.0]], 0.5));
    let (nb, contraction) = (2006.0, &audit.contraction);
    assert_relative_eq!(contraction.log10_alpha.unwrap(), (nb + 3.0) * 2f64.log10(), epsilon = 1e-9);
    assert_relative_eq!(
        contraction.log10_one_minus_lambda.unwrap(),
        -nb * 2f64.log10() - nb.log10(),
        epsilon = 1e-9
    );
    assert_eq!(verdicts(&audit, "weight-floor"), [Vacuous; 2]);
}

#[test]
fn the_curves_follow_the_second_eigenvalue_and_the_smallest_share_sets_the_floor() {
    let mut options = Options::default();
    options.exhaustive = true;
    let audit = audit_text(&averaging(40, 0.125), &options);
    let contraction = &audit.contraction;
    assert_eq!(contraction.curves.iter().map(|curve| curve.t).collect::<Vec<_>>(), [0, 10, 20, 30]);
    assert_eq!((contraction.pairs_examined, contraction.curves[1].points.len()), (41 * 42 / 2, 31));
    // The last updates send nothing.
    for point in contraction.curves[0].points.iter().filter(|point| point.lag < 40) {
        assert_relative_eq!(point.distance, 0.75f64.powi(point.lag as i32 + 1), max_relative = 1e-9);
        assert_relative_eq!(point.dobrushin, point.distance, max_relative = 1e-9);
    }
    assert_relative_eq!(contraction.lambda_observed.unwrap(), 0.75, max_relative = 0.01);
    let floor = forms(&audit, "weight-floor")[0];
    assert_relative_eq!(floor.bound.unwrap(), 0.125f64.powi(4), max_relative = 1e-12);
    assert_relative_eq!(floor.slack.unwrap(), 1.0 - 0.125f64.powi(4), max_relative = 1e-12);
}

#[test]
fn the_floor_counts_what_a_node_holds_between_its_updates() {
    // Node 0 halves its weight at 1, 2 and 3 before it hears from node 1.
    let audit = audit(&timed(&[every(1.0, 1.0, 4), vec![3.5, 4.5]], 0.0));
    assert_eq!((audit.observed.y_min, forms(&audit, "weight-floor")[0].observed), (0.25, Some(0.125)));
}

#[test]
fn the_printed_mean_fails_at_the_369th_instant() {
    assert_eq!(verdicts(&audit(&averaging(368, 0.5)), "consensus"), [Holds; 2]);
    let audit = audit(&averaging(369, 0.5));
    let [printed, repaired] = forms(&audit, "consensus");
    assert_eq!([printed.verdict, repaired.verdict], [Violated, Holds]);
    assert_relative_eq!(printed.observed.unwrap(), 2.0 / 3.0, epsilon = 1e-12);
    assert_relative_eq!(
        printed.bound.unwrap(),
        256.0 * (15.0f64 / 16.0).powf(369.0 / 4.0),
        max_relative = 1e-9
    );
    assert_eq!(verdicts(&self::audit(&averaging(250, 0.5)), "consensus")[0], Vacuous);
}

#[test]
fn the_sharp_consensus_bound_sums_each_inputs_deviation() {
    // After r rounds a unit lies 0.75^r / 2 from even. The last update, node 1's, comes after node 0's
    // push of that round, which is in the mean and has not reached it.
    for rounds in [5, 300] {
        let audit = audit(&lockstep(rounds, 0.125, [2.0, -1.0], 0.25, |_, z| z));
        let last = &forms(&audit, "consensus")[1].details["last"];
        let (decay, pushes) =
            (0.75f64.powi(rounds as i32), 0.25 * (1.0 - 0.75f64.powi(rounds as i32)) / 0.25);
        assert_relative_eq!(
            last["bound"].as_f64().unwrap(),
            (3.0 * decay + pushes) / 2.0,
            max_relative = 1e-9
        );
        assert_relative_eq!(
            last["observed"].as_f64().unwrap(),
            (pushes - 3.0 * decay).abs() / 2.0,
            max_relative = 1e-9
        );
        assert_eq!(verdicts(&audit, "consensus")[1], Holds);
    }
}

#[test]
fn one_wrong_value_violates_the_augmented_system_at_its_line() {
    let audit =
        audit(&lockstep(20, 0.125, [2.0, -1.0], 0.0, |round, z| if round == 7 { z + 0.001 } else { z }));
    let claim = forms(&audit, "augmented-system")[1];
    assert_eq!((claim.verdict, claim.tightest.as_ref().unwrap().line), (Violated, Some(3 + 6 * 6 + 3)));
    assert_relative_eq!(claim.observed.unwrap(), 0.001, max_relative = 1e-9);
    assert_eq!((kinds(&audit), audit.findings[0].count), (vec!["state-mismatch"], 1));
}

#[test]
fn step_sums_need_a_shrinking_stepsize_and_a_run_long_enough() {
    let verdict = |program: Program| verdicts(&program.audit(), "step-sums")[1];
    assert_eq!(verdict(Program::default()), Consistent);
    assert_eq!(verdict(Program { stepsize: "0.01", ..Program::default() }), NotApplicable);
    assert_eq!(verdict(Program { updates: 30, ..Program::default() }), Unknown);
    for fields in ["y", "x y z l", "grad l"] {
        assert_eq!(verdict(Program { fields, ..Program::default() }), Unknown, "{fields}");
    }
    let constant = Program { stepsize: "0.01", ..Program::default() }.log();
    assert_eq!(verdicts(&audit(&constant), "step-sums")[1], Unknown);
}

#[test]
fn degenerate_logs_get_no_verdict_that_they_cannot_support() {
    let alone = audit(&timed(&[every(1.0, 1.0, 5)], 0.0));
    assert_eq!(
        (alone.observed.b1, alone.bounds.repaired.nb, alone.contraction.lambda_observed),
        (Some(1), Some(1), None)
    );
    assert_eq!(
        [verdicts(&alone, "message-window"), verdicts(&alone, "contraction")],
        [[Unknown; 2], [NotApplicable; 2]]
    );
    let once = audit(&timed(&[vec![1.0], vec![2.0]], 0.5));
    assert_eq!((once.observed.tau_min, verdicts(&once, "activation-window")), (None, [Unknown; 2]));
    let never = audit(&timed(&[every(1.0, 1.0, 30), vec![]], 0.5));
    assert_eq!((never.observed.b1, verdicts(&never, "activation-window")), (None, [NotApplicable; 2]));
    assert_eq!(never.observed.tau_max, "29".parse().ok());
    assert_eq!(kinds(&never)[..2], ["not-strongly-connected", "stalled-node"]);
    assert!(never.findings[0].message.contains("{0} and {1}. No link leaves {1}"));
}

#[test]
fn the_diameter_is_measured_unless_the_graph_is_huge() {
    let diameter = |text: String| {
        asyspa_claims::check("counter-spread", &read(&text), &Options::default()).unwrap()[1].details["diameter"]
            .clone()
    };
    // Each node sends to the next two, so the true diameter is n/2.
    let ring = |nodes: usize| {
        let events = |node| {
            let peers = [1, 2].map(|hop| (node + hop) % nodes);
            let messages = peers.map(|peer| format!("1,{node},send,{peer}\n1.5,{peer},recv,{node}\n"));
            format!("1,{node},update,\n{}2,{node},update,\n", messages.concat())
        };
        "time,node,event,peer\n".to_owned() + &(0..nodes).map(events).collect::<String>()
    };
    assert_eq!([diameter(ring(8)), diameter(ring(7200))], [4, 7199]);
}

#[test]
fn the_floor_counts_what_a_node_holds_after_its_last_update() {
    let least = |other: f64| {
        let audit = audit(&timed(&[every(1.0, 1.0, 3), vec![other]], 0.5));
        forms(&audit, "weight-floor")[0].observed
    };
    // What node 0 keeps at 3 is its weight only if another instant follows.
    assert_eq!([least(3.0), least(3.5)], [Some(0.25), Some(0.125)]);
}

#[test]
fn a_last_update_that_sends_nothing_stretches_the_sharp_window() {
    // Node 1 last updates at instant 20 of 25, and b is 5.
    let log = timed(&[every(1.0, 1.0, 21), every(1.5, 5.0, 4)], 0.25);
    let unsent = log.replace("16.500000,1,send,0\n16.750000,0,recv,1\n", "");
    let window = |log: &str| forms(&audit(log), "counter-spread")[1].details["window"].clone();
    assert_eq!([window(&log), window(&unsent)], [5, 6]);
}

#[test]
fn the_printed_consensus_bound_speaks_once_the_steps_outweigh_it() {
    // Equal pushes keep the bound at 128/(1 − λ) = 7998 of them.
    let printed = |rounds| verdicts(&audit(&lockstep(rounds, 0.5, [0.0; 2], 0.25, |_, z| z)), "consensus")[0];
    assert_eq!([printed(7990), printed(8010)], [Vacuous, Holds]);
}

#[test]
fn consensus_is_unknown_without_every_x() {
    let times = timed(&[every(1.0, 1.0, 9), every(1.5, 1.0, 9)], 0.25) + "0,0,init,\n0,1,init,\n";
    let last_missing = averaging(9, 0.5).replace("9,1,update,,,1.0,", "9,1,update,,,,");
    for log in [times, last_missing] {
        assert_eq!(verdicts(&audit(&log), "consensus"), [Unknown; 2]);
    }
}

#[test]
fn equal_shares_keep_the_papers_n_and_a_node_must_keep_some() {
    let ring = |share: f64| {
        let mut text = "time,node,event,peer,share\n".to_owned();
        for (round, node) in (1..=30).flat_map(|round| [0, 1, 2].map(|node| (round, node))) {
            let peer = (node + 1) % 3;
            text += &format!(
                "{round},{node},update,,\n{round},{node},send,{peer},{share}\n{round}.5,{peer},recv,{node},\n"
            );
        }
        forms(&audit(&text), "weight-floor")[0].clone()
    };
    // The printed nb is 9.
    assert_relative_eq!(ring(0.5).bound.unwrap(), 3f64.powi(-9), max_relative = 1e-12);
    assert_relative_eq!(ring(0.6).bound.unwrap(), 0.4f64.powi(9), max_relative = 1e-12);
    assert_eq!(ring(1.0).verdict, NotApplicable);
}

#[test]
fn the_largest_jump_is_kept_after_smaller_ones() {
    // Node 1 sleeps through five of node 0's updates, and keeps pace before and after.
    let sleeper = [every(1.5, 1.0, 9), every(14.5, 1.0, 6)].concat();
    let audit = audit(&timed(&[every(1.0, 1.0, 20), sleeper], 0.25));
    let jump = &forms(&audit, "counter-spread")[1].details["l_jump"];
    assert_eq!((audit.observed.l_jump, &jump["tightest"]["k"]), (6, &24.into()));
}
