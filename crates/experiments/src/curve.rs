//! The averaged error of one run, over virtual time.

/// The averaged error (f − f*)/n_s at which the paper reads off a run's time.
pub(crate) const TARGET: f64 = 1e-2;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sample {
    pub time: f64,
    /// At the mean of the nodes' z.
    pub error: f64,
    /// The least and the greatest error of a node, in runs of a fixed length.
    pub range: (f64, f64),
    /// The greatest distance of a node's z from the mean.
    pub disagreement: f64,
}

/// The error is checked for [`TARGET`] each time the run's age has grown by this fraction.
pub(crate) const RESOLUTION: f64 = 0.03;

/// One run.
#[derive(Debug)]
pub(crate) struct Curve {
    /// At least one.
    pub samples: Vec<Sample>,
    /// When the error first fell to [`TARGET`]; infinite if never.
    pub time_to_target: f64,
}

/// When the error first falls to [`TARGET`], interpolated between the samples; infinite if never.
pub(crate) fn first_crossing(samples: &[Sample]) -> f64 {
    match samples.iter().position(|sample| sample.error <= TARGET) {
        None => f64::INFINITY,
        Some(0) => samples[0].time,
        Some(reached) => {
            let (before, after) = (samples[reached - 1], samples[reached]);
            let fraction = (before.error - TARGET) / (before.error - after.error);
            before.time + fraction * (after.time - before.time)
        }
    }
}

impl Curve {
    /// Two numbers, of which the first is the smaller if this run converges faster than `other`.
    /// They are the times to the target, since below it a run's final error shows its noise and not
    /// its speed. If neither run gets there, they are the final errors. Times too close to tell
    /// apart give NaN.
    pub fn speed_against(&self, other: &Self) -> (f64, f64) {
        let (own, others) = (self.time_to_target, other.time_to_target);
        if own.is_infinite() && others.is_infinite() {
            (self.final_error(), other.final_error())
        } else if (own - others).abs() <= RESOLUTION * own.min(others) {
            (f64::NAN, f64::NAN)
        } else {
            (own, others)
        }
    }

    /// The mean of a quantity over the tenth of the samples that ends at `fraction` of the run.
    pub fn around(&self, fraction: f64, quantity: impl Fn(&Sample) -> f64) -> f64 {
        let end = ((fraction * self.samples.len() as f64).ceil() as usize).clamp(1, self.samples.len());
        let stretch = &self.samples[end.saturating_sub(self.samples.len().div_ceil(10))..end];
        stretch.iter().map(quantity).sum::<f64>() / stretch.len() as f64
    }

    pub fn final_error(&self) -> f64 {
        self.around(1.0, |sample| sample.error)
    }

    /// The disagreement at the end, over that a quarter of the way in.
    pub fn disagreement_ratio(&self) -> f64 {
        self.around(1.0, |sample| sample.disagreement) / self.around(0.25, |sample| sample.disagreement)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curve(errors: &[f64]) -> Curve {
        let sample = |(k, &error): (u32, _)| Sample { time: k.into(), error, ..Sample::default() };
        let samples: Vec<_> = (0..).zip(errors).map(sample).collect();
        Curve { time_to_target: first_crossing(&samples), samples }
    }

    #[test]
    fn the_first_crossing_is_interpolated() {
        approx::assert_relative_eq!(curve(&[0.5, 0.013, 0.009, 0.02, 0.001]).time_to_target, 1.75);
        assert_eq!(curve(&[0.5, f64::NAN]).time_to_target, f64::INFINITY);
    }

    #[test]
    fn speed_is_not_judged_by_the_noise_floor() {
        let speeds = |a: &[f64], b: &[f64]| curve(a).speed_against(&curve(b));
        assert_eq!(speeds(&[0.5, 0.01, 1e-4, 1e-4], &[0.5, 0.1, 0.01, 1e-6]), (1.0, 2.0));
        assert_eq!(speeds(&[0.5, 0.1], &[0.5, 0.2]), (0.1, 0.2));
        assert!(speeds(&[0.5, 0.01, 1e-4], &[0.5, 0.009, 1e-6]).0.is_nan());
    }
}
