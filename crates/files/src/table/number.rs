//! Numbers with decimal commas and thousands separators.

use std::borrow::Cow;

use crate::Dialect;

/// Why a cell is not a number. The message reads on from the cell's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// It is no number in any notation.
    #[error("is not a number")]
    Syntax,
    /// It is like `1,234`, and the file does not settle what the mark means.
    #[error(
        "could have a decimal mark or a thousands separator: save the file without thousands separators, and with one kind of decimal mark"
    )]
    Ambiguous,
}

/// What a number shows about its file's decimal mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
    PointOrThousands,
    CommaOrThousands,
}

const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// The decimal mark in `cell`, if it is a number and has one.
pub(super) fn decimal_mark(cell: &str) -> Option<Mark> {
    let at = cell.rfind(['.', ','])?;
    let mark = char::from(cell.as_bytes()[at]);
    without_grouping(cell, mark)?;
    let alone = !cell[..at].contains(|c: char| !c.is_ascii_digit() && !matches!(c, '+' | '-' | '−'));
    let could_group = alone && is_grouped(cell.trim_start_matches(['+', '-', '−']), mark);
    Some(match (mark, could_group) {
        ('.', false) => Mark::Point,
        ('.', true) => Mark::PointOrThousands,
        (_, false) => Mark::Comma,
        (_, true) => Mark::CommaOrThousands,
    })
}

/// Whether `digits` is like `12,345,678`.
fn is_grouped(digits: &str, separator: char) -> bool {
    let all_digits = |group: &str| group.bytes().all(|c| c.is_ascii_digit());
    digits.split_once(separator).is_some_and(|(head, tail)| {
        (1..=3).contains(&head.len())
            && all_digits(head)
            && !head.starts_with('0')
            && tail.split(separator).all(|group| group.len() == 3 && all_digits(group))
    })
}

/// `cell` in plain notation, if it is a number whose decimal mark is `mark`.
fn without_grouping(cell: &str, mark: char) -> Option<String> {
    let cell = cell.replace('−', "-");
    let (whole, fraction) = cell.split_once(mark).unwrap_or((&cell, ""));
    let mut separators = SPACERS.into_iter().chain(['.', ',']);
    let separator = separators.find(|&separator| is_grouped(whole.trim_start_matches(['+', '-']), separator));
    let mut plain: String = whole.chars().filter(|&c| Some(c) != separator).collect();
    if cell.contains(mark) {
        plain = format!("{plain}.{fraction}");
    }
    fast_float2::parse::<f64, _>(&plain).is_ok().then_some(plain)
}

impl Dialect {
    /// The number in `cell`. `NaN`, `inf` and `Infinity` are numbers; an empty cell is none.
    #[inline]
    pub fn number(&self, cell: &str) -> Result<f64, NumberError> {
        if !self.decimal_comma
            && let Ok(number) = fast_float2::parse(cell)
        {
            return Ok(number);
        }
        fast_float2::parse(&*self.plain_number(cell)?).map_err(|_| NumberError::Syntax)
    }

    /// The number in `cell` with a decimal point and no thousands separators, digit for digit.
    pub fn plain_number<'a>(&self, cell: &'a str) -> Result<Cow<'a, str>, NumberError> {
        if !cell.contains(['.', ',']) && fast_float2::parse::<f64, _>(cell).is_ok() {
            return Ok(Cow::Borrowed(cell));
        }
        let plain = match (decimal_mark(cell), self.decimal_comma) {
            (Some(Mark::PointOrThousands), true) | (Some(Mark::CommaOrThousands), false) => {
                return Err(NumberError::Ambiguous);
            }
            (Some(Mark::Point | Mark::PointOrThousands), _) => without_grouping(cell, '.'),
            (Some(Mark::Comma | Mark::CommaOrThousands), _) => without_grouping(cell, ','),
            (None, _) => without_grouping(cell, '.').or_else(|| without_grouping(cell, ',')),
        };
        plain.map(Cow::Owned).ok_or(NumberError::Syntax)
    }
}
