//! The simulator's updates a second, beside the node's arithmetic with no simulator around it.

#![allow(missing_docs, reason = "criterion's macros make public items")]

use asyspa_model::{Time, Topology};
use asyspa_problems::{Objective, Problem, ProblemSpec};
use asyspa_rule::Rule;
use asyspa_run::{Algorithm, Node, Payload, Plan, Simulation, Timing, Weights};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

const NODES: usize = 12;
const UPDATES: u64 = 240_000;

fn simulator(criterion: &mut Criterion) {
    let problem = Problem::new(&ProblemSpec::generate("abs", NODES, 1, 1).unwrap()).unwrap();
    let stepsize = "0.1/sqrt(k)".parse().unwrap();
    let mut group = criterion.benchmark_group("simulator");
    group.throughput(Throughput::Elements(UPDATES)).sample_size(10);
    group.bench_function("baseline: nodes in turn, no clock", |bencher| {
        bencher.iter(|| {
            let mut nodes = vec![Node::new(Algorithm::ASYSPA, stepsize, vec![0.0]); NODES];
            let mut message = Payload::empty();
            for node in (0..NODES).cycle().take(UPDATES as usize) {
                nodes[node].update(|z, grad| problem.subgradient(node, z, grad));
                nodes[node].split(2, &mut message);
                (1..=2).for_each(|ahead| nodes[(node + ahead) % NODES].receive(&message));
            }
            nodes
        });
    });
    let plan = Plan::new(Algorithm::ASYSPA, Topology::Ring(2).build(NODES, 0), stepsize).updates(UPDATES);
    let rates = |beta| Timing::uneven(NODES, Time::from_seconds(0.05), beta);
    for (name, timing) in [
        ("equal rates", rates(0.0)),
        ("beta 0.6", rates(0.6)),
        ("beta 0.6, jitter and delays", rates(0.6).jitter(0.3).delay("uniform:0.2".parse().unwrap())),
    ] {
        let simulate = || Simulation::new(&plan, &problem).timing(timing.clone()).run().unwrap();
        group.bench_function(name, |bencher| bencher.iter(simulate));
    }
    for (name, graph, weights) in [
        ("asyspa", Topology::Ring(2).build(NODES, 0), Weights::Equal),
        ("gradient-tracking", Topology::Ring(1).build(NODES, 0).undirected(), Weights::Metropolis),
    ] {
        let (rule, plan) =
            (Rule::built_in(name).unwrap(), Plan::new(Algorithm::ASYSPA, graph, stepsize).updates(UPDATES));
        let simulate = || {
            Simulation::new(&plan, &problem).timing(rates(0.0)).rule(&rule).weights(weights).run().unwrap()
        };
        group.bench_function(format!("rule {name}, equal rates"), |bencher| bencher.iter(simulate));
    }
    group.finish();
}

criterion_group!(benches, simulator);
criterion_main!(benches);
