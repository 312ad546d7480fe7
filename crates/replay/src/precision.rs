//! How precise a log's values are, inferred from their digits.

use asyspa_rule::Rule;

use crate::Turn;

/// What a few dozen operations may lose, relative to their operands.
const DOUBLE_ROUNDING: f64 = 1e-12;
const SINGLE_ROUNDING: f64 = 2e-6;
const SAMPLED_ENTRIES: usize = 4;
/// So many different values that all stop at the same digit were rounded there. Fewer, such as
/// 0.5 and 0.75, may simply be short.
const EVIDENCE: usize = 8;
/// From this many digits on, a value is a whole `f64`.
const FULL_DIGITS: i32 = 15;
/// A field with this many digits is taken to be printed with those, however few values it has.
const TELLING_DIGITS: i32 = 5;
/// The coarsest formats that are assumed without evidence: `%.3g` and `%.2f`.
const FEWEST_DIGITS: i32 = 3;
const FEWEST_DECIMALS: i32 = 2;
/// The digits and decimals that are assumed of a log with nothing but values such as 1 and 0.375.
const USUAL_DIGITS: i32 = 6;
const BINARY_PARTS: f64 = 1024.0;

/// The error of a printed value v: `relative`·|v| + `absolute`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rounding {
    pub(crate) relative: f64,
    absolute: f64,
}

impl Rounding {
    /// The error of a value of this size.
    #[inline]
    pub fn error(&self, size: f64) -> f64 {
        self.relative * size.abs() + self.absolute
    }

    /// The error of a sum of `terms` values whose sizes add up to `size`.
    #[inline]
    pub(crate) fn error_of_sum(&self, size: f64, terms: usize) -> f64 {
        self.relative * size + self.absolute * terms as f64
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self { relative: self.relative * factor, ..self }
    }
}

/// How precise a program's arithmetic and its log are.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Precision {
    /// What the program's own arithmetic loses in one update.
    pub arithmetic: Rounding,
    /// What printing loses of each of the rule's variables.
    pub variables: Vec<Rounding>,
    /// What printing loses of a share or a weight.
    pub coefficient: Rounding,
    /// The relative error that was declared, if none was inferred.
    pub rtol: Option<f64>,
}

impl Precision {
    /// Every logged value has the relative error `rtol`.
    pub fn declared(rule: &Rule, rtol: f64) -> Self {
        let printed = Rounding { relative: rtol, absolute: 0.0 };
        Self {
            arithmetic: Rounding { relative: rtol / 4.0, absolute: f64::MIN_POSITIVE },
            variables: rule
                .counters()
                .iter()
                .map(|&exact| if exact { Rounding::default() } else { printed })
                .collect(),
            coefficient: printed,
            rtol: Some(rtol),
        }
    }

    /// Whether a turn logs a value so small that the decimals allowed for would hide its digits.
    #[inline]
    pub fn blurs(&self, turn: &Turn) -> bool {
        let is_blurred = |(value, printed): (&Vec<f64>, &Rounding)| {
            value
                .first()
                .is_some_and(|&first| first != 0.0 && printed.absolute > 1e3 * printed.relative * first.abs())
        };
        turn.values.iter().zip(&self.variables).any(is_blurred)
    }

    /// A note for the user, unless the values have all the digits of an `f64`.
    pub fn describe(&self) -> Option<String> {
        let fields = self.variables.iter().chain([&self.arithmetic, &self.coefficient]);
        let coarsest = fields.map(|field| field.relative).fold(0.0, f64::max);
        (coarsest > 1e-9).then(|| {
            format!("Values are taken to be precise to {coarsest:.0e}, relatively; --rtol sets this.")
        })
    }
}

/// Logged values to infer a [`Precision`] from. A few hundred updates are enough.
#[derive(Clone, Debug)]
pub struct Sample {
    counters: Vec<bool>,
    variables: Vec<Vec<f64>>,
    coefficients: Vec<f64>,
}

impl Sample {
    /// An empty sample of a rule's variables.
    pub fn new(rule: &Rule) -> Self {
        Self {
            counters: rule.counters(),
            variables: vec![Vec::new(); rule.variables().len()],
            coefficients: Vec::new(),
        }
    }

    /// Adds some of an update's values. A start's are left out, since people choose round ones.
    pub fn add(&mut self, turn: &Turn) {
        let fields = self.variables.iter_mut().zip(&turn.values).zip(&self.counters);
        for ((field, entries), _) in fields.filter(|(_, is_counter)| turn.phase.is_some() && !**is_counter) {
            let informative = entries.iter().map(|entry| entry.abs()).filter(|entry| entry.is_normal());
            field.extend(informative.take(SAMPLED_ENTRIES));
        }
        let given = turn
            .sent
            .iter()
            .filter_map(|sent| sent.share)
            .chain(turn.used.iter().filter_map(|used| used.weight));
        self.coefficients.extend(given.map(f64::abs).filter(|given| given.is_normal()));
    }

