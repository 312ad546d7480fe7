//! What a search found.

use std::time::Duration;

use asyspa_claims::{Form, Verdict};
use asyspa_model::words::digits;
use serde::Serialize;

use crate::bound::Shape;
use crate::goal::Goal;
use crate::{Conjecture, Witness};

/// What a search found. It serializes as the JSON report.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of the report's format.
    pub format: u32,
    /// The claim's id, or `conjecture`.
    pub claim: &'static str,
    /// The form searched against. A sharp bound counts as repaired, and a conjecture as printed.
    #[serde(skip)]
    pub form: Form,
    /// The same in a word: `printed`, `repaired`, `sharp`, or `stated` for a conjecture.
    #[serde(rename = "form")]
    pub form_name: &'static str,
    /// The user's own bound, if the search was against one.
    pub conjecture: Option<Conjecture>,
    /// The factor by which the bound was tightened.
    pub tighten: Option<f64>,
    /// Whether `case` violates it.
    pub found: bool,
    /// The seed of the search.
    pub seed: u64,
    /// How long it took.
    pub seconds: f64,
    /// How much it means that nothing was found. `None` when something was.
    pub power: Option<Power>,
    /// What it looked at.
    pub covered: Coverage,
    /// The counterexample, or else the tightest case. `None` when there was no time for any case.
    pub case: Option<Witness>,
}

/// What a search looked at.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The kind of cases, in words.
    pub space: String,
    /// How many cases that meet the hypotheses were scored, repeats included.
    pub cases: u64,
    /// On how many of them the verdict was neither `vacuous` nor `unknown`.
    pub informative: u64,
    /// From how many starts it annealed.
    pub starts: u64,
    /// How many cases a fast score took for violations, and the checker did not.
    pub unconfirmed: u64,
}

/// How near a search came to the bound, which is all that it can say for it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Power {
    /// The largest part of the bound that a case reached, before any tightening. The search would have
    /// refuted the bound times any smaller factor. `None` for an identity or a limit.
    pub reached: Option<f64>,
    /// The same for the claim's sharp bound, which every case is checked against too.
    pub reached_sharp: Option<f64>,
    /// What follows from that, in a sentence or two.
    pub message: String,
}

impl Power {
    /// From this part on, a bound counts as attained.
    const ATTAINED: f64 = 0.9995;
    /// Below this part, a bound could be ten times too small and still stand.
    const POWERLESS: f64 = 0.1;

    fn new(goal: &Goal<'_>, log10_reach: [Option<f64>; 2]) -> Self {
        let [reached, sharp] = log10_reach.map(|reach| reach.map(|log10| 10f64.powf(log10)));
        let reached_sharp = sharp.filter(|_| !goal.is_sharp());
        let mut message = match (goal, reached.map(|part| (part, digits(part, 3)))) {
            (Goal::Claim { shape: Shape::Asymptotic, .. }, _) => {
                "None: no finite run can refute a limit or a rate with a free constant.".to_owned()
            }
            (Goal::Claim { shape: Shape::Identity, .. }, _) => {
                "Any error beyond rounding would have shown.".to_owned()
            }
            (Goal::Conjecture(_), None) => {
                "No case had two positive sides, so there is no ratio to give.".to_owned()
            }
            (_, None) => "None: no case gave a value to set against the bound.".to_owned(),
            (_, Some((Self::ATTAINED.., _))) => {
                "A case attains the bound, so the search would have refuted any tighter one.".to_owned()
            }
            (_, Some((..Self::POWERLESS, part))) => format!(
                "Next to none: the cases reached only {part} of the bound, so finding nothing is no evidence for it."
            ),
            (_, Some((_, part))) => format!(
                "The cases reached {part} of the bound. The search would not have refuted any bound between that and this one."
            ),
        };
        if let Some(part) = reached_sharp {
            message +=
                &format!(" They reached {} of the sharp bound, which --form sharp aims at.", digits(part, 3));
        }
        Self { reached, reached_sharp, message }
    }
}

impl Report {
    pub(crate) fn new(
        goal: &Goal<'_>,
        seed: u64,
        took: Duration,
        covered: Coverage,
        log10_reach: [Option<f64>; 2],
        case: Option<Witness>,
    ) -> Self {
        let found = case.as_ref().is_some_and(|case| case.claim.verdict == Verdict::Violated);
        let (form_name, conjecture) = match (*goal, goal.form()) {
            (Goal::Conjecture(conjecture), _) => ("stated", Some(conjecture.clone())),
            _ if goal.is_sharp() => ("sharp", None),
            (_, Form::Printed) => ("printed", None),
            (_, Form::Repaired) => ("repaired", None),
        };
        Self {
            format: 1,
            claim: goal.id(),
            form: goal.form(),
            form_name,
            conjecture,
            tighten: goal.tighten(),
            found,
            seed,
            seconds: took.as_secs_f64(),
            power: (!found).then(|| Power::new(goal, log10_reach)),
            covered,
            case,
        }
    }
}
