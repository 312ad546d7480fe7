//! Logs of processes that crashed.

use crate::support::{LINES, events, gzip, read};

/// Every cut inside the last line must leave the other lines, and be reported.
#[track_caller]
fn every_cut_is_told(text: &str, unnoticed_bytes: usize) {
    let start = text.trim_end().rfind('\n').unwrap() + 1;
    let (before, line) = (events(&read(&text[..start])), text.lines().count() as u64);
    for end in start + 1..text.len() - 1 - unnoticed_bytes {
        let log = read(&text[..end]);
        assert_eq!(
            log.truncated().iter().map(|at| at.line).collect::<Vec<_>>(),
            [line],
            "{}",
            &text[start..end]
        );
        assert_eq!(events(&log), before);
    }
    assert_eq!(read(text.trim_end()).truncated(), []);
}

fn table(header: &str, row: impl Fn(u32) -> String) -> String {
    format!("{header}\n{}", (1..30).map(|k| row(k) + "\n").collect::<String>())
}

#[test]
fn a_cut_json_line() {
    every_cut_is_told(LINES, 0);
    let cut = &LINES[..LINES.len() - 9];
    for text in [format!("{cut}\n\n"), format!("{cut}\0\0\0"), format!("[{}", cut.replace('\n', ","))] {
        let log = read(text);
        assert_eq!((log.events().len(), log.truncated().len()), (3, 1));
    }
    assert_eq!(read(format!("[{LINES}")).truncated().len(), 1);
}

#[test]
fn a_cut_row() {
    every_cut_is_told(&table("node,event,time", |k| format!("0,update,{k}.250000")), 0);
    every_cut_is_told(&table("time,node,event,peer", |k| format!("{k},0,send,11")), 0);
    every_cut_is_told(&table("time,node,event,z", |k| format!("{k},0,update,\"[1.5, 2.5]\"")), 0);
    // A shortest-form float that has lost only its last few digits looks like any other.
    every_cut_is_told(&table("time,node,event,y", |k| format!("{k},0,update,{}", f64::from(k) / 31.0)), 5);
}

#[test]
fn a_short_last_value_among_others_is_whole() {
    let text = table("time,node,event,peer", |k| format!("{k},0,send,{}", [11, 1][k as usize % 2]));
    assert_eq!(read(text.trim_end()).events().len(), 29);
}

#[test]
fn a_cut_gzip_stream() {
    let text = format!(
        "time,node,event,y\n{}",
        (0..9000).map(|k| format!("{k},0,update,{k}\n")).collect::<String>()
    );
    let (whole, packed) = (events(&read(text.clone())), gzip(&text));
    for end in (packed.len() / 2..).take(20).chain([packed.len() - 1]) {
        let log = read(&packed[..end]);
        assert!(log.events().len() > 1000 && whole.starts_with(&events(&log)));
        assert_eq!(log.truncated()[0].line, log.events().len() as u64 + 2);
    }
}
