//! The iterates blow up, or stop being numbers.

use asyspa_linear::{Curvature, Stability, Trajectory};
use asyspa_model::words::{digits, duration, number};
use asyspa_replay::{NotFinite, peak};
use asyspa_rule::Term;

use super::small_weight::{describe, heaviest_node, lightest};
use crate::{At, Diagnosis, Evidence, Kind};

/// Weights above this do not explain a blow-up.
pub(crate) const HARMLESS_WEIGHT: f64 = 0.1;
/// A run has diverged if it ends at this many times its usual size,
pub(crate) const ENDS_AT: f64 = 50.0;
/// or if in its last tenth it still strays this many times as far.
const STRAYS_TO: f64 = 1e6;
/// The largest stable step is only searched for while the updates and messages are fewer than this.
const SEARCHED_EVENTS: usize = 100_000;

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    blow_up(run).into_iter().map(|found| with_stable_step(run, found)).collect()
}

/// Quotes the largest stable step, where the run follows its rule and its own steps exceed that.
fn with_stable_step(run: &Evidence<'_>, mut found: Diagnosis) -> Diagnosis {
    let limit = || {
        let is_small = run.updates() + run.schedule.messages().len() < SEARCHED_EVENTS;
        // After an early stop no step is stable, and a smaller one is not the remedy.
        (is_small && !run.fails_replay() && !found.details.contains_key("cause")).then_some(())?;
        let of_problem = run.setup.problem.and_then(|problem| Curvature::of(problem, run.updates()).ok());
        let curvature = of_problem.or_else(|| Curvature::uniform(run.nodes(), run.smoothness?).ok())?;
        let trajectory = Trajectory::recorded(run.turns, run.rule(), &run.replayed.steps, usize::MAX).ok()?;
        Some(Stability::of(&trajectory, &curvature).ok()?.largest_stable_step)
    };
    let steps = run.replayed.steps.iter().copied().filter(|&step| step > 0.0);
    let own = run.setup.stepsize.map(|rho| rho.at(1)).or_else(|| steps.reduce(f64::max));
    let Some(limit) = limit().filter(|&limit| own.is_some_and(|own| own > limit)) else { return found };
    found.message += &match limit {
        0.0 => " On this timing the rule diverges with any step.".to_owned(),
        _ => format!(
            " The largest stable constant ρ on this timing is a computed {}: see `asyspa stability`.",
            digits(limit, 2)
        ),
    };
    found.with("largest_stable_step", limit)
}