    /// The precision that the digits show.
    pub fn precision(&self) -> Precision {
        let fields: Vec<Digits> = self.variables.iter().cloned().map(Digits::of).collect();
        let most_digits = fields.iter().map(|field| field.significant).max().unwrap_or(0);
        let arithmetic = if fields.iter().any(|field| field.single) || (5..=9).contains(&most_digits) {
            Rounding { relative: SINGLE_ROUNDING, absolute: f32::MIN_POSITIVE.into() }
        } else {
            Rounding { relative: DOUBLE_ROUNDING, absolute: f64::MIN_POSITIVE }
        };
        let printed = |(field, &exact): (&Digits, &bool)| {
            if exact { Rounding::default() } else { field.rounding(most_digits, &fields) }
        };
        Precision {
            arithmetic,
            variables: fields.iter().zip(&self.counters).map(printed).collect(),
            coefficient: rounding_of_shares(self.coefficients.clone()),
            rtol: None,
        }
    }
}

/// What the shortest decimal forms of one field's values have in common.
#[derive(Clone, Copy)]
struct Digits {
    significant: i32,
    decimals: i32,
    /// Whether the values are seen to be cut off at one of those two.
    rounded: bool,
    /// Whether they are `f32`s, written with more digits than an `f32` has.
    single: bool,
    /// Whether they are all binary fractions that no printing has touched.
    whole: bool,
}

impl Digits {
    fn of(mut values: Vec<f64>) -> Self {
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        let forms: Vec<(i32, i32)> = values.iter().map(|&value| decimal_form(value)).collect();
        let significant = forms.iter().map(|form| form.0).max().unwrap_or(0);
        let decimals = forms.iter().map(|form| form.1).max().unwrap_or(0);
        let cut_off = forms.iter().filter(|form| form.0 == significant || form.1 == decimals).count();
        let whole = values.iter().all(|&value| is_multiple(value, BINARY_PARTS));
        let mut digits = Self { significant, decimals, rounded: cut_off >= EVIDENCE, single: false, whole };
        let printed = Self::rounding_at(significant, decimals);
        let is_single = |&value: &f64| (value - f64::from(value as f32)).abs() <= printed.error(value);
        digits.single = significant > 9 && values.iter().all(is_single);
        digits
    }

    /// In a log that has full precision elsewhere, a short value such as 0.25 is exact and not cut off.
    fn is_cut_off(&self, most_digits: i32) -> bool {
        self.rounded && (self.significant >= 4 || most_digits < FULL_DIGITS)
    }

    fn rounding(self, most_digits: i32, fields: &[Self]) -> Rounding {
        if self.is_cut_off(most_digits) {
            return Self::rounding_at(self.significant, self.decimals);
        }
        if fields.iter().all(|field| field.whole) && most_digits <= USUAL_DIGITS {
            return Self::rounding_at(USUAL_DIGITS, self.decimals.max(USUAL_DIGITS));
        }
        // Few or small values do not show their own format, which is likely that of another field.
        let digits = if self.significant >= TELLING_DIGITS {
            self.significant
        } else {
            most_digits.max(FEWEST_DIGITS)
        };
        let most_decimals = fields.iter().map(|field| field.decimals).fold(FEWEST_DECIMALS, i32::max);
        let formats = fields.iter().filter(|other| other.is_cut_off(most_digits)).map(|other| other.decimals);
        let decimals = formats.filter(|&decimals| decimals >= self.decimals).fold(most_decimals, i32::min);
        // In a log with full precision, 0.5 is exact even if the other values are too large to show decimals.
        Self::rounding_at(digits, if digits >= FULL_DIGITS { decimals.max(digits) } else { decimals })
    }

    /// A whole unit in the last place, for formats that cut and do not round. `%g` fixes the digits
    /// and `%f` the decimals; allowing for both covers either.
    fn rounding_at(significant: i32, decimals: i32) -> Rounding {
        Rounding { relative: 10f64.powi(1 - significant), absolute: 10f64.powi(-decimals) }
    }
}

/// Shares such as 0.3, 0.15 and 0.0625 are meant as they stand; 0.33 is a third, cut short.
fn rounding_of_shares(shares: Vec<f64>) -> Rounding {
    let is_round = |&share: &f64| {
        decimal_form(share).0 == 1 || is_multiple(share, 40.0) || is_multiple(share, BINARY_PARTS)
    };
    if shares.iter().all(is_round) {
        return Rounding { relative: f64::EPSILON, absolute: 0.0 };
    }
    let digits = Digits::of(shares);
    Digits::rounding_at(digits.significant, digits.decimals)
}

fn is_multiple(value: f64, parts: f64) -> bool {
    (value * parts).round() / parts == value
}

/// The significant digits and the decimals of a number's shortest form: (3, 5) for 0.00125.
fn decimal_form(value: f64) -> (i32, i32) {
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let significant = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
    (significant, (significant - 1 - exponent.parse::<i32>().unwrap_or(0)).max(0))
}
