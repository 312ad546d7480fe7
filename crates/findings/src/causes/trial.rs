//! Replays the updates around a mismatch under a hypothesis.

use std::cell::Cell;

use asyspa_replay::{Check, Mismatch, Turn};
use asyspa_rule::Rule;
use rustc_hash::FxHashMap;

use super::broadcasts::Broadcasts;
use super::inbox::Misdelivered;
use super::state::{Attempt, State};
use super::{Change, Hypothesis, Misdelivery};
use crate::history::History;

/// The most updates that a hypothesis is tested on, and the most numbers that they may hold.
const LONGEST: usize = 2000;
const MOST_NUMBERS: usize = 2_000_000;
/// About how many entries of vectors all trials of one mismatch may go through.
const BUDGET: usize = 40_000_000;
/// So many recvs of one update are each tried as the one that was misdelivered.
const MOST_PLACES: usize = 32;

/// What a hypothesis left of the mismatches.
pub(super) struct Outcome<'a> {
    pub hypotheses: Vec<Hypothesis>,
    /// The state before the first mismatch of the variable that it does not explain.
    pub stuck_at: Option<State<'a>>,
    /// How many of the variable's mismatches became checks that pass.
    pub explained: usize,
    /// To how many digits it matches, summed over all that it explains.
    pub digits: f64,
    /// Whether no value at all mismatches at the first update.
    pub clears_onset: bool,
    /// For each of the hypotheses that is occasional, at how many updates it was needed.
    pub acts: Vec<usize>,
    /// The turn and the variable of each mismatch that is left.
    pub remaining: Vec<(u64, usize)>,
}

/// The turns around a mismatch, and how they replay without a hypothesis.
pub(super) struct Window<'a> {
    pub run: &'a dyn History,
    pub mismatch: &'a Mismatch,
    /// Some turns before the mismatch, where a bug in an unlogged value may have acted.
    pub early: State<'a>,
    /// Just before the mismatch.
    pub onset: State<'a>,
    /// The variables that are compared with their equations at the mismatch's turn.
    pub compared: Vec<usize>,
    turns: Vec<Turn>,
    /// The digits by which each turn and variable mismatch.
    failures: FxHashMap<(u64, usize), f64>,
    budget: Cell<usize>,
}

impl<'a> Window<'a> {
    pub fn around(run: &'a dyn History, mismatch: &'a Mismatch) -> Option<Self> {
        let (nodes, onset) = (run.nodes(), mismatch.turn as usize);
        let ((before, length), mut state) = (reach(nodes, run.dimension()), State::first(run));
        let first = Some(onset.saturating_sub(before))
            .filter(|&first| first > 2 * nodes)
            .unwrap_or(0)
            .max(state.next);
        let (mut turns, mut failures, mut saved) = (Vec::new(), FxHashMap::default(), Vec::new());
        let (mut turn, mut compared) = (Turn::default(), Vec::new());
        for number in state.next..run.end().min(onset + length) {
            saved.extend([first, onset].into_iter().filter(|&mark| mark == number).map(|_| state.clone()));
            run.read(number, &mut turn)?;
            let inbox = std::mem::take(&mut state.inboxes[turn.node]);
            let attempt = state.attempt(run, &turn, inbox, &[], None, None)?;
            if number == onset {
                compared.extend(attempt.checks.iter().map(|check| check.variable));
            }
            if number >= first {
                let failed = attempt.checks.iter().filter(|check| check.fails());
                failures.extend(failed.map(|check| ((turn.number, check.variable), digits(check))));
                turns.push(turn.clone());
            }
            state.commit(run, &turn, attempt, &[]);
        }
        let [early, onset] = saved.try_into().ok()?;
        Some(Self { run, mismatch, early, onset, compared, turns, failures, budget: Cell::new(BUDGET) })
    }

    pub fn turn(&self, number: usize) -> &Turn {
        &self.turns[number - self.early.next]
    }

    /// A node's start, if the window holds it.
    pub fn start_of(&self, node: usize) -> Option<&Turn> {
        self.turns.iter().find(|turn| turn.node == node && turn.phase.is_none())
    }

    /// Whether the failing equation of an update reads a logged value that nothing checks.
    pub fn reads_unchecked_value(&self) -> bool {
        let logged = self.mismatch.operands.iter().filter(|operand| operand.origin.logged);
        let mut read = logged.filter_map(|operand| operand.term.variable());
        self.mismatch.phase.is_some() && read.any(|variable| self.run.tallies()[variable].compared == 0)
    }

