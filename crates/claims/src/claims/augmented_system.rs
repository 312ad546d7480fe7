//! The recursion for x̃, ỹ and z. It is exact; the paper's display differs only in its indexing.

use asyspa_findings::Kind;
use asyspa_log::LogError;
use asyspa_model::words::{count, list, number};

use super::{Check, Definition, Outcome};
use crate::run::Run;
use crate::{Claim, Form, Statement, Verdict};

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Asyspa(check) };

const STATEMENT: Statement = Statement {
    id: "augmented-system",
    paper: "Section IV-B",
    aliases: &["eq1_sec2"],
    hypotheses: "Each update uses all that its node has received, and each split conserves mass.",
    printed: "x̃(k+1) = Ã(k)x̃(k) − g(k), ỹ(k+1) = Ã(k)ỹ(k) and zᵢ(k+1) = [Ã(k)x̃(k)]ᵢ / ỹᵢ(k+1), \
              for the nodes that update at t(k).",
    repaired: "The same with z and the step g(k+1) taken at the nodes that update at t(k+1), which is \
               Algorithm 2's order: receive, step, push.",
    status: "exact; the two forms differ only in how they index one order of operations",
};

fn check(run: &Run<'_>) -> Result<Outcome, LogError> {
    Ok(Outcome::of(|form| judge(run, form)))
}

fn judge(run: &Run<'_>, form: Form) -> Claim {
    let claim = |verdict, message: String| Claim::new(&STATEMENT, form, verdict, message);
    if run.findings.iter().any(|finding| finding.typed == Kind::UnloggedRecv) {
        return claim(
            Verdict::Unknown,
            "The log does not say which messages were used: log recv.".to_owned(),
        );
    }
    let tallies: Vec<_> = run.state_tallies().collect();
    let place = |turn: u64| run.place_of_update((turn as usize).saturating_sub(run.observed.nodes));
    let firsts = tallies.iter().filter_map(|(field, tally)| Some((field, tally.first()?)));
    if let Some((field, first)) = firsts.min_by_key(|(_, first)| first.turn) {
        let message = format!(
            "A logged {field} is off by {}, where rounding allows {}.",
            number(first.difference),
            number(first.tolerance)
        );
        // The identity is exact, so a mismatch is the run's fault and never the paper's.
        if form == Form::Printed {
            return claim(
                Verdict::NotApplicable,
                format!("The run does not follow the update rule. {message}"),
            );
        }
        return claim(Verdict::Violated, message)
            .below(first.difference, first.tolerance)
            .at(place(first.turn));
    }
    let Some((difference, tolerance, turn)) = tallies
        .iter()
        .filter_map(|(_, tally)| tally.tightest)
        .max_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)))
    else {
        return claim(
            Verdict::Unknown,
            "There are no values to replay: log y, z and x, and x on each init.".to_owned(),
        );
    };
    let compared: u64 = tallies.iter().map(|(_, tally)| tally.compared).sum();
    let fields = list(tallies.iter().filter(|(_, tally)| tally.compared > 0).map(|(field, _)| field));
    claim(
        Verdict::Holds,
        format!(
            "It reproduces {} of {fields}, to within rounding.",
            count(compared as usize, "logged value")
        ),
    )
    .below(difference, tolerance)
    .at(place(turn))
    .with("compared", compared)
}
