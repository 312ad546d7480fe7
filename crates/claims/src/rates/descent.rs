//! A log's progress towards the optimum, measured in one pass for Theorems 3 and 4.

use asyspa_gsm::{ScheduleBound, Terms};
use asyspa_log::LogError;
use asyspa_model::Stepsize;
use asyspa_model::vector::{distance, norm};
use asyspa_problems::{Holder, Objective, Problem};

use super::Trend;
use super::sampler::Sampler;
use crate::hypothesis::Hypothesis;
use crate::moment::Moment;
use crate::run::Run;

/// The multiply-adds that an audit spends on evaluating f at x̄, and again at the nodes' z.
const BUDGET: usize = 100_000_000;
/// The schedule bound is read each time the count of updates has grown by this fraction of itself.
const CHECK_EVERY: usize = 200;

/// The best gap of x̄, and the schedule bound, after some number of updates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Checkpoint {
    pub update: usize,
    pub gap: f64,
    pub terms: Option<Terms>,
}

pub(crate) struct Descent {
    /// d(z_i)² against the instant, for all nodes together.
    pub trend: Trend,
    pub holder: Option<Holder>,
    /// A bound on the subgradients on a ball that holds the optimum, every x̄ and every z.
    pub c: f64,
    /// d(x̄) at the start.
    pub d: f64,
    pub optimal_value: f64,
    /// Empty when the log does not give x̄.
    pub checkpoints: Vec<Checkpoint>,
    /// At how many updates f was evaluated, if not at all of them.
    pub sampled: Option<usize>,
    /// Whether every x_i(0) is logged, and is 0.
    pub starts_at_zero: bool,
    /// After b, 2b, … instants with the printed b, the node whose best gap is worst, and that gap.
    pub laggards: Vec<(usize, f64)>,
    /// The gap of each node's last z, for as many nodes as the budget allows.
    pub node_gaps: Vec<(usize, f64)>,
}

impl Descent {
    /// What Theorems 3 and 4 assume of a run, apart from its stepsize.
    pub const HYPOTHESES: &[Hypothesis] = &[
        Hypothesis::Bounded,
        Hypothesis::Connected,
        Hypothesis::Active,
        Hypothesis::Delivered,
        Hypothesis::Broadcasting,
        Hypothesis::PushSum,
        Hypothesis::AdaptiveSteps,
        Hypothesis::Subgradients,
    ];

    /// What to say when ρ is not known.
    pub const NO_STEPSIZE: &str = "The stepsize is not known: pass --stepsize, or give it in the meta line.";

    /// The descent, or else a sentence on what is missing.
    pub fn of(run: &Run<'_>) -> Result<Result<Self, &'static str>, LogError> {
        let Some(problem) = &run.problem else {
            return Ok(Err(
                "The objective is not known: pass --problem FILE, or give `problem` in the meta line.",
            ));
        };
        let no_z = "The log does not give the iterates: log `z` on each update.";
        if run.log.dimension() == 0 {
            return Ok(Err(no_z));
        }
        let Some(mut pass) = Pass::new(run, problem)? else {
            return Ok(Err("The problem has no known optimum to measure from."));
        };
        run.walk(|now| pass.visit(now))?;
        Ok(if pass.descent.trend.first.is_some() { Ok(pass.finish()) } else { Err(no_z) })
    }
}

struct Pass<'a> {
    run: &'a Run<'a>,
    problem: &'a Problem,
    descent: Descent,
    /// The optimal point nearest to x̄'s start.
    center: Vec<f64>,
    radius: f64,
    sampler: Sampler,
    schedule: Option<ScheduleBound>,
    /// Whether every update so far has been a known step of x̄.
    following: bool,
    best_gap: f64,
    best_of_node: Vec<f64>,
    last_z: Vec<Vec<f64>>,
}

impl<'a> Pass<'a> {
    fn new(run: &'a Run<'a>, problem: &'a Problem) -> Result<Option<Self>, LogError> {
        let Some(optimum) = problem.optimum() else { return Ok(None) };
        let (nodes, origin) = (problem.nodes(), vec![0.0; problem.dimension()]);
        // θ does not depend on the radius, which is known only afterwards.
        let theta = problem.holder_on(&optimum.point, 1.0).map(|holder| holder.theta);
        let exponent = theta
            .zip(run.stepsize.filter(Stepsize::is_power_law))
            .map(|(theta, rho)| 2.0 * theta * rho.alpha());
        let starts_at_zero = starts_at_zero(run)?;
        let descent = Descent {
            trend: Trend::new(norm(&optimum.point), exponent.filter(|&exponent| exponent > 0.0)),
            holder: None,
            c: f64::NAN,
            d: f64::NAN,
            optimal_value: optimum.value,
            checkpoints: Vec::new(),
            sampled: None,
            starts_at_zero,
            laggards: Vec::new(),
            node_gaps: Vec::new(),
        };
        let first_gap = starts_at_zero.then(|| problem.gap(&origin)).flatten();
        Ok(Some(Self {
            run,
            problem,
            descent,
            center: optimum.point.clone(),
            radius: 0.0,
            sampler: Sampler::new(run.observed.updates, BUDGET / (nodes * problem.cost()).max(1)),
            schedule: run.stepsize.map(|rho| ScheduleBound::new(nodes, shared_among(rho, nodes))),
            following: true,
            best_gap: f64::INFINITY,
            best_of_node: first_gap.map_or_else(Vec::new, |gap| vec![gap; nodes]),
            last_z: vec![Vec::new(); nodes],
        }))
    }

