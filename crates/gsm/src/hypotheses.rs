//! Whether a run meets each hypothesis of the paper's Theorems 1 and 2.
//!
//! A finite run always has a finite σ and c_ε. So a hypothesis is said to fail only where the
//! plan's construction shows that it would fail if the run went on, or, for a plan that is just a
//! list, where a constant keeps growing with the length of the run.

use asyspa_model::words::number;
use asyspa_problems::{Objective, Problem};
use serde::Serialize;

use crate::{Constants, Increments, MethodPlan, Noise, Order};

/// One hypothesis, and how a run stands against it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Hypothesis {
    /// What the paper calls it, such as `Assumption 4(a)`.
    pub name: &'static str,
    /// Whether the run meets it.
    pub holds: bool,
    /// Why, in a clause.
    pub evidence: String,
}

/// The hypotheses of Theorems 1 and 2. Each theorem needs only some.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Hypotheses {
    /// Σρ = ∞ and Σρ² < ∞.
    pub stepsize: Hypothesis,
    /// The subgradients are bounded where the run goes.
    pub subgradients: Hypothesis,
    /// Every node steps within σ₁ steps.
    pub order: Hypothesis,
    /// The counters stay within σ₂.
    pub counters: Hypothesis,
    /// Σρ(k)‖ε(k)‖ < ∞.
    pub summable_noise: Hypothesis,
    /// ‖ε(k)‖ ≤ c_ε ρ(k).
    pub noise_rate: Hypothesis,
}

/// The constants after a quarter, a half and the whole of the run.
type History = [Constants; 3];
/// The evidence for a hypothesis, or against it.
type Evidence = Result<String, String>;

impl Hypotheses {
    pub(crate) fn new(plan: &MethodPlan, problem: &Problem, history: &History) -> Self {
        let named = |name, evidence: Evidence| Hypothesis {
            name,
            holds: evidence.is_ok(),
            evidence: evidence.unwrap_or_else(|against| against),
        };
        let shares = shares(plan, problem.nodes());
        Self {
            stepsize: named("Assumption 1(b)", stepsize(plan)),
            subgradients: named("Assumption 1(c)", subgradients(problem, history)),
            order: named("Assumption 4(a)", order(plan, &shares, history)),
            counters: named("Assumption 4(b)", counters(plan, &shares, history)),
            summable_noise: named("Assumption 4(c)", summable_noise(plan, history)),
            noise_rate: named("‖ε(k)‖ ≤ c_ε ρ(k)", noise_rate(plan, history)),
        }
    }

    /// All of them, in the paper's order.
    pub fn iter(&self) -> impl Iterator<Item = &Hypothesis> {
        let Self { stepsize, subgradients, order, counters, summable_noise, noise_rate } = self;
        [stepsize, subgradients, order, counters, summable_noise, noise_rate].into_iter()
    }
}

/// How far one period advances each counter, catching up aside.
fn shares(plan: &MethodPlan, nodes: usize) -> Vec<u64> {
    let mut shares = vec![0; nodes];
    for (position, node) in plan.order.period(nodes).into_iter().enumerate() {
        shares[node] += plan.increments.at(position, 0, 0);
    }
    shares
}

/// Whether the order says how the run would go on: a preset does, and so does a list that repeats.
fn is_periodic(plan: &MethodPlan) -> bool {
    !matches!(&plan.order, Order::Listed(listed) if listed.len() as u64 >= plan.steps)
}

/// Fails if the constant rose by `factor` in each of the run's last two doublings, to `least` or more.
fn steady(name: &str, values: [f64; 3], factor: f64, least: f64) -> Result<(), String> {
    let [quarter, half, whole] = values;
    if quarter > 0.0 && half >= factor * quarter && whole >= factor * half && whole >= least {
        let [quarter, half, whole] = values.map(number);
        return Err(format!(
            "{name} grows with the run: {quarter} after a quarter of it, {half} after half, {whole} at the end"
        ));
    }
    Ok(())
}

fn stepsize(plan: &MethodPlan) -> Evidence {
    let rho = plan.stepsize;
    if rho.meets_assumption() {
        Ok(format!("ρ(k) = {rho} has Σρ = ∞ and Σρ² < ∞"))
    } else if rho.scale() == 0.0 || rho.alpha() > 1.0 {
        Err(format!("ρ(k) = {rho} has a finite sum"))
    } else {
        Err(format!("ρ(k) = {rho} has Σρ² = ∞"))
    }
}

