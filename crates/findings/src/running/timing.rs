//! What the timing and the links of a pass show.

use std::collections::BTreeMap;

use asyspa_model::words::duration;
use asyspa_model::{Digraph, Time};
use asyspa_stream::{Horizon, Merged, Row};

use super::messages::{missing, time_unanswered};
use super::{Pass, at_row, placed};
use crate::kinds::declared_bound_exceeded as declared;
use crate::kinds::{clock_skew, coarse_clock, held_broadcast, not_strongly_connected, stalled_node};
use crate::{At, Diagnosis, Kind};

/// How many sends follow each update.
#[derive(Clone, Default)]
pub(super) struct Broadcasts(Vec<Sender>);

#[derive(Clone, Default)]
struct Sender {
    /// Its latest update, whose sends the log's end may cut short.
    latest: Option<(usize, Row)>,
    /// For each number of sends, the first of its other updates that has so many, and how many do.
    earlier: BTreeMap<usize, (Row, u64)>,
}

impl Broadcasts {
    #[inline]
    pub fn take(&mut self, merged: &Merged) {
        let Some(row) = merged.row().filter(|_| merged.turn.phase.is_some()) else { return };
        self.0.resize(self.0.len().max(row.node + 1), Sender::default());
        let sender = &mut self.0[row.node];
        if let Some((sends, row)) = sender.latest.replace((merged.turn.sent.len(), row)) {
            sender.earlier.entry(sends).or_insert((row, 0)).1 += 1;
        }
    }
}

pub(super) fn find(pass: &Pass<'_>, end: Option<Horizon>) -> Vec<Diagnosis> {
    let mut found = exceeded(pass, end == Some(Horizon::Ended));
    found.extend(clocks(pass, end.is_some()));
    let nodes = &pass.measures.nodes;
    // The links and the silence of a node whose rows are yet to come say nothing.
    let is_whole = (0..nodes.len()).all(|node| pass.merge.rows(node).unsent == 0 && nodes[node].updates > 1);
    let is_missing = |node| pass.merge.rows(node).last.is_none() && pass.merge.rows(node).unsent > 0;
    let graph = end.and_then(|_| Digraph::new(nodes.len(), pass.merge.links()).ok());
    found.extend(graph.as_ref().and_then(|graph| held(pass, graph)));
    if end == Some(Horizon::Ended) || is_whole {
        found.extend(
            graph.filter(|_| !(0..nodes.len()).any(is_missing)).and_then(|graph| disconnected(pass, &graph)),
        );
    }
    found.extend(stopped(pass).filter(|_| end == Some(Horizon::Ended)));
    found
}

/// Nothing is said where the clocks are too coarse or disagree.
fn exceeded(pass: &Pass<'_>, has_ended: bool) -> Vec<Diagnosis> {
    let (measures, limits, mut found) = (&pass.measures, pass.context.limits, Vec::new());
    if measures.first_split.is_some() || pass.merge.clock_steps().is_some() {
        return found;
    }
    if let Some((limit, (gap, row))) = limits.tau_min.zip(measures.tau_min.map(|gap| gap.value)) {
        found.extend(
            (gap < limit)
                .then(|| placed(declared::short_gap(At::Nowhere, pass.name(row.node), gap, limit), row)),
        );
    }
    if let Some((limit, (gap, row))) = limits.tau_max.zip(measures.tau_max.map(|gap| gap.value)) {
        // The wait after a node's latest update may be that of a file which lags.
        let is_certain = has_ended || gap <= measures.nodes[row.node].longest_gap;
        let long = || placed(declared::long_gap(At::Nowhere, pass.name(row.node), gap, limit), row);
        found.extend((gap > limit && is_certain).then(long));
    }
    if let Some(limit) = limits.tau_delay.filter(|_| measures.early.is_none()) {
        let arrived = measures.tau_delay.map(|delay| (delay.value.0, delay.value.1, delay.at));
        let on_the_way =
            missing(pass).filter(|_| has_ended).map(|it| (time_unanswered(pass, &it), it.send, it.to));
        let longest = arrived.into_iter().chain(on_the_way).max().filter(|(delay, ..)| *delay > limit);
        found.extend(longest.map(|(delay, send, to)| {
            let ends = [pass.name(send.node), pass.name(to)];
            placed(declared::long_delay(At::Nowhere, ends, delay, limit), send).with_peer(to)
        }));
    }
    found
}

