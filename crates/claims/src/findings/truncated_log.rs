//! A file ends before its process did.

use super::unsent_message::outlives_sender;
use super::{Kind, Tier};
use crate::Place;
use crate::run::Run;
use crate::{Finding, Severity};

pub(super) const KIND: Kind =
    Kind { name: "truncated-log", severity: Severity::Warning, tier: Tier::Caveat, find };

fn find(run: &Run<'_>) -> Vec<Finding> {
    cut_line(run).or_else(|| lost_tail(run)).into_iter().collect()
}

fn cut_line(run: &Run<'_>) -> Option<Finding> {
    let cuts = run.log.truncated();
    let first = cuts.first()?;
    let place = Place { file: Some(first.file.clone()), line: Some(first.line), ..Place::default() };
    let message =
        "This last line is cut off, as when a process is killed while it writes. The rest was audited.";
    Some(Finding::new(place, message.to_owned()).times(cuts.len() as u64))
}

fn lost_tail(run: &Run<'_>) -> Option<Finding> {
    let late = || run.schedule.strays().iter().filter(|stray| outlives_sender(run, stray));
    let recv = run.log.events()[late().next()?.event()];
    let (sender, receiver) = (recv.peer()?, run.name(recv.node()));
    let message = format!(
        "Node {0}'s log ends here, but node {receiver} later receives a message from it that this log does not send. Node \
         {0} was probably killed before it wrote its last events. The updates that use such messages were not replayed.",
        run.name(sender),
    );
    let finding = Finding::new(run.place_of_event(run.schedule.last_event(sender)?), message);
    Some(finding.with_peer(receiver).times(late().count() as u64))
}
