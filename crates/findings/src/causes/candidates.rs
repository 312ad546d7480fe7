//! The hypotheses worth testing for a mismatch.

use std::collections::BTreeSet;
use std::rc::Rc;

use asyspa_model::vector::dot;
use asyspa_replay::Mismatch;
use asyspa_rule::Term;

use super::change::{Parts, Shows};
use super::edits::{Edit, Target};
use super::state::State;
use super::trial::Window;
use super::{Change, Hypothesis, Misdelivery};

/// So many of an update's senders, and of the other nodes' functions, are suspected.
const MOST_SUSPECTS: usize = 16;
/// A bug that acts on unlogged values is taken to have begun within so many of its node's turns.
const EARLIER_TURNS: usize = 4;

/// The bugs that could first act at the next turn of `state`, and that explain that turn together
/// with those `known` already.
pub(super) fn at<'a>(window: &Window<'a>, state: &State<'a>, known: &[Hypothesis]) -> Vec<Hypothesis> {
    let (run, turn) = (window.run, window.turn(state.next));
    let mut changes = of_receiver(window, state);
    if known.is_empty() {
        changes.extend(of_equations(window).into_iter().map(|edit| Change::Equation(Rc::new(edit))));
        let offsets = (1..run.nodes()).take(MOST_SUSPECTS).chain(run.nodes().checked_sub(1));
        let is_gradient = matches!(window.mismatch.term, Term::Gradient(_));
        changes.extend(offsets.filter(|_| is_gradient).map(|offset| Change::Function { offset }));
    }
    let mut all = vec![Hypothesis::new(
        Change::Misprint { variable: window.mismatch.variable },
        Some(turn.node),
        turn.number,
    )];
    for change in changes {
        all.extend([Some(turn.node), None].map(|node| Hypothesis::new(change.clone(), node, turn.number)));
    }
    let senders: BTreeSet<usize> = turn.used.iter().map(|used| used.from).collect();
    for sender in senders.into_iter().take(MOST_SUSPECTS).chain([turn.node]).map(Some).chain([None]) {
        let sends = sender.and_then(|sender| Some(state.nodes[sender].newest.as_ref()?.sends));
        // The bug may have begun at any of the sender's last few broadcasts.
        let recent = sender.map_or(&[][..], |sender| &state.nodes[sender].recent);
        for change in of_sender(window, sends) {
            let since = [0].iter().chain(recent);
            all.extend(since.map(|&sent_since| Hypothesis {
                sent_since,
                ..Hypothesis::new(change.clone(), sender, turn.number)
            }));
        }
    }
    let mut state = state.clone();
    all.retain(|hypothesis| {
        let attempt = window.read(&mut state, &[known, std::slice::from_ref(hypothesis)].concat());
        attempt.is_some_and(|(attempt, _)| !attempt.fails(window.mismatch.variable))
    });
    let is_steady = |each: &&Hypothesis| {
        !each.occasional && !each.change.is_last_resort() && each.change != Change::AlwaysLate
    };
    let occasional: Vec<_> =
        all.iter().filter(is_steady).map(|each| Hypothesis { occasional: true, ..each.clone() }).collect();
    [all, occasional].concat()
}

/// The bugs that may act before the mismatch shows: in an equation that is not checked, or in the logging.
pub(super) fn upstream(window: &Window<'_>) -> Vec<Hypothesis> {
    let (run, rule, variable) = (window.run, window.run.rule(), window.mismatch.variable);
    let mut changes = Vec::new();
    let phases =
        (window.early.next == 0).then_some(None).into_iter().chain((0..rule.phases().len()).map(Some));
    for phase in phases {
        let unlogged = rule.phase(phase).equations().iter().filter(|equation| match phase {
            None => window
                .start_of(window.mismatch.node)
                .is_some_and(|start| start.values[equation.variable].is_empty()),
            // An equation may have gone unchecked at an earlier update, or at this one.
            Some(_) => {
                !run.logs(equation.variable)
                    || window.reads_computed_value()
                    || (phase == window.mismatch.phase && !window.compared.contains(&equation.variable))
            }
        });
        for equation in unlogged {
            let target = Target { rule, phase, variable: equation.variable, stepsize: run.setup().stepsize };
            // No value gives the factor of an unchecked step or gradient, so the usual ones are tried.
            let is_scalable = matches!(equation.term, Term::Rho(_) | Term::Gradient(_));
            let factors = [2.0, run.nodes() as f64].into_iter().flat_map(|factor| [factor, factor.recip()]);
            let scaled = factors.filter(|_| is_scalable).flat_map(|factor| target.scalings(factor));
            let edits =
                target.edits().into_iter().chain(scaled.map(|edit| Edit { is_specific: true, ..edit }));
            changes.extend(edits.map(|edit| Change::Equation(Rc::new(edit))));
        }
    }
    if rule.counters()[variable] {
        changes.extend([-1.0, 1.0].map(|by| Change::LoggedOffset { variable, by }));
    }
    let pushed = rule.channels().iter().flat_map(|channel| &channel.pushed);
    changes.extend(pushed.map(|&variable| Change::LoggedAfterSplit { variable }));
    let from = window.early.next as u64;
    let node = window.mismatch.node;
    let at_any_node =
        |change: Change| [Some(node), None].map(|node| Hypothesis::new(change.clone(), node, from));
    // A node may have begun to lag while all values were equal.
    let recent = window.onset.nodes[node].recent.iter().filter(|&&turn| turn >= from);
    let lags = recent.map(|&turn| Hypothesis::new(Change::AlwaysLate, Some(node), turn));
    changes.into_iter().flat_map(at_any_node).chain(lags).collect()
}