fn clocks(pass: &Pass<'_>, is_last: bool) -> Option<Diagnosis> {
    if let Some((step, times)) = pass.merge.clock_steps() {
        return Some(
            placed(clock_skew::set_back(At::Nowhere, pass.name(step.row.node), step.back), step.row)
                .times(times),
        );
    }
    // A link without ids that is out of step makes recvs look early too, which only its values can tell.
    (is_last || pass.merge.has_ids()).then_some(())?;
    if let Some((arrival, sender, times)) = pass.measures.early {
        let message = format!(
            "Node {} receives a message {} before node {} sends it. One pass does not correct the clocks, so its delays \
             and instants are off.",
            pass.name(arrival.recv.node),
            duration(arrival.sent - arrival.recv.time),
            pass.name(sender),
        );
        return Some(at_row(Kind::ClockSkew, arrival.recv, message).with_peer(sender).times(times));
    }
    // The rows of a running job may come too late for their place in time.
    let row = pass.measures.first_split.filter(|_| is_last && !pass.context.is_live)?;
    Some(at_row(
        Kind::CoarseClock,
        row,
        coarse_clock::describe(pass.name(row.node), None, pass.merge.has_ids()),
    ))
}

fn held(pass: &Pass<'_>, graph: &Digraph) -> Option<Diagnosis> {
    let senders = pass.broadcasts.0.iter().enumerate();
    let short = senders.flat_map(|(node, sender)| sender.earlier.range(..graph.out_neighbours(node).len()));
    let (&sends, &(row, _)) = short.clone().min_by_key(|(_, (row, _))| *row)?;
    let times = short.map(|(_, (_, times))| times).sum();
    let message = held_broadcast::describe(
        pass.name(row.node),
        sends,
        graph.out_neighbours(row.node).len(),
        times as usize,
    );
    Some(at_row(Kind::HeldBroadcast, row, message).times(times))
}

fn disconnected(pass: &Pass<'_>, graph: &Digraph) -> Option<Diagnosis> {
    let components = Some(graph.components()).filter(|components| components.len() > 1)?;
    let (message, trapped) = not_strongly_connected::describe(graph, &components, pass.merge.names());
    let found = Diagnosis::new(Kind::NotStronglyConnected, At::Nowhere, message).blaming(trapped);
    Some(pass.merge.rows(trapped).last.into_iter().fold(found, placed))
}

fn stopped(pass: &Pass<'_>) -> Option<Diagnosis> {
    let (measures, (start, end)) = (&pass.measures, pass.measures.span?);
    let usual_gap = stalled_node::usual_gap(
        end - start,
        measures.nodes.iter().map(|node| node.updates as usize).collect(),
    );
    let stalls = measures.nodes.iter().enumerate().filter_map(|(node, timing)| {
        let (row, others) = (
            timing.last.or(pass.merge.rows(node).last)?,
            (measures.updates - timing.updates_before) as usize,
        );
        let length: Time = end - timing.last.map_or(start, |last| last.time);
        let has_stopped = stalled_node::is_silence(length, timing.longest_gap.nanos().max(usual_gap));
        (has_stopped && others >= 2 * measures.nodes.len()).then_some((
            row,
            timing.last.is_some(),
            length,
            others,
        ))
    });
    let (row, has_updated, length, others) = stalls.clone().min()?;
    let message =
        stalled_node::describe(pass.recent.rule(), pass.name(row.node), [has_updated, false], length, others);
    Some(at_row(Kind::StalledNode, row, message).times(stalls.count() as u64).with("seconds", length))
}
