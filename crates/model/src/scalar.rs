//! The numbers that the algorithms and the augmented system are generic over.

use std::fmt::{Debug, Display};

use num_traits::{NumAssignRef, NumRef, Signed, ToPrimitive};

/// An exact rational of any size.
pub type Rational = num_rational::BigRational;

/// `f64` for speed or [`Rational`] for identities that must hold exactly. Sealed.
pub trait Scalar:
    sealed::Sealed + Clone + Debug + Display + PartialOrd + Signed + NumRef + NumAssignRef + Send + Sync + 'static
{
    /// The number that `value` prints as, so that 0.1 is the rational 1/10. Rationals have no NaN
    /// or infinity and give zero for them: check `is_finite` first where that can happen.
    fn of(value: f64) -> Self;

    /// The whole number `count`.
    fn count(count: usize) -> Self;

    /// The nearest `f64`.
    fn approximate(&self) -> f64;
}

impl Scalar for f64 {
    #[inline]
    fn of(value: f64) -> Self {
        value
    }

    #[inline]
    fn count(count: usize) -> Self {
        count as f64
    }

    #[inline]
    fn approximate(&self) -> f64 {
        *self
    }
}

impl Scalar for Rational {
    fn of(value: f64) -> Self {
        let text = format!("{value:e}");
        let exact = text.split_once('e').and_then(|(mantissa, exponent)| {
            let decimals = mantissa.split_once('.').map_or(0, |(_, tail)| tail.len());
            let digits: i64 = mantissa.replace('.', "").parse().ok()?;
            let power = exponent.parse::<i32>().ok()? - decimals as i32;
            Some(Self::from_integer(digits.into()) * Self::count(10).pow(power))
        });
        exact.unwrap_or_default()
    }

    fn count(count: usize) -> Self {
        Self::from_integer(count.into())
    }

    fn approximate(&self) -> f64 {
        self.to_f64().unwrap_or(f64::NAN)
    }
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for f64 {}
    impl Sealed for super::Rational {}
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_become_the_fractions_they_spell() {
        assert_eq!(Rational::of(0.1).to_string(), "1/10");
        assert_eq!(Rational::of(-1250.0).to_string(), "-1250");
        assert_eq!(Rational::of(0.0).to_string(), "0");
        assert_eq!(Rational::of(1.0 / 3.0).approximate(), 1.0 / 3.0);
    }
}
