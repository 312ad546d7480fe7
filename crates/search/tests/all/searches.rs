//! What every search promises. They end by a count of cases, so that no test depends on the clock.

use asyspa_claims::{Form, statements};
use asyspa_search::{Report, Settings, falsify_watched};

fn search(id: &str, form: Form, seed: u64, cases: u64) -> Report {
    let mut settings = Settings::new(form);
    (settings.seed, settings.limit) = (seed, settings.limit * 100);
    falsify_watched(id, &settings, &|so_far| so_far < cases).unwrap()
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
