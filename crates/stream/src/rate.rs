//! The rate at which one channel mixes: how fast a disagreement that is sent through it shrinks.

use std::collections::hash_map::Entry;

use asyspa_replay::Used;
use asyspa_rule::Rule;
use rustc_hash::FxHashMap;

use crate::Merged;

/// A disagreement that shrinks by this much between two looks has vanished into rounding error.
const VANISHED: f64 = 1e-14;
/// The growth so far is noted each time that the instants have grown by one part in this many.
const MARK_EVERY: usize = 64;

/// A weight, and the disagreement.
type Value = [f64; 2];

#[derive(Clone, Copy)]
struct Broadcast {
    value: Value,
    equal_share: f64,
    unused: usize,
    /// The sum of the shares that are still on their way.
    unused_share: f64,
}

#[derive(Clone, Copy)]
struct Heard {
    used: Used,
    value: f64,
}

#[derive(Clone, Default)]
pub(crate) struct Rate {
    channel: usize,
    is_pushed: bool,
    keeps_latest: bool,
    /// Whether each phase reads the channel.
    reads: Vec<bool>,
    /// Each node's value, and for a pulled channel the newest message from each of its senders.
    nodes: Vec<(Value, Vec<Heard>)>,
    in_flight: FxHashMap<u64, Broadcast>,
    least_weight: Option<f64>,
    /// The channel's own instants, and the run's instant at the last of them.
    instants: (usize, usize),
    unlooked: usize,
    /// The logarithm of the growth up to some instants. The last is the latest look.
    marks: Vec<(usize, f64)>,
    has_vanished: bool,
}

impl Rate {
    /// `None` for a rule that mixes nothing.
    pub fn of(rule: &Rule) -> Option<Self> {
        let channels = rule.channels();
        let pushed = channels.iter().position(|channel| !channel.pushed.is_empty());
        let channel = pushed.or_else(|| channels.iter().position(|channel| !channel.pulled.is_empty()))?;
        let reads =
            (0..rule.phases().len()).map(|phase| rule.channels_read(phase).contains(&channel)).collect();
        let (is_pushed, keeps_latest) = (pushed.is_some(), channels[channel].keeps_latest);
        Some(Self { channel, is_pushed, keeps_latest, reads, ..Self::default() })
    }

    /// Takes the next turn, which is at this instant of the run.
    #[inline]
    pub fn take(&mut self, Merged { turn, dropped, .. }: &Merged, instant: usize) {
        let channel = self.channel;
        for node in self.nodes.len()..=turn.node {
            // An irregular start, so that no symmetry of the graph hides its slowest mode.
            self.nodes.push((
                [1.0, (((node + 1) * (node + 1)) as f64 * std::f64::consts::SQRT_2).fract()],
                Vec::new(),
            ));
        }
        if turn.phase.is_some_and(|phase| self.reads[phase]) {
            if instant != self.instants.1 {
                self.look();
                self.instants = (self.instants.0 + 1, instant);
            }
            self.mix(turn.node, turn.used.iter().filter(|used| used.channel == channel));
        }
        let sent = || turn.sent.iter().filter(|sent| sent.channel == channel);
        let (unused, later) = (sent().count(), turn.later_sends.first().map_or(0, |&(_, later)| later));
        if unused > 0 {
            let (own, equal_share) = (&mut self.nodes[turn.node].0, 1.0 / (unused + later + 1) as f64);
            let unused_share = sent().map(|sent| sent.share.unwrap_or(equal_share)).sum();
            self.in_flight.insert(turn.number, Broadcast { value: *own, equal_share, unused, unused_share });
            if self.is_pushed {
                *own = own.map(|entry| entry * (1.0 - unused_share).max(0.0));
            }
        }
        dropped.iter().filter(|used| used.channel == channel).for_each(|used| _ = self.receive(used));
    }

