//! `asyspa audit` on the recordings in `tests/programs`.

use std::io::Read;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use serde_json::Value;

use crate::sandbox::{Sandbox, number, repository};
use crate::support::{json, kinds};

/// Each correct run, with the variables that must be checked and the warning that it earns.
const CORRECT: [(&str, &str, Option<&str>); 16] = [
    ("disropt-async-consensus", "x", Some("biased-mixing")),
    ("disropt-dgd", "z x step grad", None),
    ("disropt-dgd-projected", "z x step grad", None),
    ("disropt-dgd-time-varying", "z x step grad", None),
    ("disropt-directed-tracking", "x step grad tracker", None),
    ("disropt-gradient-tracking", "x step grad tracker", None),
    ("maopy-asy-sonata", "x step grad tracker", None),
    ("maopy-async-average", "y z x", None),
    ("maopy-extra-push", "y z x step grad mixed", None),
    ("maopy-multi-round", "y z x step grad", None),
    ("maopy-push-diging", "y z x step grad tracker", None),
    ("maopy-random-peer", "y z x step grad", Some("small-weight")),
    ("maopy-subgradient-push", "y z x step grad", None),
    ("rasgp-lossy", "y z x", None),
    ("sgp-momentum", "y z x grad momentum_buffer", None),
    ("sgp-overlap", "y z x step grad momentum_buffer", None),
];

struct Recording {
    folder: String,
    case: Value,
}

impl Recording {
    fn new(name: &str) -> Self {
        let folder = repository(&format!("tests/programs/{name}"));
        let case = serde_json::from_slice(&std::fs::read(format!("{folder}/case.json")).unwrap()).unwrap();
        Self { folder, case }
    }

    fn rule_flags(&self) -> Vec<String> {
        let constants = self.case["constants"].as_object().into_iter().flatten();
        let sets =
            constants.flat_map(|(name, value)| ["--set".to_owned(), format!("{name}={}", number(value))]);
        ["--rule", self.case["rule"].as_str().unwrap()].map(str::to_owned).into_iter().chain(sets).collect()
    }

    fn audit_of(&self, log: &str, rule_flags: &[String], code: i32) -> Value {
        let (problem, rtol) = (format!("{}/problem.json", self.folder), self.case["rtol"].to_string());
        let mut args = vec!["audit", log];
        args.extend(rule_flags.iter().map(String::as_str));
        args.extend(self.case["stepsize"].as_str().into_iter().flat_map(|rho| ["--stepsize", rho]));
        args.extend(["--rtol", &rtol].into_iter().filter(|_| self.case["rtol"].is_number()));
        args.extend(["--problem", &problem].into_iter().filter(|_| std::fs::exists(&problem).unwrap()));
        json(&args, code)
    }

    fn audit(&self, code: i32) -> Value {
        self.audit_of(&format!("{}/log", self.folder), &self.rule_flags(), code)
    }

    fn audit_without_rule(&self, code: i32) -> Value {
        self.audit_of(&format!("{}/log", self.folder), &[], code)
    }

    /// The lines of each node's file.
    fn files(&self) -> Vec<Vec<String>> {
        let open = |rank| std::fs::File::open(format!("{}/log/rank{rank}.jsonl.gz", self.folder)).ok();
        let lines = |file| {
            let mut text = String::new();
            flate2::read::GzDecoder::new(file).read_to_string(&mut text).unwrap();
            text.lines().map(str::to_owned).collect()
        };
        (0..).map_while(open).map(lines).collect()
    }
}

fn weights(report: &Value) -> Vec<f64> {
    report["objective_weights"].as_object().unwrap().values().map(number).collect()
}

#[test]
fn correct_runs_pass_with_their_variables_checked() {
    for (name, checked, warning) in CORRECT {
        let report = Recording::new(name).audit(0);
        assert_eq!(kinds(&report), warning.as_slice(), "{name}");
        assert_eq!(
            report["summary"]["checked"],
            serde_json::json!(checked.split(' ').collect::<Vec<_>>()),
            "{name}"
        );
        if checked.contains("grad") {
            let margin = if name == "maopy-random-peer" { 0.1 } else { 0.03 };
            assert!(weights(&report).iter().all(|weight| (weight - 1.0).abs() < margin), "{name}");
        }
    }
}

