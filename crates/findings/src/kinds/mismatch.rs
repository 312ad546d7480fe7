//! A logged value is not what its equation gives.

use asyspa_model::words::count;

use crate::explained::{Explained, facts, first_mismatches};
use crate::{Diagnosis, Evidence, Kind, other_rules};

/// A log that fails from the start at this part of its updates may be of another algorithm. It is well
/// below 1, since only some updates of an algorithm with phases can be checked under another.
const NEARLY_EVERY: f64 = 0.4;
/// Another algorithm shows within this many updates of each node.
const EARLY_ROUNDS: usize = 16;

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    let firsts = first_mismatches(run.rule(), &run.replayed.tallies);
    let Some(earliest) = firsts.first().copied() else { return Vec::new() };
    let names = firsts.iter().map(|first| run.rule().variables()[first.variable].as_str());
    let states: Vec<&str> = names
        .filter(|name| matches!(Kind::of_variable(name), Kind::StateMismatch | Kind::WeightMismatch))
        .collect();
    let fails_early = !states.is_empty()
        && earliest.turn as usize <= EARLY_ROUNDS * run.nodes() * run.rule().phases().len();
    let fails_throughout =
        fails_early && run.replayed.failed_updates as f64 >= NEARLY_EVERY * run.updates() as f64;
    // A log of another algorithm may give so little of what AsySPA needs that few of its updates fail.
    let may_be_another = fails_throughout || (fails_early && !run.names_rule);
    if let Some(fit) = may_be_another.then(|| other_rules::find(run, &states)).flatten() {
        let mut found = facts(run, earliest);
        found.message += &format!(
            "\nThe log fits another rule, which confirms {} without a mismatch. If that is the algorithm, audit with {}.",
            count(fit.confirmed as usize, "logged value"),
            fit.flags(),
        );
        found.is_another_rule = !run.names_rule;
        let constants: serde_json::Map<_, _> =
            fit.constants.into_iter().map(|(name, value)| (name, value.into())).collect();
        return vec![found.with("suggested_rule", fit.rule).with("suggested_constants", constants)];
    }
    let mut explained = Explained::default();
    firsts.into_iter().for_each(|first| explained.add(run, first));
    if fails_throughout && explained.may_be_other_equations && !run.names_rule {
        explained.found[0].message += &format!(
            "\nThe log names no rule, and fails as AsySPA at {} of its {} from the start. No built-in rule fits it, so \
             this is either a bug or another algorithm. To state that algorithm, edit the nearest rule of `asyspa rules` \
             and pass it with --rule FILE.",
            run.replayed.failed_updates,
            count(run.updates(), "update"),
        );
    }
    explained.found
}
