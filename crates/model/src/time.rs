//! Times and durations, exact to the nanosecond.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

const NANOS_PER_SECOND: i64 = 1_000_000_000;

/// A time or a duration in whole nanoseconds. Arithmetic saturates.
///
/// Lemma 1 takes floors and ceilings of ratios of times, so 0.3 / 0.1 has to be exactly 3.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64);

/// Why a text is not a time.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TimeError {
    /// The text is not a decimal number.
    #[error("not a decimal number of seconds, such as 0.25")]
    Syntax,
    /// The number does not fit in 64 bits of nanoseconds.
    #[error("more than 9.2e9 seconds")]
    Range,
}

impl Time {
    /// No time at all.
    pub const ZERO: Self = Self(0);
    /// The latest time that can be held.
    pub const MAX: Self = Self(i64::MAX);

    /// The time of so many nanoseconds.
    #[inline]
    pub const fn from_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    /// The time nearest to so many seconds.
    #[inline]
    pub fn from_seconds(seconds: f64) -> Self {
        Self((seconds * NANOS_PER_SECOND as f64).round() as i64)
    }

    /// This time in nanoseconds.
    #[inline]
    pub const fn nanos(self) -> i64 {
        self.0
    }

    /// This time in seconds, rounded.
    #[inline]
    pub fn seconds(self) -> f64 {
        self.0 as f64 / NANOS_PER_SECOND as f64
    }

    /// Reads a decimal such as `1.5` or `2e-3`, in a unit of 10^`unit_digits` nanoseconds (9 for
    /// seconds, 6 for milliseconds). Digits below a nanosecond are rounded.
    pub fn parse_decimal(text: &[u8], unit_digits: i32) -> Result<Self, TimeError> {
        let (negative, text) = match text {
            [b'-', rest @ ..] => (true, rest),
            [b'+', rest @ ..] => (false, rest),
            _ => (false, text),
        };
        let (mantissa, exponent) = match text.iter().position(|c| matches!(c, b'e' | b'E')) {
            Some(at) => (&text[..at], parse_exponent(&text[at + 1..])?),
            None => (text, 0),
        };
        let (whole, fraction) = match mantissa.iter().position(|&c| c == b'.') {
            Some(at) => (&mantissa[..at], &mantissa[at + 1..]),
            None => (mantissa, &[][..]),
        };
        let digits = || whole.iter().chain(fraction);
        if digits().next().is_none() || !digits().all(u8::is_ascii_digit) {
            return Err(TimeError::Syntax);
        }
        let kept = whole.len() as i64 + i64::from(exponent) + i64::from(unit_digits);
        let mut padded = digits().map(|c| i64::from(c - b'0')).chain(std::iter::repeat(0));
        let mut nanos: i64 = 0;
        for digit in padded.by_ref().take(kept.max(0) as usize) {
            let shifted = nanos.checked_mul(10).and_then(|n| n.checked_add(digit));
            nanos = shifted.ok_or(TimeError::Range)?;
        }
        if kept >= 0 && padded.next().is_some_and(|digit| digit >= 5) {
            nanos = nanos.checked_add(1).ok_or(TimeError::Range)?;
        }
        Ok(Self(if negative { -nanos } else { nanos }))
    }
}

fn parse_exponent(text: &[u8]) -> Result<i16, TimeError> {
    let text = std::str::from_utf8(text).map_err(|_| TimeError::Syntax)?;
    text.parse().map_err(|_| TimeError::Syntax)
}

impl FromStr for Time {
    type Err = TimeError;

    /// Reads decimal seconds exactly.
    fn from_str(text: &str) -> Result<Self, TimeError> {
        Self::parse_decimal(text.trim().as_bytes(), 9)
    }
}

/// Decimal seconds, exact and without trailing zeros.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let whole = self.0.unsigned_abs() / NANOS_PER_SECOND as u64;
        let mut fraction = self.0.unsigned_abs() % NANOS_PER_SECOND as u64;
        if fraction == 0 {
            return write!(f, "{sign}{whole}");
        }
        let mut width = 9;
        while fraction.is_multiple_of(10) {
            fraction /= 10;
            width -= 1;
        }
        write!(f, "{sign}{whole}.{fraction:0width$}")
    }
}

/// As a number of seconds, which is exact for durations but not for times since 1970.
impl serde::Serialize for Time {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.seconds())
    }
}

impl Add for Time {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Time {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_every_nanosecond() {
        for (text, nanos) in [
            ("1797746739.642494211", 1_797_746_739_642_494_211),
            ("0.3", 300_000_000),
            ("-.5", -500_000_000),
            ("8.4576e-05", 84_576),
            ("1.5E3", 1_500_000_000_000),
            ("0.30000000000000004", 300_000_000),
            ("0.7999999999999999", 800_000_000),
            ("1e-30", 0),
        ] {
            let time: Time = text.parse().unwrap();
            assert_eq!(time.nanos(), nanos, "{text}");
            assert_eq!(time.to_string().parse(), Ok(time));
        }
    }

    #[test]
    fn refuses_what_is_not_a_time() {
        for text in ["", ".", "1.2.3", "NaN", "1e", "1 s"] {
            assert_eq!(text.parse::<Time>(), Err(TimeError::Syntax), "{text}");
        }
        assert_eq!("1797746739642".parse::<Time>(), Err(TimeError::Range));
    }
}