/// The bugs of the messages that act some updates before the mismatch, on a value that is not logged.
pub(super) fn earlier_messages(window: &Window<'_>) -> Vec<Hypothesis> {
    let (node, state, from) = (window.mismatch.node, &window.onset, window.early.next as u64);
    if !window.reads_computed_value() {
        return Vec::new();
    }
    let mut suspects = vec![node];
    for other in state.inboxes[node].links.iter().map(|link| link.from).chain(0..window.run.nodes()) {
        if suspects.len() < MOST_SUSPECTS && !suspects.contains(&other) {
            suspects.push(other);
        }
    }
    let receivers =
        of_receiver(window, state).into_iter().filter(|change| !matches!(change, Change::Misdelivery(_)));
    let changes: Vec<Change> = receivers.chain(of_sender(window, None)).collect();
    let mut all = Vec::new();
    for suspect in suspects {
        for &turn in
            state.nodes[suspect].recent.iter().rev().take(EARLIER_TURNS).filter(|&&turn| turn >= from)
        {
            all.extend(changes.iter().map(|change| {
                let sent_since = if change.is_the_senders() { turn } else { 0 };
                Hypothesis { sent_since, ..Hypothesis::new(change.clone(), Some(suspect), turn) }
            }));
            for (place, _) in window
                .turn(turn as usize)
                .used
                .iter()
                .enumerate()
                .filter(|(_, used)| !window.run.has_id(used.line))
            {
                all.extend(
                    [Misdelivery::Skipped, Misdelivery::Repeated]
                        .map(|misdelivery| Hypothesis::misdelivery_at(misdelivery, suspect, turn, place)),
                );
            }
        }
        all.extend(changes.iter().map(|change| Hypothesis::new(change.clone(), Some(suspect), from)));
    }
    all.extend(changes.into_iter().map(|change| Hypothesis::new(change, None, from)));
    all
}

/// The edits of the equation of a variable that still fails at a turn, for every node from that turn on.
pub(super) fn for_the_rest(window: &Window<'_>, (turn, variable): (u64, usize)) -> Vec<Hypothesis> {
    let (run, phase) = (window.run, window.turn(turn as usize).phase);
    let edits =
        Target { rule: run.rule(), phase, variable, stepsize: run.setup().stepsize }.edits().into_iter();
    edits
        .filter(|edit| edit.is_specific)
        .map(|edit| Hypothesis::new(Change::Equation(Rc::new(edit)), None, turn))
        .collect()
}

fn of_receiver(window: &Window<'_>, state: &State<'_>) -> Vec<Change> {
    use Misdelivery::{Early, Ignored, Late, LoggedTwice, Overtaken, Repeated, Skipped};
    let (rule, node) = (window.run.rule(), window.turn(state.next).node);
    let mut changes =
        vec![Change::OwnShareDropped, Change::EqualCoefficients, Change::Transposed, Change::AlwaysLate];
    for flag in [true, false] {
        changes.extend([
            Change::Mailbox { overwrites: !flag },
            Change::Overwritten { per_sender: flag, from: None },
            Change::Reused { all: !flag },
            Change::Averaged { with_own: flag },
        ]);
    }
    let links = state.inboxes[node].links.iter().take(MOST_SUSPECTS);
    changes.extend(links.map(|link| Change::Overwritten { per_sender: true, from: Some(link.from) }));
    changes
        .extend([Skipped, Repeated, LoggedTwice, Late, Early, Ignored, Overtaken].map(Change::Misdelivery));
    let peers = Some(state.nodes[node].peers).filter(|&peers| peers > 0 && rule.weight().is_some());
    let earlier_peers = Some(window.early.nodes[node].peers)
        .filter(|&earlier| earlier > 0 && peers.is_some_and(|now| now != earlier));
    changes.extend(peers.into_iter().chain(earlier_peers).map(|peers| Change::WeightInferred { peers }));
    for variable in
        rule.channels().iter().flat_map(|channel| &channel.carries).copied().map(Some).chain([None])
    {
        changes.extend([Shows::Newest, Shows::Mixed].map(|shows| Change::Live { variable, shows }));
    }
    changes
}