    /// A message's whole value, and its share.
    #[inline]
    fn receive(&mut self, used: &Used) -> Option<(Value, f64)> {
        let Entry::Occupied(mut entry) = self.in_flight.entry(used.turn) else { return None };
        let broadcast = entry.get_mut();
        let (value, share) = (broadcast.value, used.share.unwrap_or(broadcast.equal_share));
        (broadcast.unused, broadcast.unused_share) = (broadcast.unused - 1, broadcast.unused_share - share);
        if broadcast.unused == 0 {
            entry.remove();
        }
        Some((value, share))
    }

    #[inline]
    fn mix<'u>(&mut self, node: usize, messages: impl Iterator<Item = &'u Used>) {
        self.unlooked += 1;
        if !self.keeps_latest {
            self.nodes[node].1.clear();
        }
        for &used in messages {
            let Some((value, share)) = self.receive(&used) else { continue };
            let (own, heard) = &mut self.nodes[node];
            match heard.iter_mut().find(|heard| heard.used.from == used.from) {
                _ if self.is_pushed => *own = [own[0] + share * value[0], own[1] + share * value[1]],
                Some(newer) if newer.used.turn > used.turn => {}
                Some(older) => *older = Heard { used, value: value[1] },
                None => heard.push(Heard { used, value: value[1] }),
            }
        }
        let (own, heard) = &mut self.nodes[node];
        let equal = 1.0 / (heard.len() + 1) as f64;
        own[1] += heard
            .iter()
            .map(|heard| heard.used.weight.unwrap_or(equal) * (heard.value - own[1]))
            .sum::<f64>();
        self.least_weight = Some(self.least_weight.map_or(own[0], |least| least.min(own[0])));
    }

    /// Scales the disagreement back to 1. Rounding adds a part on which all agree, and that never shrinks,
    /// so this takes it out. A look costs a pass over all values, so there is one for about as many updates.
    #[inline]
    fn look(&mut self) {
        if self.unlooked < 2 * self.nodes.len() + self.in_flight.len() || self.has_vanished {
            return;
        }
        self.unlooked = 0;
        let on_the_way =
            self.in_flight.values().filter(|_| self.is_pushed).map(|it| (it.value, it.unused_share));
        let held = self.nodes.iter().map(|(value, _)| (*value, 1.0)).chain(on_the_way);
        let [weight, sum] =
            [0, 1].map(|lane| held.clone().map(|(value, share)| share * value[lane]).sum::<f64>());
        let size: f64 = held.map(|(value, share)| share * (value[1] - sum / weight * value[0]).abs()).sum();
        // A pulled message that is lost is never read, and must not overflow meanwhile.
        let restore =
            |value: &mut f64, own: f64| *value = ((*value - sum / weight * own) / size).clamp(-1e100, 1e100);
        for (value, heard) in &mut self.nodes {
            let own = value[0];
            restore(&mut value[1], own);
            heard.iter_mut().for_each(|heard| restore(&mut heard.value, 1.0));
        }
        for Broadcast { value: [own, value], .. } in self.in_flight.values_mut() {
            restore(value, *own);
        }
        self.has_vanished = size < VANISHED;
        let growth = self.marks.last().map_or(0.0, |(_, before)| before + size.ln());
        if matches!(self.marks[..], [.., (kept, _), (latest, _)] if latest - kept < kept / MARK_EVERY) {
            self.marks.pop();
        }
        self.marks.push((self.instants.0, growth));
    }

    pub fn least_weight(&self) -> f64 {
        self.least_weight.filter(|_| self.is_pushed).unwrap_or(f64::NAN)
    }

    /// The factor for each instant, over all but the first tenth of the run.
    pub fn observed(&self) -> Option<f64> {
        let &(end, last) = self.marks.last().filter(|_| self.nodes.len() > 1)?;
        let &(start, first) = self.marks.iter().find(|(instant, _)| *instant >= end / 10)?;
        let rate = if self.has_vanished { 0.0 } else { ((last - first) / (end - start) as f64).exp() };
        (!rate.is_nan()).then_some(rate.min(1.0))
    }
}
