//! Correct runs, logged imperfectly.

use asyspa_claims::{Options, Verdict};

use crate::program::Program;
use crate::support::{audit_text, forms, kinds, lockstep, verdicts};

#[test]
fn any_precision_and_any_choice_of_fields_is_clean() {
    type Format = fn(f64) -> String;
    let formats: [(bool, Format); 8] = [
        (false, |value| format!("{value:?}")),
        (false, |value| format!("{value:.5e}")),
        (false, |value| format!("{value:.6}")),
        (false, |value| format!("{value:.4}")),
        (true, |value| format!("{value:?}")),
        (true, |value| format!("{:?}", value as f32)),
        (true, |value| format!("{value:.12}")),
        (true, |value| format!("{value:.5e}")),
    ];
    for (index, (single, print)) in formats.into_iter().enumerate() {
        for fields in
            ["id x y z grad step l", "x y z grad", "x z", "y z", "z grad l", "x l", "y", "step", "x grad"]
        {
            let audit = Program { single, print, fields, ..Program::default() }.audit();
            assert_eq!(audit.findings.first(), None, "format {index} with {fields}");
            assert!(audit.summary.passed, "format {index} with {fields}");
        }
    }
}

#[test]
fn steps_too_small_to_show_their_format_take_that_of_the_other_fields() {
    let print: fn(f64) -> String = |value| format!("{value:.4}");
    let program = Program { print, stepsize: "0.001/k", fields: "x y z grad step l", ..Program::default() };
    assert_eq!(program.audit().findings.first(), None);
    let mut doubled = program.options();
    doubled.stepsize = "0.002/k".parse().ok();
    assert_eq!(kinds(&audit_text(&program.log(), &doubled))[0], "step-mismatch");
}

#[test]
fn a_share_cut_short_is_rounded_and_a_round_one_is_exact() {
    let passes = |share: f64, logged: &str| {
        let log = lockstep(40, share, [2.0, -1.0], 0.1, |_, z| z).replace(&format!(",{share},"), logged);
        audit_text(&log, &Options::default()).summary.passed
    };
    assert_eq!([",0.33,", ",0.333,", ",0.3333,"].map(|logged| passes(1.0 / 3.0, logged)), [true; 3]);
    assert_eq!([",0.3,", ",0.35,", ",0.303,"].map(|logged| passes(1.0 / 3.0, logged)), [false; 3]);
    assert_eq!([passes(0.0625, ",0.0625,"), passes(0.062_51, ",0.0625,")], [true, false]);
}

#[test]
fn a_small_mismatch_comes_with_a_word_on_precision() {
    let doubted = |factor: f64| {
        let log = lockstep(20, 0.125, [2.0, -1.0], 0.0, |round, z| if round == 7 { z * factor } else { z });
        audit_text(&log, &Options::default()).notes.iter().any(|note| note.contains("half precision"))
    };
    assert_eq!([1.0, 1.001, 1.1].map(doubted), [false, true, false]);
}

#[test]
fn rounding_that_swallows_the_steps_moves_neither_z_nor_the_mean() {
    let print: fn(f64) -> String = |value| format!("{value:.2}");
    for fields in ["y z step", "x y z step", "x y z grad l"] {
        for stepsize in ["0.004", "0.00001"] {
            let audit = Program { print, fields, stepsize, ..Program::default() }.audit();
            assert!(audit.summary.passed, "{fields} at {stepsize}: {:?}", audit.summary);
        }
    }
}

#[test]
fn a_run_too_short_to_show_its_format_is_clean() {
    let formats: [fn(f64) -> String; 3] =
        [|value| format!("{value:.2}"), |value| format!("{value:.3}"), |value| format!("{value:.2e}")];
    for (print, updates) in formats.into_iter().flat_map(|print| [3, 6, 10].map(|updates| (print, updates))) {
        let program = Program { print, updates, fields: "x y z grad step l", ..Program::default() };
        assert_eq!(program.audit().findings.first(), None, "{}", program.log());
    }
}

#[test]
fn the_tolerance_follows_the_digits_unless_it_is_given() {
    let nudged = |program: &Program, factor: f64, rtol| {
        let mut lines: Vec<String> = program.log().lines().map(str::to_owned).collect();
        let line = lines.iter_mut().rfind(|line| line.contains("update")).unwrap();
        let mut event: serde_json::Value = serde_json::from_str(line).unwrap();
        event["y"] = (program.print)(event["y"].as_f64().unwrap() * factor).parse().unwrap();
        *line = event.to_string();
        let mut options = Options::default();
        options.rtol = rtol;
        kinds(&audit_text(&lines.join("\n"), &options)).contains(&"weight-mismatch")
    };
    let (full, short) =
        (Program::default(), Program { print: |value| format!("{value:.5e}"), ..Program::default() });
    assert!(nudged(&full, 1.0 + 1e-9, None) && !nudged(&full, 1.0 + 1e-14, None));
    assert!(nudged(&short, 1.0 + 2e-4, None) && !nudged(&short, 1.0 + 4e-6, None));
    assert!(!nudged(&full, 1.0 + 1e-9, Some(1e-8)) && nudged(&short, 1.0, Some(1e-9)));
}

