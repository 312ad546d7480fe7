//! The grammar of an expression, apart from what its names mean.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("+" | "-") signed | atom (("^" | "**") signed)?
//! atom    = number | name | name "(" sum ("," sum)* ")" | "(" sum ")"
//! ```

use std::str::FromStr;

use asyspa_files::escape::quoted;
use winnow::ascii::{digit0, digit1};
use winnow::combinator::{alt, opt};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::token::{one_of, take_while};

/// The most characters of one expression.
const LONGEST: usize = 1000;
/// The most brackets, calls, signs and powers inside one another.
const DEEPEST: usize = 32;

/// An operation on two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say all")]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Operator {
    /// How it is written.
    pub fn symbol(self) -> char {
        match self {
            Self::Add => '+',
            Self::Subtract => '-',
            Self::Multiply => '*',
            Self::Divide => '/',
        }
    }

    /// Whether it is `+` or `-`.
    pub fn is_additive(self) -> bool {
        matches!(self, Self::Add | Self::Subtract)
    }
}

/// A parsed expression. Rules and conjectures give its names their own meanings.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names say all")]
pub enum Expression {
    Number(f64),
    Name(String),
    Call(String, Vec<Expression>),
    Negative(Box<Expression>),
    Binary(Operator, Box<Expression>, Box<Expression>),
    Power(Box<Expression>, Box<Expression>),
}

/// Why a text is no expression, and what to change.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SyntaxError(String);

type Parsed = Result<Expression, SyntaxError>;

impl FromStr for Expression {
    type Err = SyntaxError;

    fn from_str(mut text: &str) -> Parsed {
        if text.chars().count() > LONGEST {
            return Err(SyntaxError(format!(
                "it has more than the limit of {LONGEST} characters: split it up"
            )));
        }
        let expression = sum(&mut text, 0)?;
        match text.trim() {
            "" => Ok(expression),
            rest if rest.starts_with(')') => {
                Err(SyntaxError("a `)` closes no bracket: remove it".to_owned()))
            }
            _ => Err(expected("one of + - * /", text)),
        }
    }
}

/// Whether `text` can name a variable or a constant.
pub(crate) fn is_name(text: &str) -> bool {
    name.parse(text).is_ok()
}

fn sum(input: &mut &str, depth: usize) -> Parsed {
    let mut left = product(input, depth)?;
    while let Some(operator) = token(input, alt(('+'.value(Operator::Add), minus.value(Operator::Subtract))))
    {
        left = Expression::Binary(operator, left.into(), product(input, depth)?.into());
    }
    Ok(left)
}

fn product(input: &mut &str, depth: usize) -> Parsed {
    let mut left = signed(input, depth)?;
    let operators = || alt((one_of(['*', '·', '×']).value(Operator::Multiply), '/'.value(Operator::Divide)));
    while let Some(operator) = token(input, operators()) {
        left = Expression::Binary(operator, left.into(), signed(input, depth)?.into());
    }
    Ok(left)
}

fn signed(input: &mut &str, depth: usize) -> Parsed {
    if depth > DEEPEST {
        return Err(SyntaxError(format!(
            "it is nested deeper than the limit of {DEEPEST} levels: split it up"
        )));
    }
    if token(input, minus).is_some() {
        return Ok(Expression::Negative(signed(input, depth + 1)?.into()));
    }
    if token(input, '+').is_some() {
        return signed(input, depth + 1);
    }
    let base = atom(input, depth)?;
    Ok(match token(input, alt(("^", "**"))) {
        Some(_) => Expression::Power(base.into(), signed(input, depth + 1)?.into()),
        None => base,
    })
}

fn atom(input: &mut &str, depth: usize) -> Parsed {
    if let Some(number) = token(input, number) {
        return match number.parse() {
            Ok(number) if f64::is_finite(number) => Ok(Expression::Number(number)),
            _ => Err(SyntaxError(format!("the number {} is too large: keep below 1e308", quoted(number)))),
        };
    }
    let called = token(input, name);
    if token(input, '(').is_none() {
        let name = called.ok_or_else(|| expected("a number, a name or `(`", input))?;
        return Ok(Expression::Name(name.to_owned()));
    }
    let first = sum(input, depth + 1)?;
    let inner = match called {
        None => first,
        Some(name) => {
            let mut arguments = vec![first];
            while token(input, ',').is_some() {
                arguments.push(sum(input, depth + 1)?);
            }
            Expression::Call(name.to_owned(), arguments)
        }
    };
    token(input, ')').ok_or_else(|| expected("`)`, or one of + - * /", input))?;
    Ok(inner)
}

/// Takes the next token if `parser` accepts it.
fn token<'a, T>(input: &mut &'a str, parser: impl Parser<&'a str, T, EmptyError>) -> Option<T> {
    *input = input.trim_start();
    opt(parser).parse_next(input).ok().flatten()
}

/// An equation copied from a paper has the typeset minus.
fn minus(input: &mut &str) -> Result<char, EmptyError> {
    one_of(['-', '−']).parse_next(input)
}

fn number<'a>(input: &mut &'a str) -> Result<&'a str, EmptyError> {
    let mantissa = alt(((digit1, opt(('.', digit0))).void(), ('.', digit1).void()));
    (mantissa, opt((one_of(['e', 'E']), opt(one_of(['+', '-'])), digit1))).take().parse_next(input)
}

fn name<'a>(input: &mut &'a str) -> Result<&'a str, EmptyError> {
    let first = one_of(|c: char| c.is_alphabetic() || c == '_');
    (first, take_while(0.., |c: char| c.is_alphanumeric() || c == '_')).take().parse_next(input)
}

fn expected(what: &str, rest: &str) -> SyntaxError {
    SyntaxError(match rest.trim() {
        "" => format!("it ends too early: add {what}"),
        rest => format!("cannot read it from {} on: write {what} there", quoted(rest)),
    })
}
