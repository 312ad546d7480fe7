//! Logs that launchers, loggers and pandas have reshaped.

use crate::support::{LINES, TABLE, events, gzip, options, read, read_with, refusal};

const TIMES: &str =
    "time,node,event,peer\n1.001,0,update,\n1.002,0,send,1\n1.500,1,recv,0\n1.501,1,update,\n";

fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(index, line)| change(index, line) + "\n").collect()
}

#[test]
fn text_in_other_columns_does_not_change_how_a_row_is_read() {
    let comma = each_line(TIMES, |row, line| format!("{line},{}", ["note", "ok", "\"0,1\""][row.min(2)]));
    let tabs = comma.replace(',', "\t").replace("0\t1\"", "0,1\"");
    let brackets =
        each_line(
            TIMES,
            |row, line| if row == 2 { format!("[main,{line},x]") } else { format!("a,{line},b") },
        );
    for text in [comma, tabs, brackets] {
        assert_eq!(events(&read(text)), events(&read(TIMES)));
    }
    assert!(refusal("time;node;event;loss\n1.001;0;update;0,5\n").contains("thousands"));
}

#[test]
fn a_date_is_rounded_to_the_nanosecond() {
    let log = read(
        "time,node,event\n1970-01-01T00:00:01.001000000123Z,0,update\n1970-01-01T02:00:01.9999999995+02:00,0,update\n",
    );
    assert_eq!([0, 1].map(|event| log.events()[event].time().nanos()), [1_001_000_000, 2_000_000_000]);
}

#[test]
fn zeros_after_a_gzip_stream_are_padding() {
    let (first, second) = TIMES.split_at(30);
    let log = read([gzip(first), vec![0; 100_000], gzip(second), vec![0; 512]].concat());
    assert_eq!((events(&log), log.truncated().len()), (events(&read(TIMES)), 0));
    assert!(refusal([gzip(TIMES), b"other bytes follow".to_vec()].concat()).contains("gzip"));
}

#[test]
fn prefixes_are_dropped_with_a_note() {
    for prefix in [
        "[1,0]<stdout>:",
        "[rank0]:",
        "[default3]:",
        " 7: ",
        "INFO:root:",
        "0: INFO:app.net:",
        "2025-03-04 10:00:00,123 - app - INFO - ",
    ] {
        for clean in [LINES, TABLE] {
            let log = read(each_line(clean, |_, line| format!("{prefix}{line}")));
            assert_eq!(events(&log), LINES, "{prefix}");
            assert!(log.notes()[0].contains("before each row"));
        }
    }
}

#[test]
fn other_output_between_printed_rows_is_counted() {
    let chatter = "W0304 launcher: starting\n[rank0]:config {\"lr\": 0.1}\n";
    let log = read(each_line(&LINES.repeat(3000), |_, line| format!("{chatter}(Worker pid=7) {line}")));
    assert_eq!((log.events().len(), log.location(11_999).line), (12_000, 36_000));
    assert!(log.notes()[0].ends_with("skipped 24000 lines of other output"), "{:?}", log.notes());
}

#[test]
fn dotted_names_reach_into_objects() {
    let nest = |form: &str| {
        each_line(LINES, |_, line| {
            let (time, rest) = line.strip_prefix("{\"time\":").unwrap().split_once(',').unwrap();
            form.replace("TIME", time).replace("REST", &format!("{{{rest}"))
        })
    };
    for (form, columns) in [
        (r#"{"timestamp":TIME,"fields":REST,"target":"app"}"#, &["event=fields.event"][..]),
        (
            r#"{"text":"","record":{"extra":REST,"process":{"id":1},"time":{"repr":"","timestamp":TIME}}}"#,
            &["time=record.time.timestamp", "event=record.extra.event"],
        ),
    ] {
        assert!(
            refusal(nest(form)).ends_with(&format!("pass --column {}", columns.join(" --column "))),
            "{}",
            refusal(nest(form))
        );
        assert_eq!(events(&read_with(nest(form), &options(columns, None)).unwrap()), LINES);
    }
}

#[test]
fn a_table_may_be_one_document() {
    let expected = events(&read("time,node,event,peer,x\n0.5,0,init,,\"[1,NaN]\"\n1,0,send,1,\n"));
    let [first, second] = [
        r#"{"time":0.5,"node":0,"event":"init","x":[1,NaN]}"#,
        r#"{"time":1,"node":0,"event":"send","peer":1}"#,
    ];
    for document in [
        r#"{"time":{"7":0.5,"3":1},"node":{"7":0,"3":0},"event":{"7":"init","3":"send"},"peer":{"3":1.0},"x":{"7":[1,NaN],"3":null}}"#.to_owned(),
        r#"{"time":[0.5,1],"node":[0,0],"event":["init","send"],"peer":[null,1],"x":[[1,NaN],null]}"#.to_owned(),
        r#"{"columns":["time","node","event","peer","x"],"index":[0,1],"data":[[0.5,0,"init",null,[1,NaN]],[1,0,"send",1,null]]}"#.to_owned(),
        format!("{{\"0\":{first},\"1\":{second}}}"),
        format!("{{\n \"events\": [\n  {first},\n  {second}\n ]\n}}\n"),
    ] {
        assert_eq!(events(&read(document)), expected);
    }
    assert_eq!(read(format!("{{\"rule\":\"dgd\",\"events\":[{first}]}}")).meta().rule, Some("dgd".into()));
}
