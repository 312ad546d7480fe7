//! All that is known of a run before anything is diagnosed.

use asyspa_linear::ObjectiveWeights;
use asyspa_log::{EventLog, Schedule};
use asyspa_measure::{Counters, Waits};
use asyspa_model::{Digraph, Time};
use asyspa_replay::{Replayed, Setup, Turns};
use asyspa_rule::{Channel, Rule};

use crate::At;

/// The limits on its timing that a system was declared to keep to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TimeLimits {
    /// The least time between two updates of a node.
    pub tau_min: Option<Time>,
    /// The most time between two updates of a node.
    pub tau_max: Option<Time>,
    /// The most time from an update to the arrival of its messages.
    pub tau_delay: Option<Time>,
}

/// A log, with its replay and what was measured on its schedule.
#[derive(Clone, Copy)]
pub struct Evidence<'a> {
    /// The log.
    pub log: &'a EventLog,
    /// Its schedule, routed by the rule.
    pub schedule: &'a Schedule,
    /// The graph that the run was meant to use.
    pub graph: &'a Digraph,
    /// The graph's strongly connected components.
    pub components: &'a [Vec<usize>],
    /// The rule, the stepsize and the problem.
    pub setup: &'a Setup<'a>,
    /// Whether the user or the log names the rule. If not, it is AsySPA or its naive form.
    pub names_rule: bool,
    /// Whether the run is taken for AsySPA, by its rule or for want of one.
    pub is_asyspa: bool,
    /// The log, to replay again under a hypothesis.
    pub turns: &'a Turns<'a>,
    /// What the replay showed.
    pub replayed: &'a Replayed,
    /// The extremes of its timing.
    pub timing: &'a Waits,
    /// AsySPA's counters on this schedule.
    pub counters: &'a Counters,
    /// Push-sum's weight at each update, from the schedule alone. It serves a log without values.
    pub schedule_weights: &'a [f64],
    /// What the probe showed of the objective, under a rule other than AsySPA.
    pub objective: Option<&'a ObjectiveWeights>,
    /// The declared Lipschitz constant of the gradients.
    pub smoothness: Option<f64>,
    /// What the timing was declared to be.
    pub limits: TimeLimits,
}

impl<'a> Evidence<'a> {
    pub(crate) fn rule(&self) -> &'a Rule {
        self.setup.rule
    }

    pub(crate) fn nodes(&self) -> usize {
        self.schedule.nodes()
    }

    pub(crate) fn updates(&self) -> usize {
        self.schedule.updates().len()
    }

    pub(crate) fn name(&self, node: usize) -> &'a str {
        &self.log.names()[node]
    }

    /// The node of an update.
    pub(crate) fn node_of(&self, update: usize) -> usize {
        self.schedule.updates()[update].node()
    }

    /// The node that sent a message.
    pub(crate) fn sender_of(&self, message: usize) -> usize {
        self.schedule.sender(self.schedule.messages()[message].broadcast())
    }

    /// A row as the update or the message that it logs, which have an instant.
    pub(crate) fn in_schedule(&self, at: At) -> At {
        let At::Row { line, .. } = at else { return at };
        let event = line as usize;
        let update = || self.schedule.updates().iter().position(|update| update.event() == event);
        let message = || self.schedule.messages().iter().position(|message| message.send_event() == event);
        update().map(At::Update).or_else(|| message().map(At::Message)).unwrap_or(At::Event(event))
    }

    pub(crate) fn channel_of(&self, message: usize) -> &'a Channel {
        &self.rule().channels()[self.schedule.channel(message)]
    }

    /// The channel of a send or recv.
    pub(crate) fn channel_at(&self, event: usize) -> &'a Channel {
        let logged = self.log.channel(event).and_then(|index| self.log.channel_names().ok()?.get(index));
        let channels = self.rule().channels();
        channels.iter().find(|channel| channel.name.as_ref() == logged).unwrap_or(&channels[0])
    }

    pub(crate) fn longest_delay(&self) -> Option<Time> {
        self.timing.tau_delay.map(|delay| delay.value)
    }

    pub(crate) fn time_of_event(&self, event: usize) -> Time {
        self.schedule.event_time(self.log, event)
    }

    /// The event at a place, if there is one.
    pub fn event_at(&self, at: &At) -> Option<usize> {
        match *at {
            At::Event(event) => Some(event),
            At::Row { line, .. } => Some(line as usize),
            At::Update(update) => Some(self.schedule.updates()[update].event()),
            At::Message(message) => Some(self.schedule.messages()[message].send_event()),
            At::Nowhere | At::Line(_) => None,
        }
    }

    /// Push-sum's weight at each update, as logged where it is. Empty under a rule without one.
    pub(crate) fn weights(&self) -> &'a [f64] {
        match self.rule().weight() {
            Some(_) if self.replayed.weights.is_empty() && self.rule().channels().len() == 1 => {
                self.schedule_weights
            }
            _ => &self.replayed.weights,
        }
    }

    /// The weight in a message.
    pub(crate) fn weight_carried(&self, message: usize) -> f64 {
        let source = self.schedule.messages()[message].broadcast().checked_sub(self.nodes());
        let whole = source.map_or(1.0, |update| self.weights().get(update).copied().unwrap_or(f64::NAN));
        self.schedule.share::<f64>(message) * whole
    }

    /// Whether an update logs a variable of the rule.
    pub(crate) fn logs_at(&self, update: usize, variable: usize) -> bool {
        let mut turn = asyspa_replay::Turn::default();
        self.turns.read(self.nodes() + update, &mut turn).is_ok() && !turn.values[variable].is_empty()
    }

    /// Whether a logged value differs from its equation.
    pub(crate) fn fails_replay(&self) -> bool {
        self.replayed.mismatches() > 0
    }

    /// Whether the rule's weight differs from its equation anywhere.
    pub(crate) fn has_wrong_weight(&self) -> bool {
        self.rule().weight().is_some_and(|weight| self.replayed.tallies[weight].mismatches > 0)
    }
}
