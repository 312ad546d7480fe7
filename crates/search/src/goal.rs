//! What a search tries to violate.

use asyspa_claims::{Claim, Form, Options, Verdict, audit, check, judge_method};
use asyspa_problems::Problem;

use crate::bound::{Shape, sharp_form};
use crate::score::Score;
use crate::{Case, Conjecture, SearchError, Settings};

/// What a search tries to violate.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Goal<'a> {
    /// One of the paper's claims, in the form that the settings give.
    Claim {
        id: &'static str,
        shape: Shape,
        settings: Settings,
    },
    Conjecture(&'a Conjecture),
}

impl Goal<'_> {
    pub fn id(&self) -> &'static str {
        match self {
            Self::Claim { id, .. } => id,
            Self::Conjecture(_) => Conjecture::ID,
        }
    }

    /// The form of the claims that it judges. A sharp bound goes with the repaired form.
    pub fn form(&self) -> Form {
        match self {
            Self::Claim { settings, .. } if settings.sharp => Form::Repaired,
            Self::Claim { settings, .. } => settings.form,
            Self::Conjecture(_) => Form::Printed,
        }
    }

    pub fn is_sharp(&self) -> bool {
        matches!(self, Self::Claim { settings, .. } if settings.sharp)
    }

    pub fn tighten(&self) -> Option<f64> {
        match self {
            Self::Claim { settings, .. } => settings.tighten,
            Self::Conjecture(_) => None,
        }
    }

    /// The verdict that `asyspa audit` or `asyspa gsm` gives, before any tightening.
    pub fn judge_as_stated(&self, case: &Case) -> Result<Claim, SearchError> {
        let id = self.id();
        let claims = match (self, case) {
            (Self::Conjecture(conjecture), Case::Log(log)) => {
                return Ok(conjecture.judge(&audit(log, &Options::default())?));
            }
            (_, Case::Log(log)) => check(id, log, &Options::default())?,
            (_, Case::Method(run)) => judge_method(&run.method, &Problem::new(&run.problem)?)?.claims,
        };
        let claim = claims.into_iter().find(|claim| claim.id == id && claim.form == self.form());
        let claim = if self.is_sharp() { claim.as_ref().and_then(sharp_form) } else { claim };
        claim.ok_or_else(|| SearchError::UnknownClaim(id.to_owned()))
    }

    pub fn judge(&self, case: &Case) -> Result<Claim, SearchError> {
        Ok(self.tightened(self.judge_as_stated(case)?))
    }

    fn tightened(&self, claim: Claim) -> Claim {
        match (self, self.tighten()) {
            (Self::Claim { shape, .. }, Some(factor)) => shape.tightened(claim, factor),
            _ => claim,
        }
    }

    /// `None` where the case breaks a hypothesis.
    pub fn score(&self, case: &Case) -> Option<Score> {
        let claim = self.judge_as_stated(case).ok()?;
        match *self {
            Self::Claim { shape, .. } => {
                let stated = Score::of(&claim, shape)?;
                if self.tighten().is_none() {
                    return Some(stated);
                }
                // A bound that says nothing as stated may well say something when it is tightened.
                let closeness = stated.log10_reach[0]?;
                let violated = self.tightened(claim).verdict == Verdict::Violated;
                Some(Score { violated, informative: true, closeness, guide: closeness, ..stated })
            }
            Self::Conjecture(_) => Conjecture::score(&claim),
        }
    }
}
