//! What an experiment found.

use std::fmt;

use asyspa_model::Figure;
use serde::Serialize;

/// The outcome of one experiment.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Results {
    /// Its plots.
    #[serde(skip)]
    pub figures: Vec<Figure>,
    /// The paper's conclusions from it.
    pub conclusions: Vec<Conclusion>,
}

/// One of the paper's conclusions, beside the measurement.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Conclusion {
    /// What the paper concludes.
    pub paper: String,
    /// What the measurement must show for that.
    pub criterion: String,
    /// What it shows.
    pub measured: String,
    /// Whether that meets the criterion.
    pub verdict: Reproduction,
}

/// Whether a measurement bears a conclusion out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reproduction {
    /// It meets the criterion.
    Reproduced,
    /// It does not.
    NotReproduced,
    /// The runs ended before they could tell, or were too close to tell apart.
    Undecided,
}

impl fmt::Display for Reproduction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Reproduced => "reproduced",
            Self::NotReproduced => "not reproduced",
            Self::Undecided => "undecided",
        })
    }
}

impl Conclusion {
    /// The criterion is that in each pair the first number is the smaller. A pair that cannot be
    /// ordered, such as two times that are both infinite, leaves it undecided.
    pub(crate) fn new(
        paper: impl Into<String>,
        criterion: &str,
        measured: String,
        ascending: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let mut verdict = Reproduction::Reproduced;
        for (less, more) in ascending {
            if (less - more).is_nan() {
                verdict = Reproduction::Undecided;
            } else if less >= more {
                verdict = Reproduction::NotReproduced;
                break;
            }
        }
        Self { paper: paper.into(), criterion: criterion.to_owned(), measured, verdict }
    }
}

/// Each value with the next.
pub(crate) fn consecutive(values: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    values.windows(2).map(|pair| (pair[0], pair[1]))
}

/// Measurements for a sentence. A time that is not finite is a target that was never reached.
pub(crate) fn listed(values: impl IntoIterator<Item = f64>) -> String {
    let word =
        |value: f64| if value.is_finite() { asyspa_model::words::digits(value, 3) } else { "none".into() };
    values.into_iter().map(word).collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_reversed_pair_refutes_and_two_unfinished_runs_decide_nothing() {
        let verdict = |pairs: &[(f64, f64)]| Conclusion::new("", "", String::new(), pairs.to_vec()).verdict;
        let never = f64::INFINITY;
        assert_eq!(verdict(&[(1.0, 2.0), (3.0, never)]), Reproduction::Reproduced);
        assert_eq!(verdict(&[(1.0, 2.0), (never, never)]), Reproduction::Undecided);
        assert_eq!(verdict(&[(never, never), (2.0, 1.0)]), Reproduction::NotReproduced);
    }
}
