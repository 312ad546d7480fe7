//! A logged y is not the sum of what its node kept and received.

use asyspa_model::words::number;

use super::weight_cause::{self, Cause};
use super::{Kind, Tier, logs_where};
use crate::run::Run;
use crate::{Finding, Severity};

pub(super) const KIND: Kind =
    Kind { name: "weight-mismatch", severity: Severity::Error, tier: Tier::Fault, find };

fn find(run: &Run<'_>) -> Vec<Finding> {
    let Some(first) = &run.replay.y.first else { return Vec::new() };
    let now = &first.moment;
    let (logged, expected) = ([now.y.value], [now.expected_y.value]);
    let name = run.name(now.node);
    let diagnosis = weight_cause::diagnose(run);
    let misaligns =
        matches!(diagnosis, Some((Cause::Unlogged { .. }, Some(message))) if run.is_anonymous(message));
    let (culprit, cause) = match diagnosis.map(|(cause, _)| cause) {
        // These are reported as a lost or a duplicate message.
        Some(Cause::Skipped { .. } | Cause::Repeated { .. }) => return Vec::new(),
        Some(Cause::Degree { sender, right, used }) => {
            let factor = number(right as f64 / used as f64);
            let split = format!("as if node {} split by {used} and not by {right}", run.name(sender));
            let got = if sender == now.node {
                format!("kept {factor} times the weight it should")
            } else {
                format!("got {factor} times the weight it should from node {}", run.name(sender))
            };
            (
                sender,
                format!(
                    "It {got}, {split}. The divisor is the number of sends plus one, for the node itself"
                ),
            )
        }
        Some(Cause::EveryDegree { offset }) => {
            let wrong = if offset < 0 { "too small" } else { "too large" };
            (
                now.node,
                format!(
                    "That is as if every node's divisor were {} {wrong}: it is the number of sends plus one, for the node itself",
                    offset.abs()
                ),
            )
        }
        Some(Cause::Ignored { sender }) if sender == now.node => {
            (now.node, "That is as if it dropped the share that it keeps for itself".to_owned())
        }
        Some(Cause::Ignored { sender }) => (
            now.node,
            format!(
                "That is as if it ignored a message from node {}: messages must be added to the buffer, not written over it",
                run.name(sender)
            ),
        ),
        Some(Cause::Unlogged { sender }) => (
            now.node,
            format!(
                "That is as if it also used a message from node {} whose recv is logged later or not at all",
                run.name(sender)
            ),
        ),
        Some(Cause::Reset) => {
            (now.node, "That is as if it set y back to 1: the weight carries over between updates".to_owned())
        }
        None if now.own_count == 1 => (
            now.node,
            "Every weight starts at 1: the log must begin with the run, and hold the initial sends"
                .to_owned(),
        ),
        None => (
            now.node,
            format!(
                "Check that node {name} adds up all that it received and kept, and that unequal splits log their `share`"
            ),
        ),
    };
    let message = format!(
        "{}. {cause}.",
        logs_where(run, now.node, "y", &logged, "what it kept and received comes to", &expected)
    );
    let finding = Finding::new(run.place_of_update(now.update), message)
        .times(run.replay.y.mismatches)
        .comparing(&expected, &logged)
        .misaligning(misaligns);
    vec![if culprit == now.node { finding } else { finding.blaming(run.name(culprit)).with_peer(name) }]
}
