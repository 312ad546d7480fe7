//! A file ends before its process did.

use super::unsent_message::outlives_sender;
use crate::{At, Diagnosis, Evidence, Kind};

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    cut_line(run.log.truncated()).or_else(|| lost_tail(run)).into_iter().collect()
}

pub(crate) fn cut_line(cuts: &[asyspa_log::Location]) -> Option<Diagnosis> {
    let first = cuts.first()?;
    let message =
        "This last line is cut off, as when a process is killed while it writes. The rest was audited.";
    Some(
        Diagnosis::new(Kind::TruncatedLog, At::Line(first.clone()), message.to_owned())
            .times(cuts.len() as u64),
    )
}

fn lost_tail(run: &Evidence<'_>) -> Option<Diagnosis> {
    let late = || run.schedule.strays().iter().filter(|stray| outlives_sender(run, stray));
    let event = late().next()?.event();
    let recv = run.log.events()[event];
    let (sender, receiver) = (recv.peer()?, run.name(recv.node()));
    let message = ends_early(run.name(sender), receiver, run.log.id(event).is_some());
    let finding = Diagnosis::new(Kind::TruncatedLog, At::Event(run.schedule.last_event(sender)?), message);
    Some(finding.with_peer(recv.node()).times(late().count() as u64))
}

pub(crate) fn ends_early(sender: &str, receiver: &str, has_id: bool) -> String {
    let rival = if has_id { "" } else { super::duplicate_message::WITHOUT_IDS };
    format!(
        "Node {sender}'s log ends here, but node {receiver} later receives a message from it that this log does not send. \
         Node {sender} was probably killed before it wrote its last events. The updates that use such messages were not replayed.{rival}"
    )
}
