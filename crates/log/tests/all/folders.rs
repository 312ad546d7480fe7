use std::fs;

use asyspa_log::{EventLog, LogError, read};

use crate::support::{LINES, TABLE, gzip};

fn folder(files: &[(&str, &[u8])]) -> (tempfile::TempDir, Result<EventLog, LogError>) {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let log = read(&[folder.path()], &Default::default());
    (folder, log)
}

#[test]
fn other_files_are_skipped_with_a_note() {
    let (folder, log) = folder(&[
        ("rank10.CSV", TABLE.as_bytes()),
        ("rank2.jsonl.gz", &gzip(LINES)),
        ("rank3.jsonl", b""),
        ("README.txt", LINES.as_bytes()),
        ("problem.toml", b"kind = 'quadratic'"),
        ("report.json", b"{\n\"format\": 1\n}"),
        ("metrics.jsonl", b"{\"time\":1,\"loss\":2}\n"),
        ("curve.csv", b"time,node,y\n1,0,2\n"),
        ("a.out", b"\x7fELF\0\0\x01"),
    ]);
    let log = log.unwrap();
    assert_eq!(
        log.files(),
        ["rank2.jsonl.gz", "rank3.jsonl", "rank10.CSV"].map(|name| folder.path().join(name))
    );
    assert!(log.location(4).to_string().ends_with("rank10.CSV:2"));
    assert!(
        log.notes()[0].ends_with("README.txt, a.out, curve.csv, metrics.jsonl, problem.toml, report.json")
    );
    assert!(log.notes()[1].ends_with("rank3.jsonl: holds no events"));
}

#[test]
fn a_folder_that_cannot_be_read_says_why() {
    let renamed = TABLE.replace("node", "worker");
    for (files, words) in [
        (&[][..], "empty"),
        (&[("plot.svg", &b""[..])], "only plot.svg"),
        (&[("a.csv", renamed.as_bytes())], "--column node=NAME"),
        (&[("a.jsonl", LINES.as_bytes()), ("b.jsonl", b"oops\n")], "b.jsonl:1"),
        (&[("a.jsonl", LINES.as_bytes()), ("a.jsonl.gz", &gzip(LINES))], "twice"),
    ] {
        let message = folder(files).1.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_file_named_twice_is_read_once() {
    let (folder, _) = folder(&[("a.jsonl", LINES.as_bytes())]);
    let log = read(&[folder.path(), &folder.path().join("./a.jsonl")], &Default::default()).unwrap();
    assert_eq!((log.events().len(), log.notes().len()), (4, 1));
}

#[test]
fn lines_come_back_while_their_file_is_unchanged() {
    let (folder, log) = folder(&[("a.csv", TABLE.as_bytes()), ("b.jsonl.gz", &gzip(LINES))]);
    let (log, row) = (log.unwrap(), TABLE.lines().nth(3).map(str::to_owned));
    let line = Some(format!("{}…", &LINES[..40]));
    assert_eq!(log.line_texts(&[4, 2, 99, 2], 40), [line.clone(), row.clone(), None, row]);
    fs::write(folder.path().join("a.csv"), TABLE.repeat(2)).unwrap();
    assert_eq!(log.line_texts(&[4, 2], 40), [line, None]);
}
