//! A finding for each variable that mismatches, with its cause where a replay confirms one.

use std::collections::BTreeSet;

use asyspa_model::words::{count, list};
use asyspa_replay::{Mismatch, Tally, Turn, Used};
use asyspa_rule::{Rule, Term};

use crate::causes::{self, Change, Explanation, Misdelivery, Statement};
use crate::history::History;
use crate::{At, Diagnosis, Kind, describe_mismatch};

/// Causes are looked for in so many variables.
const MOST_EXPLAINED: usize = 3;

/// The findings about the mismatches so far.
#[derive(Clone, Default)]
pub(crate) struct Explained {
    pub found: Vec<Diagnosis>,
    /// The variables that have a finding, or whose mismatches another's cause explains.
    settled: Vec<usize>,
    /// Whether an earlier fault may have spoiled any value that the replay computes.
    may_have_spoiled: bool,
    /// Whether the first finding leaves it open that the program follows other equations.
    pub may_be_other_equations: bool,
}

/// Each variable's first mismatch, in the order of evaluation.
pub(crate) fn first_mismatches<'a>(rule: &Rule, tallies: &'a [Tally]) -> Vec<&'a Mismatch> {
    let mut firsts: Vec<&Mismatch> = tallies.iter().filter_map(Tally::first).collect();
    let place = |first: &Mismatch| {
        rule.phase(first.phase).equations().iter().position(|equation| equation.variable == first.variable)
    };
    firsts.sort_by_key(|first| (first.turn, place(first)));
    firsts
}

impl Explained {
    pub fn has_settled(&self, variable: usize) -> bool {
        self.settled.contains(&variable)
    }

    /// Takes the next of the [`first_mismatches`].
    pub fn add(&mut self, run: &dyn History, first: &Mismatch) {
        if self.has_settled(first.variable) {
            return;
        }
        if self.may_have_spoiled && !first.is_of_logged_values() {
            let mut found = facts(run, first);
            found.message += "\nThis rests on computed values, and so may follow from the earlier mismatch.";
            self.settled.push(first.variable);
            return self.found.push(found);
        }
        let explanation = (self.found.len() < MOST_EXPLAINED).then(|| causes::explain(run, first)).flatten();
        let may_be_an_equation =
            explanation.as_ref().is_none_or(|it| matches!(it.rivals[0][0].change, Change::Equation(_)));
        self.may_be_other_equations |= may_be_an_equation && self.found.is_empty();
        // A wrong equation also acts at the updates that do not log it.
        self.may_have_spoiled |= may_be_an_equation;
        self.settled.push(first.variable);
        self.settled.extend(explanation.iter().flat_map(|explanation| &explanation.also));
        self.found.push(match explanation {
            Some(explanation) => with_cause(run, first, &explanation),
            None => without_cause(run, first),
        });
    }
}

/// A mismatch, with the sends and recvs that went into it.
pub(crate) fn facts(run: &dyn History, mismatch: &Mismatch) -> Diagnosis {
    let found =
        describe_mismatch(mismatch, run.rule(), run).times(run.tallies()[mismatch.variable].mismatches);
    let mut turn = Turn::default();
    if mismatch.operands.iter().any(|operand| !operand.contributions.is_empty()) {
        run.read(mismatch.turn as usize, &mut turn);
    }
    let rows = turn.used.iter().flat_map(|used| [Some(used.line), run.recv_line(used)]);
    found.with_events(rows.flatten().map(|row| row as usize))
}

fn with_cause(run: &dyn History, mismatch: &Mismatch, explanation: &Explanation) -> Diagnosis {
    let Explanation { rivals, explained, window, also } = explanation;
    let (mut found, name) = (facts(run, mismatch), |variable: &usize| &run.rule().variables()[*variable]);
    let together = |changes: &Vec<Statement>| match &changes[..] {
        [only] => only.words.clone(),
        several => {
            let numbered = several.iter().zip(1..).map(|(each, number)| format!("({number}) {}", each.words));
            format!("{} things were so: {}", several.len(), numbered.collect::<Vec<_>>().join("; "))
        }
    };
    let words = match &rivals[..] {
        [only] => {
            let advice: String = only.iter().filter_map(|each| Some(format!(" {}", each.advice?))).collect();
            format!("\nThat is as if {}.{advice}", together(only))
        }
        _ => {
            let each: Vec<String> = rivals.iter().take(4).map(together).collect();
            format!(
                "\nThe log cannot tell {} causes apart. It is as if {}.",
                rivals.len(),
                each.join(". Or as if ")
            )
        }
    };
    let extent = match explained {
        1 => format!("this mismatch of {}", name(&mismatch.variable)),
        all if *all as u64 == found.count || window.is_some() => {
            format!("all {all} mismatches of {}", name(&mismatch.variable))
        }
        // The others follow from another fault, or can no longer be checked.
        most => format!("{most} mismatches of {}", name(&mismatch.variable)),
    };
    let others = if also.is_empty() {
        String::new()
    } else {
        format!(", and those of {},", list(also.iter().map(name)))
    };
    let within =
        window.map(|updates| format!(" in the {} from here", count(updates, "update"))).unwrap_or_default();
    found.message += &format!("{words} Replaying so explains {extent}{within}{others} and makes no new one.");
    let ids = |changes: &Vec<Statement>| changes.iter().map(|each| each.id).collect::<Vec<_>>();
    let first = &rivals[0][0];
    if rivals.iter().all(|rival| ids(rival) == ids(&rivals[0])) {
        found = found.with("cause", first.id);
    }
    found = found.with("causes", rivals.iter().map(ids).collect::<Vec<_>>()).with("explained", explained);
    let is_agreed = rivals.iter().all(|rival| rival[0].culprit == first.culprit);
    let is_blamed =
        |&culprit: &usize| culprit != mismatch.node && (is_agreed || first.change.is_the_senders());
    match (&first.change, first.message, first.culprit.filter(is_blamed)) {
        (Change::Misdelivery(misdelivery), Some(message), _) => {
            let is_sure = rivals.iter().all(|rival| matches!(rival[0].change, Change::Misdelivery(_)));
            let receiver = first.culprit.unwrap_or(mismatch.node);
            let rows = [Some(message.line), mismatch.line].into_iter().flatten();
            misdelivered(
                run,
                found.with_events(rows.map(|row| row as usize)),
                *misdelivery,
                message,
                receiver,
                is_sure,
            )
        }
        (.., Some(culprit)) => found.blaming(culprit).with_peer(mismatch.node),
        _ => found,
    }
}

