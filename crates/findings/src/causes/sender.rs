//! Blames a sender whose receivers agree on what it sent.

use asyspa_replay::{Mismatch, peak};

use crate::wording::senders;

/// The node that sends something other than it logs, and the number of broadcasts on whose content its
/// receivers agree. Each of `mismatches` must use a message from it, and none be its own: a fault that
/// all nodes share makes any two of them agree.
pub(crate) fn agreed_sender(mismatches: &[Mismatch]) -> Option<(usize, usize)> {
    let suspects = senders(mismatches.first()?).into_iter();
    let explains_all = |&suspect: &usize| {
        mismatches.iter().all(|each| each.node != suspect && senders(each).contains(&suspect))
    };
    let agreed: Vec<_> = suspects
        .filter(explains_all)
        .filter_map(|suspect| Some((suspect, agreements(mismatches, suspect)?)))
        .collect();
    match agreed[..] {
        [only] => Some(only),
        _ => None,
    }
}

/// What one receiver's values say of a broadcast: how far its content is from the logged one.
struct Reading {
    broadcast: u64,
    receiver: usize,
    offset: Vec<f64>,
    error: f64,
}

/// How many broadcasts several receivers agree on; `None` if there is none, or they disagree on any.
fn agreements(mismatches: &[Mismatch], suspect: usize) -> Option<usize> {
    let mut readings: Vec<Reading> =
        mismatches.iter().filter_map(|mismatch| reading(mismatch, suspect)).collect();
    readings.sort_by_key(|reading| (reading.broadcast, reading.receiver));
    readings.dedup_by_key(|reading| (reading.broadcast, reading.receiver));
    let shared: Vec<_> =
        readings.chunk_by(|a, b| a.broadcast == b.broadcast).filter(|same| same.len() > 1).collect();
    let agree = |pair: &[Reading]| {
        peak(pair[0].offset.iter().zip(&pair[1].offset).map(|(a, b)| a - b)) <= pair[0].error + pair[1].error
    };
    (!shared.is_empty() && shared.iter().all(|same| same.windows(2).all(agree))).then_some(shared.len())
}

/// `None` unless the update used just one message of the suspect, and shows its content clearly.
fn reading(mismatch: &Mismatch, suspect: usize) -> Option<Reading> {
    let residual = mismatch
        .residual
        .as_ref()
        .filter(|residual| peak(residual.entries.iter().copied()) > 10.0 * residual.error)?;
    let contributions = mismatch.operands[residual.operand].contributions.iter();
    // A computed value may be wrong already, through any node's fault.
    contributions.clone().all(|part| part.origin.logged).then_some(())?;
    let mut own = contributions.filter(|part| part.message.is_some_and(|(from, _)| from == suspect));
    let (Some(part), None) = (own.next(), own.next()) else { return None };
    Some(Reading {
        broadcast: part.message?.1,
        receiver: mismatch.node,
        offset: residual.entries.iter().map(|entry| entry / part.coefficient).collect(),
        error: residual.error / part.coefficient.abs(),
    })
}