#[test]
fn messages_that_overtake_or_are_still_in_flight_are_not_lost() {
    for updates in [30, 100, 600] {
        let audit = Program { delay: 6.0, updates, ..Program::default() }.audit();
        assert!(audit.summary.passed, "{:?}", audit.findings);
    }
}

#[test]
fn a_coarse_clock_costs_the_bounds_and_nothing_else() {
    let coarse = Program { clock: |_, time| (time / 3.0).floor() / 1000.0, ..Program::default() };
    let mut options = coarse.options();
    options.declared.tau_min = "0.0003".parse().ok();
    let audit = audit_text(&coarse.log(), &options);
    assert_eq!(kinds(&audit), ["coarse-clock"]);
    assert!(audit.findings[0].message.contains("every 1 ms"));
    assert_eq!((audit.bounds.printed.b, audit.bounds.repaired.b), (None, None));
    assert_eq!(verdicts(&audit, "message-window"), [Verdict::Unknown; 2]);
    assert_eq!(audit.final_states, Program::default().audit().final_states);
}

#[test]
fn clocks_that_differ_are_a_warning_with_their_offsets() {
    type Clock = fn(usize, f64) -> f64;
    let offsets: [(Clock, f64); 2] = [
        (|node, time| time + if node == 1 { 3600.0 } else { 0.0 }, -3600.0),
        (|node, time| time - if node == 1 { 5.0 } else { 0.0 }, 5.0),
    ];
    for (clock, offset) in offsets {
        let audit = Program { clock, ..Program::default() }.audit();
        assert_eq!(kinds(&audit), ["clock-skew"]);
        approx::assert_abs_diff_eq!(
            audit.findings[0].details["offsets"]["1"].as_f64().unwrap(),
            offset,
            epsilon = 0.05
        );
        assert!(audit.summary.passed && audit.bounds.repaired.b.is_some());
    }
    let drifting =
        Program { clock: |node, time| time * if node == 1 { 1.1 } else { 1.0 }, ..Program::default() }
            .audit();
    assert_eq!(kinds(&drifting), ["clock-skew"]);
    assert!(
        drifting.summary.passed && forms(&drifting, "activation-window")[1].message.contains("one clock")
    );
}

#[test]
fn a_process_that_loses_its_last_events_is_only_truncated() {
    let log = Program::default().log();
    let own: Vec<usize> = log
        .lines()
        .enumerate()
        .filter(|(_, line)| line.contains("\"node\":0"))
        .map(|(index, _)| index)
        .collect();
    for lost in 1..=9 {
        let kept = log.lines().enumerate().filter(|(index, _)| !own[own.len() - lost..].contains(index));
        let audit = audit_text(
            &kept.map(|(_, line)| format!("{line}\n")).collect::<String>(),
            &Program::default().options(),
        );
        assert!(
            audit.summary.passed && kinds(&audit).iter().all(|&kind| kind == "truncated-log"),
            "{lost}: {:?}",
            audit.findings
        );
        assert!(lost < 9 || kinds(&audit) == ["truncated-log"]);
    }
}

#[test]
fn a_long_run_without_logged_weights_is_checked_as_sharply_at_its_end() {
    let log = lockstep(5000, 0.125, [2.0, -1.0], 1e-3, |round, z| if round == 4999 { z + 1e-6 } else { z });
    assert_eq!(kinds(&audit_text(&log, &Options::default())), ["state-mismatch"]);
}

#[test]
fn a_rounded_share_is_allowed_for_in_the_weights() {
    let (mut text, mut y) = ("time,node,event,peer,share,y\n".to_owned(), [1.0; 2]);
    for round in 1..=20 {
        y = [y[0] * 2.0 / 3.0 + y[1] / 2.0, y[0] / 3.0 + y[1] / 2.0];
        for (node, share) in [(0, 0.333), (1, 0.5)] {
            let (sent, peer) = (round - 1, 1 - node);
            text += &format!("{sent},{node},send,{peer},{share},\n{sent}.5,{node},recv,{peer},,\n");
            text += &format!("{round},{node},update,,,{:?}\n", y[node]);
        }
    }
    assert_eq!(kinds(&audit_text(&text, &Options::default())), [""; 0]);
}
