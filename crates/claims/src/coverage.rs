//! What an audit checked and what it did not, so that a pass is never taken for more than it is.

use std::collections::BTreeSet;
use std::sync::Mutex;

use asyspa_model::words::{count, list};
use asyspa_rule::{Rule, Term};

use crate::run::Run;
use crate::setting::Naming;

/// A variable that is checked at fewer of its updates than this is listed with its count.
const NEARLY_ALL: f64 = 0.9;
/// The variables of the log format, in the order of a report. A rule's others follow.
const STANDARD: [&str; 6] = ["y", "z", "x", "l", "step", "grad"];

/// The rule's variables in the order of a report.
fn in_order(rule: &Rule) -> Vec<usize> {
    let mut variables: Vec<usize> = (0..rule.variables().len()).collect();
    variables.sort_by_key(|&variable| {
        STANDARD.iter().position(|name| *name == rule.variables()[variable]).unwrap_or(STANDARD.len())
    });
    variables
}

/// Each variable that was checked, with the number of updates at which a wrong value would have shown.
pub(crate) fn checked(rule: &Rule, tallies: &[asyspa_replay::Tally]) -> Vec<(&'static str, u64)> {
    let counts =
        in_order(rule).into_iter().map(|variable| (&rule.variables()[variable], tallies[variable].telling));
    counts.filter(|(_, updates)| *updates > 0).map(|(name, updates)| (lasting(name), updates)).collect()
}

/// A summary holds `&'static str`, so each distinct name is kept once, for good.
fn lasting(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    names.get(name).copied().unwrap_or_else(|| {
        let name: &'static str = name.to_owned().leak();
        names.insert(name);
        name
    })
}

/// The required variables that were not checked, at half or more of the updates that log them.
pub(crate) fn unmet_requirements(run: &Run<'_>) -> Vec<String> {
    let is_checked = |name: &&String| {
        run.replayer.rule.variable(name).is_some_and(|variable| {
            let telling = run.replay.tallies[variable].telling;
            telling > 0 && 2 * telling >= run.replay.logged[variable]
        })
    };
    run.options.require.iter().filter(|name| !is_checked(name)).cloned().collect()
}

/// The coverage in two or three sentences.
pub(crate) fn describe(run: &Run<'_>) -> String {
    let (observed, rule) = (&run.observed, &run.replayer.rule);
    let size = format!(
        "{} and {} on {}",
        count(observed.updates, "update"),
        count(observed.messages, "message"),
        count(observed.nodes, "node")
    );
    let mut per_phase = vec![0; rule.phases().len()];
    (0..observed.updates).for_each(|update| per_phase[run.schedule.phase(update)] += 1);
    let coverage = Coverage { run, rule, per_phase };
    let replayed: Vec<String> =
        in_order(rule).into_iter().filter_map(|variable| coverage.replayed(variable)).collect();
    let under = if run.replayer.naming == Naming::Rule {
        format!(" under the rule {}", rule.name())
    } else {
        String::new()
    };
    let missing = list(
        in_order(rule)
            .into_iter()
            .filter(|&v| coverage.is_principal(v) && !coverage.logs(v))
            .map(|v| coverage.name(v)),
    );
    let (checked, mut gaps) = match (&replayed[..], run.replay.steps.is_empty()) {
        ([], true) => (
            format!("Checked the timing of {size}, but none of their arithmetic: log {missing} for that."),
            Vec::new(),
        ),
        ([], false) => {
            (format!("Checked the timing of {size}, but none of their arithmetic{under}."), coverage.gaps())
        }
        _ => (
            format!("Checked the timing of {size}, and{under} replayed {}.", list(replayed)),
            coverage.gaps(),
        ),
    };
    gaps.extend(coverage.hidden_losses());
    if gaps.is_empty() { checked } else { format!("{checked} Not checked: {}.", list(gaps)) }
}

struct Coverage<'a> {
    run: &'a Run<'a>,
    rule: &'a Rule,
    /// The number of updates of each phase.
    per_phase: Vec<u64>,
}

