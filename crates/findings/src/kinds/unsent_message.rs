//! A node receives a message that nobody sent, as far as the log shows.

use asyspa_log::{Stray, StrayKind};
use asyspa_model::words::list;

use crate::{At, Diagnosis, Evidence, Kind, causes};

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    [missing_file(run), unexplained(run).map(|found| read_again(run, &found).unwrap_or(found))]
        .into_iter()
        .flatten()
        .collect()
}

/// Recvs without sends that turn out to be old messages, which are added again.
fn read_again(run: &Evidence<'_>, unsent: &Diagnosis) -> Option<Diagnosis> {
    let reread = causes::reread(run)?;
    let first = run.log.events()[reread.recvs[0]];
    let message = format!(
        "Node {0} receives from node {1} at {4}, though node {1} has sent it nothing new.\nThat is as if every node added \
         each sender's last message again at every update: the mailbox is never emptied. Replaying so explains {2} at all \
         {3} updates where the new messages alone do not.",
        run.name(first.node()),
        run.name(first.peer()?),
        run.rule().variables()[reread.variable],
        reread.explained,
        run.log.location(reread.recvs[0]),
    );
    let found = Diagnosis { message, ..unsent.clone() }.with_events([reread.recvs[0]]);
    Some(
        found
            .times(reread.recvs.len() as u64)
            .with("cause", "mailbox-not-emptied")
            .with("explained", reread.explained)
            .misaligning(true),
    )
}

fn sender(run: &Evidence<'_>, stray: &Stray) -> usize {
    run.log.events()[stray.event()].peer().unwrap_or(0)
}

/// The recvs from nodes that have no event of their own.
pub(super) fn missing_senders<'a>(run: &'a Evidence<'_>) -> impl Iterator<Item = &'a Stray> {
    let strays = run.schedule.strays().iter();
    strays.filter(|stray| {
        stray.kind() == StrayKind::Unsent && run.schedule.last_event(sender(run, stray)).is_none()
    })
}

/// Whether a recv comes after its sender's log ends, and could be of a message that the sender had
/// no time to write down.
pub(super) fn outlives_sender(run: &Evidence<'_>, stray: &Stray) -> bool {
    let last = run.schedule.last_event(sender(run, stray));
    let after_the_end = last.is_some_and(|last| run.time_of_event(last) <= run.time_of_event(stray.event()));
    // Without ids, one recv too many also makes the later ones on its link look early.
    let link = |event: usize| (run.log.events()[event].node(), run.log.events()[event].peer());
    let is_shifted = run.log.id(stray.event()).is_none()
        && run.schedule.skew().is_some_and(|skew| link(skew.recv_event) == link(stray.event()));
    stray.kind() == StrayKind::Unsent && after_the_end && !is_shifted
}

fn missing_file(run: &Evidence<'_>) -> Option<Diagnosis> {
    let first = missing_senders(run).next()?;
    let mut missing: Vec<usize> = missing_senders(run).map(|stray| sender(run, stray)).collect();
    let count = missing.len() as u64;
    missing.sort_unstable();
    missing.dedup();
    let found = self::missing(missing.iter().map(|&node| run.name(node)).collect());
    let found = Diagnosis { at: At::Event(first.event()), ..found }.blaming(sender(run, first));
    Some(found.with_peer(run.log.events()[first.event()].node()).times(count))
}

pub(crate) fn missing(names: Vec<&str>) -> Diagnosis {
    let message = format!(
        "The file of {} is missing: other nodes receive from it, but the log has no event of its own. Give every \
         process's file, and check that `peer` and `node` spell names alike.",
        list(names.iter().map(|name| format!("node {name}"))),
    );
    Diagnosis::new(Kind::UnsentMessage, At::Nowhere, message).with("missing_nodes", names)
}

fn unexplained(run: &Evidence<'_>) -> Option<Diagnosis> {
    let is_unexplained = |stray: &&Stray| match stray.kind() {
        StrayKind::Unsent => {
            run.schedule.last_event(sender(run, stray)).is_some() && !outlives_sender(run, stray)
        }
        StrayKind::Circular { .. } => true,
        _ => false,
    };
    let first = run.schedule.strays().iter().find(is_unexplained)?;
    let (receiver, peer) = (run.name(run.log.events()[first.event()].node()), run.name(sender(run, first)));
    let later_send = if let StrayKind::Circular { send } = first.kind() {
        Some(run.log.location(send).to_string())
    } else {
        None
    };
    let message = describe(receiver, peer, later_send, run.log.id_text(first.event()));
    let count = run.schedule.strays().iter().filter(is_unexplained).count();
    let finding = Diagnosis::new(Kind::UnsentMessage, At::Event(first.event()), message)
        .with_peer(sender(run, first))
        .times(count as u64);
    Some(finding.misaligning(run.log.id(first.event()).is_none()))
}

/// `later_send` is where the send stands that the recv would match, if that depends on the recv.
pub(crate) fn describe(receiver: &str, peer: &str, later_send: Option<String>, id: Option<String>) -> String {
    match (later_send, id) {
        (Some(send), _) => format!(
            "Node {receiver} receives a message that node {peer} sends only later, at {send}, after hearing back. Look for a \
             message that is received twice or a send that is not logged; ids on messages would tell which."
        ),
        (_, Some(id)) => format!(
            "Node {receiver} receives message {id} from node {peer}, which never sends it. Look for a send that is not logged, \
             or a wrong peer or id."
        ),
        (_, None) => format!(
            "Node {receiver} receives more messages from node {peer} than node {peer} sends. Look for a message that is received \
             twice or a send that is not logged; ids on messages would tell which. A file left from another run looks the same."
        ),
    }
}
