//! Finds the cause of a mismatch, by testing hypotheses.
//!
//! A hypothesis is a small [`Change`] to the equations, to the messages or to the log. It stands only
//! if replaying under it explains the first mismatch and the later ones, and makes no new one.

mod broadcasts;
mod candidates;
mod change;
mod edits;
mod inbox;
mod reread;
mod sender;
mod state;
mod statement;
mod tampering;
mod trial;

pub(crate) use change::{Change, Hypothesis, Misdelivery};
pub(crate) use reread::reread;
pub(crate) use sender::agreed_sender;
pub(crate) use statement::Statement;
pub(crate) use trial::reach;

use asyspa_replay::Mismatch;

use crate::history::History;
use trial::{Outcome, Window};

/// The digits to which a hypothesis must match, over all that it explains. Some hundreds are tried, so
/// fewer could be chance.
const LEAST_DIGITS: f64 = 4.0;
/// Each of two changes must explain this many mismatches, and so must one with weak evidence.
const LEAST_SHARE: usize = 3;
/// A hypothesis that leaves another value of the first update wrong must explain this many.
const LEAST_WITHOUT_ONSET: usize = 8;
/// So many hypotheses that explain only the first mismatches are each tried with a second.
const FIRST_CHANGES: usize = 6;

/// The confirmed cause of a variable's mismatches.
pub(crate) struct Explanation {
    /// The hypotheses that the log cannot tell apart. Each is one change, or a few together.
    pub rivals: Vec<Vec<Statement>>,
    /// How many mismatches of the variable are gone.
    pub explained: usize,
    /// How many updates were replayed from the first of them, if not all.
    pub window: Option<usize>,
    /// The other variables whose mismatches are gone too.
    pub also: Vec<usize>,
}

pub(crate) fn explain<'a>(run: &'a dyn History, mismatch: &'a Mismatch) -> Option<Explanation> {
    let window = Window::around(run, mismatch)?;
    let singles =
        candidates::at(&window, &window.onset, &[]).into_iter().chain(candidates::upstream(&window));
    let mut outcomes = Vec::new();
    test_each(&window, singles, &mut outcomes);
    // An edit can imitate what a wrong message did to an unlogged value.
    let is_of_messages = |outcome: &Outcome<'_>| {
        outcome.stuck_at.is_none() && !matches!(outcome.hypotheses[0].change, Change::Equation(_))
    };
    if !outcomes.iter().any(is_of_messages) {
        test_each(&window, candidates::earlier_messages(&window), &mut outcomes);
    }
    let (mut standing, mut partial): (Vec<_>, Vec<_>) =
        outcomes.into_iter().partition(|outcome| outcome.stuck_at.is_none());
    standing.retain(|outcome| outcome.convinces(&window));
    if standing.is_empty() {
        partial.retain(|outcome| outcome.explained >= LEAST_SHARE && outcome.hypotheses[0].change.is_plain());
        partial.sort_by_key(|outcome| (std::cmp::Reverse(outcome.explained), outcome.rank()));
        standing.extend(partial.iter().take(FIRST_CHANGES).flat_map(|first| pairs(&window, first)));
    }
    let best = standing.iter().map(Outcome::rank).min()?;
    standing.retain(|outcome| outcome.rank() == best);
    // A bug in another equation may hide the very values that tell the rivals apart.
    let completed: Vec<_> =
        standing.iter().take(FIRST_CHANGES).filter_map(|outcome| completed(&window, outcome)).collect();
    if !completed.is_empty() {
        standing = completed;
    }
    // Of two forms of one bug, the one that says less is stated: a bug of one node, and not of all.
    standing.sort_by_key(|outcome| {
        (outcome.hypotheses[0].change.is_variant(), outcome.hypotheses[0].node.is_none())
    });
    let mut rivals: Vec<Vec<Statement>> = Vec::new();
    for outcome in &standing {
        let stated: Vec<Statement> = outcome
            .hypotheses
            .iter()
            .zip(&outcome.acts)
            .filter_map(|(each, &acts)| Statement::of(&window, each, acts))
            .collect();
        let is_wider = outcome.hypotheses[0].node.is_none() || outcome.hypotheses[0].change.is_variant();
        let repeats = |known: &Vec<Statement>| {
            known.iter().zip(&stated).all(|(a, b)| {
                match (&a.change, &b.change) {
                    // A mailbox that overwrites and is never emptied is two bugs, of which the log needs only one.
                    (Change::Overwritten { .. }, Change::Mailbox { overwrites: true }) => true,
                    // Of two factors that fit, the rounder one comes first.
                    (Change::Equation(a), Change::Equation(b)) => {
                        a == b || (a.scales.is_some() && a.scales == b.scales)
                    }
                    _ => {
                        a.id == b.id
                            && (is_wider
                                || a.words == b.words
                                || (a.change == b.change && a.culprit == b.culprit))
                    }
                }
            })
        };
        if !stated.is_empty() && !rivals.iter().any(repeats) {
            rivals.push(stated);
        }
    }
    let first = standing.first().filter(|_| !rivals.is_empty())?;
    Some(Explanation {
        rivals,
        explained: first.explained,
        window: window.limit(),
        also: window.cured_by(first),
    })
}

