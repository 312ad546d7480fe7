//! Each bug is the first finding, at the right node, with its cause in words.

use asyspa_claims::{Options, Verdict};

use crate::program::{Bug, Program};
use crate::support::{audit_text, kinds, lockstep, verdicts};

#[track_caller]
fn assert_first(program: &Program, kind: &str, node: &str, words: &str) {
    let audit = program.audit();
    let first = audit.findings.first().unwrap_or_else(|| panic!("{:?} goes unnoticed", program.bug));
    assert_eq!(
        (first.kind, first.place.node.as_deref()),
        (kind, Some(node)),
        "{:?}: {}",
        program.bug,
        first.message
    );
    assert!(first.message.contains(words), "{:?}: {}", program.bug, first.message);
    let mismatches = kinds(&audit).into_iter().filter(|other| other.ends_with("mismatch") && *other != kind);
    assert_eq!(mismatches.collect::<Vec<_>>(), [""; 0], "{:?} is reported twice", program.bug);
    assert!(!audit.summary.passed || ["stalled-node", "held-broadcast"].contains(&kind));
}

const BUGS: [(Bug, &str, &str, &str); 20] = [
    (Bug::Lose, "lost-message", "2", "to node 3 never arrives"),
    (Bug::Repeat, "duplicate-message", "3", "from node 2 a second time"),
    (Bug::SplitBy(2.0), "weight-mismatch", "2", "as if node 2 split by 2 and not by 3"),
    (Bug::SplitBy(4.0), "weight-mismatch", "2", "0.75 times the weight"),
    (Bug::EveryoneSplitsBy(2.0), "weight-mismatch", "0", "every node's divisor were 1 too small"),
    (Bug::Overwrite, "weight-mismatch", "2", "ignored a message from node 0"),
    (Bug::ForgetOwnShare, "weight-mismatch", "2", "the share that it keeps"),
    (Bug::ForgetToDivide, "state-mismatch", "2", "not divided by y"),
    (Bug::StepFromZ, "state-mismatch", "2", "a step from z"),
    (Bug::StepUphill, "step-mismatch", "2", "up the gradient"),
    (Bug::Momentum, "state-mismatch", "2", "momentum"),
    (Bug::CountAlone, "counter-mismatch", "2", "leaves out the maximum"),
    (Bug::OneTerm, "step-mismatch", "2", "one term and not the sum"),
    (Bug::DoubleStep, "step-mismatch", "2", "2 times as much"),
    (Bug::GradientAtW, "gradient-mismatch", "2", "the gradient at w"),
    (Bug::NeighboursData, "gradient-mismatch", "2", "node 3's function"),
    (Bug::MeanGradient, "gradient-mismatch", "2", "0.125 times the gradient"),
    (Bug::Crash, "stalled-node", "2", "for the last time"),
    (Bug::Pause, "stalled-node", "2", "does not update for 150 s"),
    (Bug::Hold, "held-broadcast", "2", "sends nothing"),
];

#[test]
fn each_bug_is_named() {
    for (bug, kind, node, words) in BUGS {
        assert_first(&Program::with(bug), kind, node, words);
    }
}

#[test]
fn rounding_hides_none_of_them() {
    for (bug, kind, node, words) in BUGS {
        assert_first(
            &Program { single: true, print: |value| format!("{value:.5e}"), ..Program::with(bug) },
            kind,
            node,
            words,
        );
    }
}

#[test]
fn a_counter_that_is_one_short_is_named() {
    let audit = Program::with(Bug::CountShort).audit();
    assert!(audit.findings[0].kind == "counter-mismatch" && audit.findings[0].message.contains("one short"));
}

