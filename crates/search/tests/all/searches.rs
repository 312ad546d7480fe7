//! What every search promises. They end by a count of cases, so that no test depends on the clock.

use asyspa_claims::{Form, Verdict, statements};
use asyspa_search::{Conjecture, Report, Settings, falsify_watched, refute};

fn settings(form: Form, seed: u64) -> Settings {
    let mut settings = Settings::new(form);
    (settings.seed, settings.limit) = (seed, settings.limit * 100);
    settings
}

fn search(id: &str, form: Form, seed: u64, cases: u64) -> Report {
    falsify_watched(id, &settings(form, seed), &|so_far| so_far < cases).unwrap()
}

fn search_against(conjecture: &Conjecture, cases: u64) -> Report {
    refute(conjecture, &settings(Form::Printed, 0), &|so_far| so_far < cases).unwrap()
}

#[test]
fn no_repaired_form_of_a_lemma_falls() {
    for statement in statements().filter(|statement| !statement.paper.starts_with("Theorem")) {
        let report = search(statement.id, Form::Repaired, 0, 100);
        assert!(!report.found && report.covered.cases >= 100, "{report:?}");
        assert_eq!(report.case.unwrap().claim.id, statement.id);
    }
}

#[test]
fn the_windows_shrink_to_two_nodes_from_any_seed() {
    for (id, seed) in ["activation-window", "message-window"].into_iter().cycle().zip(1..=4) {
        let report = search(id, Form::Printed, seed, u64::MAX);
        let case = report.case.unwrap();
        assert!(report.found && case.nodes == 2 && case.updates <= 8, "{}", case.explanation);
    }
}

#[test]
fn a_seed_gives_the_same_case_on_any_number_of_threads() {
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| search("activation-window", Form::Printed, 7, u64::MAX).case.unwrap().contents)
    });
    assert_eq!(one, three);
}

#[test]
fn no_sharp_form_falls_but_each_does_when_tightened() {
    for (id, factor) in [
        ("counter-spread", 0.9),
        ("weight-floor", 0.2),
        ("consensus", 0.9),
        ("asyspa-rate", 0.5),
        ("gsm-rate", 0.5),
    ] {
        let mut settings = settings(Form::Repaired, 0);
        settings.sharp = true;
        let report = falsify_watched(id, &settings, &|so_far| so_far < 150).unwrap();
        assert!(!report.found && report.power.unwrap().reached.is_some(), "{id}");

        settings.tighten = Some(factor);
        let claim = falsify_watched(id, &settings, &|so_far| so_far < 3000).unwrap().case.unwrap().claim;
        assert_eq!(claim.verdict, Verdict::Violated, "{id}");
        let (observed, sharp) = (claim.observed.unwrap(), claim.sharp.unwrap());
        let ratio = observed / sharp.bound.unwrap();
        assert!(ratio.min(1.0 / ratio) > factor && sharp.verdict != Verdict::Violated, "{id}: {sharp:?}");
    }
}

#[test]
fn a_true_conjecture_stands_and_is_nearly_attained() {
    let lemma = Conjecture::new("b1 <= (nodes - 1) * ceil(tau_max / tau_min) + 1").unwrap();
    let report = search_against(&lemma, 600);
    assert!(!report.found);
    assert!((0.8..=1.0).contains(&report.power.unwrap().reached.unwrap()));
}

#[test]
fn hypotheses_keep_the_search_to_their_cases() {
    let conjecture = Conjecture::new("max(b1, 1) < 2^1 * nodes").unwrap();
    let report =
        search_against(&conjecture.clone().given("4 <= nodes ≤ 5 and diameter = nodes - 1").unwrap(), 2000);
    let case = report.case.unwrap();
    assert!(report.found && (4..=5).contains(&case.nodes));
    assert_eq!(case.claim.details["quantities"]["diameter"], case.nodes as f64 - 1.0);
    assert!(!search_against(&conjecture.given("tau_max == tau_min").unwrap(), 300).found);
}
