//! What an audit checked and what it did not, so that a pass is never taken for more than it is.

use std::collections::BTreeSet;
use std::sync::Mutex;

use asyspa_log::Meta;
use asyspa_model::words::{count, list};
use asyspa_replay::Tally;
use asyspa_rule::{Rule, Term};

use crate::Observed;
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

/// What the coverage of an audit is told from.
pub(crate) struct Coverage<'a> {
    pub rule: &'a Rule,
    pub naming: Naming,
    pub meta: &'a Meta,
    pub observed: &'a Observed,
    pub tallies: &'a [Tally],
    /// At how many updates each variable is logged.
    pub logged: &'a [u64],
    /// The number of updates of each phase.
    pub per_phase: Vec<u64>,
    pub has_values: bool,
    pub has_stepsize: bool,
    pub has_problem: bool,
    /// Whether there are messages, and they have no ids.
    pub lacks_ids: bool,
}

impl<'a> Coverage<'a> {
    pub fn of(run: &'a Run<'_>) -> Self {
        let mut per_phase = vec![0; run.replayer.rule.phases().len()];
        (0..run.observed.updates).for_each(|update| per_phase[run.schedule.phase(update)] += 1);
        Self {
            rule: &run.replayer.rule,
            naming: run.replayer.naming,
            meta: run.log.meta(),
            observed: &run.observed,
            tallies: &run.replay.tallies,
            logged: &run.replay.logged,
            per_phase,
            has_values: !run.replay.steps.is_empty(),
            has_stepsize: run.stepsize.is_some(),
            has_problem: run.problem.is_some(),
            lacks_ids: run
                .schedule
                .messages()
                .first()
                .is_some_and(|first| run.log.id(first.send_event()).is_none()),
        }
    }

    /// Each variable that was checked, with the number of updates at which a wrong value would have shown.
    pub fn checked(&self) -> Vec<(&'static str, u64)> {
        let checked = in_order(self.rule).into_iter().filter(|&variable| self.is_checked(variable));
        checked.map(|variable| (lasting(self.name(variable)), self.tallies[variable].telling)).collect()
    }

    /// Those of `required` that were not checked at half or more of the updates that log them.
    pub fn unmet(&self, required: &[String]) -> Vec<String> {
        let is_met = |variable: usize| {
            let needs_step = self
                .terms(variable)
                .any(|term| term.variable().is_some_and(|read| self.name(read) == "step"));
            self.is_checked(variable)
                && 2 * self.tallies[variable].telling >= self.logged[variable]
                && !(needs_step && self.never_steps())
        };
        required.iter().filter(|name| !self.rule.variable(name).is_some_and(is_met)).cloned().collect()
    }

    /// The coverage in two or three sentences.
    pub fn describe(&self) -> String {
        let (observed, rule) = (self.observed, self.rule);
        let size = format!(
            "{} and {} on {}",
            count(observed.updates, "update"),
            count(observed.messages, "message"),
            count(observed.nodes, "node")
        );
        let replayed: Vec<String> =
            in_order(rule).into_iter().filter_map(|variable| self.replayed(variable)).collect();
        let under = if self.naming == Naming::Rule {
            format!(" under the rule {}", rule.name())
        } else {
            String::new()
        };
        let missing = in_order(rule)
            .into_iter()
            .filter(|&variable| self.is_principal(variable) && !self.logs(variable));
        let missing = list(missing.map(|variable| self.name(variable)));
        // The starts alone leave nothing to check.
        let has_values = self.has_values && self.logged.iter().any(|&updates| updates > 0);
        let (checked, mut gaps) = match (&replayed[..], has_values) {
            ([], false) => (
                format!(
                    "Checked the timing of {size}, but none of their arithmetic: log {missing} for that."
                ),
                Vec::new(),
            ),
            ([], true) => {
                (format!("Checked the timing of {size}, but none of their arithmetic{under}."), self.gaps())
            }
            _ => (
                format!("Checked the timing of {size}, and{under} replayed {}.", list(replayed)),
                self.gaps(),
            ),
        };
        gaps.extend(self.hidden_losses());
        let checked = if self.never_steps() {
            checked + " No update takes a step: all of them only mix."
        } else {
            checked
        };
        if gaps.is_empty() { checked } else { format!("{checked} Not checked: {}.", list(gaps)) }
    }

    /// Whether the rule has steps, and every update that could take one shows that it did not.
    fn never_steps(&self) -> bool {
        self.rule.variable("step").is_some_and(|step| {
            let phases = self.rule.phases().iter().zip(&self.per_phase);
            let stepping =
                phases.filter(|(phase, _)| phase.mixing_only().is_some()).map(|(_, updates)| updates);
            self.tallies[step].skipped >= stepping.sum::<u64>().max(1)
        })
    }

    fn name(&self, variable: usize) -> &str {
        &self.rule.variables()[variable]
    }

    fn logs(&self, variable: usize) -> bool {
        self.logged[variable] > 0
    }

    fn is_checked(&self, variable: usize) -> bool {
        self.tallies[variable].telling > 0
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
        let (name, telling) = (self.name(variable), self.tallies[variable].telling);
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
        let name = self.name(variable);
        let has = |wanted: fn(&Term) -> bool| self.terms(variable).any(wanted);
        let (is_step, is_gradient) =
            (has(|term| matches!(term, Term::Rho(_))), has(|term| matches!(term, Term::Gradient(_))));
        if is_step && !self.has_stepsize {
            return Some("give --stepsize".to_owned());
        }
        if self.tallies[variable].compared > self.observed.nodes as u64 {
            return Some("the rounding of the values hides the steps".to_owned());
        }
        let is_wanted = is_step
            || is_gradient
            || variable == self.rule.estimate()
            || Some(variable) == self.rule.weight();
        let mut advice: Vec<String> =
            (!self.logs(variable)).then(|| format!("log {name}")).into_iter().collect();
        if is_gradient && !self.has_problem {
            advice.push(match self.meta {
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
        // Once the others are logged, the values imply the step.
        if unlogged.len() > 1 {
            unlogged.retain(|&read| self.name(read) != "step");
        }
        Some(match list(unlogged.into_iter().map(|read| self.name(read))) {
            none if none.is_empty() => {
                let partial = reads.iter().filter(|&&read| self.logged[read] < self.due(read));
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
                matches!(term, Term::Gradient(_)) || (matches!(term, Term::Rho(_)) && !self.has_stepsize)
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
        let rule = self.rule;
        let is_pushed = |term: &Term| matches!(term, Term::Mixed(asyspa_rule::Mixer::Push, _));
        let is_shown =
            (0..rule.variables().len()).any(|v| self.tallies[v].compared > 0 && self.terms(v).any(is_pushed));
        let matters = rule.channels().iter().any(|channel| channel.needs_each_message_once());
        let weight = rule
            .weight()
            .filter(|&weight| !self.logs(weight))
            .map(|weight| format!(" or {}", self.name(weight)));
        (matters && !is_shown && self.lacks_ids)
            .then(|| format!("lost messages (log id{})", weight.unwrap_or_default()))
    }
}
