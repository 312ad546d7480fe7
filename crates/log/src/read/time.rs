//! Times as decimals or as dates.

use asyspa_files::escape::quoted;
use asyspa_files::{Dialect, NumberError};
use asyspa_model::{Time, TimeError};

use super::TimeUnit;

/// How a time was written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Written {
    Number,
    Zoned,
    Zoneless,
}

const POWERS: [u64; 10] =
    [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000];

#[inline]
pub(super) fn parse(text: &str, unit: TimeUnit, dialect: &Dialect) -> Result<(Time, Written), String> {
    match plain(text.as_bytes(), unit.digits(), dialect.decimal_comma()) {
        Some(time) => Ok((time, Written::Number)),
        None => any(text, unit, dialect),
    }
}

/// Digits with at most one point, as nearly every log has them; declines anything else.
#[inline]
fn plain(text: &[u8], unit_digits: usize, decimal_comma: bool) -> Option<Time> {
    let (whole, length) = digits(text);
    let fraction = match &text[length..] {
        [] => &[][..],
        [b'.', fraction @ ..] if !decimal_comma => fraction,
        _ => return None,
    };
    let (kept, dropped) = fraction.split_at(fraction.len().min(unit_digits));
    let (part, places) = digits(kept);
    if !(1..=19).contains(&length) || places < kept.len() || !dropped.iter().all(u8::is_ascii_digit) {
        return None;
    }
    let part = part * POWERS[unit_digits - places] + u64::from(dropped.first() >= Some(&b'5'));
    let nanos = whole.checked_mul(POWERS[unit_digits])?.checked_add(part)?;
    nanos.try_into().ok().map(Time::from_nanos)
}

/// The value of the digits that start `text`, which wraps past 19 of them, and their count.
#[inline]
fn digits(text: &[u8]) -> (u64, usize) {
    let (mut value, mut count) = (0u64, 0);
    if let Some(eight) = text.first_chunk().and_then(eight_digits) {
        (value, count) = (eight, 8);
    }
    while let Some(digit) = text.get(count).map(|c| c.wrapping_sub(b'0')).filter(|&digit| digit < 10) {
        value = value.wrapping_mul(10).wrapping_add(digit.into());
        count += 1;
    }
    (value, count)
}

/// Eight digits at once, by joining neighbours into pairs, fours and the whole within one word.
#[inline]
fn eight_digits(text: &[u8; 8]) -> Option<u64> {
    const ONES: u64 = u64::MAX / 255;
    let ones = u64::from_le_bytes(*text) ^ (ONES * u64::from(b'0'));
    if (ones | ones.wrapping_add(ONES * (0x80 - 10))) & (ONES * 0x80) != 0 {
        return None;
    }
    let pairs = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((fours & 0xffff) * 10_000 + (fours >> 32))
}

#[cold]
fn any(text: &str, unit: TimeUnit, dialect: &Dialect) -> Result<(Time, Written), String> {
    let unreadable = || {
        let examples = "such as 12.5, or as a date such as 2024-05-01T12:00:00.25Z";
        format!("cannot read the time {}: write it in seconds, {examples}", quoted(text))
    };
    if text.contains(':') {
        return date(text).ok_or_else(unreadable);
    }
    let number = dialect.plain_number(text).map_err(|cause| match cause {
        NumberError::Syntax => unreadable(),
        cause => format!("the time {} {cause}", quoted(text)),
    })?;
    match Time::parse_decimal(number.as_bytes(), unit.digits() as i32) {
        Ok(time) => Ok((time, Written::Number)),
        Err(TimeError::Range) => Err(format!(
            "the time {} is beyond 9.2e9 seconds: if it is in a smaller unit, pass --time-unit ms, us or ns",
            quoted(text)
        )),
        Err(_) => Err(unreadable()),
    }
}

/// RFC 3339, also with spaces, with `UTC` for `Z`, or with no zone.
fn date(text: &str) -> Option<(Time, Written)> {
    let stamp = text.parse::<jiff::Timestamp>().ok().map(|stamp| (stamp, Written::Zoned));
    let (stamp, written) = stamp.or_else(|| {
        let (day, clock) = (text.get(..10)?.replace('/', "-"), text.get(11..)?);
        let clock = clock.replace(' ', "").replace("UTC+", "+").replace("UTC-", "-");
        let tidy = format!("{day}T{}", clock.replace("UTC", "Z").replace("GMT", "Z"));
        let zoned = tidy.parse().ok().map(|stamp| (stamp, Written::Zoned));
        zoned.or_else(|| Some((format!("{tidy}Z").parse().ok()?, Written::Zoneless)))
    })?;
    Some((Time::from_nanos(stamp.as_nanosecond().try_into().ok()?), written))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_fast_path_agrees_with_the_general_one(
            text in "[0-9]{1,21}(\\.[0-9]{0,12})?[/:a]?[0-9]{0,3}",
            unit_digits in prop::sample::select(vec![0, 3, 6, 9]),
        ) {
            let general = Time::parse_decimal(text.as_bytes(), unit_digits as i32).ok();
            let fast = plain(text.as_bytes(), unit_digits, false);
            prop_assert!(fast == general || (fast.is_none() && text.starts_with('0')));
        }
    }
}
