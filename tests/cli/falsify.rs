//! `asyspa falsify`.

use crate::support::{claim, json, refusal, stdout};

#[test]
fn a_counterexample_is_small_and_replays() {
    for id in ["activation-window", "message-window", "consensus"] {
        let folder = tempfile::tempdir().unwrap();
        let report = json(&["falsify", id, "--out", folder.path().to_str().unwrap()], 1);
        assert_eq!((&report["found"], &report["case"]["nodes"]), (&true.into(), &2.into()), "{report}");
        assert!(id == "consensus" || report["case"]["updates"].as_u64().unwrap() <= 8, "{report}");

        let audit = json(&["audit", folder.path().join(format!("{id}.jsonl")).to_str().unwrap()], 0);
        assert_eq!(claim(&audit, id, "printed")["message"], report["case"]["claim"]["message"]);
        assert_eq!(claim(&audit, id, "printed")["verdict"], "violated");
        assert_ne!(claim(&audit, id, "repaired")["verdict"], "violated");
        for file in [&format!("{id}-diagram.svg"), "explanation.txt", "report.json"] {
            assert!(folder.path().join(file).exists(), "{file}");
        }
    }
}

#[test]
fn a_repaired_form_gives_its_tightest_case() {
    let report = json(&["falsify", "Lemma 1(a)", "--form", "repaired", "--seconds", "1"], 0);
    assert_eq!(report["found"], false);
    assert!(report["covered"]["cases"].as_u64().unwrap() > 0);
    assert!(report["case"]["claim"]["slack"].as_i64().unwrap() >= 0);
}

#[test]
fn a_false_conjecture_falls_to_a_small_case_that_the_audit_confirms() {
    type Holds = fn(&dyn Fn(&str) -> f64) -> bool;
    let conjectures: [(&str, Holds); 2] = [
        ("l_spread <= b", |observed| observed("l_spread") <= observed("b")),
        ("y_min >= 1 / (nodes * b)", |observed| {
            observed("y_min") >= 1.0 / (observed("nodes") * observed("b"))
        }),
    ];
    for (bound, holds) in conjectures {
        let folder = tempfile::tempdir().unwrap();
        let report = json(&["falsify", "--bound", bound, "--out", folder.path().to_str().unwrap()], 1);
        assert_eq!(report["conjecture"]["bound"], bound);
        let audit = json(&["audit", folder.path().join("conjecture.jsonl").to_str().unwrap()], 0);
        let observed = |name: &str| audit["observed"][name].as_f64().unwrap();
        assert!(!holds(&observed) && observed("nodes") <= 5.0 && observed("updates") <= 40.0, "{report}");
    }
}

#[test]
fn finding_nothing_comes_with_the_power_of_the_search() {
    let text = stdout(&["falsify", "exact-convergence", "--seconds", "1"], 0);
    assert!(text.contains("Power     None: no finite run"), "{text}");
    let text = stdout(&["falsify", "--bound", "nodes <= 100 * nodes", "--seconds", "1"], 0);
    assert!(text.contains("Next to none: the cases reached only 0.01 of the bound"), "{text}");
}

#[test]
fn a_bad_conjecture_says_what_to_change() {
    for (bound, advice) in [
        ("l_spread", "compare two sides"),
        ("spread <= b", "no quantity is called \"spread\": use nodes,"),
        ("l_spread <= 2 *", "ends too early"),
        ("l_spread <= floor(b, 2)", "no function \"floor\" of 2 values"),
        ("1 <= b <= 3", "one comparison"),
        ("1 <= 2", "names no quantity"),
    ] {
        let message = refusal(&["falsify", "--bound", bound]);
        assert!(message.contains(advice), "{bound}: {message}");
    }
    assert!(
        refusal(&["falsify", "--bound", "b >= 1", "--given", "nodes > 99", "--seconds", "0.2"])
            .contains("--given")
    );
    assert!(refusal(&["falsify", "consensus", "--given", "nodes > 2"]).contains("--given"));
    assert!(refusal(&["falsify", "consensus", "--tighten", "1.5"]).contains("at most 1"));
    assert!(refusal(&["falsify", "exact-convergence", "--tighten", "0.5"]).contains("no bound to tighten"));
    assert!(refusal(&["falsify", "step-sums", "--form", "sharp"]).contains("counter-spread"));
}

#[test]
fn the_exhaustive_table_answers_for_the_form_asked() {
    let arguments = ["falsify", "--exhaustive", "--grid", "2,3,1"];
    assert!(stdout(&arguments, 1).contains("any length"));
    let report = json(&[&arguments[..], &["--form", "repaired", "--horizon", "2"]].concat(), 0);
    assert_eq!(report["worst"][0]["horizon"], 2);
}

#[test]
fn bad_requests_say_what_to_change() {
    assert!(refusal(&["falsify", "Lemma 1"]).contains("choose one"));
    assert!(refusal(&["falsify", "riemann"]).contains("asyspa claims"));
    assert!(refusal(&["falsify", "consensus", "--seconds", "nan"]).contains("above 0"));
    assert!(refusal(&["falsify", "consensus", "--exhaustive"]).contains("Lemma 1"));
    assert!(refusal(&["falsify", "--exhaustive", "--grid", "3,2,1"]).contains("4,7,3"));
    assert!(refusal(&["falsify", "consensus", "--grid", "2,3,1"]).contains("--exhaustive"));
    assert!(refusal(&["falsify", "consensus", "--out", "Cargo.toml"]).contains("Cargo.toml"));
}
