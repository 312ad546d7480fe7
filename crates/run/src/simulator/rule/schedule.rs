//! Fits a fixed schedule to a rule's phases and channels.

use std::borrow::Cow;

use asyspa_log::Routing;
use asyspa_model::Time;
use asyspa_replay::routing;
use asyspa_rule::Rule;

use crate::error::require;
use crate::simulator::Driver;
use crate::simulator::fixed_schedule::{Builder, Step};
use crate::simulator::nodes::Transfer;
use crate::{FixedSchedule, RunError};

impl Driver<'_> {
    /// A schedule that has the rule's own phases and channels is kept as it is.
    pub(super) fn for_rule(self, rule: &Rule) -> Result<Self, RunError> {
        match self {
            Self::Fixed(schedule) if schedule.routing != routing(rule) => {
                require!(
                    schedule.routing == Routing::default(),
                    "the schedule has the phases of another rule"
                );
                Ok(Self::Fixed(Cow::Owned(schedule.with_cycles(rule))))
            }
            driver => Ok(driver),
        }
    }
}

impl FixedSchedule {
    /// Each update becomes one activation, whose phases are spread evenly since the update before.
    /// Every phase sends where the update did, and its messages take as long.
    fn with_cycles(&self, rule: &Rule) -> Self {
        let (arrivals, phases) = (self.arrivals(), rule.cycle().len() as i64);
        let mut builder = Builder::default();
        let mut previous = vec![Time::ZERO; self.graph.nodes()];
        for &(end, ref step) in &self.steps {
            let Step::Turn { node, phase, ref messages } = *step else { continue };
            let mut turn = |time, phase| {
                let on = |channel| {
                    let delay = |message: usize| {
                        arrivals[message].map(|arrival: Time| (arrival - end).max(Time::ZERO))
                    };
                    messages
                        .clone()
                        .map(move |message| (Transfer { channel, ..self.transfers[message] }, delay(message)))
                };
                builder.turn(time, node, phase, rule.channels_sent(phase).into_iter().flat_map(on));
            };
            if phase.is_none() {
                turn(end, None);
                continue;
            }
            for (left, &phase) in (1..=phases).rev().zip(rule.cycle()) {
                previous[node] =
                    previous[node] + Time::from_nanos(((end - previous[node]).nanos() / left).max(1));
                turn(previous[node], Some(phase));
            }
        }
        builder.finish(self.graph.clone(), routing(rule))
    }
}
