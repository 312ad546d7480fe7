//! The part of the sweep that runs with the tests.

use asyspa_run::FaultKind;
use rayon::prelude::*;

use crate::bug::{Bug, TYPOS};
use crate::case::{Case, RULES};
use crate::printer::{Format, Logging};
use crate::score::Score;
use crate::{failures, judged, sweep};

#[test]
fn a_slice_has_no_false_alarm_and_no_wrong_cause() {
    let judged = sweep(0..400);
    assert_eq!(failures(&judged), [""; 0]);
    assert!(judged.iter().filter(|(_, score)| *score == Score::Named).count() > 100);
}

#[test]
fn tiny_steps_slow_starts_and_knock_on_mismatches_mislead_no_finding() {
    let seeds = [14401, 10988, 13181, 14584, 16836, 27334, 22211];
    assert_eq!(failures(&seeds.map(Case::new).map(judged)), [""; 0]);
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
                (trial.fired.is_some() || matches!(bug, Bug::Typo(_))).then(|| Score::of(&case, &trial))
            };
            let scores: Vec<Score> = (0..).filter_map(planted).take(5).collect();
            let is_found = |score: &Score| match score {
                Score::Named | Score::AmongRivals => true,
                other => !is_known && *other == Score::Facts,
            };
            assert!(scores.iter().all(is_found), "{} in {}: {scores:?}", bug.name(), rule.0);
        }
    }
}