#[test]
fn sparse_logs_still_show_their_bugs() {
    let sparse = |bug, fields| Program { fields, ..Program::with(bug) };
    assert_first(&sparse(Bug::Lose, "x y z grad l"), "lost-message", "2", "lost, or else overtaken");
    assert_first(&sparse(Bug::ResetWeight, "x y z grad l"), "weight-mismatch", "2", "back to 1");
    assert_first(&sparse(Bug::StepUphill, "x y z step"), "gradient-mismatch", "2", "sign reversed");
    assert_first(&sparse(Bug::Momentum, "x y grad step"), "state-mismatch", "2", "Log z");
    assert_first(&sparse(Bug::Overwrite, "x z"), "state-mismatch", "2", "a message from node 0");
    assert_first(&sparse(Bug::Lose, "id"), "lost-message", "2", "never arrives");
    assert_first(&sparse(Bug::SplitBy(2.0), "y"), "weight-mismatch", "2", "split by 2");
    assert_first(&sparse(Bug::GradientAtW, "x l"), "gradient-mismatch", "2", "the gradient at w");
    assert_first(&sparse(Bug::OneTerm, "step l"), "step-mismatch", "2", "one term");
    assert_first(&sparse(Bug::StepUphill, "x grad step"), "state-mismatch", "2", "up the gradient");
    for fields in ["x z", "z grad l"] {
        assert_eq!(sparse(Bug::SplitBy(2.0), fields).audit().findings[0].kind, "state-mismatch", "{fields}");
    }
}

#[test]
fn a_repeat_without_ids_is_an_error_even_in_a_log_of_times() {
    for fields in ["", "x y z grad l"] {
        let audit = Program { fields, ..Program::with(Bug::Repeat) }.audit();
        assert!(
            matches!(kinds(&audit)[..], ["unsent-message" | "duplicate-message"]),
            "{:?}",
            audit.findings
        );
        assert_eq!(audit.findings[0].peer.as_deref(), Some("2"));
    }
}

#[test]
fn the_naive_method_is_uneven_and_wrong_only_if_it_claims_to_be_asyspa() {
    let naive = Program { fields: "id x y z grad", ..Program::with(Bug::Naive) };
    assert_eq!(kinds(&naive.audit()), ["uneven-steps"]);
    assert_eq!(kinds(&audit_text(&naive.log(), &Options::default())), ["uneven-steps"]);
    let mut options = naive.options();
    options.algorithm = Some("asyspa".to_owned());
    assert_eq!(kinds(&audit_text(&naive.log(), &options)), ["step-mismatch", "uneven-steps"]);
    // With ρ = c/√k a node's sum grows as the root of its number of updates.
    let weights = naive.audit().step_weights;
    approx::assert_relative_eq!(weights.iter().map(|node| node.1).sum::<f64>(), 4.0, max_relative = 1e-12);
    approx::assert_relative_eq!(weights[0].1 / weights[3].1, 2.309f64.sqrt(), max_relative = 0.03);
}

#[test]
fn a_stepsize_that_is_off_by_one_is_told_so() {
    let shifted = Program { stepsize: "0.05/sqrt(k+1)", ..Program::default() };
    let audit = audit_text(&shifted.log(), &Program::default().options());
    assert!(
        audit.findings[0].message.contains("--stepsize \"0.05/sqrt(k+1)\""),
        "{}",
        audit.findings[0].message
    );
}

#[test]
fn a_stepsize_that_is_too_large_diverges() {
    let audit = Program { stepsize: "3", updates: 200, ..Program::default() }.audit();
    assert_eq!(kinds(&audit), ["diverged"]);
    assert_eq!(verdicts(&audit, "consensus"), [Verdict::NotApplicable; 2]);
    let python = |value: f64| format!("{value:?}").replace("inf", "Infinity");
    let overflowing = Program { stepsize: "3", single: true, print: python, ..Program::default() };
    assert!(overflowing.log().contains("NaN"));
    assert_eq!(kinds(&overflowing.audit()), ["diverged"]);
}

