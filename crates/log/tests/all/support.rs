use std::io::{Cursor, Write};

use asyspa_log::{EventLog, LogError, ReadOptions, read_from};

pub fn read_with(bytes: impl Into<Vec<u8>>, options: &ReadOptions) -> Result<EventLog, LogError> {
    read_from("log", Cursor::new(bytes.into()), options)
}

pub fn read(bytes: impl Into<Vec<u8>>) -> EventLog {
    read_with(bytes, &ReadOptions::default()).unwrap_or_else(|error| panic!("{error}"))
}

pub fn refusal(bytes: impl Into<Vec<u8>>) -> String {
    read_with(bytes, &ReadOptions::default()).unwrap_err().to_string()
}

pub fn options(columns: &[&str], unit: Option<&str>) -> ReadOptions {
    let columns = columns.iter().map(|column| column.parse().unwrap()).collect();
    ReadOptions::new(columns, unit.map(|unit| unit.parse().unwrap()))
}

/// All that a log holds, meta line included, as JSON Lines.
pub fn written(log: &EventLog) -> String {
    let mut bytes = Vec::new();
    log.write_json_lines(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The events of a log, as JSON Lines.
pub fn events(log: &EventLog) -> String {
    written(log).split_once('\n').unwrap().1.to_owned()
}

pub fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1808);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

pub const LINES: &str = r#"{"time":1714564800.000000001,"node":0,"event":"init","x":[1.5,-2.0]}
{"time":1714564800.25,"node":0,"event":"send","peer":1,"id":7,"share":0.25}
{"time":1714564800.5,"node":1,"event":"recv","peer":0,"id":7}
{"time":1714564801,"node":1,"event":"update","y":0.75,"z":[NaN,-Infinity],"step":0.5,"l":2}
"#;

pub const TABLE: &str = "time,node,event,peer,id,share,x_0,x_1,y,z_0,z_1,step,l
1714564800.000000001,0,init,,,,1.5,-2,,,,,
1714564800.25,0,send,1,7,0.25,,,,,,,
1714564800.5,1,recv,0,7,,,,,,,,
1714564801,1,update,,,,,,0.75,nan,-inf,0.5,2
";
