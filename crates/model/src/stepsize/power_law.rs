//! One formula a/(k+b)^c, and how people write it.

use std::fmt;

/// `scale` / (k + `shift`)^`alpha`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct PowerLaw {
    pub scale: f64,
    pub shift: f64,
    pub alpha: f64,
}

impl PowerLaw {
    pub fn new(scale: f64, shift: f64, alpha: f64) -> Self {
        // Adding zero turns -0.0 into 0.0.
        Self { scale, shift, alpha: alpha + 0.0 }
    }

    /// Reads a formula in lower case and without spaces.
    pub fn parse(mut text: &str) -> Option<Self> {
        // The parser recurses on brackets, so the length limits its depth. A bare number may be
        // longer, since 1e-300 is printed with all its zeros.
        if let Ok(constant) = text.parse() {
            return Some(Self::new(constant, 0.0, 0.0));
        }
        let term = (text.len() <= 200).then(|| product(&mut text))??;
        text.is_empty().then(|| Self::new(term.factor, term.shift, -term.power))
    }

    /// Whether it is finite and not negative from k = `first` to `last`. Without an end it must not
    /// grow.
    pub fn is_valid(&self, first: u64, last: Option<u64>) -> bool {
        let Self { scale, shift, alpha } = *self;
        let bounded = alpha >= 0.0 || last.is_some_and(|last| self.at(last).is_finite());
        (scale + shift + alpha).is_finite() && scale >= 0.0 && first as f64 + shift > 0.0 && bounded
    }

    #[inline]
    pub fn at(&self, k: u64) -> f64 {
        let base = k as f64 + self.shift;
        match self.alpha {
            0.0 => self.scale,
            0.5 => self.scale / base.sqrt(),
            1.0 => self.scale / base,
            0.75 => self.scale / (base * base.sqrt()).sqrt(),
            -1.0 => self.scale * base,
            alpha => self.scale / libm::pow(base, alpha),
        }
    }
}

impl fmt::Display for PowerLaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { scale, shift, alpha } = *self;
        let inner = if shift == 0.0 { "k".to_owned() } else { format!("k{shift:+}") };
        let base = if shift == 0.0 { inner.clone() } else { format!("({inner})") };
        match alpha {
            0.0 => write!(f, "{scale}"),
            0.5 => write!(f, "{scale}/sqrt({inner})"),
            1.0 => write!(f, "{scale}/{base}"),
            -1.0 => write!(f, "{scale}*{base}"),
            _ => write!(f, "{scale}/{base}^{alpha}"),
        }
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
