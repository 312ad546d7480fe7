//! The reference solver's core: Newton's method on a smooth loss plus γ‖x‖²/2.

use asyspa_model::vector::{add_scaled, dot};

use super::hessian::Hessian;
use super::sum::{Smooth, Sum};

const MOST_STEPS: usize = 200;
const MOST_TRIALS: usize = 80;

impl Sum<'_> {
    fn gradient_of(&self, loss: &impl Smooth, x: &[f64]) -> Vec<f64> {
        self.gradient(x, |part, scores| loss.slopes(self.shape, part, scores))
    }

    /// Moves x until ‖∇‖²/(2γ), which bounds the gap, is within `tolerance`, or until rounding
    /// stops the progress. Returns the gradient there.
    pub fn minimize<L: Smooth>(&self, loss: &L, x: &mut Vec<f64>, tolerance: f64) -> Vec<f64> {
        let mut gradient = self.gradient_of(loss, x);
        for _ in 0..MOST_STEPS {
            let bound = dot(&gradient, &gradient) / (2.0 * self.gamma);
            if bound <= tolerance || !bound.is_finite() {
                break;
            }
            let direction = Hessian::at(self, loss, x).newton_direction(&gradient);
            let Some(next) = self.search(loss, x, &direction, dot(&gradient, &direction)) else { break };
            (*x, gradient) = next;
        }
        gradient
    }

    /// A point along `direction` where the slope, `initial` at x, has mostly flattened, and its
    /// gradient. Slopes stay accurate near the optimum, where differences of values do not.
    fn search(
        &self,
        loss: &impl Smooth,
        x: &[f64],
        direction: &[f64],
        initial: f64,
    ) -> Option<(Vec<f64>, Vec<f64>)> {
        let (mut short, mut long) = ((0.0, initial), (1.0, f64::INFINITY));
        let mut length = 1.0;
        for _ in 0..MOST_TRIALS {
            let mut point = x.to_vec();
            add_scaled(&mut point, &length, direction);
            if point == x || initial >= 0.0 {
                return None;
            }
            let gradient = self.gradient_of(loss, &point);
            let slope = dot(&gradient, direction);
            if slope <= -0.05 * initial && (slope >= 0.5 * initial || length == 1.0) {
                return Some((point, gradient));
            }
            *(if slope < 0.0 { &mut short } else { &mut long }) = (length, slope);
            let secant = short.1 / (short.1 - long.1);
            length = short.0 + secant.clamp(0.2, 0.5) * (long.0 - short.0);
        }
        None
    }
}