    fn visit(&mut self, now: &Moment) {
        let evaluate = self.sampler.takes(now.update);
        self.close_windows(now.instant - 1);
        self.following &= now.z.is_known() && now.counter > now.counter_before && norm(&now.mean).is_finite();
        if self.following {
            self.follow_mean(now, evaluate);
            self.following = now.push.is_known();
        }
        if !now.z.is_known() {
            return;
        }
        let z = &now.z.entries;
        self.descent.trend.push(
            now.instant as u64,
            self.problem.distance(z).unwrap_or(f64::NAN),
            norm(&now.push.entries),
        );
        self.radius = self.radius.max(distance(z, &self.center));
        self.last_z[now.node].clone_from(z);
        if let Some(best) = self.best_of_node.get_mut(now.node).filter(|_| evaluate) {
            *best = best.min(self.problem.gap(z).unwrap_or(f64::NAN));
        }
    }

    /// x̄ takes a step of the method with the stepsize ρ/n and the noise z − x̄.
    fn follow_mean(&mut self, now: &Moment, evaluate: bool) {
        if now.update == 0 {
            self.center = self.problem.nearest_optimum(&now.mean).unwrap_or_default();
            self.descent.d = distance(&now.mean, &self.center);
        }
        self.radius = self.radius.max(distance(&now.mean, &self.center));
        if let Some(schedule) = &mut self.schedule {
            schedule.push(now.node, now.counter - now.counter_before, distance(&now.z.entries, &now.mean));
        }
        if evaluate {
            self.best_gap = self.best_gap.min(self.problem.gap(&now.mean).unwrap_or(f64::NAN));
            let terms = self.schedule.as_ref().and_then(ScheduleBound::now);
            // The latest one is always kept, and gives way to the next unless it is far enough on.
            let checkpoints = &mut self.descent.checkpoints;
            if matches!(checkpoints[..], [.., kept, latest] if latest.update - kept.update < kept.update / CHECK_EVERY)
            {
                checkpoints.pop();
            }
            checkpoints.push(Checkpoint { update: now.update, gap: self.best_gap, terms });
        }
    }

    /// Records the laggard of each multiple of b that is complete after `instants`.
    fn close_windows(&mut self, instants: usize) {
        let Some(b) = self.run.bounds.printed.b else { return };
        if (self.descent.laggards.len() as u64 + 1).saturating_mul(b) <= instants as u64 {
            let bests = self.best_of_node.iter().copied().enumerate();
            self.descent.laggards.extend(bests.max_by(|a, b| a.1.total_cmp(&b.1)));
        }
    }

    fn finish(mut self) -> Descent {
        self.close_windows(self.run.observed.instants);
        let seen = self.last_z.iter().enumerate().filter(|(_, z)| !z.is_empty());
        let gaps = seen.take(self.sampler.budget).filter_map(|(node, z)| Some((node, self.problem.gap(z)?)));
        Descent {
            holder: self.problem.holder_on(&self.center, self.radius),
            c: self.problem.subgradient_bound_on(&self.center, self.radius),
            sampled: Some(self.sampler.taken).filter(|&taken| taken < self.run.observed.updates),
            node_gaps: gaps.collect(),
            ..self.descent
        }
    }
}

/// ρ/n, the stepsize that x̄ sees.
pub(crate) fn shared_among(rho: Stepsize, nodes: usize) -> Stepsize {
    rho.divided_by(nodes as f64).unwrap_or(rho)
}

fn starts_at_zero(run: &Run<'_>) -> Result<bool, LogError> {
    let mut logged = asyspa_log::Values::default();
    for node in 0..run.observed.nodes {
        let Some(event) = run.schedule.init_event(node) else { return Ok(false) };
        run.log.values(event, &mut logged)?;
        if logged.x.is_empty() || logged.x.iter().any(|&entry| entry != 0.0) {
            return Ok(false);
        }
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use std::fmt::Write;

    use asyspa_problems::ProblemSpec;

    use crate::test_runs::{on_log, solving};

    #[test]
    fn the_mean_is_not_followed_without_the_starts() {
        let spec = ProblemSpec::generate("abs", 1, 1, 0).unwrap();
        let checkpoints = |start: &str| {
            let text =
                format!("time,node,event,x,z\n0,0,init,{start},\n1,0,update,0.5,1\n2,0,update,0.25,0.5\n");
            on_log(text, &solving(&spec), |run| run.descent().unwrap().checkpoints.len())
        };
        assert_eq!([checkpoints("1"), checkpoints("")], [2, 0]);
    }

    #[test]
    fn a_costly_objective_is_sampled_and_says_so() {
        let (nodes, zeros) = (1000, format!("{:?}", [0; 100]));
        let mut text = String::new();
        for (time, event) in ["init", "update", "update"].into_iter().enumerate() {
            for node in 0..nodes {
                writeln!(text, r#"{{"time":{time},"node":{node},"event":"{event}","x":{zeros}}}"#).unwrap();
            }
        }
        let spec = ProblemSpec::generate("abs", nodes, 100, 0).unwrap();
        let sampled = on_log(text, &solving(&spec), |run| run.descent().unwrap().sampled);
        assert!(sampled.is_some_and(|evaluated| evaluated < 2 * nodes), "{sampled:?}");
    }
}
