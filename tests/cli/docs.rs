//! The commands that the docs show run, and their links lead somewhere.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::sandbox::{Sandbox, repository};

fn pages() -> Vec<PathBuf> {
    let folders = ["", "examples", "python", "docs", "docs/guides", "docs/reference", "docs/theory"];
    let entries = folders.iter().flat_map(|folder| std::fs::read_dir(repository(folder)).unwrap());
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

/// The lines of a page that call `asyspa`, but for those that need a data set or another program's log.
fn commands(page: &str) -> Vec<String> {
    let needs_input = |line: &str| ["covtype", " run --fail-fast"].iter().any(|name| line.contains(name));
    (page.replace("\\\n", " ").lines())
        .map(|line| line.trim_start_matches([' ', '$']))
        .filter(|line| line.starts_with("asyspa ") && !needs_input(line) && *line != "asyspa audit run")
        .map(str::to_owned)
        .collect()
}

#[cfg(unix)]
#[test]
#[ignore = "runs searches for their full time limits"]
fn every_command_runs() {
    let mut count = 0;
    for page in pages() {
        let sandbox = Sandbox::new();
        for folder in ["examples", "proofs-checks"] {
            std::os::unix::fs::symlink(repository(folder), sandbox.path(folder)).unwrap();
        }
        for line in commands(&std::fs::read_to_string(&page).unwrap()) {
            let output = Command::new("sh")
                .args(["-c", &format!("asyspa() {{ \"$ASYSPA\" \"$@\"; }}\n{line}")])
                .env("ASYSPA", env!("CARGO_BIN_EXE_asyspa"))
                .current_dir(sandbox.path(""))
                .output()
                .unwrap();
            // Many of them show a fault or a counterexample, and so exit with 1.
            assert!(matches!(output.status.code(), Some(0 | 1)), "{}: {line}: {output:?}", page.display());
            count += 1;
        }
    }
    assert!(count > 40, "only {count} commands were found");
}

fn has_heading(page: &Path, anchor: &str) -> bool {
    let text = std::fs::read_to_string(page).unwrap().to_lowercase();
    let headings =
        text.lines().filter_map(|line| Some(line.strip_prefix('#')?.trim_start_matches('#').trim()));
    headings.map(|heading| heading.replace(' ', "-")).any(|heading| {
        heading.chars().filter(|c| c.is_alphanumeric() || "-_".contains(*c)).eq(anchor.chars())
    })
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut count = 0;
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(
                target.exists() && (anchor.is_empty() || has_heading(&target, anchor)),
                "{page:?}: {link}"
            );
            count += 1;
        }
    }
    assert!(count > 100, "only {count} links were found");
}
