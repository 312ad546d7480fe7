//! What the search for a cause needs of a run. A whole log has all of it, and a stream its recent part.

use asyspa_model::Time;
use asyspa_replay::{Replay, Sent, Setup, Tally, Turn, Used};
use asyspa_rule::Rule;

use crate::{Evidence, Source};

/// The turns of a run, to be replayed again under a hypothesis.
pub(crate) trait History: Source {
    fn setup(&self) -> &Setup<'_>;

    fn nodes(&self) -> usize;

    /// The length of the logged vectors.
    fn dimension(&self) -> usize;

    /// What the replay without a hypothesis showed.
    fn tallies(&self) -> &[Tally];

    /// Whether one of the rule's variables is logged anywhere.
    fn logs(&self, variable: usize) -> bool;

    /// Where the turns that can be read begin, unless that is the run's start.
    fn checkpoint(&self) -> Option<&Checkpoint<'_>>;

    /// The number after the last turn.
    fn end(&self) -> usize;

    fn read(&self, number: usize, turn: &mut Turn) -> Option<()>;

    /// Whether the send at this row has an id.
    fn has_id(&self, line: u64) -> bool;

    /// The time and the row of the recv of the message that `turn` sent at the row `line`.
    fn arrival(&self, turn: u64, line: u64) -> Option<(Time, u64)>;

    /// The senders of the recvs before a turn that match no send.
    fn stray_senders(&self, turn: u64) -> Vec<usize>;

    fn rule(&self) -> &Rule {
        self.setup().rule
    }

    /// The row of the recv of a message.
    fn recv_line(&self, used: &Used) -> Option<u64> {
        Some(self.arrival(used.turn, used.line)?.1)
    }
}

/// A replay between two turns.
#[derive(Clone)]
pub(crate) struct Checkpoint<'a> {
    pub replay: Replay<'a>,
    /// The number of the next turn.
    pub next: usize,
    /// Each message that is not used yet, after the turn that sent it.
    pub in_flight: Vec<(u64, Sent)>,
}

impl Source for Evidence<'_> {
    fn name(&self, node: usize) -> &str {
        self.log.name(node)
    }

    fn locate(&self, line: u64) -> String {
        self.log.locate(line)
    }

    fn tensors(&self) -> &[(String, usize)] {
        self.log.tensors()
    }
}

impl History for Evidence<'_> {
    fn setup(&self) -> &Setup<'_> {
        self.setup
    }

    fn nodes(&self) -> usize {
        self.schedule.nodes()
    }

    fn dimension(&self) -> usize {
        self.log.dimension()
    }

    fn tallies(&self) -> &[Tally] {
        &self.replayed.tallies
    }

    fn logs(&self, variable: usize) -> bool {
        self.turns.logs(variable)
    }

    fn checkpoint(&self) -> Option<&Checkpoint<'_>> {
        None
    }

    fn end(&self) -> usize {
        self.turns.count()
    }

    fn read(&self, number: usize, turn: &mut Turn) -> Option<()> {
        self.turns.read(number, turn).ok()
    }

    fn has_id(&self, line: u64) -> bool {
        self.log.id(line as usize).is_some()
    }

    fn arrival(&self, turn: u64, line: u64) -> Option<(Time, u64)> {
        let mut sent = self.schedule.sent(turn as usize);
        let message = sent.find(|&message| self.schedule.messages()[message].send_event() as u64 == line)?;
        let recv = self.schedule.delivery_event(message)?;
        Some((self.time_of_event(recv), recv as u64))
    }

    fn stray_senders(&self, turn: u64) -> Vec<usize> {
        let update = (turn as usize).checked_sub(self.schedule.nodes());
        let here =
            self.schedule.strays().iter().filter(|stray| update.is_some() && stray.used_by() == update);
        here.filter_map(|stray| self.log.events()[stray.event()].peer()).collect()
    }
}
