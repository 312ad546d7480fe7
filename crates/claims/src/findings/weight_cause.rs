//! Which common bug would give the weights that a run logs.
//!
//! One wrong weight often fits several bugs, so each of the first mismatches votes for all that fit it.

use asyspa_log::{Update, Values};
use asyspa_model::vector::{add_scaled, norm};

use crate::run::Run;

/// At most this many of an update's inputs are tried as the faulty one.
const MOST_INPUTS: usize = 256;

/// At most this many updates are searched for values that tell two suspects apart.
const MOST_UPDATES: usize = 2000;

/// A bug that changes a weight. Of two that fit equally often, the earlier is the likelier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    /// On a link without ids, a message was lost and the next came in its place.
    Skipped { sender: usize },
    /// On a link without ids, a message came twice, and the copy was taken for the next.
    Repeated { sender: usize },
    /// One node divides by `used` and not by `right`.
    Degree { sender: usize, right: usize, used: usize },
    /// Every node's divisor is off by `offset`.
    EveryDegree { offset: i64 },
    /// A message, or the node's own share, was left out of the sum.
    Ignored { sender: usize },
    /// A message was used before its logged recv.
    Unlogged { sender: usize },
    /// The weight is 1, whatever arrives.
    Reset,
}

/// One term of the sum that gives an update's weight.
struct Input {
    broadcast: usize,
    /// `None` for the share that the node kept.
    message: Option<usize>,
    weight: f64,
}

/// The likeliest cause of the first weight mismatch, with the message that it concerns.
pub(super) fn diagnose(run: &Run<'_>) -> Option<(Cause, Option<usize>)> {
    let mut fits = run.replay.y.early.iter().map(|&(update, tolerance)| causes(run, update, tolerance));
    let (first, later) = (fits.next()?, fits.collect::<Vec<_>>());
    let votes = |fit| later.iter().filter(|fits| fits.iter().any(|&other| same_bug(fit, other))).count();
    let best = first.iter().copied().min_by_key(|&fit| (std::cmp::Reverse(votes(fit)), fit.0))?;
    let mut rivals = first;
    rivals.retain(|&fit| matches!(fit.0, Cause::Degree { .. }) && votes(fit) == votes(best));
    rivals.sort_by_key(|&(cause, _)| cause);
    rivals.dedup_by_key(|&mut (cause, _)| cause);
    Some(if rivals.first() == Some(&best) { best_by_values(run, rivals) } else { best })
}

/// Dropping a message is one bug, whoever sent it, and dropping the node's own share is another.
fn same_bug(a: (Cause, Option<usize>), b: (Cause, Option<usize>)) -> bool {
    match (a.0, b.0) {
        (Cause::Ignored { .. }, Cause::Ignored { .. }) => a.1.is_some() == b.1.is_some(),
        _ => a.0 == b.0,
    }
}

/// Where senders carry equal weights, only their values tell which of them splits wrongly.
fn best_by_values(run: &Run<'_>, mut rivals: Vec<(Cause, Option<usize>)>) -> (Cause, Option<usize>) {
    for update in (run.replay.y.early[0].0..run.schedule.updates().len()).take(MOST_UPDATES) {
        if rivals.len() == 1 {
            break;
        }
        let misfit = |cause| match cause {
            Cause::Degree { sender, .. } => value_misfit(run, update, sender),
            _ => f64::NAN,
        };
        let least = rivals.iter().map(|&(cause, _)| misfit(cause)).fold(f64::NAN, f64::min);
        // Only a misfit far beyond rounding rules a sender out, and NaN never does.
        let is_ruled_out = |cause| misfit(cause) > 100.0 * least + 1e-12;
        rivals.retain(|&(cause, _)| !is_ruled_out(cause));
    }
    rivals[0]
}

/// How far an update's logged z·y is from its inputs' x, if all its excess weight came from `suspect`.
/// Relative to z·y; zero or NaN where the log lacks these values.
fn value_misfit(run: &Run<'_>, update: usize, suspect: usize) -> f64 {
    let (schedule, inputs) = (run.schedule, inputs(run, update));
    let is_suspect = |input: &&Input| schedule.sender(input.broadcast) == suspect;
    let y = logged_weight(run, schedule.nodes() + update);
    let excess = y - inputs.iter().map(|input| input.weight).sum::<f64>();
    let suspected = 1.0 + excess / inputs.iter().filter(is_suspect).map(|input| input.weight).sum::<f64>();
    let mut rest: Vec<f64> = logged(run, schedule.nodes() + update).z.iter().map(|z| z * y).collect();
    let size = norm(&rest);
    for input in &inputs {
        let x = logged(run, input.broadcast).x;
        let share = input.weight / logged_weight(run, input.broadcast);
        rest.truncate(x.len());
        add_scaled(&mut rest, &(-share * if is_suspect(&input) { suspected } else { 1.0 }), &x);
    }
    norm(&rest) / size
}

/// The values of the start or the update that made a broadcast.
fn logged(run: &Run<'_>, broadcast: usize) -> Values {
    let event =
        run.schedule.update_of(broadcast).map(Update::event).or_else(|| run.schedule.init_event(broadcast));
    let mut values = Values::default();
    event.and_then(|event| run.log.values(event, &mut values).ok()).map_or_else(Values::default, |()| values)
}

