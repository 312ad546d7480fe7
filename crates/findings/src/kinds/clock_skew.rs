//! A clock is set back, or messages arrive before they leave, so the nodes' clocks differ.

use asyspa_model::Time;
use asyspa_model::words::{duration, list};

use crate::{At, Diagnosis, Evidence, Kind};

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    let steps = run.schedule.clock_steps();
    let first = steps.iter().min_by_key(|step| run.time_of_event(step.event)).map(|step| {
        let found = set_back(At::Event(step.event), run.name(step.node), step.back);
        found.with_events([step.previous_event]).times(steps.len() as u64)
    });
    // How far a clock was set back is a guess, so an early recv may come of that.
    first.or_else(|| early_recv(run)).into_iter().collect()
}

pub(crate) fn set_back(at: At, node: &str, back: Time) -> Diagnosis {
    let message = format!(
        "Node {node}'s time here is {} before that of its previous line, so its clock was set back. Its lines were \
         taken in the order of the file, and the gaps and delays across this step are estimates.",
        duration(back),
    );
    Diagnosis::new(Kind::ClockSkew, at, message).with("seconds", back)
}

fn early_recv(run: &Evidence<'_>) -> Option<Diagnosis> {
    let skew = run.schedule.skew()?;
    let [send, recv] = [skew.send_event, skew.recv_event].map(|event| run.log.events()[event]);
    let (sender, receiver) = (run.name(send.node()), run.name(recv.node()));
    let shifts = || skew.offsets.iter().enumerate().filter(|(_, offset)| **offset != Time::ZERO);
    let remedy = if !skew.restored {
        "No fixed offsets explain this, so a clock drifts or jumps, or a message without an id was matched to the wrong \
         send. The audit ordered the updates by what they used"
            .to_owned()
    } else if shifts().next().is_none() {
        "Either their clocks differ, or the send was stamped long after it was made. The order of updates is not affected"
            .to_owned()
    } else {
        let moved = list(
            shifts()
                .map(|(node, &offset)| format!("node {}'s times by {}", run.name(node), duration(offset))),
        );
        format!(
            "Their clocks differ. The audit shifted {moved}, the least that restores causality, so delays are estimates"
        )
    };
    let lead = duration(send.time() - recv.time());
    let message =
        format!("Node {receiver} receives a message {lead} before node {sender} sends it. {remedy}.");
    let offsets: serde_json::Map<_, _> =
        shifts().map(|(node, offset)| (run.name(node).to_owned(), offset.seconds().into())).collect();
    let finding = Diagnosis::new(Kind::ClockSkew, At::Event(skew.recv_event), message);
    let finding = finding.with_peer(send.node()).with_events([skew.send_event]);
    Some(finding.times(skew.early_messages as u64).with("offsets", offsets))
}
