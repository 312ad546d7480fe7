//! Logs of many blocks.

use asyspa_log::{LogBuilder, Sink, UpdateRecord, Values};
use asyspa_model::Time;
use rayon::prelude::*;

use crate::support::{events, read, refusal};

/// Names and ids are texts, and the optional fields start late, so that blocks differ.
fn long_log(rounds: u32) -> String {
    let round = |k: u32| {
        let start = format!("{{\"time\":{k},\"node\":\"w{}\",\"event\"", k / 1000 % 13);
        let (id, values) = match k > rounds / 3 {
            true => (
                format!(",\"id\":\"m{}\",\"share\":0.5", k % 9001),
                format!(",\"y\":{k}.5,\"z\":[{k}.0,1.0]"),
            ),
            false => Default::default(),
        };
        format!("{start}:\"send\",\"peer\":{}{id}}}\n{start}:\"update\"{values}}}\n", k % 7)
    };
    (0..rounds).map(round).collect()
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

#[test]
fn any_number_of_threads_gives_the_same_log() {
    let text = long_log(40_000);
    for threads in [1, 5] {
        let log = on_threads(threads, || read(text.clone()));
        assert!(events(&log) == text);
        assert_eq!(log.location(79_999).line, 80_000);
        assert!(log.id(40_000) == log.id(40_000 + 2 * 9001) && log.id(40_000) != log.id(40_002));
    }
    assert!(events(&read(format!("[{}]", text.replace('\n', ",")))) == text);
}

#[test]
fn any_number_of_threads_gives_the_first_error() {
    let text = long_log(40_000)
        .replace("[20000.0,1.0]", "[1]")
        .replace("\"time\":23000,", "")
        .replace("30000.5", "?");
    for threads in [1, 5] {
        assert!(on_threads(threads, || refusal(text.clone())).starts_with("log:40002: z has length 1"));
    }
}

#[test]
fn spilled_vectors_come_back_on_any_thread() {
    let vector = |k: usize, sign: f64| (0..1000).map(|i| sign * (1000 * k + i) as f64).collect::<Vec<_>>();
    let mut builder = LogBuilder::new("run");
    for k in 0..2003 {
        let (z, grad) = (vector(k, 1.0), vector(k, -1.0));
        let mut values = UpdateRecord::default();
        (values.z, values.grad) = (&z, if k % 2 == 0 { &grad[..] } else { &[] });
        builder.update(Time::from_nanos(k as i64), 0, &values).unwrap();
    }
    let log = builder.finish();
    (0..2003).into_par_iter().for_each_init(Values::default, |values, k| {
        log.values(k, values).unwrap();
        assert!(values.x.is_empty() && values.z == vector(k, 1.0));
        assert!(values.grad == if k % 2 == 0 { vector(k, -1.0) } else { Vec::new() });
    });
}

#[test]
fn an_event_takes_24_bytes() {
    assert_eq!(size_of::<asyspa_log::Event>(), 24);
}
