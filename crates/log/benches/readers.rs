//! The log readers, each beside a general parser that only walks the same bytes.

use std::fmt::Write;
use std::hint::black_box;
use std::io::Cursor;
use std::sync::Arc;

use asyspa_log::{JsonLinesWriter, Sink, UpdateRecord};
use asyspa_model::Time;
use criterion::{Criterion, Throughput};

const NODES: usize = 12;

/// Each update comes with two messages in and two out, so five rows.
fn json_lines(updates: usize, dimension: usize) -> std::io::Result<Arc<[u8]>> {
    let mut writer = JsonLinesWriter::new(Vec::new());
    for k in 0..updates {
        let time = |row: usize| Time::from_nanos(1_800_000_000_000_000_000 + 10_007 * (5 * k + row) as i64);
        let node = k % NODES;
        let vector: Vec<f64> = (0..dimension).map(|i| ((k + i) as f64).sin()).collect();
        let mut values = UpdateRecord::default();
        (values.x, values.z, values.grad) = (&vector, &vector, &vector);
        (values.y, values.step, values.l) = (Some(vector[0].abs()), Some(vector[0].abs()), Some(k as u64));
        (1..=2).try_for_each(|hop| writer.recv(time(hop), node, (node + NODES - hop) % NODES, None))?;
        writer.update(time(3), node, &values)?;
        (1..=2).try_for_each(|hop| writer.send(time(3 + hop), node, (node + hop) % NODES, None, None))?;
    }
    Ok(writer.finish()?.into())
}

fn read(bytes: &Arc<[u8]>) -> asyspa_log::EventLog {
    asyspa_log::read_from("log", Cursor::new(bytes.clone()), &Default::default()).expect("a valid log")
}

fn times_only(log: &asyspa_log::EventLog) -> Arc<[u8]> {
    let mut table = "time,node,event,peer\n".to_owned();
    for event in log.events() {
        let peer = event.peer().map(|peer| peer.to_string()).unwrap_or_default();
        let _ = writeln!(table, "{},{},{},{peer}", event.time(), event.node(), event.kind().name());
    }
    table.into_bytes().into()
}

fn walk_csv(bytes: &[u8]) {
    let (mut reader, mut row) = (csv::Reader::from_reader(bytes), csv::ByteRecord::new());
    while reader.read_byte_record(&mut row).expect("valid CSV") {
        black_box(&row);
    }
}

fn walk_json(bytes: &[u8]) {
    for line in serde_json::Deserializer::from_slice(bytes).into_iter::<serde::de::IgnoredAny>() {
        black_box(line.expect("valid JSON"));
    }
}

fn compare(criterion: &mut Criterion, name: &str, bytes: &Arc<[u8]>, baseline: (&str, fn(&[u8]))) {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Bytes(bytes.len() as u64)).sample_size(10);
    group.bench_function("asyspa", |bencher| bencher.iter(|| read(bytes)));
    group.bench_function(baseline.0, |bencher| bencher.iter(|| baseline.1(bytes)));
    group.finish();
}

fn main() -> std::io::Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    let with_values = json_lines(400_000, 2)?;
    compare(
        &mut criterion,
        "csv, 2M rows of times",
        &times_only(&read(&with_values)),
        ("csv crate", walk_csv),
    );
    compare(&mut criterion, "jsonl, 2M rows with values", &with_values, ("serde_json", walk_json));
    compare(&mut criterion, "jsonl, 385-number vectors", &json_lines(4000, 385)?, ("serde_json", walk_json));
    criterion.final_summary();
    Ok(())
}
