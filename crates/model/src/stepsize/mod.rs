//! The stepsize ρ(k): one power law, or several in a row.

mod power_law;

use std::fmt;
use std::str::FromStr;
use std::sync::{Mutex, PoisonError};

use crate::Scalar;
use power_law::PowerLaw;

const MOST_PIECES: usize = 1_000_000;
/// `Display` shortens a stepsize of more pieces than this.
const SHOWN_PIECES: usize = 4;

/// The stepsize ρ(k) for k ≥ 1: a power law scale / (k + shift)^alpha, or several in a row.
///
/// ```
/// use asyspa_model::Stepsize;
///
/// let rho: Stepsize = "0.2/(k+1)^0.5".parse().unwrap();
/// assert_eq!(rho.at(3), 0.1);
/// let drop: Stepsize = "0.1 until 80, then 0.01".parse().unwrap();
/// assert_eq!([drop.at(80), drop.at(81)], [0.1, 0.01]);
/// ```
///
/// `Display` leaves out the middle of a long schedule. `String::from` and serde write all of it.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "Written", into = "String")]
pub struct Stepsize {
    /// The pieces that end, in order.
    earlier: &'static [Piece],
    /// What holds after them, for ever.
    tail: PowerLaw,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Piece {
    law: PowerLaw,
    /// The last k at which it holds.
    until: u64,
}

/// Why a stepsize was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StepsizeError {
    /// The text is not of the form a/(k+b)^c.
    #[error(
        "cannot read the stepsize {0:?}: write it like 0.01, 1/k, 0.1/sqrt(k), k^-0.75, 0.2/(k+1)^0.5 or \
         \"0.1 until 80, then 0.01\""
    )]
    Syntax(String),
    /// Some ρ(k) would be negative or infinite, or ρ would grow for ever.
    #[error("a stepsize a/(k+b)^c needs finite numbers with a ≥ 0, b > -1 and c ≥ 0")]
    Range,
    /// The pieces do not cover every k once.
    #[error(
        "each piece of a stepsize must end at a later k than the one before, and the last must not end: \
         write it like \"0.1 until 80, 0.01 until 120, then 0.001\""
    )]
    Pieces,
    /// There are too many pieces.
    #[error("a stepsize may change at most {MOST_PIECES} times")]
    TooLong,
}

impl Stepsize {
    /// ρ(k) = `scale` / (k + `shift`)^`alpha`.
    pub fn new(scale: f64, shift: f64, alpha: f64) -> Result<Self, StepsizeError> {
        Self::of_pieces([(1, PowerLaw::new(scale, shift, alpha))])
    }

    /// The stepsize that takes each value from its k on, until the next. The k must rise from 1.
    pub fn from_table(rows: impl IntoIterator<Item = (u64, f64)>) -> Result<Self, StepsizeError> {
        Self::of_pieces(rows.into_iter().map(|(first, value)| (first, PowerLaw::new(value, 0.0, 0.0))))
    }

    /// From each law and its first k.
    fn of_pieces(pieces: impl IntoIterator<Item = (u64, PowerLaw)>) -> Result<Self, StepsizeError> {
        let mut pieces = pieces.into_iter();
        let (mut first, mut law) = pieces.next().filter(|piece| piece.0 == 1).ok_or(StepsizeError::Pieces)?;
        let (mut earlier, mut latest) = (Vec::new(), first);
        for (start, next) in pieces {
            if start <= std::mem::replace(&mut latest, start) {
                return Err(StepsizeError::Pieces);
            } else if next == law {
                continue;
            } else if !law.is_valid(first, Some(start - 1)) {
                return Err(StepsizeError::Range);
            } else if earlier.len() == MOST_PIECES {
                return Err(StepsizeError::TooLong);
            }
            earlier.push(Piece { law, until: start - 1 });
            (first, law) = (start, next);
        }
        let stepsize = || Self { earlier: intern(earlier), tail: law };
        law.is_valid(first, None).then(stepsize).ok_or(StepsizeError::Range)
    }

    /// Each law with its first k.
    fn pieces(&self) -> impl Iterator<Item = (u64, PowerLaw)> {
        let firsts = std::iter::once(1).chain(self.earlier.iter().map(|piece| piece.until + 1));
        firsts.zip(self.earlier.iter().map(|piece| piece.law).chain([self.tail]))
    }

    /// Whether one formula gives every ρ(k). If not, [`Self::scale`], [`Self::shift`] and
    /// [`Self::alpha`] describe the last piece, which holds for ever.
    pub fn is_power_law(&self) -> bool {
        self.earlier.is_empty()
    }

