//! Each refusal names the line, the cause and what to change.

use asyspa_files::limits;
use asyspa_log::{Rename, TimeUnit};

use crate::support::{LINES, TABLE, options, read_with, refusal};

#[track_caller]
fn is_refused(text: impl Into<Vec<u8>>, line: u64, words: &str) {
    let message = refusal(text);
    assert!(message.starts_with(&format!("log:{line}: ")) && message.contains(words), "{message}");
}

#[test]
fn bad_fields() {
    for (good, bad, line, words) in [
        ("1714564800.25", "1714564800250", 2, "--time-unit ms"),
        ("1714564800.25", "\"01/02/2024 10:00\"", 2, "cannot read the time"),
        ("1714564800.25", "NaN", 2, "cannot read the time"),
        ("\"send\"", "\"log\\u001b\"", 2, "unknown event \"log\\u{1b}\""),
        ("\"peer\":1,", "", 2, "--column peer=NAME"),
        ("\"node\":1", "\"worker\":1", 3, "--column node=NAME"),
        ("\"peer\":0", "\"src\":0,\"dst\":2", 3, "src is the sender"),
        ("\"share\":0.25", "\"share\":25", 2, "at most 1"),
        ("0.75", "\"heavy\"", 4, "y = \"heavy\" is not a number"),
        ("\"l\":2", "\"l\":2.5", 4, "not a count"),
        ("NaN,", "", 4, "z has length 1"),
        ("[1.5,-2.0]", "\"[1.5 ... 2]\"", 1, "tolist"),
        ("\"id\":7}", "\"id\":7,\"id\":8}", 3, "appears twice"),
        ("\"time\":1714564801", "\"t\":1,\"ts\":2", 4, "--column time=NAME"),
        ("\"id\":7}", "\"id\":7", 3, "closing brace"),
        ("\"peer\":1", "'peer':1", 2, "json.dumps"),
    ] {
        is_refused(LINES.replace(good, bad), line, words);
    }
    is_refused(format!("starting up\n{LINES}"), 1, "not valid JSON");
}

#[test]
fn bad_tables() {
    for (good, bad, line, words) in [
        ("node", "worker", 1, "--column node=NAME"),
        ("z_1", "z_2", 1, "skip or repeat"),
        ("step", "z", 1, "both \"z\" and \"z_0\""),
        ("step", "y", 1, "appears twice"),
        ("0.75", "0,75", 5, "14 cells and the header 13"),
        ("0.75", "\"1,234\"", 5, "thousands"),
        ("nan", "", 5, "1 of its 2 cells"),
        ("1714564800.25", "#VALUE!", 3, "cannot read the time"),
        ("send", "\"send", 3, "never closed"),
    ] {
        is_refused(TABLE.replace(good, bad), line, words);
    }
    is_refused(TABLE.split_once('\n').unwrap().1, 1, "add a header");
    is_refused(
        "time,node,event\n2024-05-01T12:00:00Z,0,update\n2024-05-01T12:00:01,0,update\n",
        3,
        "no zone",
    );
}

#[test]
fn a_log_without_events_is_no_log() {
    for text in ["", "\n# nothing\n", "time,node,event\n", "[]", "{\"event\":\"meta\"}\n", "{\"time\":1"] {
        assert!(refusal(text).starts_with("log: the log holds no events"), "{text}: {}", refusal(text));
    }
}

#[test]
fn a_mistyped_option_is_refused() {
    for clean in [LINES, TABLE] {
        let error = read_with(clean, &options(&["y=wieght"], None)).unwrap_err();
        assert!(error.to_string().contains("nothing in the log is called \"wieght\""));
    }
    assert!("worker=node".parse::<Rename>().is_err() && "node".parse::<Rename>().is_err());
    assert!("minutes".parse::<TimeUnit>().is_err());
}

#[test]
fn limits_are_kept() {
    let init = |x: String| format!("{{\"time\":0,\"node\":0,\"event\":\"init\",\"x\":{x}}}\n");
    is_refused(init("[".repeat(100_000) + &"]".repeat(100_000)), 1, "nested deeper");
    is_refused(init(format!("[{}0]", "0,".repeat(limits::VECTOR))), 1, "limit of 1000000 numbers");
    is_refused(format!("time,node,event\n0,{},init\n", "a".repeat(2000)), 2, "limit of 1024 bytes");
    let rows: String = (0..=limits::NODES).map(|node| format!("0,{node},init\n")).collect();
    is_refused(format!("time,node,event\n{rows}"), limits::NODES as u64 + 2, "limit of 100000 nodes");
}
