//! Runs the command from the repository's root.

use assert_cmd::Command;
use serde_json::Value;

pub fn asyspa(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_asyspa"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(args);
    command
}

/// What the command prints, when it exits with `code`.
pub fn stdout(args: &[&str], code: i32) -> String {
    String::from_utf8(asyspa(args).assert().code(code).get_output().stdout.clone()).unwrap()
}

/// What the command prints with `--json`, when it exits with `code`.
pub fn json(args: &[&str], code: i32) -> Value {
    serde_json::from_str(&stdout(&[args, &["--json"]].concat(), code)).unwrap()
}

/// The message with which the command refuses its input.
pub fn refusal(args: &[&str]) -> String {
    String::from_utf8(asyspa(args).assert().code(2).get_output().stderr.clone()).unwrap()
}

/// One form of one claim of a JSON report.
pub fn claim<'a>(report: &'a Value, id: &str, form: &str) -> &'a Value {
    let mut claims = report["claims"].as_array().unwrap().iter();
    claims.find(|claim| claim["id"] == id && claim["form"] == form).unwrap()
}

/// The kinds of a JSON report's findings, in order.
pub fn kinds(report: &Value) -> Vec<&str> {
    report["findings"].as_array().unwrap().iter().map(|finding| finding["kind"].as_str().unwrap()).collect()
}
