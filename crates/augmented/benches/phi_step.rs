//! One step Φ(k,t) → Φ(k+1,t) at n = 12 and b = 32, beside the sparse-times-dense product.

#![allow(missing_docs, reason = "criterion's macros make undocumented functions")]

use std::hint::black_box;
use std::time::{Duration, Instant};

use asyspa_augmented::{AugmentedGraph, Columns, Product, Routes};
use asyspa_log::{LogBuilder, Schedule, Sink, UpdateRecord};
use asyspa_model::Time;
use criterion::{Criterion, criterion_group, criterion_main};
use nalgebra::DMatrix;

const NODES: usize = 12;
const DEPTH: usize = 32;
const INSTANTS: usize = 2000;

/// The nodes update in turn and send to the next two, and each message takes 20 instants.
fn schedule() -> std::io::Result<Schedule> {
    let mut log = LogBuilder::new("bench");
    for instant in 1..=INSTANTS {
        let (node, now) = (instant % NODES, Time::from_nanos(instant as i64));
        log.update(now, node, &UpdateRecord::default())?;
        for peer in [(node + 1) % NODES, (node + 2) % NODES] {
            log.send(now, node, peer, None, None)?;
            log.recv(now + Time::from_nanos(20), peer, node, None)?;
        }
    }
    Schedule::new(&log.finish()).map_err(std::io::Error::other)
}

fn steps(criterion: &mut Criterion) {
    let schedule = schedule().expect("a valid log");
    let graph = AugmentedGraph::new(&schedule).with_depth(DEPTH).expect("deep enough");
    let routes = Routes::new(&schedule);
    let fresh = Product::<f64>::starting_at(graph, &routes, [0], Columns::All).next().expect("instant 0");
    criterion.bench_function("phi_step", |bencher| {
        bencher.iter_custom(|mut wanted| {
            let mut spent = Duration::ZERO;
            while wanted > 0 {
                let (mut product, steps) = (fresh.clone(), wanted.min(INSTANTS as u64));
                let started = Instant::now();
                product.advance_to(steps as usize - 1);
                black_box(&product);
                spent += started.elapsed();
                wanted -= steps;
            }
            spent
        });
    });
    let step = graph.sparse::<f64>(101).expect("an instant of the log");
    let dense = DMatrix::from(&graph.product::<f64>(100, 0).expect("instants of the log"));
    criterion.bench_function("sparse_times_dense", |bencher| {
        bencher.iter(|| black_box(&step) * black_box(&dense))
    });
}

criterion_group!(benches, steps);
criterion_main!(benches);
