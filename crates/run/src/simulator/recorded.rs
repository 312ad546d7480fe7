//! The schedule of a recorded run.

use asyspa_log::{EventLog, LogError, Routing, Schedule};
use asyspa_model::{Digraph, Time};
use asyspa_replay::routing;
use asyspa_rule::Rule;

use super::fixed_schedule::{FixedSchedule, Step};
use super::nodes::Transfer;

impl FixedSchedule {
    /// The times, links and shares of `log`, whose `schedule` this is, counted from its first
    /// event. Each update uses the messages that it used there; one that never arrived is lost again.
    pub fn recorded(log: &EventLog, schedule: &Schedule) -> Self {
        Self::routed(log, schedule, Routing::default())
    }

    /// The same for a run of `rule`. If the log names phases or channels, they must be the rule's, and
    /// are kept. If not, each of its updates stands for one activation.
    pub fn recorded_for(log: &EventLog, rule: &Rule) -> Result<Self, LogError> {
        let is_plain = log.phase_names()?.is_empty() && log.channel_names()?.is_empty();
        let routing = if is_plain { Routing::default() } else { routing(rule) };
        Ok(Self::routed(log, &Schedule::routed(log, &routing)?, routing))
    }

    fn routed(log: &EventLog, schedule: &Schedule, routing: Routing) -> Self {
        let (nodes, messages) = (schedule.nodes(), schedule.messages());
        let events = (0..log.events().len()).map(|event| schedule.event_time(log, event));
        let origin = events.min().unwrap_or_default();
        // A running sum that was overtaken brings nothing new.
        let own_arrival = |message: usize| {
            messages[message].recv_event().filter(|&recv| Some(recv) == schedule.delivery_event(message))
        };
        let arrivals = |messages: &mut dyn Iterator<Item = usize>| {
            let arrived = messages.filter_map(|message| Some((own_arrival(message)?, message)));
            let timed =
                arrived.map(|(event, message)| (schedule.event_time(log, event) - origin, event, message));
            let mut sorted: Vec<_> = timed.collect();
            sorted.sort_unstable();
            sorted.into_iter().map(|(time, _, message)| (time, Step::Arrival(message)))
        };
        let turn = |node, broadcast| Step::Turn {
            node,
            phase: usize::checked_sub(broadcast, nodes).map(|update| schedule.phase(update)),
            messages: schedule.sent(broadcast),
        };
        let mut steps: Vec<_> = (0..nodes).map(|node| (Time::ZERO, turn(node, node))).collect();
        for (index, update) in schedule.updates().iter().enumerate() {
            steps.extend(arrivals(&mut schedule.used(index)));
            steps.push((update.time() - origin, turn(update.node(), nodes + index)));
        }
        steps.extend(arrivals(
            &mut (0..messages.len()).filter(|&message| messages[message].used_by().is_none()),
        ));
        let transfer = |(index, message): (usize, &asyspa_log::Message)| Transfer {
            peer: message.to(),
            channel: schedule.channel(index),
            share: log.share(message.send_event()),
            weight: message.recv_event().and_then(|recv| log.weight(recv)),
        };
        let graph = Digraph::new(nodes, schedule.links().iter().copied())
            .expect("a schedule's links join its own nodes");
        Self { graph, steps, transfers: messages.iter().enumerate().map(transfer).collect(), routing }
    }
}
