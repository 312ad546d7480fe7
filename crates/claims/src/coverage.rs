//! What an audit checked and what it did not, so that a pass is never taken for more than it is.

use asyspa_model::words::{count, list};

use crate::replay::Tally;
use crate::run::Run;

/// A field that is checked at fewer of the updates than this is listed with its count.
const NEARLY_ALL: f64 = 0.9;
const TOO_SMALL: &str = "the rounding of the values hides the steps";

/// The coverage in two or three sentences.
pub(crate) fn describe(run: &Run<'_>) -> String {
    let observed = &run.observed;
    let size = format!(
        "{} and {} on {}",
        count(observed.updates, "update"),
        count(observed.messages, "message"),
        count(observed.nodes, "node")
    );
    let replayed: Vec<String> =
        run.replay.checked().map(|(field, tally)| replayed(run, field, tally)).collect();
    let (checked, mut gaps) = if replayed.is_empty() {
        let advice = "log x, y, z, grad and l for that";
        (format!("Checked the timing of {size}, but none of their arithmetic: {advice}."), Vec::new())
    } else {
        (format!("Checked the timing of {size}, and replayed {}.", list(replayed)), unchecked_values(run))
    };
    gaps.extend(losses_are_hidden(run).then(|| "lost messages (log id or y)".to_owned()));
    if gaps.is_empty() { checked } else { format!("{checked} Not checked: {}.", list(gaps)) }
}

fn replayed(run: &Run<'_>, field: &str, tally: &Tally) -> String {
    let replay = &run.replay;
    // A wrong value spares the ones computed from it, and its finding says more than a count would.
    let spared = replay.y.mismatches + replay.z.mismatches + replay.x.mismatches + replay.l.mismatches;
    if (tally.telling() + spared) as f64 >= NEARLY_ALL * run.observed.updates as f64 {
        return field.to_owned();
    }
    format!("{field} (at only {})", count(tally.telling() as usize, "update"))
}

/// Each value that was never checked, with what would change that.
fn unchecked_values(run: &Run<'_>) -> Vec<String> {
    let (logged, replay) = (run.log.logged(), &run.replay);
    let z = if logged.z { "log x on inits and updates" } else { "log z, and x on inits and updates" };
    let x = if replay.x.compared > 0 {
        Some(TOO_SMALL)
    } else if logged.grad {
        // In one dimension, the step that x implies is checked in its place.
        (logged.x && replay.step.telling() == 0).then_some("log step")
    } else {
        (logged.x && replay.grad.telling() == 0).then_some("log grad")
    };
    let step = match (run.stepsize, replay.step.compared) {
        (None, _) => "give --stepsize",
        (_, 0) => "log step, or x and grad",
        _ => TOO_SMALL,
    };
    let grad = match (&run.problem, logged.grad) {
        (Some(_), true) => "log z",
        (Some(_), false) => "log grad",
        _ if run.log.meta().problem.is_some() => "the log's problem cannot be used, as a note says",
        (None, true) => "give --problem",
        (None, false) => "log grad, give --problem",
    };
    let remedies = [
        ("weights", &replay.y, Some("log y")),
        ("z", &replay.z, Some(z)),
        ("x", &replay.x, x),
        ("steps", &replay.step, Some(step)),
        ("gradients", &replay.grad, Some(grad)),
    ];
    let unchecked = remedies.into_iter().filter(|(_, tally, _)| tally.telling() == 0);
    unchecked.filter_map(|(name, _, remedy)| Some(format!("{name} ({})", remedy?))).collect()
}

/// Without ids a loss only makes the later messages look slower, unless their content is replayed.
fn losses_are_hidden(run: &Run<'_>) -> bool {
    run.observed.messages > 0 && run.is_anonymous(0) && run.replay.y.compared + run.replay.z.compared == 0
}
