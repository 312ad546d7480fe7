//! Property-tests a push-sum node of one's own on hard schedules, and catches a bug that only shows
//! when two messages of one sender arrive between two updates.

use std::collections::{BTreeMap, HashMap};
use std::error::Error;

use asyspa::generators::{TickSchedule, timelines};
use asyspa::log::{EventKind, EventLog, LogBuilder, Sink, UpdateRecord};
use asyspa::{Options, Rule, audit, ensure_passed};
use proptest::test_runner::{Config, TestCaseError, TestError, TestRunner};

/// A value x and its weight y.
type Mass = [f64; 2];

struct Node {
    own: Mass,
    inbox: BTreeMap<usize, Mass>,
    /// The planted bug: a sender's new message takes the place of its last.
    overwrites: bool,
}

impl Node {
    fn receive(&mut self, from: usize, [x, y]: Mass) {
        let held = self.inbox.entry(from).or_default();
        *held = if self.overwrites { [x, y] } else { [held[0] + x, held[1] + y] };
    }

    fn update(&mut self) -> Mass {
        let received = std::mem::take(&mut self.inbox).into_values();
        self.own = received.fold(self.own, |[x, y], [more_x, more_y]| [x + more_x, y + more_y]);
        self.own
    }

    /// Keeps one of equal shares, and returns the one that each neighbour gets.
    fn split(&mut self, neighbours: usize) -> Mass {
        self.own = self.own.map(|part| part / (neighbours + 1) as f64);
        self.own
    }
}

/// Drives the nodes by the schedule's events, and records what they compute.
fn drive(schedule: &TickSchedule, overwrites: bool) -> Result<EventLog, Box<dyn Error>> {
    let (events, graph, mut log) = (schedule.log()?, schedule.graph(), LogBuilder::new("nodes"));
    let (mut nodes, mut shares, mut in_flight) = (Vec::new(), Vec::new(), HashMap::new());
    for index in 0..graph.nodes() {
        let mut node = Node { own: [(index as f64).exp(), 1.0], inbox: BTreeMap::new(), overwrites };
        log.init(schedule.time(0), index, &node.own[..1])?;
        shares.push(node.split(graph.out_neighbours(index).len()));
        nodes.push(node);
    }
    for (number, event) in events.events().iter().enumerate() {
        let (time, index, id) = (event.time(), event.node(), events.id(number));
        match (event.kind(), event.peer()) {
            (EventKind::Send, Some(to)) => {
                in_flight.insert((index, to, id), shares[index]);
                log.send(time, index, to, id, None)?;
            }
            (EventKind::Recv, Some(from)) => {
                nodes[index].receive(from, in_flight[&(from, index, id)]);
                log.recv(time, index, from, id)?;
            }
            (EventKind::Update, _) => {
                let [x, y] = nodes[index].update();
                let (x, z, mut values) = ([x], [x / y], UpdateRecord::default());
                (values.x, values.y, values.z) = (&x, Some(y), &z);
                log.update(time, index, &values)?;
                shares[index] = nodes[index].split(graph.out_neighbours(index).len());
            }
            _ => {}
        }
    }
    Ok(log.finish())
}

/// Audits the nodes on many schedules. A failure comes with the smallest schedule that was found for it.
fn check(overwrites: bool) -> Result<(), TestError<TickSchedule>> {
    let on = |schedule: &TickSchedule| -> Result<(), Box<dyn Error>> {
        let mut options = Options::default();
        options.rule = Some(Rule::built_in("push-sum")?);
        Ok(ensure_passed(&audit(&drive(schedule, overwrites)?, &options)?)?)
    };
    let config = Config { cases: 64, max_shrink_iters: 200, failure_persistence: None, ..Config::default() };
    let algorithm = config.rng_algorithm;
    let mut runner =
        TestRunner::new_with_rng(config, proptest::test_runner::TestRng::deterministic_rng(algorithm));
    runner.run(&timelines(2..=5, 3..=12), |schedule| {
        on(&schedule).map_err(|error| TestCaseError::fail(error.to_string()))
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    check(false)?;
    let Err(TestError::Fail(report, schedule)) = check(true) else {
        return Err("the bug went unseen".into());
    };
    println!(
        "The correct node passes. With the bug, it fails where the nodes update at {:?}:\n\n{report}",
        schedule.updates()
    );
    Ok(())
}

#[test]
fn the_correct_node_passes_and_the_planted_bug_is_caught() {
    check(false).unwrap();
    let Err(TestError::Fail(report, _)) = check(true) else { panic!("the bug went unseen") };
    assert!(report.message().contains("weight-mismatch"), "{report}");
}