/// The bugs of a sender whose last broadcast had `sends` messages, or for `None` of all senders.
fn of_sender(window: &Window<'_>, sends: Option<usize>) -> Vec<Change> {
    let channels = window.run.rule().channels();
    let mut changes = Vec::new();
    if channels.iter().any(|channel| !channel.pushed.is_empty()) {
        let fixed = (2..=sends.map_or(0, |sends| (2 * sends + 4).min(32))).map(Parts::Exactly);
        for parts in [Parts::Exactly(1), Parts::Off(-1), Parts::Off(1)].into_iter().chain(fixed) {
            changes.push(Change::Divisor { parts, sent: true, kept: true });
        }
        changes.extend([true, false].map(|sent| Change::Divisor {
            parts: Parts::Exactly(1),
            sent,
            kept: !sent,
        }));
    }
    let weight = window.run.rule().weight();
    let carried =
        channels.iter().flat_map(|channel| &channel.carries).filter(|&&variable| Some(variable) != weight);
    for variable in carried.map(|&variable| Some(variable)).chain([None]) {
        changes.extend([false, true].map(|before_update| Change::Stale { variable, before_update }));
    }
    changes
}

/// Edits of the equation that fails, and of the one through which its value is implied.
fn of_equations(window: &Window<'_>) -> Vec<Edit> {
    let (run, mismatch) = (window.run, window.mismatch);
    let target = |variable| Target {
        rule: run.rule(),
        phase: mismatch.phase,
        variable,
        stepsize: run.setup().stepsize,
    };
    let mut edits: Vec<Edit> =
        mismatch.subject.into_iter().chain(mismatch.implied_by).flat_map(|v| target(v).edits()).collect();
    let Some(subject) = mismatch.subject.map(target) else { return edits };
    for constant in 0..run.rule().constants().len() {
        let [Some(zero), Some(one)] = [0.0, 1.0].map(|value| subject.with_constant(constant, value)) else {
            continue;
        };
        let value = best_factor(mismatch, &window.computed(&zero.rule), &window.computed(&one.rule));
        edits.extend(
            round_numbers_near(value).into_iter().filter_map(|value| subject.with_constant(constant, value)),
        );
    }
    for (index, without) in subject.scalings(0.0).iter().enumerate() {
        let is_whole = !matches!(mismatch.term, Term::Binary(operator, _) if operator.is_additive());
        let base = if is_whole { vec![0.0] } else { window.computed(&without.rule) };
        for factor in round_numbers_near(best_factor(mismatch, &base, &mismatch.expected)) {
            edits.extend(subject.scalings(factor).into_iter().nth(index));
        }
    }
    edits
}

/// The factor that best gives the logged value, in an equation that is linear in it and has these values at 0 and 1.
fn best_factor(mismatch: &Mismatch, at_zero: &[f64], at_one: &[f64]) -> f64 {
    let from_zero = |values: &[f64]| -> Vec<f64> {
        values.iter().zip(at_zero.iter().cycle()).map(|(value, zero)| value - zero).collect()
    };
    let (given, wanted) = (from_zero(at_one), from_zero(&mismatch.logged));
    dot(&given, &wanted) / dot(&given, &given)
}

/// A bug multiplies by a number that someone wrote, or divides by a count. The roundest comes first.
fn round_numbers_near(factor: f64) -> Vec<f64> {
    let rounded = |digits: usize| format!("{factor:.digits$e}").parse().unwrap_or(f64::NAN);
    let mut numbers = vec![rounded(0), 1.0 / (1.0 / factor).round(), rounded(1), rounded(2)];
    // A factor very near 1 imitates any small offset of a value that hardly moves.
    numbers.retain(|number| {
        number.is_normal() && (number - 1.0).abs() > 0.009 && (number / factor - 1.0).abs() < 0.01
    });
    numbers.dedup();
    numbers
}
