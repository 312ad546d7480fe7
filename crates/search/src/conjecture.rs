//! A user's own bound on the quantities that an audit measures.

use std::collections::BTreeSet;
use std::fmt;

use asyspa_claims::{Audit, Claim, Verdict};
use asyspa_files::escape::quoted;
use asyspa_model::words::{list, number};
use asyspa_rule::{Expression, Operator};

use crate::SearchError;
use crate::quantities::QUANTITIES;
use crate::score::Score;

/// Two sides that differ by less than this part of their size are equal.
const ROUNDING: f64 = 1e-9;

/// A bound on the quantities that an audit measures, with the hypotheses under which it should hold.
///
/// ```
/// use asyspa_claims::Form;
/// use asyspa_search::{Conjecture, Settings, refute};
///
/// let conjecture = Conjecture::new("b1 <= nodes")?.given("tau_delay == 0")?;
/// let report = refute(&conjecture, &Settings::new(Form::Printed), &|_| true)?;
/// assert!(report.found);
/// # Ok::<(), asyspa_search::SearchError>(())
/// ```
#[derive(Clone, Debug, serde::Serialize)]
pub struct Conjecture {
    bound: Comparison,
    given: Vec<Comparison>,
}

impl Conjecture {
    /// What a report calls it.
    pub(crate) const ID: &str = "conjecture";

    /// Reads one comparison, such as `l_spread <= diameter * (b - 1)`.
    pub fn new(bound: &str) -> Result<Self, SearchError> {
        match <[_; 1]>::try_from(comparisons(bound)?) {
            Ok([bound]) => Ok(Self { bound, given: Vec::new() }),
            Err(_) => Err(invalid(bound, "a bound is one comparison: search for the others one by one")),
        }
    }

    /// Adds hypotheses, such as `3 <= nodes <= 5 and tau_delay == 0`.
    pub fn given(mut self, hypotheses: &str) -> Result<Self, SearchError> {
        self.given.extend(comparisons(hypotheses)?);
        Ok(self)
    }

    /// The left side is the claim's `observed`, and the right its `bound`. It does not apply where a
    /// hypothesis fails, or where a side has no value.
    pub(crate) fn judge(&self, audit: &Audit) -> Claim {
        let is_met = |given: &Comparison| given.sides(audit).is_some_and(|sides| given.relation.holds(sides));
        let Some(sides @ [left, right]) = self.bound.sides(audit).filter(|_| self.given.iter().all(is_met))
        else {
            return Claim::conjecture(Verdict::NotApplicable, "A hypothesis fails, or a side has no value.");
        };
        let verdict = if self.bound.relation.holds(sides) { Verdict::Holds } else { Verdict::Violated };
        let named: BTreeSet<_> =
            self.given.iter().chain([&self.bound]).flat_map(|one| &one.quantities).collect();
        let values =
            named.into_iter().map(|&index| QUANTITIES[index]).map(|(name, measure)| (name, measure(audit)));
        let values: Vec<_> = values.filter_map(|(name, value)| Some((name, value?))).collect();
        let facts = list(values.iter().map(|(name, value)| format!("{name} = {}", number(*value))));
        let message =
            format!("With {facts}, the left side is {} and the right {}.", number(left), number(right));
        let mut claim = Claim::conjecture(verdict, message);
        (claim.observed, claim.bound, claim.slack) =
            (Some(left), Some(right), Some(self.bound.relation.slack(sides)));
        claim.details.insert("quantities".to_owned(), values.into_iter().collect());
        claim
    }

    /// The score of one of [`Self::judge`]'s claims.
    pub(crate) fn score(claim: &Claim) -> Option<Score> {
        let (left, right, slack) = (claim.observed?, claim.bound?, claim.slack?);
        // Unlike a ratio, this also ranks sides that are zero or negative.
        let closeness = -slack / (left.abs() + right.abs()).max(f64::MIN_POSITIVE);
        let reach = (left > 0.0 && right > 0.0).then(|| -(left / right).log10().abs());
        let violated = claim.verdict == Verdict::Violated;
        Some(Score { violated, informative: true, closeness, guide: closeness, log10_reach: [reach, None] })
    }
}

impl fmt::Display for Conjecture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let given: Vec<_> = self.given.iter().map(|given| given.text.as_str()).collect();
        let lead = if given.is_empty() { "" } else { ", given " };
        write!(f, "{}{lead}{}", self.bound.text, given.join(" and "))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Relation {
    AtMost,
    AtLeast,
    Below,
    Above,
    Equal,
    Unequal,
}

impl Relation {
    /// A spelling stands before any that it begins with.
    const SPELLINGS: [(&str, Self); 10] = [
        ("<=", Self::AtMost),
        ("≤", Self::AtMost),
        (">=", Self::AtLeast),
        ("≥", Self::AtLeast),
        ("<", Self::Below),
        (">", Self::Above),
        ("==", Self::Equal),
        ("=", Self::Equal),
        ("!=", Self::Unequal),
        ("≠", Self::Unequal),
    ];

    /// The room left between the two sides.
    fn slack(self, [left, right]: [f64; 2]) -> f64 {
        match self {
            Self::AtMost | Self::Below => right - left,
            Self::AtLeast | Self::Above => left - right,
            Self::Equal => -(left - right).abs(),
            Self::Unequal => (left - right).abs(),
        }
    }