fn blow_up(run: &Evidence<'_>) -> Option<Diagnosis> {
    let (replayed, usual) = (run.replayed, usual_size(run, 2));
    let growth = exponential_growth(run).or_else(|| far_end(run, usual?));
    let not_finite = replayed.not_finite.filter(|first| growth.is_none_or(|growth| first.update <= growth));
    let onset = not_finite.map(|first| first.update).or(growth)?;
    let farthest = Some(peak(replayed.estimates.iter().copied().filter(|size| size.is_finite())))
        .filter(|&size| size > 0.0);
    let what =
        not_finite.map_or_else(|| grown(run, onset, farthest), |first| stops_being_a_number(run, first));
    let found = |more: &str| {
        Diagnosis::new(Kind::Diverged, At::Update(onset), format!("{what}{more}")).with("largest_z", farthest)
    };
    // A NaN among values of the usual size owes nothing to their growth.
    let before = replayed.estimates[..=onset].iter().copied().filter(|size| size.is_finite());
    if not_finite.is_some() && usual.is_none_or(|usual| peak(before) <= ENDS_AT * usual) {
        return Some(found(""));
    }
    let mismatch = replayed.first_mismatch().filter(|first| first.turn as usize <= run.nodes() + onset);
    let behind = mismatch.and_then(|first| {
        let (variable, line) =
            (&run.rule().variables()[first.variable], run.log.location(first.line? as usize));
        Some(format!(
            " The run has not followed its rule since the {} of {variable} at {line}.",
            Kind::of_variable(variable).name()
        ))
    });
    let Some(lightest) = lightest(run, onset).filter(|&lightest| run.weights()[lightest] <= HARMLESS_WEIGHT)
    else {
        let follows = "Every value that was checked follows the rule, so the rule itself is unstable with this step on this run.";
        let is_checked = replayed.tallies[run.rule().estimate()].telling > 0;
        return Some(found(&behind.or(is_checked.then(|| format!(" {follows}"))).unwrap_or_default()));
    };
    let stop = usual.filter(|_| mismatch.is_none()).and_then(|usual| early_stop(run, lightest, usual));
    let stopped = stop.map(|last| {
        let wait = run.schedule.updates()[lightest].time() - run.schedule.updates()[last].time();
        format!(
            " The cause is an early stop: the run is bounded until node {} stops at {}, {} before that, and the weight that is \
             sent to it never comes back. Let the nodes stop together.",
            run.name(run.node_of(last)),
            run.log.location(run.schedule.updates()[last].event()),
            duration(wait),
        )
    });
    let words = format!(
        " A small weight magnifies the steps. {}{}",
        describe(run, lightest),
        behind.or(stopped).unwrap_or_default()
    );
    let event = run.schedule.updates()[lightest].event();
    let place = serde_json::json!({
        "node": run.name(run.node_of(lightest)),
        "file": run.log.location(event).file,
        "line": run.log.location(event).line,
        "k": run.schedule.updates()[lightest].instant(),
    });
    let mut found = found(&words).with_events([event]).with("small_weight", place);
    if let Some((holder, _)) = heaviest_node(run, lightest) {
        found = found.with_peer(holder).with("mass_held_by", run.name(holder));
    }
    if let Some(last) = stop {
        found = found.with_events(run.event_at(&At::Update(last))).with("cause", "early-stop");
    }
    Some(found)
}

fn grown(run: &Evidence<'_>, onset: usize, farthest: Option<f64>) -> String {
    let estimate = run.rule().estimate();
    let shown = if run.replayed.estimates[onset].is_finite() {
        estimate
    } else {
        run.rule().variable("x").unwrap_or(estimate)
    };
    let size = if shown == estimate { run.replayed.estimates[onset] } else { run.replayed.sizes[onset] };
    let how = if run.logs_at(onset, shown) { "" } else { "computed " };
    let reach = farthest
        .filter(|&farthest| shown == estimate && farthest > size)
        .map(|size| format!(", and later reaches {}", number(size)));
    let end = if run.replayed.not_finite.is_some() { " before the values overflow" } else { "" };
    let (node, name) = (run.name(run.node_of(onset)), &run.rule().variables()[shown]);
    format!(
        "Node {node}'s {how}{name} has grown to a size of {} here{}{end}.",
        number(size),
        reach.unwrap_or_default()
    )
}

fn stops_being_a_number(run: &Evidence<'_>, first: NotFinite) -> String {
    let (rule, update) = (run.rule(), first.update);
    let term = rule.phases()[run.schedule.phase(update)].term_of(first.variable);
    let point = match term {
        Some(Term::Gradient(point)) => point.variable().filter(|&point| run.logs_at(update, point)),
        _ => None,
    };
    format!(
        "Node {} logs a {} that is {}{}.",
        run.name(run.node_of(update)),
        rule.variables()[first.variable],
        if first.is_nan { "NaN" } else { "infinite" },
        point.map(|point| format!(", at a finite {}", rule.variables()[point])).unwrap_or_default(),
    )
}