    /// Whether the failing equation reads a value that the replay computed at an earlier row.
    pub fn reads_computed_value(&self) -> bool {
        self.mismatch
            .origins()
            .any(|origin| !origin.logged && origin.line.is_some() && origin.line != self.mismatch.line)
    }

    /// How many mismatches the variable has in the window.
    pub fn mismatches(&self) -> usize {
        self.failures.keys().filter(|(_, variable)| *variable == self.mismatch.variable).count()
    }

    fn end(&self) -> usize {
        self.early.next + self.turns.len()
    }

    /// How many updates the window holds from the mismatch on, unless that is all of them.
    pub fn limit(&self) -> Option<usize> {
        (self.end() < self.run.end()).then(|| self.end() - self.onset.next)
    }

    /// The other variables whose first mismatch is in the window, and that have none left.
    pub fn cured_by(&self, outcome: &Outcome<'_>) -> Vec<usize> {
        let firsts = self.run.tallies().iter().filter_map(|tally| tally.first());
        let inside = firsts.filter(|first| self.failures.contains_key(&(first.turn, first.variable)));
        let variables =
            inside.map(|first| first.variable).filter(|&variable| variable != self.mismatch.variable);
        variables.filter(|&variable| outcome.remaining.iter().all(|&(_, left)| left != variable)).collect()
    }

    /// Charges for so many turns, and says whether the budget allows them.
    fn afford(&self, turns: usize) -> bool {
        let left = self.budget.get().checked_sub(turns * (self.run.dimension() + 32));
        self.budget.set(left.unwrap_or(0));
        left.is_some()
    }

    /// The best reading of the state's next turn. An occasional bug acts only if it is needed, and helps.
    pub fn read(
        &self,
        state: &mut State<'a>,
        hypotheses: &[Hypothesis],
    ) -> Option<(Attempt, Vec<Hypothesis>)> {
        let turn = self.turn(state.next);
        let (occasional, steady): (Vec<_>, Vec<_>) = hypotheses
            .iter()
            .filter(|each| each.from <= turn.number)
            .cloned()
            .partition(|each| each.occasional);
        let mut attempt = |acting: &[Hypothesis], misdelivered| {
            self.afford(1).then_some(())?;
            state.attempt(self.run, turn, state.inboxes[turn.node].clone(), acting, misdelivered, None)
        };
        let fixed =
            steady.iter().filter(|each| each.from == turn.number).find_map(|each| match each.change {
                Change::Misdelivery(misdelivery) => Some(Misdelivered { misdelivery, place: each.place? }),
                _ => None,
            });
        let plain = attempt(&steady, fixed)?;
        let variable = self.mismatch.variable;
        if !plain.fails(variable) {
            return Some((plain, steady));
        }
        let mut best: Option<(usize, Vec<Hypothesis>, Option<Misdelivered>)> = None;
        for hypothesis in occasional {
            let acting = [&steady[..], std::slice::from_ref(&hypothesis)].concat();
            let misdeliveries: Vec<Option<Misdelivered>> = match hypothesis.change {
                Change::Misdelivery(misdelivery) => {
                    let places = if misdelivery == Misdelivery::Early {
                        plain.inbox.links.len()
                    } else {
                        turn.used.len()
                    };
                    // Where several fit, the first is taken. A recv too many meets a send that is too new.
                    let newest_first =
                        matches!(misdelivery, Misdelivery::Repeated | Misdelivery::LoggedTwice);
                    let ordered =
                        (0..places).map(|place| if newest_first { places - 1 - place } else { place });
                    ordered.take(MOST_PLACES).map(|place| Some(Misdelivered { misdelivery, place })).collect()
                }
                _ => vec![None],
            };
            for misdelivered in misdeliveries {
                let Some(failures) =
                    attempt(&acting, misdelivered).filter(|it| !it.fails(variable)).map(|it| it.failures())
                else {
                    continue;
                };
                if best.as_ref().is_none_or(|(fewest, ..)| failures < *fewest) {
                    best = Some((failures, acting.clone(), misdelivered));
                }
            }
        }
        // The replay commits whichever reading it evaluated last.
        let (acting, misdelivered) =
            best.map_or((steady, fixed), |(_, acting, misdelivered)| (acting, misdelivered));
        Some((attempt(&acting, misdelivered)?, acting))
    }