    fn holds(self, sides @ [left, right]: [f64; 2]) -> bool {
        let rounding = ROUNDING * left.abs().max(right.abs());
        match self {
            Self::AtMost | Self::AtLeast | Self::Equal => self.slack(sides) >= -rounding,
            Self::Below | Self::Above | Self::Unequal => self.slack(sides) > rounding,
        }
    }
}

#[derive(Clone, Debug, serde::Serialize)]
#[serde(transparent)]
struct Comparison {
    text: String,
    #[serde(skip)]
    expressions: Vec<Expression>,
    #[serde(skip)]
    relation: Relation,
    /// Places in [`QUANTITIES`].
    #[serde(skip)]
    quantities: Vec<usize>,
}

impl Comparison {
    /// `None` where a side has no finite value.
    fn sides(&self, audit: &Audit) -> Option<[f64; 2]> {
        let quantity = &mut |index: usize| (QUANTITIES[index].1)(audit).unwrap_or(f64::NAN);
        let sides = [0, 1].map(|side| evaluate(&self.expressions[side], quantity).unwrap_or(f64::NAN));
        sides.iter().all(|side| side.is_finite()).then_some(sides)
    }
}

fn invalid(text: &str, cause: impl fmt::Display) -> SearchError {
    SearchError::Invalid(format!("in {}: {cause}", quoted(text.trim())))
}

/// The comparisons in `text`, which may be chained or joined by `and`.
fn comparisons(text: &str) -> Result<Vec<Comparison>, SearchError> {
    let mut all = Vec::new();
    for chain in text.split(" and ").flat_map(|part| part.split("&&")) {
        let missing =
            || invalid(chain, "compare two sides with <=, <, >=, >, == or !=, as in \"l_spread <= b\"");
        let mut next = Some(split_at_relation(chain).ok_or_else(missing)?);
        while let Some((left, (spelling, relation), rest)) = next {
            next = split_at_relation(rest);
            let right = next.map_or(rest, |(right, ..)| right);
            let (mut expressions, mut quantities) = (Vec::new(), Vec::new());
            for side in [left, right] {
                let expression = side.parse().map_err(|cause| invalid(chain, cause))?;
                let note = &mut |index| {
                    quantities.push(index);
                    1.0
                };
                evaluate(&expression, note).map_err(|cause| invalid(chain, cause))?;
                expressions.push(expression);
            }
            if quantities.is_empty() {
                return Err(invalid(chain, format!("it names no quantity: use {}", names())));
            }
            let text = format!("{} {spelling} {}", left.trim(), right.trim());
            all.push(Comparison { text, expressions, relation, quantities });
        }
    }
    Ok(all)
}

fn split_at_relation(text: &str) -> Option<(&str, (&'static str, Relation), &str)> {
    text.char_indices().find_map(|(at, _)| {
        let relation =
            Relation::SPELLINGS.into_iter().find(|(spelling, _)| text[at..].starts_with(spelling))?;
        Some((&text[..at], relation, &text[at + relation.0.len()..]))
    })
}

fn names() -> String {
    QUANTITIES.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
}

/// The value of `expression`, or the name that it has no meaning for. `quantity` takes a place in
/// [`QUANTITIES`]. A NaN anywhere makes the value NaN.
fn evaluate(expression: &Expression, quantity: &mut dyn FnMut(usize) -> f64) -> Result<f64, String> {
    let mut value = |inner: &Expression| evaluate(inner, quantity);
    Ok(match expression {
        Expression::Number(number) => *number,
        Expression::Name(name) => {
            let index = QUANTITIES.iter().position(|(known, _)| known == name);
            quantity(index.ok_or_else(|| format!("no quantity is called {}: use {}", quoted(name), names()))?)
        }
        Expression::Negative(inner) => -value(inner)?,
        Expression::Power(base, exponent) => call("pow", &[value(base)?, value(exponent)?])?,
        Expression::Binary(operator, left, right) => match (operator, value(left)?, value(right)?) {
            (Operator::Add, left, right) => left + right,
            (Operator::Subtract, left, right) => left - right,
            (Operator::Multiply, left, right) => left * right,
            (Operator::Divide, left, right) => left / right,
        },
        Expression::Call(name, arguments) => {
            call(name, &arguments.iter().map(value).collect::<Result<Vec<_>, _>>()?)?
        }
    })
}

fn call(name: &str, arguments: &[f64]) -> Result<f64, String> {
    // 0.1 * 30 is a hair above 3, and its ceiling must not be 4.
    let whole = |x: f64| if (x - x.round()).abs() <= ROUNDING * x.abs() { x.round() } else { x };
    let value = match (name, arguments) {
        ("min", &[first, _, ..]) => arguments.iter().copied().fold(first, f64::min),
        ("max", &[first, _, ..]) => arguments.iter().copied().fold(first, f64::max),
        ("pow", &[base, exponent]) => base.powf(exponent),
        ("floor", &[x]) => whole(x).floor(),
        ("ceil", &[x]) => whole(x).ceil(),
        ("abs", &[x]) => x.abs(),
        ("sqrt", &[x]) => x.sqrt(),
        ("exp", &[x]) => x.exp(),
        ("ln" | "log", &[x]) => x.ln(),
        _ => {
            let known = "min and max take two or more, and floor, ceil, abs, sqrt, exp and ln take one";
            return Err(format!(
                "there is no function {} of {} values: {known}",
                quoted(name),
                arguments.len()
            ));
        }
    };
    Ok(if arguments.iter().any(|argument| argument.is_nan()) { f64::NAN } else { value })
}
