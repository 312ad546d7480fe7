//! Times as decimals or as dates.

use asyspa_files::escape::quoted;
use asyspa_files::{Dialect, NumberError, Word};
use asyspa_model::{Time, TimeError};

use super::options::TimeUnit;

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
    match leading(text.as_bytes(), unit.digits()) {
        Some((time, length)) if length == text.len() && !dialect.decimal_comma() => {
            Ok((time, Written::Number))
        }
        _ => any(text, unit, dialect),
    }
}

/// The time that starts `text` and its length, if it is digits with at most one point, as in
/// nearly every log.
#[inline(always)]
pub(super) fn leading(text: &[u8], unit_digits: usize) -> Option<(Time, usize)> {
    let (whole, mut length) = digits(text, 19);
    let mut nanos = whole.checked_mul(POWERS[unit_digits]).filter(|_| length > 0)?;
    if text.get(length) == Some(&b'.') {
        let (part, places) = digits(&text[length + 1..], unit_digits);
        length += 1 + places;
        let rounds_up = matches!(text.get(length), Some(b'5'..=b'9'));
        length += text[length..].iter().take_while(|c| c.is_ascii_digit()).count();
        nanos = nanos.checked_add(part * POWERS[unit_digits - places] + u64::from(rounds_up))?;
    }
    Some((Time::from_nanos(nanos.try_into().ok()?), length))
}

/// The value and the count of the digits that start `text`, up to `most` ≤ 19 of them.
#[inline(always)]
fn digits(text: &[u8], most: usize) -> (u64, usize) {
    let eight = Word::at(text, 0).filter(|_| most >= 8).and_then(eight_digits);
    let (mut value, mut count) = eight.map_or((0, 0), |eight| (eight, 8));
    while let Some(digit @ 0..10) = text.get(count).filter(|_| count < most).map(|c| c.wrapping_sub(b'0')) {
        value = 10 * value + u64::from(digit);
        count += 1;
    }
    (value, count)
}

/// Eight digits at once, by joining neighbours into pairs, fours and the whole within one word.
#[inline]
fn eight_digits(word: Word) -> Option<u64> {
    if word.below(b'0') | word.at_least(b'9' + 1) != 0 {
        return None;
    }
    let ones = word.0 & 0x0f0f_0f0f_0f0f_0f0f;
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
    // `jiff` takes at most nine decimals.
    let fraction = text.rfind(['.', ',']).map_or(text.len(), |mark| mark + 1);
    let decimals = text[fraction..].bytes().take_while(u8::is_ascii_digit).count();
    if decimals > 9 {
        let (time, written) =
            date_to_the_nanosecond(&[&text[..fraction + 9], &text[fraction + decimals..]].concat())?;
        return Some((time + Time::from_nanos((text.as_bytes()[fraction + 9] >= b'5').into()), written));
    }
    date_to_the_nanosecond(text)
}

fn date_to_the_nanosecond(text: &str) -> Option<(Time, Written)> {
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
            let fast = leading(text.as_bytes(), unit_digits).filter(|fast| fast.1 == text.len()).map(|fast| fast.0);
            prop_assert!(fast == general || (fast.is_none() && text.starts_with('0')));
        }
    }
}
