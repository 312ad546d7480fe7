//! What the paper's statements assume of a run, and whether this run provides it.

use asyspa_findings::Kind;

use crate::run::Run;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Hypothesis {
    /// Assumption 1(a).
    Connected,
    /// Assumption 2: no node stops.
    Active,
    /// Assumption 3: every message arrives, once, in bounded time.
    Delivered,
    /// Algorithm 2 broadcasts to all out-neighbours after every update.
    Broadcasting,
    /// The logged y, z and x are those of push-sum.
    PushSum,
    /// The counters and steps are those of Algorithm 2.
    AdaptiveSteps,
    /// The steps follow subgradients of the stated problem.
    Subgradients,
    /// Assumption 1(c), as far as a run can show it: the iterates stay bounded.
    Bounded,
}

impl Hypothesis {
    /// What Lemmas 1(c) and 2 assume of a schedule.
    pub const SCHEDULE: &[Self] = &[Self::Connected, Self::Active, Self::Delivered, Self::Broadcasting];

    /// The failure in words, and the kinds of finding that show it.
    fn failure(self) -> (&'static str, &'static [Kind]) {
        match self {
            Self::Connected => {
                ("Assumption 1(a) fails: the graph is not strongly connected", &[Kind::NotStronglyConnected])
            }
            Self::Active => ("Assumption 2 fails: a node stops updating", &[Kind::StalledNode]),
            Self::Delivered => (
                "Assumption 3 fails: not every message arrives exactly once",
                &[Kind::UnloggedRecv, Kind::LostMessage, Kind::DuplicateMessage, Kind::UnsentMessage],
            ),
            Self::Broadcasting => {
                ("Algorithm 2 broadcasts after every update, and this run does not", &[Kind::HeldBroadcast])
            }
            Self::PushSum => {
                ("The logged values are not those of push-sum", &[Kind::WeightMismatch, Kind::StateMismatch])
            }
            Self::AdaptiveSteps => (
                "The steps are not those of Algorithm 2",
                &[Kind::CounterMismatch, Kind::StepMismatch, Kind::UnevenSteps],
            ),
            Self::Subgradients => {
                ("The steps do not follow the problem's subgradients", &[Kind::GradientMismatch])
            }
            Self::Bounded => {
                ("The run diverges, so no bound on its subgradients can be assumed", &[Kind::Diverged])
            }
        }
    }

    /// A failure that is no fault of the run, and so has no finding.
    fn fails_quietly(self, run: &Run<'_>) -> Option<&'static str> {
        let channel = run.mixing();
        match self {
            Self::Connected => (!run.replayer.is_asyspa && !channel.graph.is_strongly_connected())
                .then_some("Assumption 1(a) fails: the channel's graph is not strongly connected"),
            Self::Broadcasting if !run.replayer.is_asyspa => {
                let is_last = |update| channel.timing.last_updates[channel.node_of(update)] == Some(update);
                (0..channel.observed.updates)
                    .any(|update| !channel.broadcasts_fully(update) && !is_last(update))
                    .then_some("The paper's bounds need a send on every link after every update")
            }
            Self::Active => {
                channel.observed.b1.is_none().then_some("Assumption 2 fails: a node never updates")
            }
            Self::Delivered => {
                let overdue = channel.bounds.repaired.b.is_some_and(|b| channel.timing.unused_age as u64 > b);
                overdue.then_some(
                    "Assumption 3 fails for the observed τ: the log ends with an older message in flight",
                )
            }
            Self::PushSum => run
                .state_tallies()
                .any(|(_, tally)| tally.mismatches > 0)
                .then_some("The logged values do not follow from the logged messages"),
            Self::AdaptiveSteps if run.has_update_without_step() => {
                Some("The steps are not those of Algorithm 2: some updates only mix")
            }
            Self::AdaptiveSteps => run
                .ignores_counter
                .then_some("The steps are not those of Algorithm 2: each node takes ρ at its own count"),
            _ => None,
        }
    }
}

impl Run<'_> {
    /// Whether the run is taken for AsySPA, and does not turn out to fit another rule.
    pub fn follows_asyspa(&self) -> bool {
        self.replayer.is_asyspa && !self.findings.iter().any(|finding| finding.is_another_rule)
    }

    /// Whether a step is 0 where ρ is large enough to show in the log.
    fn has_update_without_step(&self) -> bool {
        let Some((rho, step)) = self.stepsize.zip(self.replayer.rule.variable("step")) else { return false };
        let least = self.replayer.precision.variables[step].error(0.0);
        let mut steps = self.replay.steps.iter().enumerate();
        steps.any(|(update, &step)| step == 0.0 && rho.at(self.counters.after(update)) > least)
    }

    /// The comparisons of those of y, z and x that the rule has.
    pub fn state_tallies(&self) -> impl Iterator<Item = (&'static str, &asyspa_replay::Tally)> {
        let tally = |name| Some((name, &self.replay.tallies[self.replayer.rule.variable(name)?]));
        ["y", "z", "x"].into_iter().filter_map(tally)
    }

    /// The first of `hypotheses` that this run breaks, as a sentence.
    pub fn unmet(&self, hypotheses: &[Hypothesis]) -> Option<String> {
        hypotheses.iter().find_map(|hypothesis| {
            let (failure, kinds) = hypothesis.failure();
            match self.findings.iter().find(|finding| kinds.contains(&finding.typed)) {
                Some(finding) => Some(format!("{failure} (see {}).", finding.kind)),
                None => hypothesis.fails_quietly(self).map(|failure| format!("{failure}.")),
            }
        })
    }
}
