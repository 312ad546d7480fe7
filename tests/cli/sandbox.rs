//! Runs the command in a folder of its own.

#![allow(dead_code, reason = "each test binary uses its own part")]

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, Instant};

use serde_json::Value;

/// A path in the repository.
pub fn repository(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path).display().to_string()
}

/// An empty working folder, removed when dropped.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// `asyspa` with the arguments in `line`, which is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_asyspa"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    /// The JSON that `line --json` prints, whatever its exit code.
    pub fn json(&self, line: &str) -> Value {
        json(&self.command(line).arg("--json").output().unwrap())
    }

    /// The message of a command that must exit with code 2.
    pub fn refusal(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{line}: {output:?}");
        String::from_utf8(output.stderr).unwrap()
    }

    /// The report of an audit that must pass.
    pub fn clean_audit(&self, log: &str) -> Value {
        let report = self.json(&format!("audit {log}"));
        assert_eq!(report["summary"]["passed"], true, "{:#}", report["findings"]);
        report
    }

    /// Waits until a running command has written some of the file `name`.
    pub fn wait_for(&self, name: &str) {
        let started = Instant::now();
        while !self.path(name).metadata().is_ok_and(|file| file.len() > 20_000) {
            assert!(started.elapsed() < Duration::from_secs(60), "{name} stays empty");
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

pub fn json(output: &Output) -> Value {
    serde_json::from_slice(&output.stdout).unwrap_or_else(|error| panic!("{error}: {output:?}"))
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// Sends a signal, such as `INT`, to a process that the test started.
pub fn signal(name: &str, process: u32) {
    assert!(
        Command::new("sh").args(["-c", &format!("kill -s {name} {process}")]).status().unwrap().success()
    );
}
