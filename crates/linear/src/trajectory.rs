//! A schedule that is held in memory, to be run many times and rearranged.

use std::collections::BTreeMap;
use std::collections::hash_map::DefaultHasher;
use std::hash::{Hash, Hasher};

use asyspa_replay::{Sent, Turn, Turns, Used};
use asyspa_rule::Rule;
use rustc_hash::FxHashMap;

use crate::LinearError;
use crate::trace::{Stale, Trace, open_inputs};
use crate::tracer::Rho;

/// The turns of a run under one rule, without their values.
#[derive(Clone, Debug)]
pub struct Trajectory<'r> {
    pub(crate) rule: &'r Rule,
    pub(crate) nodes: usize,
    /// The starts, and then the updates.
    pub(crate) moves: Vec<Move>,
}

/// A turn, and what is kept of its values.
#[derive(Clone, Debug, Default)]
pub(crate) struct Move {
    pub turn: Turn,
    /// The step that it took, if that is known.
    pub step: Option<f64>,
    pub stale: Vec<Stale>,
}

impl Move {
    /// The step to give the driver when another stepsize is tried: an update that only mixed still does.
    pub fn zero_step(&self) -> Option<f64> {
        self.step.filter(|&step| step == 0.0)
    }
}

/// By sender, channel and receiver, each link's share and weight.
type Links = BTreeMap<(usize, usize, usize), [Option<f64>; 2]>;

impl<'r> Trajectory<'r> {
    /// The first `updates` updates of a log. `steps` has the step of each, as far as it is known. If all
    /// are 0, as in a trial of the network alone, they count as not known.
    pub fn recorded(
        turns: &Turns<'_>,
        rule: &'r Rule,
        steps: &[f64],
        updates: usize,
    ) -> Result<Self, LinearError> {
        let nodes = turns.schedule().nodes();
        let steps = if steps.iter().all(|&step| step == 0.0) { &[] } else { steps };
        let inputs: Vec<_> = (0..rule.phases().len()).map(|phase| open_inputs(rule, phase)).collect();
        let turns =
            if inputs.iter().all(Vec::is_empty) { turns.clone().without_values() } else { turns.clone() };
        // The last turn that logged each estimate, by the fingerprint of the node and the value.
        let mut estimates: FxHashMap<u64, usize> = FxHashMap::default();
        let (mut moves, mut turn) = (Vec::new(), Turn::default());
        for number in 0..turns.count().min(nodes.saturating_add(updates)) {
            turns.read(number, &mut turn)?;
            let values = std::mem::take(&mut turn.values);
            let find = |&variable: &usize| {
                Some(Stale { variable, turn: *estimates.get(&fingerprint(turn.node, &values[variable])?)? })
            };
            let stale = turn.phase.iter().flat_map(|&phase| &inputs[phase]).filter_map(find).collect();
            estimates.extend(fingerprint(turn.node, &values[rule.estimate()]).map(|print| (print, number)));
            let step =
                number.checked_sub(nodes).and_then(|update| steps.get(update)).filter(|step| !step.is_nan());
            moves.push(Move { turn: turn.clone(), step: step.copied(), stale });
            turn.values = values;
        }
        Ok(Self { rule, nodes, moves })
    }

    /// How many updates it has.
    pub fn updates(&self) -> usize {
        self.moves.len() - self.nodes
    }

