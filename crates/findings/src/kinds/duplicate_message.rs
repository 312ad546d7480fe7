//! A message is sent or received twice, which makes mass out of nothing.

use std::fmt::Display;

use asyspa_log::{EventKind, StrayKind};

use crate::{At, Diagnosis, Evidence, Kind};

/// Ends a finding that a doubled message would also give, on a link without ids.
pub(super) const WITHOUT_IDS: &str =
    " Without ids it looks the same if an earlier message arrived twice, so log an id on each send and recv.";

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    let repeats = || {
        run.schedule.strays().iter().filter_map(|stray| match stray.kind() {
            StrayKind::Repeat { first } if run.channel_at(stray.event()).needs_each_message_once() => {
                Some((stray.event(), first))
            }
            _ => None,
        })
    };
    let Some((index, first)) = repeats().next() else { return Vec::new() };
    let event = run.log.events()[index];
    let other_end = event.peer().unwrap_or(0);
    let (is_send, id) = (event.kind() == EventKind::Send, run.log.id_text(index).unwrap_or_default());
    let message = describe(run.name(event.node()), run.name(other_end), is_send, id, run.log.location(first));
    let count = repeats().filter(|&(other, _)| run.log.events()[other].kind() == event.kind()).count();
    vec![
        Diagnosis::new(Kind::DuplicateMessage, At::Event(index), message)
            .with_peer(other_end)
            .with_events([first])
            .times(count as u64),
    ]
}

pub(crate) fn describe(
    node: &str,
    peer: &str,
    is_send: bool,
    id: impl Display,
    first: impl Display,
) -> String {
    let (verb, way) = if is_send { ("sends", "to") } else { ("receives", "from") };
    format!(
        "Node {node} {verb} message {id} {way} node {peer} a second time; the first was at {first}. Counted twice, it adds \
         mass that no node gave up, and pulls the average its way. Look for a retry, or a buffer that is not emptied after \
         an update."
    )
}
