//! The algorithms and their drivers, against exact arithmetic and closed forms.

mod algorithms;
mod augmented;
mod files;
mod rules;
mod simulator;
mod threads;

use std::ops::ControlFlow;

use asyspa_log::{EventLog, LogBuilder};
use asyspa_model::{Scalar, Time, Topology};
use asyspa_problems::Quadratic;
use asyspa_run::{Algorithm, Node, Outcome, Plan, Simulation, Timing};

fn seconds(seconds: f64) -> Time {
    Time::from_seconds(seconds)
}

fn noisy(nodes: usize) -> Timing {
    Timing::uneven(nodes, seconds(1.0), 0.6).jitter(0.4).delay("uniform:3".parse().unwrap())
}

/// f_i(x) = ½(x − i)², whose sum is least at (n − 1)/2.
fn parabolas<S: Scalar>(nodes: usize) -> Quadratic<S> {
    Quadratic::new((0..nodes).map(|node| vec![S::count(node)]).collect()).unwrap()
}

fn plan<S: Scalar>(algorithm: Algorithm, graph: &str, nodes: usize, stepsize: &str) -> Plan<S> {
    Plan::new(algorithm, graph.parse::<Topology>().unwrap().build(nodes, 1), stepsize.parse().unwrap())
}

/// A run with its log, and with each update's time, node and state.
struct Record<S> {
    outcome: Outcome<S>,
    log: EventLog,
    updates: Vec<(Time, usize, Node<S>)>,
}

impl<S: Scalar> Record<S> {
    fn of(simulation: Simulation<'_, S>) -> Self {
        let (mut log, mut updates) = (LogBuilder::new("run"), Vec::new());
        let outcome = simulation.log(&mut log).observe(|update| {
            updates.push((update.time, update.node, update.nodes[update.node].clone()));
            ControlFlow::Continue(())
        });
        Self { outcome: outcome.unwrap(), log: log.finish(), updates }
    }

    fn values(&self) -> Vec<(Time, usize, Vec<S>, u64)> {
        let values = |node: &Node<S>| [node.x(), node.z(), &[node.y().clone(), node.step().clone()]].concat();
        self.updates.iter().map(|(time, node, state)| (*time, *node, values(state), state.l())).collect()
    }
}