    /// Synchronous rounds on the same links, with about as many updates but at most `rounds` rounds.
    ///
    /// In each round every node runs the rule's cycle, and sends on all its links. A node keeps the shares
    /// and weights of its links if they never changed, and otherwise has equal ones. No input is stale.
    #[must_use]
    pub fn in_lockstep(&self, rounds: usize) -> Self {
        let (rule, nodes, links) = (self.rule, self.nodes, self.links());
        let rounds = self.updates().div_ceil((nodes * rule.cycle().len()).max(1)).min(rounds);
        let phases = rule.cycle().iter().map(|&phase| Some(phase)).cycle().take(rounds * rule.cycle().len());
        let (mut moves, mut inboxes) = (Vec::<Move>::new(), vec![Vec::<Used>::new(); nodes]);
        for phase in std::iter::once(None).chain(phases) {
            let read = phase.map(|phase| rule.channels_read(phase)).unwrap_or_default();
            let inputs = phase.map(|phase| open_inputs(rule, phase)).unwrap_or_default();
            let first = moves.len();
            for (node, inbox) in inboxes.iter_mut().enumerate() {
                let used = inbox.extract_if(.., |used| read.contains(&used.channel)).collect();
                let turn = Turn { number: (first + node) as u64, node, phase, used, ..Turn::default() };
                let stale =
                    inputs.iter().map(|&variable| Stale { variable, turn: first + node - nodes }).collect();
                moves.push(Move { turn, step: None, stale });
            }
            let sent = rule.channels_sent(phase);
            for (&(from, channel, to), &[share, weight]) in
                links.iter().filter(|(link, _)| sent.contains(&link.1))
            {
                moves[first + from].turn.sent.push(Sent { to, channel, share, line: 0 });
                inboxes[to].push(Used { turn: (first + from) as u64, from, channel, share, weight, line: 0 });
            }
        }
        Self { rule, nodes, moves }
    }

    /// The same timing, where a node skips its turn while its kept and received weight is below `least`.
    /// `None` for a rule without a weight.
    pub fn with_min_weight(&self, least: f64) -> Option<Self> {
        let weight = self.rule.weight()?;
        let mut trace = Trace::new(self.rule, self.nodes, Rho::Unknown);
        let (mut moves, mut waiting) = (Vec::new(), vec![Vec::<Used>::new(); self.nodes]);
        let mut is_made = vec![false; self.moves.len()];
        for mut next in self.moves.iter().cloned() {
            let turn = &mut next.turn;
            turn.used.retain(|used| is_made.get(used.turn as usize) == Some(&true));
            if turn.phase.is_some() && self.rule.phase(turn.phase).term_of(weight).is_some() {
                turn.used.splice(..0, waiting[turn.node].drain(..));
                if trace.driver.pushed(turn, weight).known().is_some_and(|held| held < least) {
                    waiting[turn.node] = std::mem::take(&mut turn.used);
                    continue;
                }
            }
            is_made[turn.number as usize] = true;
            next.stale.retain(|stale| is_made[stale.turn]);
            trace.take(&next.turn, None, &next.stale);
            moves.push(next);
        }
        Some(Self { moves, ..*self })
    }

    fn links(&self) -> Links {
        let (mut links, mut weights) = (Links::new(), FxHashMap::default());
        let mut changes = vec![[false; 2]; self.nodes];
        for Move { turn, .. } in &self.moves {
            for sent in &turn.sent {
                let [share, _] =
                    *links.entry((turn.node, sent.channel, sent.to)).or_insert([sent.share, None]);
                changes[turn.node][0] |= share != sent.share;
            }
            for used in &turn.used {
                let weight = *weights.entry((used.from, used.channel, turn.node)).or_insert(used.weight);
                changes[turn.node][1] |= weight != used.weight;
            }
        }
        // Links that were used in turn may each have a fixed share, and too much together.
        let mut sums: FxHashMap<(usize, usize), [f64; 2]> = FxHashMap::default();
        for (link @ &(from, channel, to), [share, weight]) in &mut links {
            *weight = weights.get(link).copied().flatten();
            sums.entry((from, channel)).or_default()[0] += share.unwrap_or(0.0);
            sums.entry((to, channel)).or_default()[1] += weight.unwrap_or(0.0);
        }
        for (&(from, channel, to), given) in &mut links {
            for (kind, node) in [from, to].into_iter().enumerate() {
                given[kind].take_if(|_| changes[node][kind] || sums[&(node, channel)][kind] > 1.0 - 1e-6);
            }
        }
        links
    }
}

/// `None` for a value that is not logged.
fn fingerprint(node: usize, value: &[f64]) -> Option<u64> {
    let mut hasher = DefaultHasher::new();
    node.hash(&mut hasher);
    value.iter().for_each(|entry| entry.to_bits().hash(&mut hasher));
    (!value.is_empty()).then(|| hasher.finish())
}
