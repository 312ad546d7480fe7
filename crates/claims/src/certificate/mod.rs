//! An accuracy certificate: a bound on f(p) − f* from the logged gradients alone.
//!
//! Σ runs over all nodes and over a window of each one's pairs (z, g), with weights that sum to 1 for
//! each node. With p = Σz/n, G = Σg and V = Σ‖z − p‖², f(p) − f* is at most one term of each line:
//!
//! ```text
//! ‖G‖²/(2nμ)     or   ‖G‖·‖p − x*‖
//! (L − μ)V/2     or   Σ (c‖z − p‖ + g·(z − p))
//! ```

mod class;
mod moments;
mod pair;
mod windows;

use asyspa_log::LogError;
use asyspa_model::vector::norm;
use asyspa_model::words::{count, number, point};
use asyspa_problems::Problem;
use serde::Serialize;

use crate::Verdict;
use crate::hypothesis::Hypothesis;
use crate::moment::Moment;
use crate::run::Run;
pub use class::FunctionClass;
use pair::Pair;
use windows::{Average, GradientWindows};
pub use windows::{Weighting, Window};

/// A proof, from the logged gradients, that one point is nearly optimal.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Certificate {
    /// f(`point`) − f* is at most this, the rounding of the log included.
    pub bound: f64,
    /// The weighted mean p of the points at which the gradients were taken.
    pub point: Vec<f64>,
    /// The gradients that it rests on.
    pub window: Window,
    /// The constants that it assumes.
    pub constants: FunctionClass,
    /// Whether any of them was declared, and not taken from the problem.
    pub declared: bool,
    /// f(`point`) − f* itself, where the problem and its optimum are known.
    pub gap: Option<f64>,
}

/// Why a run has no [`Certificate`].
#[derive(Clone, Debug)]
pub(crate) struct Refusal {
    pub verdict: Verdict,
    pub reason: String,
}

impl Certificate {
    /// What it proves, in one sentence.
    pub fn sentence(&self) -> String {
        let Self { bound, window, .. } = self;
        format!(
            "{} that f at {} is within {} of f*{}.",
            match window.gradients {
                1 => "The last gradient proves".to_owned(),
                many => format!("The last {} prove", count(many, "gradient")),
            },
            point(&self.point, 4),
            // Rounding to four digits must not lower a bound.
            number(bound * (1.0 + 5e-4)),
            if self.declared { ", if the declared constants hold" } else { "" }
        )
    }

    /// Whether the true gap is above the bound by more than its own rounding.
    pub(crate) fn is_exceeded(&self, run: &Run<'_>) -> bool {
        let optimum = run.problem.as_ref().and_then(Problem::optimum);
        self.gap
            .zip(optimum)
            .is_some_and(|(gap, optimum)| gap > self.bound * (1.0 + 1e-9) + 1e-12 * optimum.value.abs())
    }

    fn of(run: &Run<'_>) -> Result<Result<Self, Refusal>, LogError> {
        let mut pass = match Certifier::new(run) {
            Ok(pass) => pass,
            Err(refusal) => return Ok(Err(refusal)),
        };
        run.walk(|now| pass.visit(now))?;
        Ok(pass.finish())
    }
}

impl Run<'_> {
    /// The accuracy certificate, or why there is none. It is worked out on first use.
    pub fn certificate(&self) -> Result<&Result<Certificate, Refusal>, LogError> {
        if let Some(known) = self.certificate.get() {
            return Ok(known);
        }
        let found = Certificate::of(self)?;
        Ok(self.certificate.get_or_init(|| found))
    }

    /// Why there is no certificate, if constants were declared for one.
    pub fn certificate_note(&self) -> Result<Option<String>, LogError> {
        let asked = self.options.function_class != FunctionClass::default();
        let refusal = self.certificate()?.as_ref().err().filter(|_| asked);
        Ok(refusal.map(|refusal| format!("There is no accuracy certificate. {}", refusal.reason)))
    }
}

fn unknown(reason: impl Into<String>) -> Refusal {
    Refusal { verdict: Verdict::Unknown, reason: reason.into() }
}

fn inapplicable(reason: impl Into<String>) -> Refusal {
    Refusal { verdict: Verdict::NotApplicable, reason: reason.into() }
}

struct Certifier<'a> {
    run: &'a Run<'a>,
    /// The declared constants, with the problem's μ and L for those that are not.
    class: FunctionClass,
    declared: bool,
    windows: GradientWindows,
    pair: Pair,
    /// Each node's largest error of a gradient so far.
    gradient_errors: Vec<f64>,
    contradiction: Option<String>,
}

