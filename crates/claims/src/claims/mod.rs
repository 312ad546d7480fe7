//! One file for each statement of the paper.

mod activation_window;
mod asyspa_holder_rate;
mod asyspa_rate;
mod augmented_system;
#[cfg(test)]
mod can_fail;
mod consensus;
mod contraction;
mod counter_spread;
mod exact_convergence;
mod gsm_convergence;
mod gsm_holder_rate;
mod gsm_rate;
mod lemma_one;
mod message_window;
mod per_node;
mod step_sums;
mod weight_floor;

use asyspa_log::LogError;
use asyspa_model::Figure;

use crate::rates::Trial;
use crate::run::Run;
use crate::{Claim, Form, Sharp, Statement, Verdict};

/// In the paper's order.
pub(crate) const ALL: &[Definition] = &[
    activation_window::CLAIM,
    message_window::CLAIM,
    counter_spread::CLAIM,
    augmented_system::CLAIM,
    contraction::CLAIM,
    weight_floor::CLAIM,
    consensus::CLAIM,
    step_sums::CLAIM,
    gsm_convergence::CLAIM,
    gsm_rate::CLAIM,
    gsm_holder_rate::CLAIM,
    exact_convergence::CLAIM,
    asyspa_rate::CLAIM,
    asyspa_holder_rate::CLAIM,
];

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
    /// A recorded run of any rule.
    Log(fn(&Run<'_>) -> Result<Outcome, LogError>),
    /// A recorded run of AsySPA.
    Asyspa(fn(&Run<'_>) -> Result<Outcome, LogError>),
    /// A run of the generalized subgradient method.
    Method(fn(&Trial<'_>) -> Outcome),
}

impl Definition {
    /// `None` for a statement that is not about logs.
    pub fn check_log(&self, run: &Run<'_>) -> Option<Result<Outcome, LogError>> {
        match self.check {
            Check::Asyspa(_) if !run.follows_asyspa() => {
                let reason = "They are about AsySPA, and this run follows another rule.";
                Some(Ok(Outcome::both(&self.statement, Verdict::NotApplicable, reason)))
            }
            Check::Log(check) | Check::Asyspa(check) => Some(check(run)),
            Check::Method(_) => None,
        }
    }

    /// `None` for a statement that is not about the generalized subgradient method.
    pub fn check_method(&self, trial: &Trial<'_>) -> Option<Outcome> {
        match self.check {
            Check::Method(check) => Some(check(trial)),
            Check::Log(_) | Check::Asyspa(_) => None,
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

    /// Gives both forms the verdict of `sharp` as their sharp one, and its figures to the repaired form.
    /// A sharp bound is part of the repair, so the repaired form fails with it.
    #[must_use]
    pub fn sharpened(mut self, name: &'static str, sharp: Claim) -> Self {
        let Claim { verdict, observed, bound, tightest, message, details, .. } = sharp.clone();
        let field = Sharp { name, verdict, observed, bound, tightest, message };
        for claim in &mut self.claims {
            if claim.form == Form::Repaired {
                if verdict == Verdict::Violated && claim.verdict != Verdict::Violated {
                    *claim = Claim { details: std::mem::take(&mut claim.details), ..sharp.clone() };
                }
                claim.details.extend(details.clone());
            }
            claim.sharp = Some(field.clone());
        }
        self
    }

    /// Gives the sharp form the verdict of the repaired one.
    #[must_use]
    pub fn sharpened_alike(self, name: &'static str) -> Self {
        let repaired = self.claims[Form::Repaired as usize].clone();
        self.sharpened(name, repaired)
    }

    #[must_use]
    pub fn with(mut self, figure: Figure) -> Self {
        self.figures.push(figure);
        self
    }
}
