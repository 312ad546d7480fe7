//! Judges an audit against what was planted.

use asyspa_claims::{Finding, Form, Severity};
use asyspa_rule::Rule;
use asyspa_run::FaultKind;

use crate::bug::Bug;
use crate::case::{Case, Trial};
use crate::printer::Format;

/// These may be true of a run without a bug, where its rule is not meant for its timing or its weights.
const OF_THE_RULE: [&str; 5] =
    ["uneven-steps", "biased-mixing", "small-weight", "diverged", "held-broadcast"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Score {
    /// The log is that of a correct run, and no fault is reported.
    Clean,
    /// A bug changes a log that lacks some values or digits, or only its schedule, and is not reported.
    Unseen,
    /// A fault is reported without a cause.
    Facts,
    /// The true cause is one of several that the audit cannot tell apart.
    AmongRivals,
    Named,
    /// Another equation is stated than the planted one, and the simulator gives the same log with either.
    Equivalent,
    /// A bug changes values that are logged in full, and is not reported.
    Missed,
    WrongCause(String),
    FalseAlarm(String),
}

impl Score {
    pub fn of(case: &Case, trial: &Trial) -> Self {
        let is_correct = match case.bug {
            Bug::None => true,
            Bug::Fault(_) => trial.fired.is_none(),
            Bug::Misprint => trial.misprinted.is_none(),
            Bug::Typo(_) => false,
        };
        let audit = &trial.audit;
        let faults: Vec<&Finding> = audit
            .findings
            .iter()
            .filter(|it| !OF_THE_RULE.contains(&it.kind) || it.details.contains_key("cause"))
            .collect();
        let mut violated =
            audit.claims.iter().filter(|claim| claim.verdict == asyspa_claims::Verdict::Violated);
        if is_correct {
            let error = audit.findings.iter().find(|it| case.is_as_assumed && it.severity == Severity::Error);
            let claim =
                violated.find(|claim| claim.form == Form::Repaired).map(|claim| claim.message.clone());
            return faults
                .first()
                .copied()
                .or(error)
                .map(quote)
                .or(claim)
                .map_or(Self::Clean, Self::FalseAlarm);
        }
        if let Some(claim) =
            violated.find(|claim| claim.id == "augmented-system" && claim.form == Form::Printed)
        {
            return Self::WrongCause(format!("the paper is blamed: {}", claim.message));
        }
        let scores: Vec<Self> = faults.iter().map(|finding| Self::of_finding(case, trial, finding)).collect();
        let wrong = scores.iter().find(|score| matches!(score, Self::WrongCause(_)));
        let best = [Self::Named, Self::Equivalent, Self::AmongRivals, Self::Facts]
            .into_iter()
            .find(|it| scores.contains(it));
        wrong.cloned().or(best).unwrap_or_else(|| unreported(case, trial))
    }

    fn of_finding(case: &Case, trial: &Trial, finding: &Finding) -> Self {
        let culprit = trial.fired.map(|fired| fired.node).or(trial.misprinted.as_ref().map(|it| it.1));
        let is = |node: &Option<String>| culprit.is_none_or(|culprit| *node == Some(culprit.to_string()));
        let wrong = || Self::WrongCause(quote(finding));
        if let Some(rule) = finding.details.get("suggested_rule") {
            // That another rule fits is a fact, and is offered only for the case that it is the algorithm.
            return if rule == case.rule && !matches!(case.bug, Bug::Typo(_)) {
                wrong()
            } else {
                Self::Facts
            };
        }
        let rivals: Vec<Vec<String>> = match (finding.details.get("causes"), finding.details.get("cause")) {
            (Some(causes), _) => serde_json::from_value(causes.clone()).unwrap(),
            (None, Some(cause)) => vec![vec![cause.as_str().unwrap().to_owned()]],
            (None, None) if Some(finding.kind) == case.bug.finding() => {
                let is_right = is(&finding.place.node) || (finding.kind == "clock-skew" && is(&finding.peer));
                return if is_right { Self::Named } else { wrong() };
            }
            (None, None) if finding.kind.ends_with("-mismatch") => return Self::Facts,
            // Without ids, a message too many is known only by the count.
            (None, None)
                if finding.kind == "unsent-message"
                    && case.bug == Bug::Fault(FaultKind::DuplicateMessage) =>
            {
                return Self::Facts;
            }
            (None, None)
                if finding.message.contains("arrived twice")
                    && case.bug == Bug::Fault(FaultKind::DuplicateMessage) =>
            {
                return Self::AmongRivals;
            }
            (None, None) => return wrong(),
        };
        let is_true = |rival: &Vec<String>| rival.iter().all(|id| case.bug.causes().contains(&id.as_str()));
        if !rivals.iter().any(is_true) {
            wrong()
        } else if !states_the_typo(case, finding) {
            if states_an_equivalent(case, trial, finding) { Self::Equivalent } else { wrong() }
        } else if rivals.len() > 1 {
            Self::AmongRivals
        } else if is(&finding.place.node)
            || finding.kind == "diverged"
            || (case.bug.finding().is_some() && is(&finding.peer))
        {
            Self::Named
        } else {
            wrong()
        }
    }
}

fn quote(finding: &Finding) -> String {
    let prose: Vec<&str> = finding.message.lines().filter(|line| !line.starts_with(' ')).collect();
    format!("{}: {}", finding.kind, prose.join(" "))
}

/// Whether a finding quotes the equation that was planted, if one was.
fn states_the_typo(case: &Case, finding: &Finding) -> bool {
    let equations = |rule: &Rule| -> Vec<String> {
        let all = rule.phases().iter().chain([rule.start()]).flat_map(|phase| phase.equations());
        all.map(|it| format!("`{} = {}`", rule.variables()[it.variable], rule.write(&it.term))).collect()
    };
    let right = equations(&Rule::built_in(case.rule).unwrap());
    let mut planted = equations(&case.followed()).into_iter().filter(|equation| !right.contains(equation));
    planted.next().is_none_or(|equation| finding.message.contains(&equation.replace("0 * grad", "0")))
}

/// Whether nodes that follow an equation which the finding quotes leave the same log, to its rounding.
fn states_an_equivalent(case: &Case, trial: &Trial, finding: &Finding) -> bool {
    let own = values(trial);
    let tolerance = match case.logging.format {
        Format::Double => 1e-9,
        Format::FourDecimals => 3e-4,
        _ => 1e-4,
    };
    let quoted = finding.message.split("computed `").skip(1).filter_map(|rest| Some(rest.split_once('`')?.0));
    quoted
        .flat_map(|equation| case.edited(equation))
        .any(|rule| !differ(&own, &values(&case.run_as(rule)), tolerance))
}

fn differ(own: &[f64], other: &[f64], tolerance: f64) -> bool {
    own.iter().zip(other).any(|(a, b)| (a - b).abs() > tolerance * (1.0 + a.abs()))
}

/// The score on a planted bug that no finding reports.
fn unreported(case: &Case, trial: &Trial) -> Score {
    let mut correct = case.clone();
    correct.bug = Bug::None;
    let correct = correct.run();
    let changes_values = differ(&values(trial), &values(&correct), 1e-8);
    let logging = &case.logging;
    let is_complete = logging.omitted.is_empty() && logging.format == Format::Double && logging.stride == 1;
    // Nothing says what the steps of this rule should be, and a bug of the schedule may leave a sound log.
    let is_input =
        trial.misprinted.as_ref().is_some_and(|(name, _)| case.rule == "robust-push" && name == "step");
    let is_checkable = case.tells_stepsize && case.tells_problem && !is_input && case.bug.finding().is_none();
    if !changes_values && trial.log.events() == correct.log.events() {
        Score::Clean
    } else if changes_values && is_complete && is_checkable {
        Score::Missed
    } else {
        Score::Unseen
    }
}

fn values(trial: &Trial) -> Vec<f64> {
    let log = &trial.log;
    let ids: Vec<_> = trial.audit.rule.variables().iter().map(|name| log.variable(name).unwrap()).collect();
    let (mut all, mut row) = (Vec::new(), vec![Vec::new(); ids.len()]);
    for update in trial.audit.schedule.updates() {
        log.read_variables(update.event(), &ids, &mut row).unwrap();
        all.extend(row.iter().flatten());
    }
    all
}
