//! Finds a statement by what a reader of the paper would call it.

use crate::{Statement, statements};

/// The statements that `query` names: by id, by number in the paper (`Lemma 1`, `thm 2b`), by LaTeX
/// label, or failing those by part of an id.
///
/// ```
/// let ids: Vec<_> = asyspa_claims::find_statements("Theorem 3").iter().map(|found| found.id).collect();
/// assert_eq!(ids, ["gsm-rate", "exact-convergence"]);
/// ```
pub fn find_statements(query: &str) -> Vec<&'static Statement> {
    let query = plain(query).replace("thm", "theorem");
    let is_called = |name: &&str| {
        // A number stands for each of its parts, (a) to (c).
        let numbered = query.ends_with(|c: char| c.is_ascii_digit());
        plain(name)
            .strip_prefix(&query)
            .is_some_and(|rest| rest.is_empty() || (numbered && matches!(rest, "a" | "b" | "c")))
    };
    let named = |statement: &&Statement| {
        [statement.id, statement.paper].iter().chain(statement.aliases).any(is_called)
    };
    let found: Vec<_> = statements().filter(named).collect();
    if found.is_empty() && !query.is_empty() {
        return statements().filter(|statement| plain(statement.id).contains(&query)).collect();
    }
    found
}

fn plain(name: &str) -> String {
    name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}
