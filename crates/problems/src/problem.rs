//! An objective, with what the theory asks about it.

use std::fmt;
use std::sync::{Arc, OnceLock};

use asyspa_model::Stepsize;

use crate::analysis::Analysis;
use crate::custom::Custom;
use crate::error::require;
use crate::{Holder, Objective, Optimum, ProblemError, ProblemSpec, registry};

/// How much of a problem to build.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BuildOptions {
    /// Never run the reference solver. Problems with a closed form keep their optimum.
    pub skip_reference: bool,
    /// Keep only this node's rows of a data set, as an MPI rank does. The other summands are
    /// then NaN, and the optimum is unknown.
    pub only_node: Option<usize>,
}

/// A built-in objective, or [one's own](Self::custom). Clones share their data.
///
/// Norms are Euclidean, d(x) is the distance to the optimal set, and every answer includes the
/// description's `scale`.
#[derive(Clone)]
pub struct Problem(Arc<Shared>);

struct Shared {
    spec: ProblemSpec,
    unscaled: Box<dyn Analysis>,
    /// The optimum before and after scaling.
    optima: OnceLock<Option<[Optimum; 2]>>,
}

impl Problem {
    /// Builds the problem that `spec` describes.
    pub fn new(spec: &ProblemSpec) -> Result<Self, ProblemError> {
        Self::with_options(spec, &BuildOptions::default())
    }

    /// Builds part of the problem that `spec` describes.
    pub fn with_options(spec: &ProblemSpec, options: &BuildOptions) -> Result<Self, ProblemError> {
        spec.check()?;
        let unscaled = (registry::find(spec.kind())?.build)(spec, options)?;
        let dimension = unscaled.dimension();
        let fits = |start: &[f64]| start.len() == dimension && start.iter().all(|v| v.is_finite());
        require(spec.start().is_none_or(fits), || format!("`start` must hold {dimension} finite numbers"))?;
        let spec = unscaled
            .identity()
            .iter()
            .fold(spec.clone(), |spec, (name, value)| spec.with(name, value.clone()));
        Ok(Self(Arc::new(Shared { spec, unscaled, optima: OnceLock::new() })))
    }

    /// A problem from one's own convex objective, against which an audit can check logged gradients.
    /// Its optimum and its constants are unknown, and its description holds only the kind `custom`.
    ///
    /// ```
    /// use asyspa_problems::{Objective, Problem};
    ///
    /// /// f_i(x) = exp(x − i), on two nodes.
    /// struct Exponentials;
    ///
    /// impl Objective for Exponentials {
    ///     fn nodes(&self) -> usize { 2 }
    ///     fn dimension(&self) -> usize { 1 }
    ///     fn value(&self, node: usize, x: &[f64]) -> f64 { (x[0] - node as f64).exp() }
    ///     fn subgradient(&self, node: usize, x: &[f64], gradient: &mut [f64]) {
    ///         gradient[0] = self.value(node, x);
    ///     }
    /// }
    ///
    /// let problem = Problem::custom(Exponentials);
    /// assert_eq!(problem.subgradient_error(1, &[1.0], 1e-9, &[1.0]), 0.0);
    /// assert!(problem.subgradient_error(1, &[1.0], 1e-9, &[1.01]) > 0.008);
    /// ```
    pub fn custom(objective: impl Objective + Send + 'static) -> Self {
        let unscaled = Box::new(Custom { objective: Box::new(objective) });
        Self(Arc::new(Shared { spec: ProblemSpec::new("custom"), unscaled, optima: OnceLock::new() }))
    }

    /// The description to put in a log. For a data set it adds what identifies the file.
    pub fn spec(&self) -> &ProblemSpec {
        &self.0.spec
    }

    /// What the user should be told about how the data was read, such as a skipped id column.
    pub fn notes(&self) -> &[String] {
        self.0.unscaled.dataset().map_or(&[], |data| &data.notes)
    }

    /// The number n_s of rows in the whole data set, for a problem that has one.
    pub fn samples(&self) -> Option<usize> {
        self.0.unscaled.dataset().map(|data| data.rows)
    }

    /// For a problem with a data set, the classifier with the weights x as JSON: its `classes`, its
    /// `features` with the `shift` and `scale` that each was given, and a row of `weights` for each.
    pub fn model(&self, x: &[f64]) -> Option<serde_json::Value> {
        self.0.unscaled.dataset().map(|data| data.model(x))
    }

    /// A stepsize that suits a run of AsySPA on this problem.
    pub fn suggested_stepsize(&self) -> Stepsize {
        let unscaled =
            |rho: Stepsize| Stepsize::new(rho.scale() / self.scale(), rho.shift(), rho.alpha()).ok();
        let usual = || Stepsize::new(0.1, 0.0, 0.5).expect("a valid stepsize");
        self.0.unscaled.stepsize().and_then(unscaled).unwrap_or_else(usual)
    }

    /// How many updates, of all nodes together, suit the suggested stepsize.
    pub fn suggested_updates(&self) -> u64 {
        5000 * self.nodes() as u64
    }

    /// Where a run starts: the description's `start`, or else the origin, or where the origin
    /// is optimal a point on the diagonal that is not.
    pub fn start(&self) -> Vec<f64> {
        let diagonal = |entry: f64| vec![entry; self.dimension()];
        if let Some(start) = self.0.spec.start() {
            return start.to_vec();
        }
        if self.samples().is_some() {
            return diagonal(0.0);
        }
        let farther = (0..40).flat_map(|power| [2f64.powi(power), -(2f64.powi(power))]);
        let mut candidates = std::iter::once(0.0).chain(farther).map(diagonal);
        candidates.find(|x| self.distance(x).is_none_or(|d| d > 1e-9)).unwrap_or_else(|| diagonal(0.0))
    }

