//! The stepsize ρ(k), and how people write it.

use std::fmt;
use std::str::FromStr;

use crate::Scalar;

/// The stepsize ρ(k) = scale / (k + shift)^alpha, for k ≥ 1.
///
/// ```
/// let rho: asyspa_model::Stepsize = "0.2/(k+1)^0.5".parse().unwrap();
/// assert_eq!(rho.at(3), 0.1);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "Written", into = "String")]
pub struct Stepsize {
    scale: f64,
    shift: f64,
    alpha: f64,
}

/// Why a stepsize was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StepsizeError {
    /// The text is not of the form a/(k+b)^c.
    #[error("cannot read the stepsize {0:?}: write it like 0.01, 1/k, 0.1/sqrt(k), k^-0.75 or 0.2/(k+1)^0.5")]
    Syntax(String),
    /// Some ρ(k) would be negative or infinite, or ρ would grow.
    #[error("a stepsize a/(k+b)^c needs finite numbers with a ≥ 0, b > -1 and c ≥ 0")]
    Range,
}

impl Stepsize {
    /// ρ(k) = `scale` / (k + `shift`)^`alpha`.
    pub fn new(scale: f64, shift: f64, alpha: f64) -> Result<Self, StepsizeError> {
        let finite = (scale + shift + alpha).is_finite();
        if !(finite && scale >= 0.0 && shift > -1.0 && alpha >= 0.0) {
            return Err(StepsizeError::Range);
        }
        // Adding zero turns -0.0 into 0.0.
        Ok(Self { scale, shift, alpha: alpha + 0.0 })
    }

    /// The factor in front.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// What is added to k.
    pub fn shift(&self) -> f64 {
        self.shift
    }

    /// The exponent α of the decay; 0 for a constant stepsize.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// ρ(k), with the same bits on every platform.
    #[inline]
    pub fn at(&self, k: u64) -> f64 {
        let base = k as f64 + self.shift;
        match self.alpha {
            0.0 => self.scale,
            0.5 => self.scale / base.sqrt(),
            1.0 => self.scale / base,
            0.75 => self.scale / (base * base.sqrt()).sqrt(),
            alpha => self.scale / libm::pow(base, alpha),
        }
    }

    /// ρ(`first`) + … + ρ(`last`). Over rationals each term is the decimal that [`Self::at`]
    /// prints as, and the sum is exact.
    #[inline]
    pub fn sum<S: Scalar>(&self, first: u64, last: u64) -> S {
        (first..=last).fold(S::zero(), |sum, k| sum + S::of(self.at(k)))
    }

    /// Whether Σρ = ∞ and Σρ² < ∞, as the paper's Assumption 1(b) asks.
    pub fn meets_assumption(&self) -> bool {
        self.scale > 0.0 && self.alpha > 0.5 && self.alpha <= 1.0
    }
}

impl fmt::Display for Stepsize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { scale, shift, alpha } = *self;
        let inner = if shift == 0.0 { "k".to_owned() } else { format!("k{shift:+}") };
        let base = if shift == 0.0 { inner.clone() } else { format!("({inner})") };
        match alpha {
            0.0 => write!(f, "{scale}"),
            0.5 => write!(f, "{scale}/sqrt({inner})"),
            1.0 => write!(f, "{scale}/{base}"),
            _ => write!(f, "{scale}/{base}^{alpha}"),
        }
    }
}

impl FromStr for Stepsize {
    type Err = StepsizeError;

    fn from_str(text: &str) -> Result<Self, StepsizeError> {
        let compact: String = text.to_lowercase().split_whitespace().collect();
        let compact = compact.replace("**", "^").replace('−', "-").replace('√', "sqrt");
        let mut rest = compact.as_str();
        // The parser recurses on brackets, so the length limits its depth.
        match (compact.len() <= 200).then(|| product(&mut rest)).flatten() {
            Some(term) if rest.is_empty() => Self::new(term.factor, term.shift, -term.power),
            _ => Err(StepsizeError::Syntax(text.to_owned())),
        }
    }
}

/// A stepsize in JSON or TOML: a text, or a bare number for a constant one.
#[derive(serde::Deserialize)]
#[serde(untagged)]
enum Written {
    Constant(f64),
    Formula(String),
}

impl TryFrom<Written> for Stepsize {
    type Error = StepsizeError;

    fn try_from(written: Written) -> Result<Self, StepsizeError> {
        match written {
            Written::Constant(scale) => Self::new(scale, 0.0, 0.0),
            Written::Formula(text) => text.parse(),
        }
    }
}

impl From<Stepsize> for String {
    fn from(stepsize: Stepsize) -> Self {
        stepsize.to_string()
    }
}

/// factor · (k + shift)^power.
#[derive(Clone, Copy)]
struct Term {
    factor: f64,
    shift: f64,
    power: f64,
}

impl Term {
    fn constant(factor: f64) -> Self {
        Self { factor, shift: 0.0, power: 0.0 }
    }

    fn raised(self, exponent: f64) -> Self {
        Self { factor: libm::pow(self.factor, exponent), power: self.power * exponent, ..self }
    }
}

fn eat(rest: &mut &str, token: &str) -> bool {
    rest.strip_prefix(token).map(|tail| *rest = tail).is_some()
}

/// What stands in brackets: a product, or the sum of a multiple of k and a constant.
fn sum(rest: &mut &str) -> Option<Term> {
    let left = product(rest)?;
    if !rest.starts_with(['+', '-']) {
        return Some(left);
    }
    let right = product(rest)?;
    let (linear, constant) = if left.power == 0.0 { (right, left) } else { (left, right) };
    (linear.power == 1.0 && constant.power == 0.0)
        .then(|| Term { shift: linear.shift + constant.factor / linear.factor, ..linear })
}

fn product(rest: &mut &str) -> Option<Term> {
    let mut term = power(rest)?;
    loop {
        let divides = eat(rest, "/");
        if !divides && !eat(rest, "*") {
            return Some(term);
        }
        let next = power(rest)?;
        if term.power == 0.0 {
            term.shift = next.shift;
        } else if next.power != 0.0 && next.shift != term.shift {
            return None;
        }
        term.factor = if divides { term.factor / next.factor } else { term.factor * next.factor };
        term.power += if divides { -next.power } else { next.power };
    }
}

fn power(rest: &mut &str) -> Option<Term> {
    let base = atom(rest)?;
    if !eat(rest, "^") {
        return Some(base);
    }
    let exponent = atom(rest)?;
    (exponent.power == 0.0).then(|| base.raised(exponent.factor))
}

fn atom(rest: &mut &str) -> Option<Term> {
    if eat(rest, "sqrt") {
        return Some(atom(rest)?.raised(0.5));
    }
    if eat(rest, "(") {
        return sum(rest).filter(|_| eat(rest, ")"));
    }
    if eat(rest, "k") || eat(rest, "+k") {
        return Some(Term { factor: 1.0, shift: 0.0, power: 1.0 });
    }
    let (length, number) = (1..=rest.len()).rev().find_map(|n| Some((n, rest.get(..n)?.parse().ok()?)))?;
    *rest = &rest[length..];
    Some(Term::constant(number))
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
}
