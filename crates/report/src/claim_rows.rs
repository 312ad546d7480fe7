//! The rows of a table of claims, on the terminal and on the page.

use asyspa_claims::{Claim, Sharp, Statement, Verdict, statements};
use asyspa_model::words::number;

pub(crate) enum Row<'a> {
    /// The forms of one statement.
    Statement(&'a [Claim]),
    /// Several statements that do not apply, all for one reason.
    NotApplicable { ids: Vec<&'static str>, reason: &'a str },
}

/// A row for each statement, and then one for each reason that rules out several.
pub(crate) fn rows(claims: &[Claim]) -> Vec<Row<'_>> {
    let all: Vec<_> = claims.chunk_by(|a, b| a.id == b.id).map(|forms| (forms, ruled_out(forms))).collect();
    let (mut own, mut shared) = (Vec::new(), Vec::new());
    for &(forms, reason) in &all {
        let alike = all.iter().filter(|(_, other)| *other == reason);
        let ids: Vec<_> = alike.map(|(forms, _)| forms[0].id).collect();
        match reason.filter(|_| ids.len() > 1) {
            None => own.push(Row::Statement(forms)),
            Some(reason) if ids[0] == forms[0].id => shared.push(Row::NotApplicable { ids, reason }),
            Some(_) => {}
        }
    }
    own.extend(shared);
    own
}

/// Why no form of a statement applies, if none does.
fn ruled_out(forms: &[Claim]) -> Option<&str> {
    let reason = &forms[0].message;
    let is_out = |claim: &Claim| claim.verdict == Verdict::NotApplicable && claim.message == *reason;
    let sharp_is_out = sharp(forms).is_none_or(|sharp| sharp.verdict == Verdict::NotApplicable);
    (forms.iter().all(is_out) && sharp_is_out).then_some(reason)
}

pub(crate) fn statement(id: &str) -> Option<&'static Statement> {
    statements().find(|statement| statement.id == id)
}

pub(crate) fn sharp(forms: &[Claim]) -> Option<&Sharp> {
    forms.iter().find_map(|claim| claim.sharp.as_ref())
}

/// The observed value beside the sharp bound: `9 < 38`.
pub(crate) fn sides(sharp: &Sharp) -> Option<String> {
    let (observed, bound) = (sharp.observed?, sharp.bound?);
    let [left, right] = [observed, bound].map(number);
    let relation = match observed < bound {
        _ if left == right => '=',
        true => '<',
        false => '>',
    };
    Some(format!("{left} {relation} {right}"))
}