fn causes(run: &Run<'_>, update: usize, tolerance: f64) -> Vec<(Cause, Option<usize>)> {
    let (schedule, inputs) = (run.schedule, inputs(run, update));
    let total: f64 = inputs.iter().map(|input| input.weight).sum();
    let excess = logged_weight(run, schedule.nodes() + update) - total;
    let fits = |change: f64| (change - excess).abs() <= 2.0 * tolerance;
    let degree = |input: &Input| schedule.sent(input.broadcast).len() + 1;
    let mut causes = Vec::new();
    for (index, input) in inputs.iter().enumerate().take(MOST_INPUTS) {
        let (sender, right) = (schedule.sender(input.broadcast), degree(input));
        // A bug may start between two messages from one sender.
        let from_here = || inputs[index..].iter().filter(|other| schedule.sender(other.broadcast) == sender);
        let weight: f64 = from_here().map(|other| other.weight).sum();
        let used = (right as f64 * weight / (weight + excess)).round();
        if (1.0..=2.0 * right as f64 + 2.0).contains(&used) && fits(weight * (right as f64 / used - 1.0)) {
            causes.push((Cause::Degree { sender, right, used: used as usize }, input.message));
        }
        let earlier = inputs[..=index].iter().filter(|other| schedule.sender(other.broadcast) == sender);
        if fits(-input.weight) || fits(-earlier.map(|other| other.weight).sum::<f64>()) {
            causes.push((Cause::Ignored { sender }, input.message));
        }
        let anonymous = input.message.filter(|&message| run.is_anonymous(message));
        let newest = anonymous.and_then(|_| from_here().next_back()?.message);
        let next = newest.and_then(|newest| on_link(run, newest, newest + 1..schedule.messages().len()));
        if next.is_some_and(|next| fits(carried(run, next) - input.weight)) {
            causes.push((Cause::Skipped { sender }, input.message));
        }
        let last = from_here().next_back().map_or(0.0, |last| last.weight);
        let previous = anonymous.and_then(|message| on_link(run, message, (0..message).rev()));
        // The copy may also have been logged and not used, which only the shifted link tells from a
        // message that was ignored.
        let shifted = schedule.skew().is_some() || !schedule.strays().is_empty();
        if previous.is_some_and(|previous| fits(carried(run, previous) - last) || (shifted && fits(-last))) {
            causes.push((Cause::Repeated { sender }, input.message));
        }
    }
    for offset in [-1, 1] {
        let change = |input: &Input| {
            input.weight * (degree(input) as f64 / (degree(input) as i64 + offset) as f64 - 1.0)
        };
        if fits(inputs.iter().map(change).sum()) {
            causes.push((Cause::EveryDegree { offset }, None));
        }
    }
    causes.extend(fits(1.0 - total).then_some((Cause::Reset, None)));
    let unused = in_flight(run, update).filter(|&message| fits(carried(run, message)));
    causes.extend(unused.map(|message| (Cause::Unlogged { sender: run.sender_of(message) }, Some(message))));
    causes
}

/// What an update's node kept, and then the messages that it used, oldest first.
fn inputs(run: &Run<'_>, update: usize) -> Vec<Input> {
    let (schedule, node) = (run.schedule, run.node_of(update));
    let own =
        (0..schedule.nodes() + update).rfind(|&broadcast| schedule.sender(broadcast) == node).unwrap_or(node);
    let kept =
        Input { broadcast: own, message: None, weight: schedule.kept::<f64>(own) * logged_weight(run, own) };
    let received = |message: usize| Input {
        broadcast: schedule.messages()[message].broadcast(),
        message: Some(message),
        weight: carried(run, message),
    };
    std::iter::once(kept).chain(schedule.used(update).map(received)).collect()
}

/// The latest messages sent to an update's node that it has not used by then.
fn in_flight<'a>(run: &'a Run<'_>, update: usize) -> impl Iterator<Item = usize> + 'a {
    let (schedule, node) = (run.schedule, run.node_of(update));
    let recent = schedule.updates()[update].instant().saturating_sub(run.augmented.depth() + 1);
    let messages = schedule.sent(schedule.broadcasts_at(recent).start).start
        ..schedule.sent(schedule.nodes() + update).start;
    let waits = move |&index: &usize| {
        let message = &schedule.messages()[index];
        message.to() == node && message.used_by().is_none_or(|user| user > update)
    };
    messages.rev().filter(waits).take(MOST_INPUTS)
}

/// The first of `candidates` that is on the same link as `message`.
fn on_link(run: &Run<'_>, message: usize, mut candidates: impl Iterator<Item = usize>) -> Option<usize> {
    let messages = run.schedule.messages();
    let link = |index: usize| (run.sender_of(index), messages[index].to());
    candidates.find(|&other| link(other) == link(message))
}

/// The weight in a message, from the y that its sender logged.
fn carried(run: &Run<'_>, message: usize) -> f64 {
    run.schedule.share::<f64>(message) * logged_weight(run, run.schedule.messages()[message].broadcast())
}

fn logged_weight(run: &Run<'_>, broadcast: usize) -> f64 {
    let Some(update) = broadcast.checked_sub(run.schedule.nodes()) else { return 1.0 };
    logged(run, broadcast).y.unwrap_or(run.weights[update])
}