    /// Whether every ρ(k) is 0.
    pub fn is_zero(&self) -> bool {
        self.pieces().all(|(_, law)| law.scale == 0.0)
    }

    /// The factor in front.
    pub fn scale(&self) -> f64 {
        self.tail.scale
    }

    /// What is added to k.
    pub fn shift(&self) -> f64 {
        self.tail.shift
    }

    /// The exponent α of the decay; 0 for a constant stepsize.
    pub fn alpha(&self) -> f64 {
        self.tail.alpha
    }

    /// ρ(k) / `divisor`.
    pub fn divided_by(&self, divisor: f64) -> Result<Self, StepsizeError> {
        let divided = |(first, law): (u64, PowerLaw)| (first, PowerLaw { scale: law.scale / divisor, ..law });
        Self::of_pieces(self.pieces().map(divided))
    }

    /// ρ(k), with the same bits on every platform.
    #[inline]
    pub fn at(&self, k: u64) -> f64 {
        let piece = self.earlier.partition_point(|piece| piece.until < k);
        self.earlier.get(piece).map_or(&self.tail, |piece| &piece.law).at(k)
    }

    /// ρ(`first`) + … + ρ(`last`). Over rationals each term is the decimal that [`Self::at`]
    /// prints as, and the sum is exact.
    #[inline]
    pub fn sum<S: Scalar>(&self, first: u64, last: u64) -> S {
        (first..=last).fold(S::zero(), |sum, k| sum + S::of(self.at(k)))
    }

    /// Whether Σρ = ∞ and Σρ² < ∞, as the paper's Assumption 1(b) asks. The last piece decides.
    pub fn meets_assumption(&self) -> bool {
        self.scale() > 0.0 && self.alpha() > 0.5 && self.alpha() <= 1.0
    }

    /// The text of the stepsize, with only the first `shown` of the pieces that end.
    fn written(&self, shown: usize) -> String {
        let pieces = self.earlier.iter().take(shown);
        let mut text: String = pieces.map(|Piece { law, until }| format!("{law} until {until}, ")).collect();
        if let Some(last) = self.earlier.last() {
            if shown < self.earlier.len() {
                text += &format!("{} more pieces until {}, ", self.earlier.len() - shown, last.until);
            }
            text += "then ";
        }
        text + &self.tail.to_string()
    }
}

/// A [`Stepsize`] is `Copy`, so it cannot own its pieces. Each distinct list is kept once, for the
/// life of the process.
fn intern(pieces: Vec<Piece>) -> &'static [Piece] {
    static KEPT: Mutex<Vec<&'static [Piece]>> = Mutex::new(Vec::new());
    if pieces.is_empty() {
        return &[];
    }
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    kept.iter().copied().find(|&known| known == pieces).unwrap_or_else(|| {
        let leaked = &*Box::leak(pieces.into_boxed_slice());
        kept.push(leaked);
        leaked
    })
}

impl fmt::Display for Stepsize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written(if self.earlier.len() < SHOWN_PIECES { SHOWN_PIECES } else { 2 }))
    }
}

impl From<Stepsize> for String {
    fn from(stepsize: Stepsize) -> Self {
        stepsize.written(usize::MAX)
    }
}

impl FromStr for Stepsize {
    type Err = StepsizeError;

    /// Reads a formula, pieces such as `0.1 until 80, then 0.01`, or a list `[ρ(1), ρ(2), …]`.
    fn from_str(text: &str) -> Result<Self, StepsizeError> {
        let compact: String = text.to_lowercase().split_whitespace().collect();
        let compact = compact.replace("**", "^").replace('−', "-").replace('√', "sqrt");
        let unreadable = |part: &str| StepsizeError::Syntax(part.chars().take(200).collect());
        let law = |part: &str| PowerLaw::parse(part).ok_or_else(|| unreadable(part));
        if let Some(list) = compact.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            let laws: Vec<_> = list.split(',').map(law).collect::<Result<_, _>>()?;
            return Self::of_pieces((1..).zip(laws));
        }
        if !compact.contains("until") {
            return Self::of_pieces([(1, law(&compact).map_err(|_| unreadable(text))?)]);
        }
        let (compact, mut pieces, mut next) = (compact.replace("then", ","), Vec::new(), Some(1));
        for piece in compact.split([',', ';']).filter(|piece| !piece.is_empty()) {
            let (formula, until) = piece.split_once("until").map_or((piece, None), |(a, b)| (a, Some(b)));
            pieces.push((next.ok_or(StepsizeError::Pieces)?, law(formula)?));
            let after = |until: &str| until.trim_start_matches("k=").parse::<u64>().ok()?.checked_add(1);
            next = until.map(|until| after(until).ok_or(StepsizeError::Pieces)).transpose()?;
        }
        if next.is_some() { Err(StepsizeError::Pieces) } else { Self::of_pieces(pieces) }
    }
}

