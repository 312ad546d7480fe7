//! One file for each statement of the paper.

#[cfg(test)]
mod can_fail;
mod lemma_one;
mod per_node;

use asyspa_log::LogError;
use asyspa_model::Figure;

use crate::rates::Trial;
use crate::run::Run;
use crate::{Claim, Form, Statement, Verdict};

// In the paper's order.
asyspa_model::register! {
    CLAIM: Definition;
    activation_window,
    message_window,
    counter_spread,
    augmented_system,
    contraction,
    weight_floor,
    consensus,
    step_sums,
    gsm_convergence,
    gsm_rate,
    gsm_holder_rate,
    exact_convergence,
    asyspa_rate,
    asyspa_holder_rate,
}

/// The paper's statements, in its order.
pub fn statements() -> impl Iterator<Item = &'static Statement> {
    ALL.iter().map(|claim| &claim.statement)
}

/// A statement, and how to check it.
pub(crate) struct Definition {
    pub statement: Statement,
    pub check: Check,
}

/// What a statement is checked on.
pub(crate) enum Check {
    /// A recorded run of push-sum.
    Log(fn(&Run<'_>) -> Result<Outcome, LogError>),
    /// A run of the generalized subgradient method.
    Method(fn(&Trial<'_>) -> Outcome),
}

impl Definition {
    /// `None` for a statement that is not about logs.
    pub fn check_log(&self, run: &Run<'_>) -> Option<Result<Outcome, LogError>> {
        match self.check {
            Check::Log(check) => Some(check(run)),
            Check::Method(_) => None,
        }
    }

    /// `None` for a statement that is not about the generalized subgradient method.
    pub fn check_method(&self, trial: &Trial<'_>) -> Option<Outcome> {
        match self.check {
            Check::Method(check) => Some(check(trial)),
            Check::Log(_) => None,
        }
    }
}

/// The verdicts on both forms of a statement, and the plots that go with them.
#[derive(Default)]
pub(crate) struct Outcome {
    pub claims: Vec<Claim>,
    pub figures: Vec<Figure>,
}

impl Outcome {
    /// Judges the printed form and then the repaired one.
    pub fn of(judge: impl FnMut(Form) -> Claim) -> Self {
        Self { claims: [Form::Printed, Form::Repaired].map(judge).into(), figures: Vec::new() }
    }

    /// One verdict for both forms.
    pub fn both(statement: &Statement, verdict: Verdict, message: &str) -> Self {
        Self::of(|form| Claim::new(statement, form, verdict, message))
    }

    #[must_use]
    pub fn with(mut self, figure: Figure) -> Self {
        self.figures.push(figure);
        self
    }
}
