//! The part of the sweep that runs with the tests.

use asyspa_run::FaultKind;
use rayon::prelude::*;

use crate::bug::{Bug, TYPOS};
use crate::case::{Case, RULES};
use crate::printer::{Format, Logging};
use crate::verdict::Verdict;
use crate::{failures, judged, sweep};

#[test]
fn a_slice_has_no_false_alarm_and_no_wrong_cause() {
    let judged = sweep(0..400);
    assert_eq!(failures(&judged), [""; 0]);
    assert!(judged.iter().filter(|(_, verdict)| *verdict == Verdict::Named).count() > 100);
}

#[test]
fn correct_runs_of_every_rule_are_clean_at_any_precision() {
    assert_eq!(RULES.len() + 1, asyspa_rule::Rule::built_in_files().count(), "only ad-psgd is left out");
    for (rule, format) in RULES
        .into_iter()
        .flat_map(|rule| [Format::Double, Format::Single, Format::SixDigits].map(|it| (rule, it)))
    {
        let short = |seed| {
            let mut case = Case::correct(rule, seed);
            (case.logging.format, case.rounds) = (format, 8);
            judged(case)
        };
        let judged: Vec<_> = (0..200).into_par_iter().map(short).collect();
        assert_eq!(failures(&judged), [""; 0]);
        assert!(judged.iter().filter(|(case, _)| case.is_as_assumed).count() >= 80);
    }
}

#[test]
fn the_usual_bugs_of_tracking_and_momentum_are_found() {
    let typo = |name| Bug::Typo(TYPOS.iter().find(|typo| typo.name == name).unwrap());
    let trackers = ["gradient-tracking", "push-diging", "push-pull", "asy-sonata"];
    for (bug, rules, is_known) in [
        (typo("tracker starts at zero"), &trackers[..], true),
        (typo("old gradient not subtracted"), &trackers, true),
        (Bug::Fault(FaultKind::TransposedWeights), &["gradient-push", "push-diging"], true),
        (typo("momentum applied twice"), &["sgp", "sgp-overlap"], false),
    ] {
        for rule in RULES.into_iter().filter(|(name, _)| rules.contains(name)) {
            let planted = |seed| {
                let mut case = Case::correct(rule, seed);
                case.bug = bug;
                case.logging = Logging { omitted: Vec::new(), stride: 1, ..case.logging };
                let trial = case.run();
                // The weights of a regular graph are their own transpose.
                (trial.fired.is_some() || matches!(bug, Bug::Typo(_))).then(|| Verdict::of(&case, &trial))
            };
            let verdicts: Vec<Verdict> = (0..).filter_map(planted).take(5).collect();
            let is_found = |verdict: &Verdict| match verdict {
                Verdict::Named | Verdict::AmongRivals => true,
                other => !is_known && *other == Verdict::Facts,
            };
            assert!(verdicts.iter().all(is_found), "{} in {}: {verdicts:?}", bug.name(), rule.0);
        }
    }
}