/// The largest estimate in the first of so many `parts` of the run, leaving out those that a small weight throws far.
/// Steps of a steady size reach only `parts` times that by the end.
fn usual_size(run: &Evidence<'_>, parts: usize) -> Option<f64> {
    let (estimates, weights) = (&run.replayed.estimates, run.weights());
    let first_part = estimates.iter().enumerate().take((estimates.len() / parts).max(2 * run.nodes()));
    let is_sound = |&(update, size): &(usize, &f64)| {
        size.is_finite() && weights.get(update).is_none_or(|&y| y >= HARMLESS_WEIGHT)
    };
    let starts = run.replayed.ends.iter().map(|[start, _]| start.size()).filter(|size| size.is_finite());
    Some(peak(first_part.filter(is_sound).map(|(_, size)| *size).chain(starts))).filter(|&size| size > 0.0)
}

/// The first update whose estimate is far beyond the usual size, if the run ends so.
fn far_end(run: &Evidence<'_>, usual: f64) -> Option<usize> {
    let estimates = &run.replayed.estimates;
    let late = &estimates[estimates.len() - estimates.len() / 10..];
    let end = run.timing.last_updates.iter().flatten().map(|&last| estimates[last]).fold(0.0, f64::max);
    let early = usual_size(run, 10).unwrap_or(usual);
    // A run may have far to go. With the optimum known, its first tenth is enough to show its scale.
    let problem = run.setup.problem.filter(|_| end > ENDS_AT * early);
    let optimum = problem.and_then(|problem| problem.optimum()).map(|best| peak(best.point.iter().copied()));
    let ends_far = end > ENDS_AT * optimum.map_or(usual, |optimum| optimum.max(early));
    let limit = ENDS_AT * if end > ENDS_AT * usual || !ends_far { usual } else { early };
    let is_far = ends_far || late.iter().any(|&size| size > STRAYS_TO * usual);
    estimates.iter().position(|&size| size > limit).filter(|_| is_far)
}

/// The first update whose weighted estimate is too large for anything but exponential growth, if the
/// run ends so.
fn exponential_growth(run: &Evidence<'_>) -> Option<usize> {
    let sizes = &run.replayed.sizes;
    let mut seen = vec![false; run.nodes()];
    let is_early = |&(update, size): &(usize, &f64)| {
        size.is_finite()
            && (!std::mem::replace(&mut seen[run.node_of(update)], true) || update < 2 * run.nodes())
    };
    let early = peak(sizes.iter().enumerate().filter(is_early).map(|(_, &size)| size));
    let scale = if early > 0.0 { early } else { *sizes.iter().find(|&&size| size > 0.0)? };
    let limit = exponential_limit(scale, sizes.len());
    let ends_there = run.timing.last_updates.iter().flatten().any(|&last| sizes[last] > limit)
        || run.replayed.not_finite.is_some();
    sizes.iter().position(|&size| size > limit).filter(|_| ends_there)
}

/// A hundred times what steps no larger than the first ones, of size `scale`, could add up to.
pub(crate) fn exponential_limit(scale: f64, updates: usize) -> f64 {
    scale * (100.0 * updates as f64).max(1e4)
}

/// The last update of the first node to stop, if the run is bounded until then and the weight of
/// `lightest` drains only afterwards.
fn early_stop(run: &Evidence<'_>, lightest: usize, usual: f64) -> Option<usize> {
    let (updates, weights) = (run.schedule.updates(), run.weights());
    let last = run.timing.last_updates.iter().flatten().copied().min().filter(|&last| last < lightest)?;
    let silence = updates[updates.len() - 1].time() - updates[last].time();
    let has_stopped = silence.nanos() / 2 > run.timing.longest_gaps[run.node_of(last)]?.value.nanos();
    let own_weight = (0..last)
        .rfind(|&update| run.node_of(update) == run.node_of(lightest))
        .map(|update| weights[update])?;
    let is_bounded =
        run.replayed.estimates[..=last].iter().all(|&size| size.is_nan() || size <= 10.0 * usual);
    (has_stopped && is_bounded && own_weight > 10.0 * weights[lightest]).then_some(last)
}