impl Coverage<'_> {
    fn name(&self, variable: usize) -> &str {
        &self.rule.variables()[variable]
    }

    fn logs(&self, variable: usize) -> bool {
        self.run.replay.logged[variable] > 0
    }

    fn is_checked(&self, variable: usize) -> bool {
        self.run.replay.tallies[variable].telling > 0
    }

    fn terms(&self, variable: usize) -> impl Iterator<Item = &Term> {
        self.rule.phases().iter().filter_map(move |phase| phase.term_of(variable)).flat_map(Term::parts)
    }

    /// How many updates assign a variable.
    fn due(&self, variable: usize) -> u64 {
        let phases = self.rule.phases().iter().zip(&self.per_phase);
        phases.filter(|(phase, _)| phase.term_of(variable).is_some()).map(|(_, updates)| updates).sum()
    }

    /// Whether a variable is worth logging: the others are computed from these.
    fn is_principal(&self, variable: usize) -> bool {
        let is_gradient = self.terms(variable).any(|term| matches!(term, Term::Gradient(_)));
        variable == self.rule.estimate() || self.rule.channel_of(variable).is_some() || is_gradient
    }

    fn replayed(&self, variable: usize) -> Option<String> {
        let (name, telling) = (self.name(variable), self.run.replay.tallies[variable].telling);
        let is_partial = (telling as f64) < NEARLY_ALL * self.due(variable) as f64;
        (telling > 0).then(|| {
            if is_partial {
                format!("{name} (at only {})", count(telling as usize, "update"))
            } else {
                name.to_owned()
            }
        })
    }

    /// Each variable that was never checked, with what would change that.
    fn gaps(&self) -> Vec<String> {
        let gap = |variable: usize| {
            let name = match self.name(variable) {
                _ if Some(variable) == self.rule.weight() => "weights",
                "step" => "steps",
                "grad" => "gradients",
                name => name,
            };
            Some(format!("{name} ({})", self.remedy(variable)?))
        };
        in_order(self.rule)
            .into_iter()
            .filter(|&variable| self.due(variable) > 0 && !self.is_checked(variable))
            .filter_map(gap)
            .collect()
    }

    /// `None` where nothing is missed: the variable is carried along, or was checked through another.
    fn remedy(&self, variable: usize) -> Option<String> {
        let (run, name) = (self.run, self.name(variable));
        let has = |wanted: fn(&Term) -> bool| self.terms(variable).any(wanted);
        let (is_step, is_gradient) =
            (has(|term| matches!(term, Term::Rho(_))), has(|term| matches!(term, Term::Gradient(_))));
        if is_step && run.stepsize.is_none() {
            return Some("give --stepsize".to_owned());
        }
        if run.replay.tallies[variable].compared > run.observed.nodes as u64 {
            return Some("the rounding of the values hides the steps".to_owned());
        }
        let is_wanted = is_step
            || is_gradient
            || variable == self.rule.estimate()
            || Some(variable) == self.rule.weight();
        let mut advice: Vec<String> =
            (!self.logs(variable)).then(|| format!("log {name}")).into_iter().collect();
        if is_gradient && run.problem.is_none() {
            advice.push(match run.log.meta() {
                meta if meta.sampled => return Some("the log holds only some coordinates".to_owned()),
                meta if meta.problem.is_some() => {
                    return Some("the log's problem cannot be used, as a note says".to_owned());
                }
                _ => "give --problem".to_owned(),
            });
        }
        if is_step && !self.logs(variable) {
            let others = ["x", "grad"]
                .into_iter()
                .filter(|name| self.rule.variable(name).is_some_and(|other| !self.logs(other)));
            advice.extend(
                Some(list(others)).filter(|others| !others.is_empty()).map(|others| format!("or {others}")),
            );
        }
        if !advice.is_empty() {
            return is_wanted.then(|| advice.join(", "));
        }
        let reads: BTreeSet<usize> = self.terms(variable).filter_map(Term::variable).collect();
        let is_implied = |&read: &usize| !self.logs(read) && self.is_checked(read);
        if reads.iter().any(is_implied) {
            return None;
        }
        let mut unlogged = BTreeSet::new();
        self.collect_unlogged(variable, &mut BTreeSet::new(), &mut unlogged);
        Some(match list(unlogged.into_iter().map(|read| self.name(read))) {
            none if none.is_empty() => {
                let partial = reads.iter().filter(|&&read| run.replay.logged[read] < self.due(read));
                match list(
                    partial
                        .filter(|&&read| self.rule.inputs(None).contains(&read))
                        .map(|&read| self.name(read)),
                ) {
                    none if none.is_empty() => "the values that go into it are never all known".to_owned(),
                    names => format!("log {names} on inits and updates"),
                }
            }
            names => format!("log {names}"),
        })
    }

    /// The unlogged variables that keep an equation from being evaluated.
    fn collect_unlogged(&self, variable: usize, seen: &mut BTreeSet<usize>, unlogged: &mut BTreeSet<usize>) {
        let reads: Vec<usize> = self.terms(variable).filter_map(Term::variable).collect();
        for read in reads.into_iter().filter(|&read| !self.logs(read)) {
            let is_outside = |term: &Term| {
                matches!(term, Term::Gradient(_))
                    || (matches!(term, Term::Rho(_)) && self.run.stepsize.is_none())
            };
            if self.due(read) == 0
                || self.rule.inputs(None).contains(&read)
                || self.terms(read).any(is_outside)
            {
                unlogged.insert(read);
            } else if seen.insert(read) {
                self.collect_unlogged(read, seen, unlogged);
            }
        }
    }

    /// Without ids a loss only makes the later messages look slower, unless their content is replayed.
    fn hidden_losses(&self) -> Option<String> {
        let (run, rule) = (self.run, self.rule);
        let first = run.schedule.messages().first()?;
        let is_pushed = |term: &Term| matches!(term, Term::Mixed(asyspa_rule::Mixer::Push, _));
        let is_shown = (0..rule.variables().len())
            .any(|v| run.replay.tallies[v].compared > 0 && self.terms(v).any(is_pushed));
        let matters = rule.channels().iter().any(|channel| channel.needs_each_message_once());
        let weight = rule
            .weight()
            .filter(|&weight| !self.logs(weight))
            .map(|weight| format!(" or {}", self.name(weight)));
        (matters && !is_shown && run.log.id(first.send_event()).is_none())
            .then(|| format!("lost messages (log id{})", weight.unwrap_or_default()))
    }
}
