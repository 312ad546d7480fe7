//! A logged value is not what its equation gives.

use asyspa_model::words::{count, list};
use asyspa_replay::Mismatch;
use asyspa_rule::Term;

use crate::causes::{self, Change, Explanation, Slip, Statement};
use crate::{At, Diagnosis, Evidence, Kind, describe_mismatch, other_rules};

/// A log that fails from the start at this part of its updates may be of another algorithm. It is well
/// below 1, since only some updates of an algorithm with phases can be checked under another.
const NEARLY_EVERY: f64 = 0.4;
/// Causes are looked for in so many variables.
const MOST_EXPLAINED: usize = 3;

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    let mut firsts: Vec<&Mismatch> = run.replayed.tallies.iter().filter_map(|tally| tally.first()).collect();
    firsts.sort_by_key(|first| {
        (
            first.turn,
            run.rule().phase(first.phase).equations().iter().position(|e| e.variable == first.variable),
        )
    });
    let Some(earliest) = firsts.first().copied() else { return Vec::new() };
    let names: Vec<&str> =
        firsts.iter().map(|first| run.rule().variables()[first.variable].as_str()).collect();
    let is_state =
        |name: &&str| matches!(Kind::of_variable(name), Kind::StateMismatch | Kind::WeightMismatch);
    let states: Vec<&str> = names.iter().copied().filter(is_state).collect();
    let fails_throughout = !states.is_empty()
        && earliest.turn as usize <= 4 * run.nodes() * run.rule().phases().len()
        && run.replayed.failed_updates as f64 >= NEARLY_EVERY * run.updates() as f64;
    let may_be_another = !states.is_empty() && (fails_throughout || !run.names_rule);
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
    let (mut found, mut cured) = (Vec::new(), Vec::new());
    for first in firsts {
        if cured.contains(&first.variable) {
            continue;
        }
        let explanation = (found.len() < MOST_EXPLAINED).then(|| causes::explain(run, first)).flatten();
        let is_of_equations =
            explanation.as_ref().is_none_or(|it| matches!(it.rivals[0][0].change, Change::Equation(_)));
        let mut diagnosis = match explanation {
            Some(explanation) => {
                cured.extend(&explanation.also);
                with_cause(run, first, &explanation)
            }
            None => without_cause(run, first),
        };
        if found.is_empty() && fails_throughout && is_of_equations && !run.names_rule {
            diagnosis.message += &format!(
                "\nThe log names no rule, and fails as AsySPA at {} of its {} from the start. No built-in rule fits it, so \
                 this is either a bug or another algorithm. To state that algorithm, edit the nearest rule of `asyspa rules` \
                 and pass it with --rule FILE.",
                run.replayed.failed_updates,
                count(run.updates(), "update"),
            );
        }
        found.push(diagnosis);
    }
    found
}

fn facts(run: &Evidence<'_>, mismatch: &Mismatch) -> Diagnosis {
    let mut found = describe_mismatch(mismatch, run.rule(), run.log)
        .times(run.replayed.tallies[mismatch.variable].mismatches);
    if let Some(update) = (mismatch.turn as usize).checked_sub(run.nodes()) {
        found.at = At::Update(update);
        let is_mixed = mismatch.operands.iter().any(|operand| !operand.contributions.is_empty());
        for message in run.schedule.used(update).filter(|_| is_mixed) {
            found.events.push(run.schedule.messages()[message].send_event());
            found.events.extend(run.schedule.delivery_event(message));
        }
    }
    found
}

fn with_cause(run: &Evidence<'_>, mismatch: &Mismatch, explanation: &Explanation) -> Diagnosis {
    let Explanation { rivals, explained, window, also } = explanation;
    let (mut found, name) = (facts(run, mismatch), |variable: &usize| &run.rule().variables()[*variable]);
    let together = |changes: &Vec<Statement>| {
        changes.iter().map(|each| each.words.as_str()).collect::<Vec<_>>().join("; and as if ")
    };
    let words = match &rivals[..] {
        [only] => {
            let advice: String = only.iter().filter_map(|each| Some(format!(" {}", each.advice?))).collect();
            format!("\nThat is as if {}.{advice}", together(only))
        }
        _ => {
            let each: Vec<String> = rivals.iter().take(4).map(together).collect();
            format!("\nThe log cannot tell {} causes apart. It is as if {}.", rivals.len(), each.join(". Or as if "))
        }
    };
    let extent = match explained {
        1 => format!("the 1 mismatch of {}", name(&mismatch.variable)),
        all => format!("all {all} mismatches of {}", name(&mismatch.variable)),
    };
    let others = if also.is_empty() {
        String::new()
    } else {
        format!(", and those of {},", list(also.iter().map(name)))
    };
    let within = window.map(|updates| format!(" in the {updates} updates from here")).unwrap_or_default();
    found.message += &format!("{words} Replaying so explains {extent}{within}{others} and makes no new one.");
    let ids = |changes: &Vec<Statement>| changes.iter().map(|each| each.id).collect::<Vec<_>>();
    let first = &rivals[0][0];
    if rivals.iter().all(|rival| ids(rival) == ids(&rivals[0])) {
        found = found.with("cause", first.id);
    }
    found = found.with("causes", rivals.iter().map(ids).collect::<Vec<_>>()).with("explained", explained);
    let is_agreed = rivals.iter().all(|rival| rival[0].culprit == first.culprit);
    match (&first.change, first.message) {
        (Change::Slip(slip), Some(message)) => slipped(run, found, *slip, message),
        _ => match first.culprit.filter(|&culprit| culprit != mismatch.node && (is_agreed || first.change.is_the_senders())) {
            Some(culprit) => found.blaming(culprit).with_peer(mismatch.node),
            None => found,
        },
    }
}

/// Without ids, a lost or doubled message shows only in the values.
fn slipped(run: &Evidence<'_>, found: Diagnosis, slip: Slip, message: usize) -> Diagnosis {
    let (sender, sent) = (run.sender_of(message), run.schedule.messages()[message]);
    let is_anonymous = run.log.id(sent.send_event()).is_none();
    let mut found = found.with_events(run.event_at(&At::Message(message))).with_peer(sender);
    found.events.extend(run.event_at(&found.at));
    found.misaligns = is_anonymous && !matches!(slip, Slip::Late | Slip::Ignored);
    match slip {
        Slip::Skipped if run.channel_of(message).needs_each_message_once() => {
            Diagnosis { kind: Kind::LostMessage, at: At::Message(message), count: 1, ..found }
                .with_peer(sent.to())
        }
        Slip::Repeated | Slip::LoggedTwice => Diagnosis {
            kind: Kind::DuplicateMessage,
            at: sent.recv_event().map_or(found.at.clone(), At::Event),
            count: 1,
            ..found
        },
        _ => found,
    }
}

/// The facts, and what would tell more.
fn without_cause(run: &Evidence<'_>, mismatch: &Mismatch) -> Diagnosis {
    let (mut found, rule) = (facts(run, mismatch), run.rule());
    if let Some((sender, broadcasts)) = causes::agreed_sender(&run.replayed.tallies[mismatch.variable].early)
    {
        found.message += &format!(
            "\nNode {} sends something other than it logs: each mismatch has a message of its own, and at {} several \
             receivers' values agree on what it held.",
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
        !mixed.is_empty() && !run.turns.logs(e.variable) && mixes(&e.term) && !rule.counters()[e.variable]
    }) {
        advice.push(format!(
            "Log {} to tell a wrong message from a wrong equation.",
            rule.variables()[unlogged.variable]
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
