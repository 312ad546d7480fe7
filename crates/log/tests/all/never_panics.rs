//! No input panics a reader, and whatever is accepted is a log that can be written and read again.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::support::{LINES, TABLE, events, read, read_with, seeded};

const PIECES: [&str; 40] = [
    "{",
    "}",
    "[",
    "]",
    "\"",
    "\\",
    ",",
    ";",
    ":",
    "\n",
    "\r",
    "\t",
    " ",
    "#",
    "/",
    "\0",
    "é",
    "\u{feff}",
    "\u{a0}",
    "-",
    ".",
    "e",
    "0",
    "99999999999999999999",
    "1e999",
    "null",
    "NaN",
    "\\u00e9",
    "\\ud800",
    "meta",
    "send",
    "update",
    "src",
    "\"graph\":",
    "\"event\":\"meta\",",
    "x_18446744073709551615",
    "sep=",
    "2024-05-01 12:00:00",
    "(",
    "",
];

fn check(bytes: Vec<u8>) -> Result<(), TestCaseError> {
    match read_with(bytes, &Default::default()) {
        Ok(log) => prop_assert_eq!(events(&read(events(&log))), events(&log)),
        Err(error) => {
            let message = error.to_string();
            prop_assert!(message.contains("log") && !message.contains(char::is_control), "{message:?}");
        }
    }
    Ok(())
}

fn samples() -> Vec<String> {
    let meta = r#"{"event":"meta","format":1,"stepsize":"1/k","graph":{"0":[1]},"problem":{"a":[1]}}"#;
    let continental = TABLE.replace(',', ";").replace('.', ",");
    let listed = "time node event x\n1 a init \"[1, 2]\"\n2 a update [3 4]".to_owned();
    vec![
        format!("{meta}\n{LINES}"),
        format!("[{LINES}]"),
        LINES.replace(',', ",\n"),
        TABLE.into(),
        continental,
        listed,
    ]
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn on_damaged_logs(
        sample in select(samples()),
        edits in prop::collection::vec((any::<Index>(), 0..4usize, select(&PIECES[..])), 1..5),
        cut in prop::option::weighted(0.3, any::<Index>()),
    ) {
        let mut bytes = sample.into_bytes();
        for (place, removed, piece) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + removed), piece.bytes());
        }
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        check(bytes)?;
    }

    #[test]
    fn on_jumbled_syntax(start in select(&["", "{\"time\":", "time,node,event,x\n"][..]), pieces in prop::collection::vec(select(&PIECES[..]), 0..30)) {
        check((start.to_owned() + &pieces.concat()).into_bytes())?;
    }

    #[test]
    fn on_any_bytes(bytes: Vec<u8>) {
        check(bytes)?;
    }
}