    /// Whether the next turn mismatches if the senders' occasional bugs act on it. False if there are none.
    fn fails_if_senders_act(&self, state: &mut State<'a>, hypotheses: &[Hypothesis]) -> bool {
        let is_senders = |each: &Hypothesis| each.occasional && each.change.is_the_senders();
        hypotheses.iter().any(is_senders) && {
            let always = hypotheses
                .iter()
                .map(|each| Hypothesis { occasional: each.occasional && !is_senders(each), ..each.clone() });
            self.read(state, &always.collect::<Vec<_>>())
                .is_some_and(|(attempt, _)| attempt.fails(self.mismatch.variable))
        }
    }

    /// What the equations of `rule` give the mismatching variable at the onset.
    pub fn computed(&self, rule: &Rule) -> Vec<f64> {
        let mut turn = self.turn(self.onset.next).clone();
        turn.values[self.mismatch.variable].clear();
        let (mut state, inbox) = (self.onset.clone(), self.onset.inboxes[turn.node].clone());
        let attempt = state.attempt(self.run, &turn, inbox, &[], None, Some((rule, self.mismatch.variable)));
        attempt.map(|attempt| attempt.value).unwrap_or_default()
    }

    /// `None` if the hypotheses do not explain the first mismatch, or make a new one in another variable.
    pub fn test(&self, hypotheses: Vec<Hypothesis>) -> Option<Outcome<'a>> {
        let (variable, onset) = (self.mismatch.variable, self.mismatch.turn);
        let mut state = if hypotheses[0].from < onset { &self.early } else { &self.onset }.clone();
        self.afford(self.run.nodes()).then_some(())?;
        let is_misprint = matches!(hypotheses[0].change, Change::Misprint { .. });
        let mut broadcasts = Broadcasts::default();
        let mut outcome = Outcome {
            acts: vec![0; hypotheses.len()],
            hypotheses,
            stuck_at: None,
            explained: 0,
            digits: 0.0,
            clears_onset: false,
            remaining: Vec::new(),
        };
        while state.next < self.end() {
            let (turn, number) = (self.turn(state.next), state.next as u64);
            // This comes first, since the replay commits the reading that it evaluated last.
            let would_fail = self.fails_if_senders_act(&mut state, &outcome.hypotheses);
            let (attempt, acting) = self.read(&mut state, &outcome.hypotheses)?;
            for (each, acts) in
                outcome.hypotheses.iter().zip(&mut outcome.acts).filter(|(each, _)| each.occasional)
            {
                let has_acted = acting.iter().any(|other| other.occasional && other.change == each.change);
                *acts += usize::from(has_acted);
                if each.change.is_the_senders() && (has_acted || (would_fail && !attempt.fails(variable))) {
                    broadcasts.note(has_acted, state.broadcasts_in(turn, each));
                }
            }
            (!broadcasts.is_contradictory).then_some(())?;
            for check in &attempt.checks {
                let failed_before = self.failures.get(&(number, check.variable));
                if check.variable == variable && check.fails() && (!check.follows || number == onset) {
                    outcome.stuck_at = Some(state);
                    return (number > onset).then_some(outcome);
                } else if check.fails() {
                    (check.follows || failed_before.is_some()).then_some(())?;
                    outcome.remaining.push((number, check.variable));
                } else if let Some(digits) = failed_before.filter(|_| check.confirms()) {
                    outcome.explained += usize::from(check.variable == variable);
                    outcome.digits += digits;
                }
            }
            if number == onset {
                // A hypothesis under which the value can no longer be checked has explained nothing.
                (is_misprint || outcome.explained > 0).then_some(())?;
                outcome.explained += usize::from(is_misprint);
                outcome.clears_onset = attempt.failures() == 0;
            }
            state.commit(self.run, turn, attempt, &acting);
        }
        Some(outcome)
    }
}

/// How many turns before a mismatch, and from it on, a hypothesis is tested on.
pub(crate) fn reach(nodes: usize, dimension: usize) -> (usize, usize) {
    (6 * nodes + 32, LONGEST.max(4 * nodes).min(MOST_NUMBERS / dimension.max(1)).max(2 * nodes))
}

/// By how many digits a mismatch exceeds its tolerance. The cap keeps one lucky match from counting for more.
fn digits(check: &Check) -> f64 {
    (check.difference / check.tolerance).log10().min(6.0)
}