impl<'a> Certifier<'a> {
    fn new(run: &'a Run<'a>) -> Result<Self, Refusal> {
        if run.log.meta().sampled {
            return Err(inapplicable("The log holds only some coordinates of each gradient."));
        }
        let mut class = run.options.function_class;
        let declared = class != FunctionClass::default();
        if class.constants().any(|constant| !(constant.is_finite() && constant >= 0.0)) {
            return Err(inapplicable("A declared constant is negative or not finite."));
        }
        if let Some((convexity, smoothness)) = run.problem.as_ref().map(Problem::curvature) {
            class.convexity = class.convexity.or(Some(convexity));
            class.smoothness = class.smoothness.or(smoothness);
        } else if class.smoothness.or(class.lipschitz).is_none()
            || class.convexity.filter(|&mu| mu > 0.0).or(class.radius).is_none()
        {
            return Err(unknown(
                "It needs --problem, or else one of --convexity and --radius with one of --smoothness and --lipschitz.",
            ));
        }
        if let Some((mu, smoothness)) =
            class.convexity.zip(class.smoothness).filter(|(mu, smoothness)| mu > smoothness)
        {
            return Err(inapplicable(format!(
                "No f_i has a convexity of {mu} and a smoothness of only {smoothness}."
            )));
        }
        if let Some(reason) = run.unmet(&[Hypothesis::Subgradients]) {
            return Err(inapplicable(reason));
        }
        let needs_scatter = class.lipschitz.is_some() || class.smoothness.is_none();
        Ok(Self {
            run,
            class,
            declared,
            windows: GradientWindows::new(&run.timing.update_counts, run.log.dimension(), needs_scatter),
            pair: Pair::default(),
            gradient_errors: vec![0.0; run.observed.nodes],
            contradiction: None,
        })
    }

    #[inline]
    fn visit(&mut self, now: &Moment) {
        let has_pair = self.pair.read(now);
        // The problem's own constants need no check: the replay compares each gradient with it.
        if has_pair && self.declared && self.contradiction.is_none() {
            let error = &mut self.gradient_errors[now.node];
            *error = error.max(self.pair.sizes.gradient_error);
            let found = self.class.contradiction(self.windows.latest(now.node), &self.pair, *error);
            self.contradiction = found.map(|found| {
                let at = self.run.log.location(self.run.schedule.updates()[now.update].event());
                format!("The log contradicts the declared constants: at {at} {found}.")
            });
        }
        self.windows.take(now.node, has_pair.then_some(&mut self.pair));
    }

    fn finish(self) -> Result<Certificate, Refusal> {
        if let Some(contradiction) = &self.contradiction {
            return Err(inapplicable(contradiction));
        }
        if let Some(node) =
            (0..self.run.observed.nodes).find(|&node| self.windows.latest(node).point.is_empty())
        {
            return Err(unknown(format!(
                "Node {} logs no finite gradient with its point: log `grad`, and the point at which it is taken.",
                self.run.name(node)
            )));
        }
        let certificates = self.windows.averages().map(|average| self.certify(average));
        let best =
            certificates.filter(|found| found.bound.is_finite()).min_by(|a, b| a.bound.total_cmp(&b.bound));
        let mut best = best.ok_or_else(|| unknown("No window of the log gives a finite bound."))?;
        best.gap = self.run.problem.as_ref().and_then(|problem| problem.gap(&best.point));
        match best.gap.filter(|_| self.declared && best.is_exceeded(self.run)) {
            Some(gap) => Err(inapplicable(format!(
                "The problem contradicts the declared constants: they bound a gap of {} by {}.",
                number(gap),
                number(best.bound)
            ))),
            None => Ok(best),
        }
    }

    fn certify(&self, Average { window, moments, scatter }: Average) -> Certificate {
        let (nodes, mut class, p) = (self.run.observed.nodes as f64, self.class, &moments.point);
        let (mu, problem) = (class.convexity.unwrap_or(0.0), self.run.problem.as_ref());
        let variance = nodes * moments.variance;
        // What taking the means may have lost, relatively.
        let lost = f64::EPSILON * (moments.pairs as f64 / nodes + nodes);
        // The program's own gradients are rounded too, however many digits it logs.
        let own = self.run.replayer.precision.arithmetic;
        let size = norm(p) + variance.sqrt();
        let point_error = moments.sizes.point_error + lost * size + own.error(size);
        let gradient_error =
            moments.sizes.gradient_error + lost * moments.sizes.gradient + own.error(moments.sizes.gradient);
        let reach = match class.radius {
            Some(radius) => Some(radius + norm(p)),
            None => problem.filter(|_| mu == 0.0).and_then(|problem| problem.distance(p)),
        };
        let of_residual = |error: f64| {
            let residual = nodes * (norm(&moments.gradient) + error);
            let strong = (mu > 0.0).then(|| residual * residual / (2.0 * nodes * mu));
            least(strong, reach.map(|reach| reach * residual))
        };
        // A gradient at a rounded point is a slightly wrong gradient at the logged one.
        let smooth = class.smoothness.and_then(|smoothness| {
            Some(of_residual(gradient_error + smoothness * point_error)? + (smoothness - mu) * variance / 2.0)
        });
        if let Some(problem) = problem.filter(|_| smooth.is_none()) {
            // The proof asks only for a subgradient at p that is no longer than c.
            class.lipschitz = class.lipschitz.or_else(|| Some(problem.subgradient_bound_on(p, 0.0)));
        }
        let nonsmooth = class.lipschitz.and_then(|c| {
            let rounding =
                nodes * point_error * (c + 2.0 * moments.sizes.gradient) + gradient_error * scatter;
            Some(of_residual(gradient_error)? + c * scatter + nodes * moments.covariance + rounding)
        });
        let bound = least(smooth, nonsmooth).unwrap_or(f64::NAN)
            * (1.0 + lost + f64::EPSILON * (p.len() + 16) as f64);
        Certificate {
            bound,
            point: moments.point,
            window,
            constants: class,
            declared: self.declared,
            gap: None,
        }
    }
}

fn least(one: Option<f64>, other: Option<f64>) -> Option<f64> {
    one.into_iter().chain(other).reduce(f64::min)
}
