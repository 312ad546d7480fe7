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
