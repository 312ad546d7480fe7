//! Looks for a rule that fits a log which fails its own.

use asyspa_log::Schedule;
use asyspa_replay::{Replay, Setup, Turn, Turns, routing};
use asyspa_rule::Rule;

use crate::Evidence;

/// The values that are tried for each constant of a built-in rule, besides its own.
const USUAL_VALUES: [(&str, &[f64]); 4] = [
    ("momentum", &[0.9, 0.95, 0.99, 0.8, 0.5]),
    ("weight_decay", &[1e-4, 5e-4, 1e-5, 1e-3, 1e-2]),
    ("nesterov", &[1.0]),
    ("box", &[1.0, 0.5, 2.0, 5.0, 10.0]),
];
/// Constants are only varied while the starts hold fewer numbers than this.
const SMALL_START: usize = 200_000;

/// A rule under which a log has no mismatch.
pub(crate) struct Fit {
    pub rule: String,
    /// The constants that differ from the rule's own.
    pub constants: Vec<(String, f64)>,
    /// How many values it confirms.
    pub confirmed: u64,
}

impl Fit {
    /// The flags that select it.
    pub fn flags(&self) -> String {
        let sets = self.constants.iter().map(|(name, value)| format!(" --set {name}={value}"));
        format!("--rule {}{}", self.rule, sets.collect::<String>())
    }
}

/// The built-in rule that confirms the most values, the `failing` variables among them.
pub(crate) fn find(run: &Evidence<'_>, failing: &[&str]) -> Option<Fit> {
    let rules = Rule::built_in_files().filter_map(|(name, _)| Rule::built_in(name).ok());
    // Of two that confirm as many, the earlier is the simpler.
    rules.filter_map(|rule| fit(run, &rule, failing)).min_by_key(|fit| std::cmp::Reverse(fit.confirmed))
}

fn fit(run: &Evidence<'_>, rule: &Rule, failing: &[&str]) -> Option<Fit> {
    let failing: Vec<usize> = failing.iter().map(|name| rule.variable(name)).collect::<Option<_>>()?;
    let routed;
    let schedule = if routing(rule) == routing(run.rule()) {
        run.schedule
    } else {
        routed = Schedule::routed(run.log, &routing(rule)).ok()?;
        &routed
    };
    let turns = Turns::new(run.log, schedule, rule, run.graph).ok()?;
    let precision = turns.precision(rule, run.setup.precision.rtol).ok()?;
    let is_small = run.nodes() * run.log.dimension() < SMALL_START;
    settings(rule).into_iter().take(if is_small { usize::MAX } else { 1 }).find_map(|constants| {
        let mut rule = rule.clone();
        constants.iter().try_for_each(|(name, value)| rule.set(name, *value)).ok()?;
        let mut setup = Setup::new(&rule, precision.clone()).with_problem(run.setup.problem, run.updates());
        setup.stepsize = run.setup.stepsize;
        let (mut replay, mut turn) = (Replay::new(setup), Turn::default());
        for number in 0..turns.count() {
            let mut fails = false;
            turns.read(number, &mut turn).ok()?;
            replay.take(&turn, |now| fails = now.checks().iter().any(|check| check.fails()));
            (!fails).then_some(())?;
        }
        // A rule that checks nothing has no mismatch either, so the failing variables must be confirmed.
        let enough = (run.updates() / (2 * rule.phases().len())).max(1) as u64;
        failing.iter().all(|&variable| replay.tallies()[variable].telling >= enough).then(|| Fit {
            rule: rule.name().to_owned(),
            constants,
            confirmed: replay.tallies().iter().map(|tally| tally.telling).sum(),
        })
    })
}

/// Each way to give usual values to some of the rule's constants, the fewest changes first.
fn settings(rule: &Rule) -> Vec<Vec<(String, f64)>> {
    let mut settings = vec![Vec::new()];
    for (name, values) in
        USUAL_VALUES.iter().filter(|(name, _)| rule.constants().iter().any(|(own, _)| own == name))
    {
        for earlier in settings.clone() {
            settings
                .extend(values.iter().map(|&value| [&earlier[..], &[(name.to_string(), value)]].concat()));
        }
    }
    settings.sort_by_key(Vec::len);
    settings
}