fn test_each<'a>(
    window: &Window<'a>,
    singles: impl IntoIterator<Item = Hypothesis>,
    outcomes: &mut Vec<Outcome<'a>>,
) {
    for single in singles {
        if !outcomes.iter().any(|outcome| outcome.makes_needless(&single, window)) {
            outcomes.extend(window.test(vec![single]));
        }
    }
}

/// The hypotheses that take over where `first` stops explaining.
fn pairs<'a>(window: &Window<'a>, first: &Outcome<'a>) -> Vec<Outcome<'a>> {
    let Some(stuck) = &first.stuck_at else { return Vec::new() };
    let seconds = candidates::at(window, stuck, &first.hypotheses).into_iter();
    let id = first.hypotheses[0].change.id();
    let others = seconds.filter(|second| second.change.is_plain() && second.change.id() != id);
    let outcomes = others.filter_map(|second| window.test(vec![first.hypotheses[0].clone(), second]));
    outcomes
        .filter(|both| {
            both.stuck_at.is_none()
                && both.convinces(window)
                && both.explained >= first.explained + LEAST_SHARE
        })
        .collect()
}

/// `outcome` with the change to another equation that leaves no mismatch at all, if there is one.
fn completed<'a>(window: &Window<'a>, outcome: &Outcome<'a>) -> Option<Outcome<'a>> {
    let has_edit = outcome.hypotheses.iter().any(|each| matches!(each.change, Change::Equation(_)));
    let first = *outcome.remaining.first().filter(|_| !has_edit && !outcome.clears_onset)?;
    let mut outcomes = candidates::for_the_rest(window, first)
        .into_iter()
        .filter_map(|edit| window.test([&outcome.hypotheses[..], &[edit]].concat()));
    outcomes.find(|whole| whole.stuck_at.is_none() && whole.remaining.is_empty())
}

impl Outcome<'_> {
    /// Whether it explains everything, and `other` is the same bug said of more nodes or of other times.
    fn makes_needless(&self, other: &Hypothesis, window: &Window<'_>) -> bool {
        let own = &self.hypotheses[0];
        let is_whole = self.stuck_at.is_none() && self.remaining.is_empty() && self.convinces(window);
        is_whole
            && !own.occasional
            && own.change == other.change
            && (own.node == other.node || other.node.is_none())
    }

    /// Whether the match is unlikely to be chance.
    fn convinces(&self, window: &Window<'_>) -> bool {
        let is_edit = matches!(self.hypotheses[0].change, Change::Equation(_));
        // An implied value says little while the value that implies it still fails elsewhere.
        let leaves_source = self.remaining.iter().any(|&(_, left)| Some(left) == window.mismatch.implied_by);
        self.digits >= LEAST_DIGITS
            && self.explained >= self.least_to_explain(window)
            // A mismatch that can merely no longer be checked is not explained.
            && 2 * self.explained >= window.mismatches()
            && !(is_edit && leaves_source)
    }

    /// The fewest mismatches that it must explain.
    fn least_to_explain(&self, window: &Window<'_>) -> usize {
        let first = &self.hypotheses[0];
        let (is_edit, is_odd_edit) = match &first.change {
            Change::Equation(edit) => (true, !edit.is_specific),
            _ => (false, false),
        };
        let may_show_once = matches!(
            first.change,
            Change::Misprint { .. } | Change::LoggedOffset { .. } | Change::Misdelivery(_)
        );
        let nodes = if first.node.is_some() { 1 } else { window.run.nodes() };
        let demands = [
            // Weights are simple fractions, and a few may fit while the values that came with them do not.
            (!self.clears_onset, LEAST_WITHOUT_ONSET),
            // Some edit fits any one value, so it must hold at a node's second update too.
            (is_odd_edit, nodes + usize::from(window.mismatch.phase.is_some())),
            // A wrong input, such as a logged step, looks like a wrong equation where it is read.
            (is_edit && (first.occasional || window.reads_unchecked_value()), LEAST_SHARE),
            // A computed value may have gone wrong in many ways.
            (!may_show_once && window.reads_computed_value(), LEAST_SHARE),
        ];
        demands.into_iter().filter(|(applies, _)| *applies).map(|(_, least)| least).fold(1, usize::max)
    }

    /// The lower the better: fewer mismatches left, and then a hypothesis that says more.
    fn rank(&self) -> (usize, usize) {
        let vagueness = |(each, &acts): (&Hypothesis, &usize)| {
            // One misdelivery that shifts a link for good says as much as a bug that acts at every update.
            let is_lasting = acts == 1
                && matches!(each.change, Change::Misdelivery(misdelivery) if misdelivery.shifts_link());
            usize::from(each.occasional && !is_lasting) + 2 * usize::from(each.change.is_last_resort())
        };
        (self.remaining.len(), self.hypotheses.iter().zip(&self.acts).map(vagueness).sum())
    }
}
