//! What the three parts of Lemma 1 share: counts of instants set against bounds made from τ̲.

use crate::measure::Measures;
use crate::{Claim, Form, Place, Statement, Verdict};

/// One inequality `observed ≤ bound` of a statement.
pub(super) struct Part {
    /// Its key in the JSON.
    pub key: &'static str,
    /// Its name in a sentence.
    pub name: &'static str,
    pub observed: u64,
    pub bound: u64,
    /// What the length of the log alone allows.
    pub trivial: u64,
    pub place: Place,
}

/// Judges a statement by its tightest part, and lists every part in the JSON.
pub(super) fn judge(statement: &Statement, form: Form, parts: &[Part]) -> Claim {
    let slack = |part: &Part| i128::from(part.bound) - i128::from(part.observed);
    let Some(tightest) = parts.iter().min_by_key(|part| slack(part)) else {
        return Claim::new(
            statement,
            form,
            Verdict::Unknown,
            "No message is both sent and received: log send and recv.",
        );
    };
    let compared = |part: &Part| {
        let relation = if slack(part) < 0 { ">" } else { "≤" };
        format!("{} = {} {relation} {}", part.name, part.observed, part.bound)
    };
    let figures = parts.iter().map(compared).collect::<Vec<_>>().join(" and ");
    let (verdict, message) = if slack(tightest) < 0 {
        (Verdict::Violated, format!("{figures}."))
    } else if parts.iter().all(|part| part.bound >= part.trivial) {
        (Verdict::Vacuous, format!("{figures}, but no log this short could exceed that."))
    } else {
        (Verdict::Holds, format!("{figures}."))
    };
    let claim = Claim::new(statement, form, verdict, message)
        .below(tightest.observed as f64, tightest.bound as f64)
        .at(tightest.place.clone());
    parts.iter().fold(claim, |claim, part| {
        let slack = i64::try_from(slack(part)).ok();
        claim.with(part.key, serde_json::json!({"observed": part.observed, "bound": part.bound, "slack": slack, "tightest": part.place}))
    })
}

/// The verdict when the log gives no τ̲ to build bounds from.
pub(super) fn without_bounds(statement: &Statement, form: Form, run: &Measures<'_>) -> Claim {
    let reason = if run.observed.tau_min.is_none() {
        "No node updates twice, so there is no τ̲: log a longer run."
    } else if run.schedule.skew().is_some_and(|skew| !skew.restored) {
        "The clocks contradict each other, so there is no τ̲: log times from one clock."
    } else {
        "The clock is too coarse to give τ̲: log times to the nanosecond."
    };
    Claim::new(statement, form, Verdict::Unknown, reason)
}