fn subgradients(problem: &Problem, history: &History) -> Evidence {
    let Constants { c, d, radius, .. } = history[2];
    if !(c * radius).is_finite() {
        return Err("the iterates overflow, so no bounded set holds them".into());
    }
    if problem.subgradient_bound().is_some() {
        return Ok("the subgradients are bounded on the whole space".into());
    }
    steady("the distance from the optimum", history.map(|then| then.radius), 4.0, 100.0 * (d + 1.0))?;
    Ok("the subgradients are bounded on a ball that holds the run, though not everywhere".into())
}

fn absent(shares: &[u64]) -> Result<(), String> {
    shares
        .iter()
        .position(|&share| share == 0)
        .map_or(Ok(()), |node| Err(format!("node {} never steps", node + 1)))
}

fn order(plan: &MethodPlan, shares: &[u64], history: &History) -> Evidence {
    absent(shares)?;
    if !is_periodic(plan) {
        steady("σ₁", history.map(|then| then.sigma1 as f64), 1.5, 16.0 * shares.len() as f64)?;
    }
    if history[2].sigma1 > plan.steps {
        return Ok("every node has its turn, though the run ends before some do".into());
    }
    Ok(format!("every {} consecutive steps hold every node", history[2].sigma1))
}

fn counters(plan: &MethodPlan, shares: &[u64], history: &History) -> Evidence {
    absent(shares).map_err(|cause| cause + ", so its counter falls ever further behind")?;
    if !is_periodic(plan) {
        steady("σ₂", history.map(|then| then.sigma2 as f64), 1.5, 16.0)?;
    } else if plan.increments != Increments::CatchUp
        && let Some(other) = shares.iter().position(|&share| share != shares[0])
    {
        return Err(format!(
            "each period of the order adds {} to r_1 and {} to r_{}, so they drift apart",
            shares[0],
            shares[other],
            other + 1
        ));
    }
    Ok(format!("no increment and no difference of two counters exceeds {}", history[2].sigma2))
}

/// The β of ‖ε(k)‖ ∝ k^(−β), which is infinite for a noise that ends, or `None` if there is no noise.
fn noise_decay(plan: &MethodPlan, history: &History) -> Result<Option<f64>, String> {
    let alpha = plan.stepsize.alpha();
    let recorded = matches!(plan.noise, Noise::Points { .. });
    if recorded {
        steady("c_ε", history.map(|then| then.c_epsilon), 1.25, 0.0)?;
    }
    // A stale point trails x(k) by a few steps, which shrink as ρ does.
    let stale = (recorded || plan.order == Order::Full).then_some(alpha);
    let added = match &plan.noise {
        Noise::Fixed { size, .. } => Some(if size.scale() == 0.0 { f64::INFINITY } else { size.alpha() }),
        noise => {
            noise.radius().filter(|radius| radius.size > 0.0).map(|radius| radius.decay.unwrap_or(alpha))
        }
    };
    Ok(stale.into_iter().chain(added).reduce(f64::min).filter(|_| history[2].c_epsilon > 0.0))
}

fn summable_noise(plan: &MethodPlan, history: &History) -> Evidence {
    let Some(decay) = noise_decay(plan, history)? else { return Ok("there is no noise".into()) };
    let together = plan.stepsize.alpha() + decay;
    let shown = number(together);
    if together.is_infinite() || plan.stepsize.scale() == 0.0 {
        Ok("ρ(k)‖ε(k)‖ is 0 from some step on".into())
    } else if together > 1.0 {
        Ok(format!("ρ(k)‖ε(k)‖ falls as k^-{shown}, so its sum is finite"))
    } else {
        Err(format!("ρ(k)‖ε(k)‖ falls only as k^-{shown}, so its sum is infinite"))
    }
}

fn noise_rate(plan: &MethodPlan, history: &History) -> Evidence {
    match noise_decay(plan, history)? {
        None => Ok("there is no noise".into()),
        Some(decay) if decay >= plan.stepsize.alpha() => Ok("the noise falls as fast as ρ(k)".into()),
        Some(0.0) => Err("the noise does not fall, and ρ(k) does".into()),
        Some(decay) => Err(format!("the noise falls as k^-{decay}, more slowly than ρ(k)")),
    }
}
