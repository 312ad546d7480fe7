use std::io;

use asyspa_log::{JsonLinesWriter, LogBuilder, Meta, Recorder, Sink, UpdateRecord, Values};
use asyspa_model::Time;
use proptest::prelude::*;

use crate::support::{read, seeded, written};

fn play(sink: &mut impl Sink, time: Time, numbers: &[f64], id: u64) -> io::Result<()> {
    let mut values = UpdateRecord::default();
    (values.y, values.grad, values.l) = (Some(numbers[0]), numbers, Some(id));
    sink.meta(&Meta::default())?;
    sink.init(time, 0, numbers)?;
    sink.send(time, 0, 1, Some(id), Some(0.1))?;
    sink.recv(time, 1, 0, None)?;
    sink.update(time, 1, &values)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_written_log_reads_back_bit_for_bit(
        nanos in -i64::MAX..,
        numbers in prop::collection::vec(prop::num::f64::ANY, 1..5),
        id: u64,
    ) {
        let (mut writer, mut builder) = (JsonLinesWriter::new(Vec::new()), LogBuilder::new("log"));
        play(&mut writer, Time::from_nanos(nanos), &numbers, id).unwrap();
        play(&mut builder, Time::from_nanos(nanos), &numbers, id).unwrap();
        let (log, built, mut values) = (read(writer.finish().unwrap()), builder.finish(), Values::default());
        log.values(3, &mut values).unwrap();
        let same = |(a, b): (&f64, &f64)| a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan());
        prop_assert!(values.grad.len() == numbers.len() && values.grad.iter().zip(&numbers).all(same));
        prop_assert_eq!((log.events()[0].time().nanos(), values.l), (nanos, Some(id)));
        prop_assert_eq!(log.id_text(1), Some(id.to_string()));
        prop_assert_eq!(log.events(), built.events());
        prop_assert_eq!(written(&log), written(&built));
    }
}

#[test]
fn a_builder_refuses_what_a_reader_would() {
    let mut builder = LogBuilder::new("run");
    builder.init(Time::ZERO, 0, &[1.0]).unwrap();
    assert!(builder.init(Time::ZERO, 1, &[1.0, 2.0]).is_err());
    assert!(builder.send(Time::ZERO, 0, 1, None, Some(1.5)).is_err());
    assert!(builder.recv(Time::ZERO, 0, usize::MAX, None).is_err());
}

#[test]
fn a_recorder_keeps_lines_whole_and_in_order_across_threads() {
    let folder = tempfile::tempdir().unwrap();
    let recorder = Recorder::create(folder.path().join("run/a.jsonl"), "a \"b\"", &Meta::default()).unwrap();
    std::thread::scope(|scope| {
        for peer in 0..4 {
            let recorder = &recorder;
            scope.spawn(move || (0..200).for_each(|id| recorder.recv(peer, Some(id)).unwrap()));
        }
    });
    // The recorder is still open: nothing waits for a flush.
    let log = asyspa_log::read(&[folder.path().join("run")], &Default::default()).unwrap();
    assert_eq!((log.events().len(), log.names()[4].as_str()), (800, "a \"b\""));
    assert!(log.events().is_sorted_by_key(|event| event.time()));
}
