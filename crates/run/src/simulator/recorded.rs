//! The schedule of a recorded run.

use asyspa_log::{EventLog, Schedule};
use asyspa_model::{Digraph, Time};

use super::fixed_schedule::{FixedSchedule, Step};

impl FixedSchedule {
    /// The times, links and shares of `log`, whose `schedule` this is, counted from its first
    /// event. Each update uses the messages that it used there; one that never arrived is lost again.
    pub fn recorded(log: &EventLog, schedule: &Schedule) -> Self {
        let (nodes, messages) = (schedule.nodes(), schedule.messages());
        let events = (0..log.events().len()).map(|event| schedule.event_time(log, event));
        let origin = events.min().unwrap_or_default();
        let arrivals = |messages: &mut dyn Iterator<Item = usize>| {
            let arrived =
                messages.filter_map(|message| Some((schedule.messages()[message].recv_event()?, message)));
            let timed =
                arrived.map(|(event, message)| (schedule.event_time(log, event) - origin, event, message));
            let mut sorted: Vec<_> = timed.collect();
            sorted.sort_unstable();
            sorted.into_iter().map(|(time, _, message)| (time, Step::Arrival(message)))
        };
        let turn = |node, broadcast| Step::Turn {
            node,
            initial: broadcast < nodes,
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
        let links = schedule.links().iter().copied();
        Self {
            graph: Digraph::new(nodes, links).expect("a schedule's links join its own nodes"),
            steps,
            peers: messages.iter().map(|message| message.to()).collect(),
            shares: messages.iter().map(|message| log.share(message.send_event())).collect(),
        }
    }
}
