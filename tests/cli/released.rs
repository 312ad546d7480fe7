//! What release d651ffd wrote still opens, and what it reported is still there.
//! `tests/released/record.sh` made the files.

use std::collections::BTreeMap;
use std::mem::discriminant;

use approx::assert_relative_eq;
use asyspa_problems::{Problem, ProblemSpec};
use serde_json::Value;

use crate::sandbox::{self, Sandbox, number, repository};
use crate::support::{asyspa, json, kinds, stdout};

const KINDS: [&str; 8] = ["abs", "huber", "hinge", "quadratic", "least-squares", "power", "logistic", "svm"];

fn text(name: &str) -> String {
    asyspa_files::read_text(repository(&format!("tests/released/{name}"))).unwrap().0
}

fn report(name: &str) -> Value {
    serde_json::from_str(&text(&format!("reports/{name}.json.gz"))).unwrap()
}

/// Every value of a report by its path. An entry of a list is known by the fields that name it.
fn fields<'a>(path: String, value: &'a Value, found: &mut BTreeMap<String, &'a Value>) {
    for (name, entry) in value.as_object().into_iter().flatten() {
        fields(format!("{path}.{name}"), entry, found);
    }
    for entry in value.as_array().into_iter().flatten() {
        let names: Vec<_> = ["id", "form", "kind"].iter().filter_map(|name| entry[name].as_str()).collect();
        fields(format!("{path}[{}]", names.join(" ")), entry, found);
    }
    if !value.is_null() || !found.contains_key(&path) {
        found.insert(path, value);
    }
}

/// The paths of `old` that `new` lacks, or fills with another type. A value may become null, and
/// a list empty.
fn lost_fields(old: &Value, new: &Value) -> Vec<String> {
    let (mut before, mut after) = (BTreeMap::new(), BTreeMap::new());
    fields(String::new(), old, &mut before);
    fields(String::new(), new, &mut after);
    let is_excused = |path: &str| {
        let parents = path.match_indices(['.', '[']).filter_map(|(end, _)| after.get(&path[..end]));
        !path.starts_with(".findings[") && parents.into_iter().any(|parent| parent.is_null())
            || path.ends_with("[]")
    };
    let is_lost = |(path, old): &(String, &Value)| match after.get(path) {
        Some(new) => !old.is_null() && !new.is_null() && discriminant(*old) != discriminant(*new),
        None => !is_excused(path),
    };
    before.into_iter().filter(is_lost).map(|(path, _)| path).collect()
}

#[test]
fn a_missing_or_retyped_field_is_noticed() {
    let old =
        serde_json::json!({"a": {"b": 1}, "c": 2, "claims": [{"id": "x", "d": 1}, {"id": "y", "d": 1}]});
    let new = serde_json::json!({"a": {"e": 1}, "c": "2", "claims": [{"id": "x", "d": 1}, {"id": "y"}]});
    assert_eq!(lost_fields(&old, &new), [".a.b", ".c", ".claims[y].d"]);
}

#[test]
fn every_field_of_every_report_is_still_there() {
    let mut lost = Vec::new();
    for line in text("commands.txt").lines() {
        let words: Vec<_> = line.split_whitespace().collect();
        let (mut old, new) =
            (report(words[0]), sandbox::json(&asyspa(&words[1..]).arg("--json").output().unwrap()));
        if let Some(findings) = old.get_mut("findings").and_then(Value::as_array_mut) {
            // What follows from the first finding need not stay a finding of its own.
            let first = findings.first().cloned();
            findings.retain(|one| {
                Some(one) == first.as_ref() || kinds(&new).iter().any(|&kind| one["kind"] == kind)
            });
        }
        lost.extend(lost_fields(&old, &new).into_iter().map(|path| format!("{}: {path}", words[0])));
    }
    assert!(lost.is_empty(), "{}", lost.join("\n"));
}

#[test]
fn a_log_of_each_generated_problem_passes_its_gradient_check() {
    for kind in KINDS {
        let audit = json(&["audit", &format!("tests/released/logs/{kind}.jsonl")], 0);
        assert_eq!(audit["summary"]["checked_updates"]["grad"], 15, "{kind}: {}", audit["summary"]);
    }
}

#[test]
fn a_seed_generates_the_same_problem() {
    for kind in KINDS {
        let meta: Value =
            serde_json::from_str(text(&format!("logs/{kind}.jsonl")).lines().next().unwrap()).unwrap();
        let problem = Problem::new(&ProblemSpec::generate(kind, 3, 2, 7).unwrap()).unwrap();
        assert_eq!(problem.spec().to_json(), meta["problem"]);
    }
}

#[test]
fn run_files_and_problem_files_give_the_same_runs() {
    for (name, arguments) in [
        ("simulate", ["simulate", "--config", "tests/released/simulate.toml"].as_slice()),
        ("simulate-data", &["simulate", "--problem", "tests/released/trees.problem.toml", "--updates", "40"]),
        ("gsm", &["gsm", "tests/released/gsm.toml"]),
    ] {
        assert_relative_eq!(
            number(&json(arguments, 0)["gap"]),
            number(&report(name)["gap"]),
            max_relative = 1e-6
        );
    }
}

#[test]
fn a_model_opens_with_its_problem() {
    let path = repository("tests/released/model.json");
    let model = asyspa_run::ModelFile::read(path.as_ref()).unwrap();
    let problem = Problem::new(&ProblemSpec::from_json(&model.problem).unwrap()).unwrap();
    let [now, then] = [problem.model(&model.x), model.classifier].map(Option::unwrap);
    for field in ["shift", "scale"] {
        let [now, then] = [&now, &then].map(|model| number(&model["features"][1][field]));
        assert_relative_eq!(now, then, max_relative = 1e-14);
    }
    let resume = "simulate --problem logistic --nodes 3 --dimension 2 --seed 7 --updates 3 --stepsize 1e-12";
    let resumed = Sandbox::new().json(&format!("{resume} --start {path}"));
    assert_relative_eq!(number(&resumed["model"][0]), model.x[0], max_relative = 1e-6);
}

#[test]
fn exported_matrices_keep_their_files_and_entries() {
    let sandbox = Sandbox::new();
    let out = sandbox.path("matrices");
    stdout(&["matrices", "tests/released/logs/abs.jsonl", "--to", "2", "--out", out.to_str().unwrap()], 0);
    let data = |text: &str| text.lines().filter(|line| !line.starts_with('%')).collect::<Vec<_>>().join("\n");
    for name in ["A_0.mtx", "A_1.mtx", "A_2.mtx", "phi.mtx", "rows.csv", "instants.csv", "graph.dot"] {
        let written = std::fs::read_to_string(out.join(name)).unwrap();
        assert_eq!(data(&written), data(&text(&format!("matrices/{name}"))), "{name}");
    }
}
