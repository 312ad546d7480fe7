//! A step α is not the one that the stepsize prescribes.

use asyspa_model::Stepsize;
use asyspa_model::words::{digits, number};

use super::{Kind, Tier};
use crate::replay::{Mismatch, StepRule};
use crate::run::Run;
use crate::{Finding, Severity};

pub(super) const KIND: Kind =
    Kind { name: "step-mismatch", severity: Severity::Error, tier: Tier::Fault, find };

fn find(run: &Run<'_>) -> Vec<Finding> {
    let Some((first, rule)) = run.replay.step.first.as_ref().zip(run.replay.rule) else { return Vec::new() };
    let now = &first.moment;
    let (taken, expected) = (now.step.value, now.prescribed(rule).value);
    let (from, to) = if rule == StepRule::Counter {
        (now.counter_before, now.counter.saturating_sub(1))
    } else {
        (now.own_count, now.own_count)
    };
    let message = match run.stepsize.filter(|_| expected.is_finite()) {
        Some(stepsize) => {
            let terms =
                if from == to { format!("ρ({from})") } else { format!("ρ({from}) + … + ρ({to})") };
            let shown = (4..17).find(|&shown| digits(taken, shown) != digits(expected, shown)).unwrap_or(4);
            let cause = cause(first, stepsize, from, to, expected);
            format!(
                "Node {} takes a step of {} where {terms} is {}. {cause}.",
                run.name(now.node),
                digits(taken, shown),
                digits(expected, shown)
            )
        }
        None => format!(
            "Node {} takes a step of {}, up the gradient: x must be w − α·grad.",
            run.name(now.node),
            number(taken)
        ),
    };
    vec![
        Finding::new(run.place_of_update(now.update), message)
            .times(run.replay.step.mismatches)
            .comparing(&[expected], &[taken]),
    ]
}

fn cause(first: &Mismatch, stepsize: Stepsize, from: u64, to: u64, expected: f64) -> String {
    let now = &first.moment;
    let fits = |step: f64| (step - now.step.value).abs() <= first.tolerance;
    let shifted = |by: f64| Stepsize::new(stepsize.scale(), stepsize.shift() + by, stepsize.alpha()).ok();
    if to > from && (fits(stepsize.at(from)) || fits(stepsize.at(to))) {
        "It uses one term and not the sum, so a node that falls behind never makes up its share of the steps"
            .to_owned()
    } else if let Some(other) =
        [1.0, -1.0].into_iter().filter_map(shifted).find(|other| fits(other.sum(from, to)))
    {
        format!("Its k is off by one: if that is meant, audit with --stepsize \"{other}\"")
    } else if fits(stepsize.at(now.own_count)) {
        "It takes ρ at its own count of updates, as the naive method does, and not at the counter l"
            .to_owned()
    } else if fits(-expected) {
        "It steps up the gradient: x must be w − α·grad".to_owned()
    } else if fits(expected * now.y.value) || fits(expected / now.y.value) {
        "It scales the step by the weight y; the step applies to w as it is".to_owned()
    } else {
        format!(
            "That is {} times as much: check that the program's stepsize is {stepsize}",
            number(now.step.value / expected)
        )
    }
}
