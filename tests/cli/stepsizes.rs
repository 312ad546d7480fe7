//! Stepsizes in pieces and from files.

use crate::sandbox::Sandbox;
use crate::support::{claim, kinds};

const SIMULATE: &str = "simulate --nodes 3 --problem quadratic --updates 300";

#[test]
fn every_kind_of_file_gives_the_same_stepsize() {
    let sandbox = Sandbox::new();
    for contents in [
        "0.1\n0.1\n0.01\n",
        "# rho\n1.0e-01\r\n1.0e-01\r\n1.0e-02",
        "[\n 0.1,\n 0.1,\n 0.01\n]\n",
        "0.1 until 2\nthen 0.01\n",
        "1 0.1\n3 0.01\n",
        "k;stepsize\n1;0,1\n3;0,01\n",
        "Wall time,Step,Value\n17.5,0,0.1\n18.5,2,0.01\n19.5,7,0.01\n",
    ] {
        sandbox.write("rho.txt", contents);
        let report = sandbox.json("gsm --steps 10 --stepsize rho.txt");
        assert_eq!(report["stepsize"], "0.1 until 2, then 0.01", "{contents}");
    }
}

#[test]
fn a_bad_file_is_refused_at_its_line_and_a_good_one_is_never_overwritten() {
    let sandbox = Sandbox::new();
    for (contents, cause) in [
        ("0.1\n-0.1\n", "rho.txt:2: a stepsize must be finite"),
        ("k,lr\n1,0.1\n1,0.2\n", "rho.txt:3: k must be"),
        ("k,lr\n80,0.1\n90,0.2\n", "rho.txt:2: the first k is 80"),
        ("1,2,3\n4,5,6\n", "rho.txt:1: name the column"),
        ("", "holds no stepsize"),
    ] {
        sandbox.write("rho.txt", contents);
        let refusal = sandbox.refusal("gsm --stepsize rho.txt");
        assert!(refusal.contains(cause), "{refusal}");
    }
    sandbox.write("rho.jsonl", "0.1\n0.01\n");
    assert!(
        sandbox.refusal(&format!("{SIMULATE} --stepsize rho.jsonl --log rho.jsonl")).contains("overwrite")
    );
}

#[test]
fn a_long_schedule_survives_the_meta_line_and_a_run_file() {
    let sandbox = Sandbox::new();
    let cosine = (0..=60).map(|k| format!("{}\n", 0.05 * (1.0 + (f64::from(k) / 19.1).cos())));
    sandbox.write("rho.txt", cosine.collect::<String>());
    sandbox.json(&format!("{SIMULATE} --stepsize rho.txt --log run.jsonl"));
    let report = sandbox.json("audit run.jsonl");
    assert_eq!((kinds(&report), &report["summary"]["checked_updates"]["step"]), (vec![], &300.into()));
    for (id, form) in [("asyspa-rate", "printed"), ("asyspa-holder-rate", "repaired")] {
        assert_eq!(claim(&report, id, form)["verdict"], "not-applicable", "{id}");
    }
    sandbox.write("other.txt", "0.1\n0.01\n");
    assert_eq!(kinds(&sandbox.json("audit run.jsonl --stepsize other.txt"))[0], "step-mismatch");

    let first = sandbox.json("gsm --steps 500 --stepsize rho.txt --out rates");
    assert_eq!(sandbox.json("gsm rates/run.toml")["x"], first["x"]);
    assert_eq!(claim(&first, "gsm-rate", "repaired")["verdict"], "not-applicable");
}
