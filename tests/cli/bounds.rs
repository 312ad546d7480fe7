//! The sharp bounds and the certificates, on recorded runs.

use approx::assert_relative_eq;
use asyspa_model::{Rational, Scalar};
use serde_json::Value;

use crate::sandbox::{Sandbox, number, repository};
use crate::support::{claim, json, refusal, stdout};

const UNEVEN_RING: [&str; 4] = ["audit", "examples/uneven-ring", "--stepsize", "0.2/(k+1)^0.5"];
const ITS_PROBLEM: [&str; 2] = ["--problem", "examples/uneven-ring.problem.toml"];

#[test]
fn on_the_uneven_ring_the_sharp_forms_say_something() {
    let report = json(&[&UNEVEN_RING[..], &ITS_PROBLEM].concat(), 0);
    let instants = number(&report["observed"]["instants"]);
    // Each bound is below what this run would meet anyway: 5.674 is its first gap.
    for (id, trivial) in
        [("counter-spread", instants), ("contraction", 2.0), ("consensus", 20.0), ("asyspa-rate", 5.674)]
    {
        let sharp = &claim(&report, id, "repaired")["sharp"];
        assert_eq!(sharp["verdict"], "holds", "{id}");
        assert!(
            number(&sharp["observed"]) <= number(&sharp["bound"]) && number(&sharp["bound"]) < trivial,
            "{sharp}"
        );
    }
    let contraction = &report["contraction"];
    let slower = -number(&contraction["lambda_observed"]).ln() / number(&contraction["certified_rate"]);
    assert!((1.0..=1.3).contains(&slower) && 4.0 * number(&contraction["certificate_block"]) <= instants);

    // The four centres have the mean (1.44525, 1.28475), and f − f* is 2‖x − x*‖².
    let [x, y] = [0, 1].map(|entry| number(&report["certificate"]["point"][entry]));
    let gap = 2.0 * ((x - 1.44525).powi(2) + (y - 1.28475).powi(2));
    assert_relative_eq!(number(&report["certificate"]["bound"]), gap, max_relative = 1e-9);
    assert!(gap <= 0.0033);
}

#[test]
fn declared_constants_serve_without_the_problem_and_are_checked() {
    let with = |flags: &str| {
        stdout(&[&UNEVEN_RING[..], &flags.split(' ').collect::<Vec<_>>()].concat(), 0).replace('\n', " ")
    };
    let head = "No error found in this run. The last 223 gradients prove that f at (1.476, 1.299) is within 0.002333 of f*";
    assert!(with("--convexity 1 --smoothness 1").starts_with(head));
    for (flags, reason) in [
        ("--convexity 0.5 --smoothness 0.9", "contradicts the declared"),
        ("--lipschitz 1 --radius 5", "contradicts the declared"),
        ("--smoothness 1", "It needs --problem"),
        (
            "--convexity 0 --radius 0 --problem examples/uneven-ring.problem.toml --smoothness 1",
            "prove that f",
        ),
        ("--convexity 2 --problem examples/uneven-ring.problem.toml", "No f_i has"),
    ] {
        let text = with(flags).split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(text.contains(reason), "{flags}: {text}");
        assert_eq!(text.contains("no accuracy certificate"), reason != "prove that f", "{flags}");
    }
    assert!(
        refusal(&[&UNEVEN_RING[..], &["--convexity", "2", "--smoothness", "1"]].concat())
            .contains("is above")
    );
    assert!(refusal(&[&UNEVEN_RING[..], &["--radius", "-1"]].concat()).contains("not negative"));
}

#[test]
fn the_certified_rates_are_those_of_an_independent_implementation() {
    let expected: Value = serde_json::from_str(include_str!("../expected/timing.json")).unwrap();
    for (log, rates) in expected["certified_rate"].as_object().unwrap() {
        for (block, rate) in rates.as_object().unwrap() {
            let report = Sandbox::new()
                .json(&format!("audit {} --block {block}", repository(&format!("examples/{log}"))));
            assert_eq!(report["contraction"]["certificate_block"].to_string(), *block);
            assert_relative_eq!(
                number(&report["contraction"]["certified_rate"]),
                number(rate),
                max_relative = 1e-3
            );
        }
    }
}

#[test]
fn the_sums_of_steps_in_lockstep_differ_by_one_step() {
    let report = json(&["audit", "examples/lockstep", "--stepsize", "0.1/(k+1)^0.5"], 0);
    let sums = claim(&report, "step-sums", "repaired");
    assert_eq!(sums["verdict"], "consistent");
    assert_relative_eq!(number(&sums["first_quarter"]), 0.1 / 2f64.sqrt(), max_relative = 1e-9);
}

#[test]
fn a_run_that_ends_far_away_is_consistent_with_no_theorem() {
    let sandbox = Sandbox::new();
    for slower in [70, 200] {
        let run = "simulate --nodes 3 --problem abs --graph ring --stepsize 1/k^0.6 --updates 20000 --log run.jsonl";
        sandbox.json(&format!("{run} --straggler 2:{slower}"));
        let report = sandbox.json("audit run.jsonl");
        for id in ["exact-convergence", "asyspa-holder-rate"] {
            assert_ne!(claim(&report, id, "repaired")["verdict"], "consistent", "{id}");
        }
    }
}

#[test]
fn the_exact_certificate_can_be_checked_from_its_file() {
    let sandbox = Sandbox::new();
    let line =
        format!("matrices {} --to 1 --certificate --block 50 --out out", repository("examples/uneven-ring"));
    assert!(sandbox.command(&line).output().unwrap().status.success());
    let certificate: Value = serde_json::from_slice(&sandbox.read("out/certificate.json")).unwrap();
    let fraction = |value: &Value| value.as_str().unwrap().parse::<Rational>().unwrap();
    let blocks = certificate["blocks"].as_array().unwrap();
    assert!(blocks.len() == 886 / 50 && blocks.windows(2).all(|pair| pair[0]["rows"] == pair[1]["columns"]));
    let dobrushin = |block: &Value| {
        let (rows, width) = (block["matrix"].as_array().unwrap(), block["columns"].as_array().unwrap().len());
        let overlap = |a: usize, b: usize| {
            rows.iter().map(|row| fraction(&row[a]).min(fraction(&row[b]))).sum::<Rational>()
        };
        let delta = Rational::count(1)
            - (0..width * width).map(|pair| overlap(pair / width, pair % width)).min().unwrap();
        assert_eq!(delta, fraction(&block["dobrushin"]));
        delta
    };
    let worst = blocks.iter().map(dobrushin).max().unwrap();
    assert_eq!(worst, fraction(&certificate["dobrushin"]));
    let (exact, rounded) = (-worst.approximate().ln() / 50.0, number(&certificate["certified_rate"]));
    assert!(rounded < exact && exact - rounded < 1e-12);
}