/// Without ids, a lost or doubled message shows only in the values. It is reported as such if it
/// `is_sure` that the cause lies with a message.
fn misdelivered(
    run: &dyn History,
    found: Diagnosis,
    misdelivery: Misdelivery,
    message: Used,
    receiver: usize,
    is_sure: bool,
) -> Diagnosis {
    let mut found = found.with_peer(message.from);
    found.misaligns =
        !run.has_id(message.line) && !matches!(misdelivery, Misdelivery::Late | Misdelivery::Ignored);
    match misdelivery {
        _ if !is_sure => found,
        Misdelivery::Skipped if run.rule().channels()[message.channel].needs_each_message_once() => {
            let at = At::Row { line: message.line, node: message.from };
            Diagnosis { kind: Kind::LostMessage, at, count: 1, ..found }.with_peer(receiver)
        }
        Misdelivery::Repeated | Misdelivery::LoggedTwice => Diagnosis {
            kind: Kind::DuplicateMessage,
            at: run.recv_line(&message).map_or(found.at.clone(), |line| At::Row { line, node: receiver }),
            count: 1,
            ..found
        },
        _ => found,
    }
}

/// The facts, and what would tell more.
fn without_cause(run: &dyn History, mismatch: &Mismatch) -> Diagnosis {
    let (mut found, rule) = (facts(run, mismatch), run.rule());
    if let Some((sender, broadcasts)) = causes::agreed_sender(&run.tallies()[mismatch.variable].early) {
        found.message += &format!(
            "\nNode {} sends something other than it logs: every mismatch involves one of its messages, and at {} \
             several receivers' values agree on what that held.",
            run.name(sender),
            count(broadcasts, "broadcast"),
        );
        return found
            .blaming(sender)
            .with_peer(mismatch.node)
            .with("cause", "sent-value")
            .with("explained", broadcasts);
    }
    let mut advice = vec!["No known cause explains the mismatches.".to_owned()];
    let mixed: Vec<&Term> = mismatch.term.parts().filter(|part| matches!(part, Term::Mixed(..))).collect();
    let equations = rule.phase(mismatch.phase).equations().iter();
    let mut earlier = equations.take_while(|equation| Some(equation.variable) != mismatch.subject);
    let mixes = |term: &Term| term.parts().any(|part| matches!(part, Term::Mixed(..)));
    if let Some(unlogged) = earlier.find(|e| {
        !mixed.is_empty() && !run.logs(e.variable) && mixes(&e.term) && !rule.counters()[e.variable]
    }) {
        advice.push(format!(
            "Log {} to tell a wrong message from a wrong equation.",
            rule.variables()[unlogged.variable]
        ));
    }
    let source = mismatch.implied_by.and_then(|source| rule.phase(mismatch.phase).term_of(source));
    let read = source.into_iter().flat_map(Term::parts).filter_map(Term::variable);
    let computed: BTreeSet<_> =
        read.filter(|&read| !run.logs(read) && Some(read) != mismatch.subject).collect();
    if let Some(subject) = mismatch.subject.filter(|_| !computed.is_empty()) {
        let name = |variable: usize| &rule.variables()[variable];
        advice.push(format!(
            "{} is not logged, so the fault may as well be in {}: log these to tell.",
            name(subject),
            list(computed.into_iter().map(name)),
        ));
    }
    if mismatch.term.parts().any(|part| Some(part) == rule.variable("step").map(Term::Variable).as_ref()) {
        advice.push("If the program means to do more than this, as with momentum or a projection, state that in its rule.".to_owned());
    } else if matches!(mismatch.term, Term::Gradient(_)) {
        advice.push(
            "A stochastic gradient cannot be checked, so audit such a run without the problem.".to_owned(),
        );
    }
    found.message += &format!("\n{}", advice.join(" "));
    found
}