#[test]
fn a_missing_file_is_named_and_nothing_else_is_blamed() {
    let log: String = Program::default()
        .log()
        .lines()
        .filter(|line| !line.contains("\"node\":1"))
        .map(|line| format!("{line}\n"))
        .collect();
    let audit = audit_text(&log, &Program::default().options());
    assert_eq!(kinds(&audit), ["unsent-message"]);
    assert!(audit.findings[0].message.starts_with("The file of node 1 is missing"));
}

#[test]
fn a_broken_hypothesis_makes_its_claims_inapplicable() {
    let schedule_claims = ["counter-spread", "contraction", "weight-floor", "step-sums"];
    for (bug, ids, words) in [
        (Bug::Lose, &schedule_claims[..], "Assumption 3"),
        (Bug::Crash, &schedule_claims[..], "Assumption 2"),
        (Bug::Hold, &schedule_claims[..], "held-broadcast"),
        (Bug::Repeat, &["consensus"][..], "Assumption 3"),
        (Bug::Momentum, &["consensus"][..], "state-mismatch"),
        (Bug::OneTerm, &["step-sums"][..], "step-mismatch"),
    ] {
        let audit = Program::with(bug).audit();
        for claim in audit.claims.iter().filter(|claim| ids.contains(&claim.id)) {
            assert!(
                claim.verdict == Verdict::NotApplicable && claim.message.contains(words),
                "{bug:?}: {claim:?}"
            );
        }
    }
    assert_eq!(
        verdicts(&Program::with(Bug::SplitBy(2.0)).audit(), "augmented-system"),
        [Verdict::NotApplicable, Verdict::Violated]
    );
}

#[test]
fn a_recv_that_is_logged_twice_or_never_is_one_finding_even_without_ids() {
    let log = Program { fields: "x y z grad l", ..Program::default() }.log();
    let lines: Vec<&str> = log.lines().collect();
    let recv =
        (900..).find(|&line| lines[line].contains("\"node\":3,\"event\":\"recv\",\"peer\":2")).unwrap();
    for (copies, words) in
        [(0, "from node 2 whose recv is logged later or not at all"), (2, "from node 2 a second time")]
    {
        let edited = [&lines[..recv], &vec![lines[recv]; copies], &lines[recv + 1..]].concat().join("\n");
        let findings = audit_text(&edited, &Options::default()).findings;
        assert!(matches!(&findings[..], [only] if only.message.contains(words)), "{findings:?}");
    }
}

#[test]
fn the_naive_methods_own_steps_are_checked_too() {
    let naive = Program { fields: "id x y z grad", ..Program::with(Bug::Naive) };
    let mut options = naive.options();
    options.algorithm = Some("naive".to_owned());
    assert_eq!(audit_text(&naive.log(), &options).summary.checked_updates["step"], 600);
    options.stepsize = "0.06/sqrt(k)".parse().ok();
    assert_eq!(kinds(&audit_text(&naive.log(), &options))[0], "step-mismatch");
    // Four updates leave no time to drift, but the fourth has heard a larger counter.
    let short = Program { updates: 4, ..naive }.audit();
    assert_eq!(verdicts(&short, "asyspa-rate")[1], Verdict::NotApplicable);
    assert!(
        short.claims.iter().any(|claim| claim.message.contains("at its own count")),
        "{:?}",
        short.findings
    );
}

#[test]
fn a_step_logged_as_zero_must_leave_x_alone() {
    let kinds_with = |push| {
        let log = lockstep(20, 0.3, [2.0, -1.0 / 3.0], push, |_, z| z);
        let zero = |line: &str| format!("{line},{}\n", if line.contains("update") { "0" } else { "" });
        let log = log.lines().map(zero).collect::<String>().replacen(",z,", ",z,step", 1);
        kinds(&audit_text(&log, &Options::default())).join(" ")
    };
    assert_eq!([kinds_with(0.0), kinds_with(1e-6)], ["", "state-mismatch"]);
}
