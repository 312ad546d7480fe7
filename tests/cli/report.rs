//! `asyspa audit --out`. The page itself is tested in `tests/browser`.

use crate::sandbox::Sandbox;
use crate::support::stdout;

const LOG: &str = "time,node,event,peer\n1,a,update,\n1,a,send,b\n1.5,b,recv,a\n2,b,update,\n2,b,send,a\n\
                   2.5,a,recv,b\n3,a,update,\n";

#[test]
fn the_folder_holds_the_printed_json_and_can_be_the_logs_own() {
    let sandbox = Sandbox::new();
    sandbox.write("run/log.csv", LOG);
    let printed = sandbox.json("audit run --out run");
    let written: serde_json::Value = serde_json::from_slice(&sandbox.read("run/report.json")).unwrap();
    assert_eq!(written, printed);
    assert!(sandbox.read("run/report.html").starts_with(b"<!DOCTYPE html>"));
    assert!(sandbox.read("run/weights.csv").starts_with(b"series,x,y,log10_y\nnode a,1,"));
    assert_eq!(sandbox.json("audit run --out run")["observed"], printed["observed"]);
}

#[test]
fn a_log_named_like_a_plot_is_not_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write("run/weights.csv", LOG);
    assert!(sandbox.refusal("audit run --out run").contains("weights.csv"));
    assert!(sandbox.refusal("audit run --out run/weights.csv").contains("must name a folder"));
    assert_eq!(sandbox.read("run/weights.csv"), LOG.as_bytes());
    assert_eq!(sandbox.path("run").read_dir().unwrap().count(), 1);
}

#[test]
fn a_run_with_an_error_leaves_the_theory_to_verbose() {
    let brief = stdout(&["audit", "examples/naive-ring"], 1);
    let whole = stdout(&["audit", "examples/naive-ring", "--verbose"], 1);
    let findings = brief.split("Claims: ").next().unwrap();
    assert!(findings.contains("error: uneven-steps") && whole.starts_with(findings), "{brief}");
    assert!(brief.contains("--verbose") && !brief.contains("activation-window"), "{brief}");
    assert!(whole.contains("activation-window") && whole.contains("Mixing"), "{whole}");
    assert!(stdout(&["audit", "examples/uneven-ring"], 0).contains("activation-window"));
}
