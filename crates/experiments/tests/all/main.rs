//! The experiments on a small generated data set.

use asyspa_experiments::{Lab, Reproduction, Results, experiments};
use asyspa_problems::ProblemSpec;

fn run(name: &str, seed: u64) -> Results {
    let data = ProblemSpec::new("logistic").with("rows", 240).with("features", 3);
    let experiment = experiments().iter().find(|experiment| experiment.name == name).unwrap();
    experiment.run(&Lab::new(data, true, seed).unwrap()).unwrap()
}

#[test]
fn every_plot_has_data_and_states_its_cost_model() {
    for experiment in experiments() {
        let results = run(experiment.name, 1);
        assert!(!results.conclusions.is_empty() && !results.figures.is_empty());
        for figure in results.figures {
            assert!(figure.caption.contains("Virtual time"), "{}", figure.name);
            let drawn =
                figure.series.iter().filter(|series| series.points.iter().any(|point| point.1.is_finite()));
            assert!(drawn.count() >= 2, "{}", figure.name);
        }
    }
}

#[test]
fn the_naive_method_settles_at_its_predicted_limit() {
    let results = run("naive", 1);
    let figure = results.figures.iter().find(|figure| figure.name == "naive-beta-0.6").unwrap();
    let last = |label: &str| {
        figure.series.iter().find(|series| series.label.starts_with(label)).unwrap().points.last().unwrap().1
    };
    approx::assert_relative_eq!(last("naive"), last("predicted"), max_relative = 0.3);
    assert_eq!(results.conclusions[0].verdict, Reproduction::Reproduced);
}

#[test]
fn the_seed_decides_the_results() {
    assert_eq!(run("neighbours", 1).figures, run("neighbours", 1).figures);
    assert_ne!(run("neighbours", 1).figures, run("neighbours", 2).figures);
}

/// Checks each verdict in the table of `docs/theory/experiments.md`, but for the first of one `undecided` experiment.
fn assert_documented_verdicts(lab: &Lab, undecided: Option<&str>) {
    let table = include_str!("../../../../docs/theory/experiments.md");
    for experiment in experiments() {
        let rows = table.lines().filter(|row| row.starts_with(&format!("| `{}` |", experiment.name)));
        let verdict = |row: &'static str| row.rsplit('|').nth(1).unwrap().split(';').next().unwrap();
        let mut documented: Vec<_> = rows.map(|row| verdict(row).trim_matches([' ', '*'])).collect();
        if undecided == Some(experiment.name) {
            documented[0] = "undecided";
        }
        let conclusions = experiment.run(lab).unwrap().conclusions;
        let found: Vec<_> = conclusions.iter().map(|conclusion| conclusion.verdict.to_string()).collect();
        assert_eq!(found, documented, "{conclusions:#?}");
    }
}

#[test]
fn a_quick_run_on_generated_data_gives_the_documented_verdicts() {
    assert_documented_verdicts(&Lab::new(ProblemSpec::new("logistic"), true, 1).unwrap(), Some("stepsizes"));
}

#[test]
#[ignore = "needs Covertype beside the checkout, and minutes"]
fn covertype_gives_the_documented_verdicts() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/data/covertype-15120.csv");
    assert_documented_verdicts(
        &Lab::new(ProblemSpec::new("logistic").with("data", path), false, 1).unwrap(),
        None,
    );
}