#[test]
fn one_value_that_is_off_by_a_hundredth_is_reported_first() {
    let random = &mut Random::seed_from_u64(11);
    for (name, checked, _) in CORRECT {
        let recording = Recording::new(name);
        for variable in checked.split(' ') {
            let (mut files, sandbox) = (recording.files(), Sandbox::new());
            let rank = random.random_range(0..files.len() as u32) as usize;
            let logs =
                |line: &String| line.contains("\"update\"") && line.contains(&format!("\"{variable}\":"));
            let places: Vec<usize> =
                (0..files[rank].len()).filter(|&place| logs(&files[rank][place])).collect();
            let place = places[random.random_range(0..places.len() as u32) as usize];
            files[rank][place] = nudged(&files[rank][place], variable);
            for (rank, lines) in files.iter().enumerate() {
                sandbox.write(&format!("rank{rank}.jsonl"), lines.join("\n"));
            }
            let report = recording.audit_of(sandbox.path("").to_str().unwrap(), &recording.rule_flags(), 1);
            let first = &report["findings"][0];
            let is_there = first["file"].as_str().unwrap().ends_with(&format!("rank{rank}.jsonl"))
                && first["line"] == place + 1;
            assert!(
                is_there && first["variable"] == variable,
                "{name}, {variable} at {rank}:{}: {first:#}",
                place + 1
            );
        }
    }
}

/// Edits the text, since a time to the nanosecond does not survive as an `f64`.
fn nudged(line: &str, variable: &str) -> String {
    let key = format!("\"{variable}\":");
    let (before, rest) = line.split_once(&key).unwrap();
    let (bracket, rest) = rest.split_at(usize::from(rest.starts_with('[')));
    let (value, after) = rest.split_at(rest.find([',', ']', '}']).unwrap());
    format!("{before}{key}{bracket}{}{after}", value.parse::<f64>().unwrap() + 0.01)
}

#[test]
fn biased_runs_get_the_weights_of_their_objective() {
    for (name, kind, expected) in [
        ("maopy-async-straggler", "uneven-steps", [0.45, 1.19, 1.19, 1.17]),
        ("sgp-adpsgd", "uneven-steps", [0.57, 1.06, 1.34, 1.03]),
        ("disropt-dgd-row-stochastic", "biased-mixing", [1.04, 0.52, 1.39, 1.04]),
    ] {
        let report = Recording::new(name).audit(1);
        assert_eq!(kinds(&report), [kind], "{name}");
        approx::assert_abs_diff_eq!(weights(&report)[..], expected[..], epsilon = 0.02);
    }
}

#[test]
fn an_early_stop_is_the_cause_of_a_blow_up() {
    let report = Recording::new("maopy-early-stop").audit(1);
    assert_eq!(kinds(&report), ["stalled-node", "uneven-steps", "diverged"]);
    let diverged = &report["findings"][2];
    assert!(diverged["cause"] == "early-stop" && diverged["largest_stable_step"].is_null(), "{diverged:#}");
}

#[test]
fn faulty_runs_are_caught_at_their_first_wrong_value_with_its_cause() {
    for (name, variable, line, causes, diverges) in [
        ("fedml-pushsum", "z", 10, &["live-reference"][..], false),
        ("fedml-pushsum-time-varying", "z", 10, &["live-reference", "mailbox-not-emptied"], true),
        ("sgp-peer-switch", "y", 126, &["wrong-divisor"], false),
        ("sgp-overlap-peer-switch", "y", 173, &["inferred-weight"], true),
    ] {
        let report = Recording::new(name).audit(1);
        let (findings, first) = (report["findings"].as_array().unwrap(), &report["findings"][0]);
        assert!(first["file"].as_str().unwrap().ends_with("rank1.jsonl.gz"), "{name}");
        assert!(first["variable"] == variable && first["line"] == line, "{name}: {first:#}");
        assert_eq!(
            findings.iter().filter_map(|finding| finding["cause"].as_str()).collect::<Vec<_>>(),
            causes
        );
        assert_eq!(findings.len(), causes.len() + usize::from(diverges), "{name}");
        assert_eq!(kinds(&report).contains(&"diverged"), diverges, "{name}");
        assert!(report["objective_weights"].is_null(), "{name}");
    }
}

#[test]
fn without_a_rule_the_one_that_fits_is_named() {
    let is_push_sum = |name: &str| {
        ["average", "consensus", "multi-round", "random-peer", "subgradient"]
            .iter()
            .any(|part| name.contains(part))
    };
    let others = CORRECT.map(|run| run.0).into_iter().filter(|name| !is_push_sum(name));
    for name in others.chain(["sgp-adpsgd", "disropt-dgd-row-stochastic"]) {
        let recording = Recording::new(name);
        let report = recording.audit_without_rule(1);
        let advice = format!("audit with {}.", recording.rule_flags().join(" "));
        let message = report["findings"][0]["message"].as_str().unwrap();
        assert!(message.ends_with(&advice) && kinds(&report).len() == 1, "{name}: {:#}", report["findings"]);
    }
}

#[test]
fn relatives_of_asyspa_pass_without_a_rule() {
    for name in ["maopy-multi-round", "maopy-subgradient-push"] {
        assert_eq!(kinds(&Recording::new(name).audit_without_rule(0)), [""; 0], "{name}");
    }
}