    /// A minimizer and f*, or `None` if skipped or unknown. On a data set the first call runs
    /// the reference solver, as does any other method that needs the optimum.
    pub fn optimum(&self) -> Option<&Optimum> {
        self.optima().map(|[_, scaled]| scaled)
    }

    /// f(x) − f*, free of cancellation where a closed form allows.
    pub fn gap(&self, x: &[f64]) -> Option<f64> {
        self.optima().map(|[optimum, _]| self.scale() * self.0.unscaled.gap(x, optimum))
    }

    /// The optimal point nearest to x.
    pub fn nearest_optimum(&self, x: &[f64]) -> Option<Vec<f64>> {
        self.optima().map(|[optimum, _]| self.0.unscaled.nearest_optimum(x, optimum))
    }

    /// d(x).
    pub fn distance(&self, x: &[f64]) -> Option<f64> {
        self.optima().map(|[optimum, _]| self.0.unscaled.distance(x, optimum))
    }

    /// A μ ≥ 0 such that every f_i is μ-strongly convex, and an L such that every ∇f_i is
    /// L-Lipschitz, where one is known.
    pub fn curvature(&self) -> (f64, Option<f64>) {
        let (convexity, smoothness) = self.0.unscaled.curvature();
        (self.scale() * convexity, smoothness.map(|smoothness| self.scale() * smoothness))
    }

    /// The paper's c: a bound on every subgradient of every f_i, where one holds on the whole space.
    pub fn subgradient_bound(&self) -> Option<f64> {
        self.0.unscaled.subgradient_bound().map(|c| self.scale() * c)
    }

    /// A bound on every subgradient of every f_i within `radius` of `center`.
    pub fn subgradient_bound_on(&self, center: &[f64], radius: f64) -> f64 {
        self.scale() * self.0.unscaled.subgradient_bound_on(center, radius)
    }

    /// Hölder constants of the sum f that hold within `radius` of `center`, where known.
    pub fn holder_on(&self, center: &[f64], radius: f64) -> Option<Holder> {
        let reach = || self.distance(center).map_or(f64::INFINITY, |d| d + radius);
        let Holder { theta, c_h } = self.0.unscaled.holder_within(&reach)?;
        (c_h > 0.0 && c_h.is_finite()).then(|| Holder { theta, c_h: self.scale() * c_h })
    }

    /// Whether each f_i has a minimum and satisfies a Hölder bound of its own on bounded sets.
    pub fn summands_are_holder(&self) -> bool {
        self.0.unscaled.summands_are_holder()
    }

    /// A minimizer of Σ wᵢ fᵢ. `None` if there is none, if the reference solver is skipped, or
    /// unless there is one weight for each node, none negative and some positive.
    pub fn weighted_minimizer(&self, weights: &[f64]) -> Option<Vec<f64>> {
        let total: f64 = weights.iter().sum();
        let valid = weights.len() == self.nodes() && weights.iter().all(|&w| w >= 0.0) && total.is_normal();
        valid.then(|| self.0.unscaled.weighted_minimizer(weights)).flatten()
    }

    /// How far `candidate` is, at least, from every subgradient of f_node at every point within
    /// the distance `tolerance` of z. A correct program gives 0, up to the rounding of
    /// `candidate` itself, which is the caller's to allow for. NaN if an input is NaN.
    pub fn subgradient_error(&self, node: usize, z: &[f64], tolerance: f64, candidate: &[f64]) -> f64 {
        if z.iter().chain(candidate).any(|v| v.is_nan()) {
            return f64::NAN;
        }
        let candidate: Vec<f64> = candidate.iter().map(|g| g / self.scale()).collect();
        self.scale() * self.0.unscaled.subgradient_error(node, z, tolerance, &candidate)
    }

    /// Roughly how many multiply-adds one value or subgradient of one f_i takes.
    pub fn cost(&self) -> usize {
        self.0.unscaled.cost()
    }

    fn scale(&self) -> f64 {
        self.0.spec.scale()
    }

    fn optima(&self) -> Option<&[Optimum; 2]> {
        let solve = || {
            let optimum = self.0.unscaled.solve()?;
            let (value, certified_gap) = (self.scale() * optimum.value, self.scale() * optimum.certified_gap);
            let scaled = Optimum { point: optimum.point.clone(), value, certified_gap };
            Some([optimum, scaled])
        };
        self.0.optima.get_or_init(solve).as_ref()
    }
}

impl Objective for Problem {
    fn nodes(&self) -> usize {
        self.0.unscaled.nodes()
    }

    fn dimension(&self) -> usize {
        self.0.unscaled.dimension()
    }

    fn value(&self, node: usize, x: &[f64]) -> f64 {
        self.scale() * self.0.unscaled.value(node, x)
    }

    fn subgradient(&self, node: usize, x: &[f64], gradient: &mut [f64]) {
        self.0.unscaled.subgradient(node, x, gradient);
        let scale = self.scale();
        if scale != 1.0 {
            gradient.iter_mut().for_each(|entry| *entry *= scale);
        }
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Problem({}, {} nodes, dimension {})", self.0.spec.kind(), self.nodes(), self.dimension())
    }
}
