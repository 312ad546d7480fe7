//! The noise ε(k): how far from x(k) a subgradient is taken.

use asyspa_model::{Scalar, Stepsize, vector};
use asyspa_problems::Objective;
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

/// The noise ε(k).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Noise {
    /// ε = 0.
    #[default]
    None,
    /// In a uniformly random direction.
    Random(Radius),
    /// Towards the optimum, away from it or along an axis: whichever makes the step least useful.
    Adversarial(Radius),
    /// Whatever puts the subgradient of step k at the k-th point, as in a recorded run of AsySPA.
    Points {
        /// x(k) + ε(k), one for each step.
        points: Vec<Vec<f64>>,
    },
    /// Always in one direction.
    Fixed {
        /// The direction, of any length.
        direction: Vec<f64>,
        /// ‖ε(k)‖, written as a stepsize is.
        size: Stepsize,
    },
}

/// The norm of a noise: `size`·ρ(k), or `size`·k^(−`decay`) when a decay is given.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Radius {
    /// The factor in front.
    pub size: f64,
    /// The exponent of its own decay.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decay: Option<f64>,
}

impl Radius {
    /// `size`·ρ(k), or `size`·k^(−`decay`).
    pub fn new(size: f64, decay: Option<f64>) -> Self {
        Self { size, decay }
    }

    fn at(&self, k: u64, stepsize: &Stepsize) -> f64 {
        self.size * self.decay.map_or_else(|| stepsize.at(k), |decay| libm::pow(k as f64, -decay))
    }
}

impl Noise {
    pub(crate) fn radius(&self) -> Option<Radius> {
        match self {
            Self::Random(radius) | Self::Adversarial(radius) => Some(*radius),
            Self::None | Self::Points { .. } | Self::Fixed { .. } => None,
        }
    }
}

/// A [`Noise`] as it unfolds.
pub(crate) struct Disturber<'a, S> {
    noise: &'a Noise,
    stepsize: Stepsize,
    optimum: &'a [f64],
    rng: Xoshiro256PlusPlus,
    direction: Vec<f64>,
    /// x − x*, for the adversary.
    offset: Vec<f64>,
    trial: Vec<S>,
    gradient: Vec<S>,
}

/// The adversary tries at most this many axes, so that a step stays linear in the dimension.
const MOST_AXES: usize = 4;

impl<'a, S: Scalar> Disturber<'a, S> {
    pub fn new(noise: &'a Noise, stepsize: Stepsize, optimum: &'a [f64], seed: u64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        // A stream apart from the order's, which has the same seed.
        rng.jump();
        let (zeros, scalars) = (vec![0.0; optimum.len()], vec![S::zero(); optimum.len()]);
        let (direction, trial) = (zeros.clone(), scalars.clone());
        Self { noise, stepsize, optimum, rng, direction, offset: zeros, trial, gradient: scalars }
    }

    /// Moves `point` by the noise of step `k`.
    pub fn disturb<O: Objective<S> + ?Sized>(&mut self, objective: &O, k: u64, node: usize, point: &mut [S]) {
        let length = match self.noise {
            Noise::None => return,
            Noise::Points { points } => {
                point.iter_mut().zip(&points[k as usize - 1]).for_each(|(to, from)| *to = S::of(*from));
                return;
            }
            Noise::Fixed { direction, size } => return shift(point, direction, size.at(k)),
            Noise::Random(radius) => {
                self.direction.fill_with(|| StandardNormal.sample(&mut self.rng));
                radius.at(k, &self.stepsize)
            }
            Noise::Adversarial(radius) => self.aim(objective, node, point, radius.at(k, &self.stepsize)),
        };
        shift(point, &self.direction, length);
    }

    /// Sets the direction whose subgradient points least along x − x*, and returns its signed length.
    fn aim<O: Objective<S> + ?Sized>(&mut self, objective: &O, node: usize, x: &[S], radius: f64) -> f64 {
        for ((offset, x), optimum) in self.offset.iter_mut().zip(x).zip(self.optimum) {
            *offset = x.approximate() - optimum;
        }
        let axes = if x.len() > 1 { x.len().min(MOST_AXES) } else { 0 };
        let mut worst = (f64::INFINITY, None, -radius);
        for axis in std::iter::once(None).chain((0..axes).map(Some)) {
            self.point_along(axis);
            for length in [-radius, radius] {
                self.trial.clone_from_slice(x);
                shift(&mut self.trial, &self.direction, length);
                objective.subgradient(node, &self.trial, &mut self.gradient);
                let progress = self.gradient.iter().zip(&self.offset).map(|(g, u)| g.approximate() * u).sum();
                if progress < worst.0 {
                    worst = (progress, axis, length);
                }
            }
        }
        self.point_along(worst.1);
        worst.2
    }

    fn point_along(&mut self, axis: Option<usize>) {
        self.direction.copy_from_slice(&self.offset);
        if let Some(axis) = axis {
            self.direction.fill(0.0);
            self.direction[axis] = 1.0;
        }
    }
}

/// Moves `point` by `length` along `direction`, unless that is zero.
fn shift<S: Scalar>(point: &mut [S], direction: &[f64], length: f64) {
    let norm = vector::norm(direction);
    if norm > 0.0 {
        point.iter_mut().zip(direction).for_each(|(entry, along)| *entry += S::of(length * (along / norm)));
    }
}
