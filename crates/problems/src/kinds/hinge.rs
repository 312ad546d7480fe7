//! `hinge`: f_i(x) = Σ_j max(0, s_ij (x_j − c_ij)). Each node objects to one side of its centre.

use asyspa_model::Scalar;
use serde::Deserialize;
use serde_json::{Value, json};

use super::generate::Draws;
use super::profile::Ramp;
use super::rows::{Rows, Written, vectors};
use super::separable::Ramped;
use crate::error::require;
use crate::registry::Size;
use crate::{Kind, Objective, ProblemError, ProblemSpec};

pub(crate) const KIND: Kind = Kind {
    name: "hinge",
    summary: "Σ_j max(0, s_ij (x_j − c_ij))",
    generate: |size| Ok(generate(size)),
    build: |spec, _| Hinge::<f64>::described(spec)?.analysed(),
    build_exactly: Some(|spec| Ok(Box::new(Hinge::described(spec)?))),
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Parameters {
    #[serde(alias = "centres")]
    centers: Vec<Written>,
    slopes: Vec<Written>,
}

/// The nodes pull up and down in turn. The last pulls up, away from the origin.
fn generate(size: Size) -> Value {
    let mut draws = Draws::new(size.seed);
    let centers = draws.centers(size);
    let slopes = (0..size.nodes).map(|node| {
        let sign = if (size.nodes - node) % 2 == 1 { -1.0 } else { 1.0 };
        draws.vector(size.dimension, sign, 2.0 * sign)
    });
    json!({ "centers": centers, "slopes": slopes.collect::<Vec<_>>() })
}

/// f_i(x) = Σ_j max(0, s_ij (x_j − c_ij)). At a kink the subgradient is 0.
#[derive(Clone, Debug)]
pub struct Hinge<S = f64> {
    centers: Rows<S>,
    slopes: Rows<S>,
}

impl<S: Scalar> Hinge<S> {
    /// Takes one centre c_i and one vector of slopes s_i for each node.
    pub fn new(centers: Vec<Vec<S>>, slopes: Vec<Vec<S>>) -> Result<Self, ProblemError> {
        let (centers, slopes) = (Rows::new("centers", centers)?, Rows::new("slopes", slopes)?);
        let alike = (centers.count(), centers.width()) == (slopes.count(), slopes.width());
        require(alike, || "`slopes` must have the same shape as `centers`".into())?;
        Ok(Self { centers, slopes })
    }

    fn described(spec: &ProblemSpec) -> Result<Self, ProblemError> {
        let Parameters { centers, slopes } = spec.parameters()?;
        Self::new(vectors(&centers), vectors(&slopes))
    }

    /// Each s_ij (x_j − c_ij) with its slope, or two zeros where the hinge is slack.
    fn terms(&self, node: usize, x: &[S]) -> impl Iterator<Item = (S, S)> {
        self.centers.offsets(node, x).zip(self.slopes.row(node)).map(|(offset, slope)| {
            let term = offset * slope;
            if term <= S::zero() { (S::zero(), S::zero()) } else { (term, slope.clone()) }
        })
    }
}

impl<S: Scalar> Objective<S> for Hinge<S> {
    fn nodes(&self) -> usize {
        self.centers.count()
    }

    fn dimension(&self) -> usize {
        self.centers.width()
    }

    fn value(&self, node: usize, x: &[S]) -> S {
        self.terms(node, x).fold(S::zero(), |sum, (term, _)| sum + term)
    }

    fn subgradient(&self, node: usize, x: &[S], gradient: &mut [S]) {
        for (entry, (_, slope)) in gradient.iter_mut().zip(self.terms(node, x)) {
            *entry = slope;
        }
    }
}

impl Ramped for Hinge {
    const SHARP: bool = true;

    fn ramp(&self, node: usize, coordinate: usize) -> Ramp {
        let slope = self.slopes.row(node)[coordinate];
        Ramp::kink(self.centers.row(node)[coordinate], slope.min(0.0), slope.max(0.0))
    }
}
