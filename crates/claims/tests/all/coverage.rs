//! A pass says no more than was checked.

use asyspa_claims::{Options, Verdict};

use crate::program::{Bug, Program};
use crate::support::{audit_text, verdicts};

#[test]
fn the_summary_says_what_was_checked() {
    let checked = |fields| Program { fields, ..Program::default() }.audit().summary.checked;
    assert_eq!(checked("x y z grad l"), ["y", "z", "x", "l", "step", "grad"]);
    assert_eq!(checked("y"), ["y"]);
    assert_eq!(checked(""), [""; 0]);
    assert_eq!(
        verdicts(&Program { fields: "", ..Program::default() }.audit(), "augmented-system"),
        [Verdict::Unknown; 2]
    );
}

#[test]
fn values_on_every_tenth_update_are_counted_as_such() {
    let program = Program::default();
    let mut updates = 0;
    let thin = |line: &str| {
        updates += usize::from(line.contains("update"));
        match line.split_once("\"update\"") {
            Some((start, _)) if updates % 10 != 0 => format!("{start}\"update\"}}\n"),
            _ => format!("{line}\n"),
        }
    };
    let summary =
        audit_text(&program.log().lines().map(thin).collect::<String>(), &program.options()).summary;
    assert!(summary.passed && summary.coverage.contains("y (at only 60 updates)"), "{summary:?}");
    assert_eq!((summary.checked_updates["y"], summary.checked_updates.get("z")), (60, None));
    assert!(summary.coverage.ends_with("Not checked: z (log x on inits and updates)."), "{summary:?}");
    assert!(program.audit().summary.coverage.ends_with("replayed y, z, x, l, step and grad."));
}

#[test]
fn steps_below_the_rounding_do_not_count_as_checked() {
    let print: fn(f64) -> String = |value| format!("{value:.3}");
    let summary = Program { print, stepsize: "0.00001", ..Program::with(Bug::StepUphill) }.audit().summary;
    assert!(summary.passed && summary.checked == ["y", "z", "l", "grad"], "{summary:?}");
    assert_eq!(summary.coverage.matches("hides the steps").count(), 2);
}

#[test]
fn the_advice_asks_only_for_what_is_missing() {
    let advice = |fields, options: &Options| {
        let coverage = audit_text(&Program { fields, ..Program::default() }.log(), options).summary.coverage;
        coverage.split_once("Not checked: ").map(|(_, rest)| rest.to_owned()).unwrap_or_default()
    };
    let (told, untold) = (Program::default().options(), Options::default());
    assert_eq!(advice("y z l step", &told), "gradients (log grad).");
    assert_eq!(advice("x y z l", &told), "steps (log step, or grad).");
    assert_eq!(
        advice("x y z l", &untold),
        "x (log grad), steps (give --stepsize) and gradients (log grad, give --problem)."
    );
    assert_eq!([advice("", &told), advice("id", &told)], ["lost messages (log id or y).", ""]);
}
