//! The searches that a user starts.

use crate::goal::Goal;
use crate::periodic::Limits;
use crate::schedules::Schedules;
use crate::search::Search;
use crate::{Conjecture, Report, SearchError, Settings, targets};

/// Searches for a case that violates the claim `id`, on all of rayon's threads.
pub fn falsify(id: &str, settings: &Settings) -> Result<Report, SearchError> {
    falsify_watched(id, settings, &|_| true)
}

/// The same, telling `go_on` the number of cases so far, very often. When it returns `false`, the
/// search ends as if its time were up.
pub fn falsify_watched(
    id: &str,
    settings: &Settings,
    go_on: &(dyn Fn(u64) -> bool + Sync),
) -> Result<Report, SearchError> {
    let target = targets::ALL.iter().find(|target| target.id == id);
    let target = target.ok_or_else(|| SearchError::UnknownClaim(id.to_owned()))?;
    if settings.sharp && !target.has_sharp_form {
        let others = targets::ALL.iter().filter(|target| target.has_sharp_form).map(|target| target.id);
        let others = asyspa_model::words::list(others);
        return Err(SearchError::Invalid(format!("{id} has no sharp form: only {others} have one")));
    }
    match settings.tighten {
        Some(factor) if !(factor > 0.0 && factor <= 1.0) => {
            return Err(SearchError::Invalid(format!(
                "tighten by a factor above 0 and at most 1, not {factor}"
            )));
        }
        Some(_) if !target.shape.is_inequality() => {
            return Err(SearchError::Invalid(format!(
                "{id} is an identity or a limit, so it has no bound to tighten"
            )));
        }
        _ => {}
    }
    let goal = Goal::Claim { id: target.id, shape: target.shape, settings: *settings };
    // The checkers call rayon, which is slow to enter from outside its pool.
    rayon::scope(|_| (target.search)(&Search::new(goal, settings, go_on)))
}

/// Searches for a schedule that violates `conjecture`. Of the settings it takes the limit and the
/// seed, and `go_on` is as in [`falsify_watched`].
pub fn refute(
    conjecture: &Conjecture,
    settings: &Settings,
    go_on: &(dyn Fn(u64) -> bool + Sync),
) -> Result<Report, SearchError> {
    let space = Schedules { limits: Limits { nodes: 8, rounds: 24 }, remark: |_| String::new() };
    rayon::scope(|_| Search::new(Goal::Conjecture(conjecture), settings, go_on).over(&space))
}
