//! What is known of every f_i, and the check of it against a node's consecutive gradients.

use asyspa_model::words::number;
use serde::Serialize;

use super::pair::Pair;

/// A program's gradient is a long sum, so it may be off by this many times the rounding of its result.
const ROOM: f64 = 32.0;

/// What is known of every f_i, each of which is convex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FunctionClass {
    /// μ: each f_i is μ-strongly convex.
    pub convexity: Option<f64>,
    /// L: each ∇f_i is L-Lipschitz.
    pub smoothness: Option<f64>,
    /// c: each f_i is c-Lipschitz on a convex set that holds the points of its gradients.
    pub lipschitz: Option<f64>,
    /// r: some minimizer of f has ‖x*‖ ≤ r.
    pub radius: Option<f64>,
}

impl FunctionClass {
    pub(super) fn constants(&self) -> impl Iterator<Item = f64> {
        [self.convexity, self.smoothness, self.lipschitz, self.radius].into_iter().flatten()
    }

    /// What `now` and the same node's pair `before` show that no function of the class can do.
    /// `gradient_error` is the largest of the node so far: a small gradient is a sum of large terms.
    pub(super) fn contradiction(&self, before: &Pair, now: &Pair, gradient_error: f64) -> Option<String> {
        let steepness = now.sizes.gradient;
        if let Some(c) = self.lipschitz.filter(|c| steepness > c + ROOM * now.sizes.gradient_error) {
            return Some(format!("a gradient has the norm {}, above --lipschitz {c}", number(steepness)));
        }
        let (mut moved, mut turned, mut along) = (0.0, 0.0, 0.0);
        let changes = || {
            let moves = now.point.iter().zip(&before.point).map(|(now, before)| now - before);
            moves.zip(now.gradient.iter().zip(&before.gradient).map(|(now, before)| now - before))
        };
        for (dz, dg) in changes() {
            (moved, turned, along) = (moved + dz * dz, turned + dg * dg, along + dz * dg);
        }
        let (moved, turned) = (moved.sqrt(), turned.sqrt());
        let dz_error = ROOM * (before.sizes.point_error + now.sizes.point_error);
        let dg_error = ROOM * 2.0 * gradient_error;
        let mu = self.convexity.unwrap_or(0.0);
        let least =
            mu * (moved - dz_error).max(0.0).powi(2) - turned * dz_error - dg_error * (moved + dz_error);
        if along < least {
            let wanted =
                if mu > 0.0 { format!("--convexity {mu}") } else { "0, as no convex f_i does".into() };
            return Some(format!(
                "f_i curves by {} since the node's last gradient, below {wanted}",
                number(along / moved / moved)
            ));
        }
        // (Δg − μΔz)·(LΔz − Δg) ≥ 0 says that Δg lies in a ball, which rounding widens.
        let smoothness = self.smoothness?;
        let off_centre =
            changes().map(|(dz, dg)| (dg - mu.midpoint(smoothness) * dz).powi(2)).sum::<f64>().sqrt();
        (off_centre > (smoothness - mu) / 2.0 * moved + dg_error + smoothness * dz_error).then(|| {
            format!(
                "the gradient changes by {} over a distance of {}, which no f_i with μ = {mu} and L = {smoothness} does",
                number(turned),
                number(moved)
            )
        })
    }
}
