//! Bugs in how a rule's nodes send and use messages. The log shows what a correct node would have done.

use std::collections::HashMap;

use asyspa_model::{Digraph, Scalar, Time};
use asyspa_rule::{Mixer, Network, Packet, Rule};

use crate::FaultKind;
use crate::simulator::state::RunState;

pub(super) type Mail<S> = Packet<Vec<S>, S>;

/// The node that is about to send or update.
pub(super) struct Site<'a, 'r> {
    pub rule: &'a Rule,
    pub graph: &'a Digraph,
    pub run: &'a mut RunState<'r>,
    pub time: Time,
    pub node: usize,
}

/// What a fault must remember. It does so at every node, since any may become the faulty one.
pub(super) struct Tampering<S> {
    kind: FaultKind,
    /// For each node, the messages that its fault holds on to.
    held: Vec<Vec<Mail<S>>>,
    /// By node and variable, the value that is sent in place of the right one.
    outdated: HashMap<(usize, usize), Vec<S>>,
}

impl<S: Scalar> Tampering<S> {
    pub fn new(kind: FaultKind, nodes: usize) -> Self {
        Self { kind, held: vec![Vec::new(); nodes], outdated: HashMap::new() }
    }

    /// Changes the message that stands for a broadcast.
    #[cold]
    pub fn sending(&mut self, site: Site<'_, '_>, network: &mut Network<Vec<S>, S>, message: &mut Mail<S>) {
        let Site { rule, run, time, node, .. } = site;
        let channel = &rule.channels()[message.channel];
        let (right, is_faulty) = (message.clone(), run.fault(node).is_some());
        let sends = channel.pushed.first().map_or(0, |&variable| network.sends(node, variable));
        match self.kind {
            FaultKind::WrongDegree if is_faulty && sends > 0 => {
                message.share = Some(S::one() / S::count(sends));
                channel
                    .pushed
                    .iter()
                    .for_each(|&variable| network.set_kept(node, variable, message.share.clone()));
            }
            FaultKind::UndividedSend if is_faulty && sends > 0 => message.share = Some(S::one()),
            FaultKind::StaleMessage | FaultKind::SentBeforeStep => {
                for (&variable, (value, _)) in channel.carries.iter().zip(message.content_mut()) {
                    let outdated = if self.kind == FaultKind::StaleMessage {
                        self.outdated.insert((node, variable), value.clone())
                    } else {
                        self.outdated.remove(&(node, variable))
                    };
                    outdated.into_iter().filter(|_| is_faulty).for_each(|outdated| *value = outdated);
                }
            }
            _ => return,
        }
        // A NaN differs from itself, and must not move the fault to a sound node.
        if is_faulty && (message.share != right.share || message.content() != right.content()) {
            run.fire(time, node, None);
        }
    }

    /// Changes the messages that an update uses. It `reads` those channels.
    #[cold]
    pub fn receiving(
        &mut self,
        site: Site<'_, '_>,
        network: &Network<Vec<S>, S>,
        reads: &[bool],
        used: &mut Vec<Mail<S>>,
    ) {
        let Site { rule, graph, run, time, node } = site;
        let (right, is_faulty) = (used.clone(), run.fault(node).is_some());
        let held = &mut self.held[node];
        let earlier: Vec<_> = held.extract_if(.., |message| reads[message.channel]).collect();
        match self.kind {
            FaultKind::OverwrittenMailbox => *used = last_of_each_sender(&right),
            FaultKind::UnclearedMailbox => {
                let mailbox = last_of_each_sender(&[earlier, right.clone()].concat());
                used.extend(
                    mailbox.iter().filter(|old| !right.iter().any(|new| same_link(old, new))).cloned(),
                );
                held.extend(mailbox);
            }
            FaultKind::ReusedMessages => {
                held.extend_from_slice(&right);
                used.splice(..0, earlier);
            }
            FaultKind::LateUse if is_faulty => held.extend(std::mem::replace(used, earlier)),
            FaultKind::LiveReference => {
                for message in used.iter_mut() {
                    let (from, carries) = (message.from, &rule.channels()[message.channel].carries);
                    for (&variable, (value, _)) in carries.iter().zip(message.content_mut()) {
                        value.clone_from(network.value(from, variable));
                    }
                }
            }
            FaultKind::TransposedWeights => {
                used.iter_mut().for_each(|message| transpose(rule, graph, node, message))
            }
            FaultKind::SentBeforeStep => {
                let read = rule.channels().iter().zip(reads).filter(|(_, read)| **read);
                for (mixer, variable) in read.flat_map(|(channel, _)| averaged(channel)) {
                    self.outdated.insert((node, variable), mixed(network, node, mixer, variable, used));
                }
            }
            _ => {}
        }
        let differs = |(mixer, variable)| {
            let [right, wrong] = [&right, &*used].map(|used| mixed(network, node, mixer, variable, used));
            right.iter().zip(wrong).any(|(right, wrong)| (wrong - right).abs() > S::of(1e-12) * right.abs())
        };
        if is_faulty && rule.channels().iter().flat_map(averaged).any(differs) {
            run.fire(time, node, None);
        }
        if run.fired().is_none_or(|fired| fired.node != node) {
            *used = right;
            // Until it makes a difference, a late use holds nothing back.
            held.retain(|_| self.kind != FaultKind::LateUse);
        }
    }
}

/// The variables of a channel that are mixed with shares or weights, and how.
fn averaged(channel: &asyspa_rule::Channel) -> impl Iterator<Item = (Mixer, usize)> {
    let pull = if channel.keeps_latest { Mixer::Latest } else { Mixer::Pull };
    let pushed = channel.pushed.iter().map(|&variable| (Mixer::Push, variable));
    pushed.chain(channel.pulled.iter().map(move |&variable| (pull, variable)))
}

fn mixed<S: Scalar>(
    network: &Network<Vec<S>, S>,
    node: usize,
    mixer: Mixer,
    variable: usize,
    used: &[Mail<S>],
) -> Vec<S> {
    let mut sum = Vec::new();
    network.parts(node, mixer, variable, used, |part| {
        sum.resize(sum.len().max(part.value.len()), sum.first().cloned().unwrap_or_else(S::zero));
        let entries = sum.iter_mut().zip(part.value.iter().cycle());
        entries.for_each(|(sum, entry)| *sum += entry.clone() * &part.coefficient.value);
    });
    sum
}

fn same_link<S>(a: &Mail<S>, b: &Mail<S>) -> bool {
    (a.from, a.channel) == (b.from, b.channel)
}

/// What a mailbox with one slot for each sender and channel holds after `arrivals`.
fn last_of_each_sender<S: Clone>(arrivals: &[Mail<S>]) -> Vec<Mail<S>> {
    let is_last =
        |&place: &usize| !arrivals[place + 1..].iter().any(|later| same_link(later, &arrivals[place]));
    (0..arrivals.len()).filter(is_last).map(|place| arrivals[place].clone()).collect()
}

/// Gives a message the equal share or weight of the link in the other direction.
fn transpose<S: Scalar>(rule: &Rule, graph: &Digraph, receiver: usize, message: &mut Mail<S>) {
    let equal = |degree: usize| S::one() / S::count(degree + 1);
    let heard_by_sender = (0..graph.nodes()).filter(|&other| graph.has_edge(other, message.from)).count();
    if !rule.channels()[message.channel].pushed.is_empty() {
        message.share = Some(equal(graph.out_neighbours(receiver).len()));
    }
    // Metropolis weights are symmetric already.
    message.weight.get_or_insert_with(|| equal(heard_by_sender));
}
