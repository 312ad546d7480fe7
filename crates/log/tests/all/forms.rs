//! One log, saved in many ways.

use asyspa_log::{EventKind, Values};
use proptest::prelude::*;

use crate::support::{LINES, TABLE, events, gzip, options, read, read_with, seeded};

#[track_caller]
fn is_the_log(text: impl Into<Vec<u8>>) -> Vec<String> {
    let text = text.into();
    let log = read(text.clone());
    assert_eq!(events(&log), LINES, "{}", String::from_utf8_lossy(&text));
    assert_eq!(log.truncated(), []);
    log.notes().to_vec()
}

fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(index, line)| change(index, line) + "\n").collect()
}

#[test]
fn every_field_is_read_exactly() {
    let (log, mut values) = (read(TABLE), Values::default());
    let [init, send, _, update] = log.events() else { panic!("four events") };
    assert_eq!(init.time().nanos(), 1_714_564_800_000_000_001);
    assert_eq!((send.kind(), send.node(), send.peer()), (EventKind::Send, 0, Some(1)));
    assert_eq!((log.id(1), log.share(1), log.share(2), update.peer()), (Some(7), Some(0.25), None, None));
    log.values(0, &mut values).unwrap();
    assert_eq!((&values.x[..], values.y), (&[1.5, -2.0][..], None));
    log.values(3, &mut values).unwrap();
    assert!(values.x.is_empty() && values.z[0].is_nan() && values.z[1] == f64::NEG_INFINITY);
    assert_eq!((log.scalars(3).y, log.scalars(3).l, log.scalars(1).y), (Some(0.75), Some(2), None));
    assert!(log.logged().z && !log.logged().x && log.dimension() == 2);
    assert_eq!(log.location(3).to_string(), "log:5");
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    for clean in [LINES, TABLE] {
        let windows = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
        is_the_log(windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        is_the_log(windows);
        is_the_log(gzip(clean));
        is_the_log(clean.trim_end());
        is_the_log(format!("# a run\n\n{}", clean.replace('\n', "\n  \n// then\n")));
        is_the_log(clean.replace("send", " Sent ").replace("recv", "RECEIVE").replace("node", "Rank"));
        is_the_log(clean.replace("time", "timestamp"));
    }
}

#[test]
fn tables_from_spreadsheets_and_pandas() {
    let continental = TABLE.replace(',', ";").replace('.', ",");
    let (header, rows) = TABLE.split_once('\n').unwrap();
    let indexed =
        each_line(TABLE, |row, line| if row == 0 { format!(",{line}") } else { format!("{row},{line}") });
    for table in [
        TABLE.replace(',', "\t"),
        TABLE.replace(',', ", "),
        TABLE.replace(",,", ",NA,").replace(",,", ",NA,"),
        TABLE.replace("_0", "[1]").replace("_1", "[2]"),
        format!("sep=;\n{continental}"),
        continental,
        each_line(TABLE, |_, line| format!("\"{}\"", line.replace(',', "\",\""))),
        each_line(TABLE, |_, line| line.trim_end_matches(',').to_owned()),
        each_line(TABLE, |_, line| line.rsplit(',').collect::<Vec<_>>().join(",")),
        indexed.replace("send,1,7", "send,1.0,7.0").replace(",2\n", ",2.0\n"),
        format!("# {TABLE}"),
        format!("{}\n{rows}", header.to_uppercase()),
        format!("{TABLE}{header}\n"),
    ] {
        assert_eq!(is_the_log(table), [""; 0]);
    }
    assert!(is_the_log(format!("Run 5, second try\n\n{TABLE}"))[0].contains("title"));
}

#[test]
fn a_vector_may_stand_in_one_cell() {
    for x in [
        "\"[1.5, -2]\"",
        "[1.5,-2]",
        "[ 1.5 -2. ]",
        "\"(1.5, -2)\"",
        "\"[np.float64(1.5), np.float64(-2.0)]\"",
        "\"[[1.5]\n [-2]]\"",
    ] {
        let log = read(format!("time,node,event,x\n1714564800.000000001,0,init,{x}\n"));
        assert_eq!(events(&log).trim(), LINES.lines().next().unwrap(), "{x}");
    }
}

#[test]
fn json_in_other_layouts() {
    let array = format!("[{}]", LINES.trim_end().replace('\n', ", "));
    let pretty = |text: &str| text.replace('{', "{\n  ").replace(",\"", ",\n  \"").replace('}', "\n}");
    for text in [
        pretty(&array),
        array,
        pretty(LINES),
        LINES.replace("\":", "\": ").replace('\n', ",\n"),
        LINES.replace("\"node\":1", "\"node\":\"\\u0031\"").replace("0.75", "\"0.75\""),
        LINES.replace("\"node\":1", r#""note":{"a":["}\"",[]]},"share":null,"node":1.0"#),
        LINES.replace("[1.5,-2.0]", "[[1.5],[-2]]").replace("0.75", "[0.75]"),
        LINES.replace("\"l\":2", "\"L\":0.1,\"l\":2,\"t\":5,\"ts\":6"),
    ] {
        assert_eq!(is_the_log(text), [""; 0]);
    }
    assert!(is_the_log(LINES.replace("NaN", "null"))[0].contains("null in a vector"));
    assert_eq!(read(pretty(LINES)).location(1).line, 7);
}

#[test]
fn src_and_dst_are_the_sender_and_the_receiver() {
    let ends =
        LINES.replace("\"node\":1,\"event\":\"recv\",\"peer\"", "\"dst\":1,\"event\":\"recv\",\"src\"");
    is_the_log(ends.replace("node", "src").replace("peer", "dst"));
    is_the_log(LINES.replace("\"peer\":1", "\"dst\":1").replace("\"peer\":0", "\"src\":0"));
}

#[test]
fn times_as_dates_and_in_other_units() {
    let time = |text: &str, options| {
        let log = read_with(format!("time;node;event\n{text};0;update\n"), &options).unwrap();
        (log.events()[0].time().nanos(), log.notes().len())
    };
    let noon = 1_714_564_800_250_000_000;
    for text in [
        "2024-05-01T12:00:00.25Z",
        "2024-05-01 14:00:00.250+02:00",
        "2024-05-01 07:00:00.25 -0500",
        "2024-05-01 12:00:00.25 UTC",
        "1.71456480025e9",
    ] {
        assert_eq!(time(text, options(&[], None)), (noon, 0), "{text}");
    }
    assert_eq!(time("2024-05-01 12:00:00,250", options(&[], None)), (noon, 1));
    assert_eq!(time("1714564800250", options(&[], Some("ms"))), (noon, 0));
    assert_eq!(read("Time (us),node,event\n1.5,0,update\n").events()[0].time().nanos(), 1500);
}

#[test]
fn columns_can_be_renamed_or_left_out() {
    for clean in [LINES, TABLE] {
        let text = clean.replace("node", "Worker").replace("z", "estimate").replace("share", "node");
        let log = read_with(text, &options(&["node=worker", "z=estimate", "share=node"], None)).unwrap();
        assert_eq!(events(&log), LINES);
        assert!(!read_with(clean, &options(&["step="], None)).unwrap().logged().step);
    }
}

#[test]
fn names_are_in_natural_order_and_ids_keep_their_text() {
    let log =
        read("time,node,event,peer,id\n1,w10,send,w2,a\n2,w2,recv,w10,a\n3,7,send,07,18446744073709551615\n");
    assert_eq!(log.names(), ["07", "7", "w2", "w10"]);
    assert_eq!((log.events()[0].node(), log.events()[0].peer()), (3, Some(2)));
    assert!(log.id(0) == log.id(1) && log.id(0) != log.id(2));
    assert_eq!(log.id_text(2).unwrap(), "18446744073709551615");
}

proptest! {
    #![proptest_config(seeded(2000))]

    /// Rows without quotes take a faster path, which must change nothing.
    #[test]
    fn quotes_make_no_difference(
        order in Just([0, 1, 2, 3, 4, 5, 6]).prop_shuffle(),
        rows in prop::collection::vec(
            (
                "[0-9]{1,10}(\\.[0-9]{0,11})?",
                "[0-2]{1,2}(\\.0)?|[1-9][0-9]{17,20}",
                "send|recv|update|updated|init",
                "[0-2]{1,2}(\\.0[01]?)?",
                "([0-9]{1,20})?",
                "|||0\\.5",
                "[a1.-]{0,2}",
            ),
            1..4,
        ),
    ) {
        let rows = rows.iter().map(|row| [&row.0, &row.1, &row.2, &row.3, &row.4, &row.5, &row.6].map(String::as_str));
        let rows: Vec<_> = [["time", "node", "event", "peer", "id", "y", "note"]].into_iter().chain(rows).collect();
        let outcome = |quote: &str| {
            let line = |row: &[&str; 7]| order.map(|column| format!("{quote}{}{quote}", row[column])).join(",") + "\n";
            let log = read_with(rows.iter().map(line).collect::<String>(), &Default::default());
            log.map(|log| (events(&log), log.events().to_vec())).map_err(|error| error.to_string())
        };
        prop_assert_eq!(outcome(""), outcome("\""));
    }
}
