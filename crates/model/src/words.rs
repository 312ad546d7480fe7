//! Numbers and lists as they read in a sentence.

use std::fmt::Display;

use crate::Time;

/// A number to four significant digits: `0.9865`, `1840`, `4.695e232`.
pub fn number(value: f64) -> String {
    digits(value, 4)
}

/// A number to so many significant digits, without trailing zeros. Whole numbers stay whole.
pub fn digits(value: f64, significant: usize) -> String {
    if !value.is_finite() || (value.fract() == 0.0 && value.abs() < 1e12) {
        return (value + 0.0).to_string();
    }
    let rounded: f64 = format!("{value:.*e}", significant.saturating_sub(1)).parse().unwrap_or(value);
    if (1e-4..1e7).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// A rate below 1, with three digits of its distance from 1: `0.9865`, `0.9999731`.
pub fn rate(value: f64) -> String {
    digits(value, (3.0 - (1.0 - value).log10().ceil()).clamp(3.0, 16.0) as usize)
}

/// 10^`log10`, also where no `f64` holds it: `10^4431`.
pub fn power_of_ten(log10: f64) -> String {
    if log10.abs() < 300.0 || !log10.is_finite() {
        number(10f64.powf(log10))
    } else {
        format!("10^{log10:.0}")
    }
}

/// A scalar, or the first few entries of a vector in brackets.
pub fn point(entries: &[f64], significant: usize) -> String {
    let shown: Vec<String> = entries.iter().take(4).map(|&entry| digits(entry, significant)).collect();
    match entries.len() {
        1 => shown.concat(),
        0..=4 => format!("({})", shown.join(", ")),
        _ => format!("({}, …)", shown.join(", ")),
    }
}

/// A duration in a unit that suits it: `1.99 s`, `53.41 ms`.
pub fn duration(time: Time) -> String {
    let (per_second, unit) = match time.nanos().unsigned_abs() {
        1..1_000 => (1e9, "ns"),
        1_000..1_000_000 => (1e6, "µs"),
        1_000_000..100_000_000 => (1e3, "ms"),
        _ => (1.0, "s"),
    };
    format!("{} {unit}", number(time.seconds() * per_second))
}

/// A count with its noun: `1 node`, `4 nodes`.
pub fn count(amount: usize, noun: &str) -> String {
    format!("{amount} {noun}{}", if amount == 1 { "" } else { "s" })
}

/// `a, b and c`, cut short after eight: `a, b, … and 990 more`.
pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(8).map(|item| item.to_string()).collect();
    shown.extend(Some(items.count()).filter(|&rest| rest > 0).map(|rest| format!("{rest} more")));
    match shown.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => shown.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_short() {
        assert_eq!(
            [0.98654, 123_456.0, -4.69538e232, 2e-7].map(number),
            ["0.9865", "123456", "-4.695e232", "2e-7"]
        );
        assert_eq!([2.0, 4431.2].map(power_of_ten), ["100", "10^4431"]);
        assert_eq!(duration(Time::from_nanos(53_410_328)), "53.41 ms");
        assert_eq!(point(&[1.0, 2.0, 3.0, 4.0, 5.0], 4), "(1, 2, 3, 4, …)");
        assert_eq!([0.986_54, 0.999_973_12].map(rate), ["0.9865", "0.9999731"]);
        assert_eq!(list(1..=3), "1, 2 and 3");
        assert!(list(0..20).ends_with("6, 7 and 12 more"));
    }
}