/// A stepsize in JSON or TOML: a text, a bare number for a constant one, or a list of its values.
#[derive(serde::Deserialize)]
#[serde(untagged)]
enum Written {
    Constant(f64),
    Formula(String),
    Values(Vec<f64>),
}

impl TryFrom<Written> for Stepsize {
    type Error = StepsizeError;

    fn try_from(written: Written) -> Result<Self, StepsizeError> {
        match written {
            Written::Constant(scale) => Self::new(scale, 0.0, 0.0),
            Written::Formula(text) => text.parse(),
            Written::Values(values) => Self::from_table((1..).zip(values)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_what_people_write() {
        for (text, at_16) in [
            ("0.01", 0.01),
            ("1e-3", 0.001),
            ("1/k", 0.0625),
            ("0.1/sqrt(k)", 0.025),
            ("k^-0.75", 0.125),
            ("2 * k**(-3/4)", 0.25),
            ("0.2/(k+9)^0.5", 0.04),
            ("1/(4+k)", 0.05),
            ("1/(2*k+8)", 0.025),
            ("0.1/15120", 0.1 / 15120.0),
        ] {
            let stepsize: Stepsize = text.parse().unwrap();
            approx::assert_relative_eq!(stepsize.at(16), at_16, max_relative = 1e-15);
            assert_eq!(stepsize.to_string().parse(), Ok(stepsize), "{text}");
        }
    }

    #[test]
    fn refuses_the_rest() {
        for text in ["", "1/log(k)", "k", "-1", "1/(k-1)", "1/k+1", "1/(k*(k+1))", "nan", "0,1"] {
            assert!(text.parse::<Stepsize>().is_err(), "{text}");
        }
    }

    #[test]
    fn each_piece_holds_up_to_and_including_its_end() {
        for (text, values) in [
            ("0.1 until 2, then 0.01", [0.1, 0.1, 0.01, 0.01, 0.01]),
            ("0.5 UNTIL k=1; 0.25 until 3 then 0", [0.5, 0.25, 0.25, 0.0, 0.0]),
            ("k/4 until 3, 1/(k-3)", [0.25, 0.5, 0.75, 1.0, 0.5]),
            ("[3, 2, 2, 1e-300]", [3.0, 2.0, 2.0, 1e-300, 1e-300]),
        ] {
            let stepsize: Stepsize = text.parse().unwrap();
            assert_eq!([1, 2, 3, 4, 5].map(|k| stepsize.at(k)), values, "{text}");
            assert_eq!(stepsize.sum::<f64>(2, 4), values[1] + values[2] + values[3], "{text}");
            assert_eq!(stepsize.divided_by(4.0).unwrap().at(2), values[1] / 4.0, "{text}");
            assert_eq!(stepsize.to_string().parse(), Ok(stepsize), "{text}");
            assert!(!stepsize.is_power_law() && !stepsize.is_zero(), "{text}");
        }
        assert_eq!("1/k until 5, then 1/k".parse(), Stepsize::new(1.0, 0.0, 1.0));
    }

    #[test]
    fn pieces_must_cover_every_k_once_with_finite_values() {
        for text in
            ["1 until 5", "1 until 5, 2 until 5, 3", "1 until 0, 2", "1, 2 until 3, 4", "1 until 2.5, 3"]
        {
            assert_eq!(text.parse::<Stepsize>(), Err(StepsizeError::Pieces), "{text}");
        }
        for text in ["1 until 5, k", "1 until 5, 1/(k-6)", "-1 until 5, 1", "k^999 until 9, 1", "[1, nan]"] {
            assert_eq!(text.parse::<Stepsize>(), Err(StepsizeError::Range), "{text}");
        }
    }

    #[test]
    fn a_long_schedule_is_shown_short_and_stored_whole() {
        let stepsize = Stepsize::from_table((1..=100).map(|k| (k, 1.0 / k as f64))).unwrap();
        assert_eq!(stepsize.to_string(), "1 until 1, 0.5 until 2, 97 more pieces until 99, then 0.01");
        assert_eq!(String::from(stepsize).parse(), Ok(stepsize));
    }
}
