//! Sets up the replay of a log, and picks its rule where the log names none.

use asyspa_linear::{LinearError, ObjectiveWeights};
use asyspa_log::{EventLog, LogError, Schedule};
use asyspa_model::words::list;
use asyspa_model::{Digraph, Stepsize};
use asyspa_problems::Problem;
use asyspa_replay::{Precision, Replayed, Setup, Turns};
use asyspa_rule::Rule;

use crate::AuditError;
use crate::setting::Naming;
use crate::walk::Moments;

/// About what one update loses in a 16-bit format.
const HALF_PRECISION: f64 = 5e-3;

/// A log as turns of one rule.
pub(crate) struct Replayer<'a> {
    pub rule: Rule,
    pub naming: Naming,
    /// Whether the run is taken for AsySPA or its naive form: by its rule, or for want of one.
    pub is_asyspa: bool,
    pub turns: Turns<'a>,
    pub precision: Precision,
}

impl<'a> Replayer<'a> {
    pub fn new(
        log: &'a EventLog,
        schedule: &'a Schedule,
        graph: &Digraph,
        rule: Rule,
        naming: Naming,
        rtol: Option<f64>,
    ) -> Result<Self, LogError> {
        let turns = Turns::new(log, schedule, &rule, graph)?;
        let turns = if naming == Naming::Rule { turns } else { turns.with_plain_starts(&rule) };
        let is_asyspa = naming != Naming::Rule || rule.is("asyspa");
        Ok(Self { precision: turns.precision(&rule, rtol)?, turns, rule, naming, is_asyspa })
    }

    pub fn setup<'s>(&'s self, stepsize: Option<Stepsize>, problem: Option<&'s Problem>) -> Setup<'s> {
        let updates = self.turns.schedule().updates().len();
        let mut setup = Setup::new(&self.rule, self.precision.clone()).with_problem(problem, updates);
        (setup.stepsize, setup.blames_implied) = (stepsize, self.is_asyspa);
        setup
    }

    /// Replays the log. A rule that is only a guess gives way to the naive method, if that fits better.
    pub fn replay(
        self,
        log: &'a EventLog,
        graph: &Digraph,
        stepsize: Option<Stepsize>,
        problem: Option<&Problem>,
    ) -> Result<(Self, Replayed, Moments), AuditError> {
        let replay = |replayer: Self| {
            let mut moments = Moments::new(&replayer.rule, &replayer.turns, log.dimension());
            let setup = replayer.setup(stepsize, problem);
            let replayed = Replayed::of(&replayer.turns, &setup, |turn, now| moments.keep(turn, now))?;
            Ok::<_, AuditError>((replayer, replayed, moments))
        };
        let own = replay(self)?;
        let (Self { naming, turns, precision, .. }, replayed, _) = &own;
        if *naming == Naming::Guess && stepsize.is_some() && replayed.mismatches() > 0 {
            let rule = Rule::built_in("gradient-push")?;
            let naive = replay(Self::new(log, turns.schedule(), graph, rule, *naming, precision.rtol)?)?;
            if naive.1.mismatches() < replayed.mismatches() {
                return Ok(naive);
            }
        }
        Ok(own)
    }

    /// Which objective the run minimizes. `None` where it takes no steps or fails its replay.
    pub fn probe(
        &self,
        replayed: &Replayed,
        stepsize: Option<Stepsize>,
    ) -> Option<Result<ObjectiveWeights, LinearError>> {
        (replayed.mismatches() == 0).then_some(())?;
        Some(ObjectiveWeights::of(&self.turns, &self.rule, &replayed.steps, stepsize, usize::MAX))
            .filter(|probed| !matches!(probed, Err(LinearError::NoSteps)))
    }

    /// Whether the run is taken for AsySPA without its counter.
    pub fn is_naive(&self) -> bool {
        self.is_asyspa && self.rule.variable("l").is_none()
    }

    /// What was inferred, sampled or left unused.
    pub fn notes(&self, log: &EventLog, replayed: &Replayed, problem: Option<&Problem>) -> Vec<String> {
        let mut notes: Vec<String> =
            self.precision.describe().filter(|_| !replayed.steps.is_empty()).into_iter().collect();
        let is_rounded =
            |variable: usize| !self.rule.counters()[variable] && self.rule.channel_of(variable).is_some();
        let first = replayed
            .first_mismatch()
            .filter(|first| is_rounded(first.variable) || first.variable == self.rule.estimate());
        notes.extend(first.map(|first| first.difference / first.size).filter(|&relative| relative < HALF_PRECISION).map(|relative| {
            format!(
                "The first mismatch is only {relative:.0e} of its value. If the program computes or sends with fewer \
                 digits than it logs, as in half precision, pass --rtol."
            )
        }));
        let stride = self.setup(None, problem).gradient_stride;
        if stride > 1 && !replayed.steps.is_empty() {
            notes.push(format!("The gradient is costly, so one in {stride} of each node's was checked."));
        }
        let unused = self.unused_fields(log);
        if !unused.is_empty() {
            let rule = if self.naming == Naming::Rule {
                "the rule"
            } else {
                "AsySPA, which a log without a rule is taken for"
            };
            notes.push(format!("The log gives {}, which went unused by {rule}.", list(unused)));
        }
        notes
    }

    /// The logged fields that the rule does not read.
    pub fn unused_fields(&self, log: &EventLog) -> Vec<String> {
        let rule = &self.rule;
        let is_read = |name: &str| {
            rule.variables().iter().any(|variable| variable.to_lowercase() == name.to_lowercase())
        };
        let variables = log.variables().into_iter().map(|variable| variable.name);
        let is_logged = |names: Result<&[String], LogError>| names.is_ok_and(|names| !names.is_empty());
        let others = [
            ("phase", is_logged(log.phase_names()) && rule.phases()[0].name().is_none()),
            ("channel", is_logged(log.channel_names()) && rule.channels()[0].name.is_none()),
            (
                "weight",
                log.has_weights().is_ok_and(|has| has)
                    && rule.channels().iter().all(|channel| channel.pulled.is_empty()),
            ),
        ];
        let others = others.into_iter().filter(|(_, is_unused)| *is_unused).map(|(name, _)| name.to_owned());
        // The paper's other methods may log the counter that they do without.
        variables.filter(|name| !(is_read(name) || (name == "l" && self.is_naive()))).chain(others).collect()
    }
}
