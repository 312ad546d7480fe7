//! Names, numbers and vectors from the text of one field.

use asyspa_files::escape::quoted;
use asyspa_files::{Dialect, NumberError, limits};

use crate::store::{Label, exact_integer};

/// How R, pandas and Python spell a value that is not there.
#[inline]
pub(super) fn is_missing(text: &str) -> bool {
    matches!(text, "" | "NA" | "N/A" | "n/a" | "<NA>" | "null" | "NULL" | "None")
}

/// Whether a field that cannot be NaN is not there: pandas fills the gaps of a column with NaN.
#[inline(always)]
pub(super) fn is_gap(text: &str) -> bool {
    text.as_bytes()
        .first()
        .is_none_or(|&first| first > b'9' && (is_missing(text) || text.eq_ignore_ascii_case("nan")))
}

/// A name or an id. The `1.0` that pandas writes in a column with gaps is `1`.
#[inline(always)]
pub(super) fn label(text: &str) -> Label<'_> {
    match Label::new(text) {
        Label::Text(text) => whole_float(text).map_or(Label::Text(text), Label::Number),
        number => number,
    }
}

fn whole_float(text: &str) -> Option<u64> {
    let (whole, fraction) = text.split_at(text.bytes().position(|c| !c.is_ascii_digit())?);
    let fraction = fraction.strip_prefix(['.', ','])?;
    let Label::Number(number) = Label::new(whole) else { return None };
    if !fraction.is_empty() && fraction.bytes().all(|c| c == b'0') {
        return Some(number);
    }
    let exponent = fraction.contains("e+") || fraction.contains("E+");
    exponent.then(|| exact_integer(fast_float2::parse(text).ok()?)).flatten()
}

/// A number, perhaps alone in a list; `None` if it is missing.
#[inline(always)]
pub(super) fn number(text: &str, dialect: &Dialect) -> Result<Option<f64>, String> {
    if text.is_empty() {
        return Ok(None);
    }
    dialect.number(text).map(Some).or_else(|cause| unusual_number(text, dialect, cause))
}

#[inline(never)]
fn unusual_number(text: &str, dialect: &Dialect, cause: NumberError) -> Result<Option<f64>, String> {
    if is_missing(text) {
        return Ok(None);
    }
    let mut numbers = Vec::new();
    match (text.ends_with([']', ')']).then(|| list(text, dialect, &mut numbers)), &numbers[..]) {
        (Some(Ok(_)), [number]) => Ok(Some(*number)),
        (Some(Ok(_)), [_, _, ..]) => Err(format!(
            "{} {cause}: if it is a vector in your algorithm, name its rule with --rule",
            quoted(text)
        )),
        _ => Err(format!("{} {cause}", quoted(text))),
    }
}

/// Appends a number, or a list of them however nested. Says whether a `null` was read as NaN.
#[inline]
pub(super) fn vector(text: &str, dialect: &Dialect, numbers: &mut Vec<f64>) -> Result<bool, String> {
    if text.is_empty() {
        return Ok(false);
    }
    if !dialect.decimal_comma() && flat_list(text.as_bytes(), numbers).is_some() {
        return Ok(false);
    }
    numbers.clear();
    if text.contains(['[', '(']) {
        return list(text, dialect, numbers);
    }
    numbers.extend(number(text, dialect)?);
    Ok(false)
}

/// A list as JSON writers give it; declines anything else.
#[inline]
fn flat_list(text: &[u8], numbers: &mut Vec<f64>) -> Option<()> {
    let mut rest = text.strip_prefix(b"[")?;
    while numbers.len() <= limits::VECTOR {
        let (number, length) = fast_float2::parse_partial(rest).ok()?;
        numbers.push(number);
        rest = match &rest[length..] {
            [b',', b' ', rest @ ..] | [b',', rest @ ..] => rest,
            end => return (end == b"]").then_some(()),
        };
    }
    None
}

/// What NumPy and PyTorch print around numbers.
const WRAPPERS: [&str; 4] = ["np.float64", "np.float32", "array", "tensor"];

fn list(text: &str, dialect: &Dialect, numbers: &mut Vec<f64>) -> Result<bool, String> {
    let fault = |cause: &str| Err(format!("{} {cause}", quoted(text)));
    if text.matches(['[', '(']).count() != text.matches([']', ')']).count() {
        return fault("has a bracket that is not closed");
    }
    let commas_separate = !text.contains(';');
    let between_digits = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
    if commas_separate
        && dialect.decimal_comma()
        && !text.contains('.')
        && text.as_bytes().windows(3).any(between_digits)
    {
        return fault("could have decimal commas or commas between its numbers: put semicolons between them");
    }
    let separates = |c: char| c.is_whitespace() || "[]();\"".contains(c) || (c == ',' && commas_separate);
    let mut had_null = false;
    for item in text.split(separates).filter(|item| !item.is_empty() && !WRAPPERS.contains(item)) {
        had_null |= is_missing(item);
        let number = if commas_separate { Dialect::default().number(item) } else { dialect.number(item) };
        numbers.push(match number {
            Ok(number) => number,
            Err(_) if is_missing(item) => f64::NAN,
            Err(NumberError::Syntax) if item == "..." => {
                return fault("was shortened by printing: log its .tolist()");
            }
            Err(cause) => return fault(&format!("holds {}, which {cause}", quoted(item))),
        });
        // One too many is enough for the length check to refuse it.
        if numbers.len() > limits::VECTOR {
            break;
        }
    }
    Ok(had_null)
}
