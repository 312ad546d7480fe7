//! Finds the cause of a mismatch, by testing hypotheses.
//!
//! A hypothesis is a small [`Change`] to the equations, to the messages or to the log. It stands only
//! if replaying under it explains the first mismatch and the later ones, and makes no new one.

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

pub(crate) use change::{Change, Hypothesis, Slip};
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
/// Each of two changes must explain this many mismatches.
const LEAST_SHARE: usize = 3;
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
    let outcomes: Vec<Outcome<'_>> = singles.filter_map(|single| window.test(vec![single])).collect();
    let (mut standing, mut partial): (Vec<_>, Vec<_>) =
        outcomes.into_iter().partition(|outcome| outcome.stuck_at.is_none());
    standing.retain(Outcome::convinces);
    if standing.is_empty() {
        partial.retain(|outcome| {
            outcome.explained >= LEAST_SHARE && outcome.hypotheses[0].change.vagueness() == 0
        });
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
    // A bug that is seen at only one node is not said of all.
    standing.sort_by_key(|outcome| outcome.hypotheses[0].node.is_none());
    let mut rivals: Vec<Vec<Statement>> = Vec::new();
    for outcome in &standing {
        let stated: Vec<Statement> =
            outcome.hypotheses.iter().filter_map(|each| Statement::of(&window, each)).collect();
        let is_wider = outcome.hypotheses[0].node.is_none();
        let repeats = |known: &Vec<Statement>| {
            known.iter().zip(&stated).all(|(a, b)| {
                a.id == b.id && (is_wider || a.change == b.change) && (is_wider || a.culprit == b.culprit)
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

/// The hypotheses that take over where `first` stops explaining.
fn pairs<'a>(window: &Window<'a>, first: &Outcome<'a>) -> Vec<Outcome<'a>> {
    let Some(stuck) = &first.stuck_at else { return Vec::new() };
    let seconds = candidates::at(window, stuck, &first.hypotheses).into_iter();
    let id = first.hypotheses[0].change.id();
    let others = seconds.filter(|second| second.change.vagueness() == 0 && second.change.id() != id);
    let outcomes = others.filter_map(|second| window.test(vec![first.hypotheses[0].clone(), second]));
    outcomes
        .filter(|both| {
            both.stuck_at.is_none() && both.convinces() && both.explained >= first.explained + LEAST_SHARE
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
    /// A few weights can fit by chance, and then leave the values that came with them unexplained.
    fn convinces(&self) -> bool {
        self.digits >= LEAST_DIGITS && (self.clears_onset || self.explained >= 8)
    }

    /// The lower the better: fewer mismatches left, and then a hypothesis that says more.
    fn rank(&self) -> (usize, usize) {
        let vagueness = |each: &Hypothesis| usize::from(each.occasional) + each.change.vagueness();
        (self.remaining.len(), self.hypotheses.iter().map(vagueness).sum())
    }
}
