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

/// At least one sample.
#[derive(Debug)]
pub(crate) struct Curve(pub Vec<Sample>);

impl Curve {
    /// When the error first fell to [`TARGET`], interpolated between samples; infinite if never.
    pub fn time_to_target(&self) -> f64 {
        match self.0.iter().position(|sample| sample.error <= TARGET) {
            None => f64::INFINITY,
            Some(0) => self.0[0].time,
            Some(reached) => {
                let (before, after) = (self.0[reached - 1], self.0[reached]);
                let fraction = (before.error - TARGET) / (before.error - after.error);
                before.time + fraction * (after.time - before.time)
            }
        }
    }

    /// The mean of a quantity over the tenth of the samples that ends at `fraction` of the run.
    pub fn around(&self, fraction: f64, quantity: impl Fn(&Sample) -> f64) -> f64 {
        let end = ((fraction * self.0.len() as f64).ceil() as usize).clamp(1, self.0.len());
        let stretch = &self.0[end.saturating_sub(self.0.len().div_ceil(10))..end];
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

    #[test]
    fn the_first_crossing_is_interpolated() {
        let curve = |errors: &[f64]| {
            Curve(
                (0..)
                    .zip(errors)
                    .map(|(k, &error)| Sample { time: k.into(), error, ..Sample::default() })
                    .collect(),
            )
        };
        approx::assert_relative_eq!(curve(&[0.5, 0.013, 0.009, 0.02, 0.001]).time_to_target(), 1.75);
        assert_eq!(curve(&[0.5, f64::NAN]).time_to_target(), f64::INFINITY);
    }
}
