//! The right-hand side of the paper's Theorem 2(a).

use asyspa_model::Stepsize;

use crate::Constants;

/// The bounds on min f(x(t)) − f* over t ≤ kσ, for k ≥ 2.
///
/// The paper has ρ(k) = k^(−α). A run with ρ(k) = a·k^(−α) on f is that run on a·f, which gives
/// the bounds for any factor a.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RateBound {
    alpha: f64,
    /// 4σ³c · 2(c_ε + 3σ²c), over a.
    from_steps: f64,
    /// 4σ³c · 3σ²c d², over a.
    from_start: f64,
    /// d², over a: the term that the paper drops.
    dropped: f64,
}

impl RateBound {
    /// The bounds for these constants, or `None` unless ρ(k) = a·k^(−α) with a > 0 and 0.5 ≤ α ≤ 1.
    pub fn new(stepsize: Stepsize, constants: &Constants) -> Option<Self> {
        let (factor, alpha) = (stepsize.scale(), stepsize.alpha());
        let (sigma, d) = (constants.sigma() as f64, constants.d);
        let (c, c_epsilon) = (factor * constants.c, factor * constants.c_epsilon);
        let (outer, inner) = (4.0 * sigma.powi(3) * c / factor, 3.0 * sigma * sigma * c);
        Self::covers(stepsize).then_some(Self {
            alpha,
            from_steps: outer * 2.0 * (c_epsilon + inner),
            from_start: outer * inner * d * d,
            dropped: d * d / factor,
        })
    }

    /// Whether the paper's rate theorems speak of this stepsize.
    pub fn covers(stepsize: Stepsize) -> bool {
        stepsize.is_power_law()
            && stepsize.scale() > 0.0
            && stepsize.shift() == 0.0
            && (0.5..=1.0).contains(&stepsize.alpha())
    }

    /// The paper's s(k), or √k when α = 0.5.
    pub fn pace(alpha: f64, k: u64) -> f64 {
        let k = k as f64;
        match alpha {
            0.5 => k.sqrt(),
            1.0 => libm::log(k),
            _ => libm::expm1((1.0 - alpha) * libm::log(k)) / (1.0 - alpha),
        }
    }

    /// The bound as printed, and as repaired.
    pub fn at(&self, k: u64) -> [f64; 2] {
        let squares = if self.alpha == 0.5 { libm::log(k as f64) } else { 1.0 / (2.0 * self.alpha - 1.0) };
        let printed = self.from_steps * squares + self.from_start;
        let pace = Self::pace(self.alpha, k);
        [printed / pace, (printed + self.dropped) / pace]
    }
}
