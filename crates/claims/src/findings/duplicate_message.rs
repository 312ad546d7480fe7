//! A message is sent or received twice, which makes mass out of nothing.

use asyspa_log::{EventKind, StrayKind};

use super::weight_cause::{self, Cause};
use super::{Kind, Tier};
use crate::run::Run;
use crate::{Finding, Severity};

pub(super) const KIND: Kind =
    Kind { name: "duplicate-message", severity: Severity::Error, tier: Tier::Fault, find };

fn find(run: &Run<'_>) -> Vec<Finding> {
    let repeats = || {
        run.schedule.strays().iter().filter_map(|stray| match stray.kind() {
            StrayKind::Repeat { first } => Some((stray.event(), first)),
            _ => None,
        })
    };
    let Some((index, first)) = repeats().next() else { return repeated_in_order(run).into_iter().collect() };
    let event = run.log.events()[index];
    let peer = run.name(event.peer().unwrap_or(0));
    let (verb, way) = if event.kind() == EventKind::Send { ("sends", "to") } else { ("receives", "from") };
    let message = format!(
        "Node {} {verb} message {} {way} node {peer} a second time; the first was at {}. Counted twice, it adds weight that \
         no node gave up, and pulls the average its way. Look for a retry, or a buffer that is not emptied after an update.",
        run.name(event.node()),
        run.log.id_text(index).unwrap_or_default(),
        run.log.location(first),
    );
    let count = repeats().filter(|&(other, _)| run.log.events()[other].kind() == event.kind()).count();
    vec![Finding::new(run.place_of_event(index), message).with_peer(peer).times(count as u64)]
}

/// Without ids a repeat only shifts the later messages, and shows in the weight that arrives.
fn repeated_in_order(run: &Run<'_>) -> Option<Finding> {
    let (Cause::Repeated { sender }, Some(message)) = weight_cause::diagnose(run)? else { return None };
    let message = run.schedule.messages()[message];
    let (receiver, sender) = (run.name(message.to()), run.name(sender));
    let text = format!(
        "Node {receiver} seems to receive a message from node {sender} a second time: its weight does not \
         fit the next one that node {sender} sends. Log an id on each send and recv to be sure."
    );
    Some(Finding::new(run.place_of_event(message.recv_event()?), text).with_peer(sender).misaligning(true))
}
