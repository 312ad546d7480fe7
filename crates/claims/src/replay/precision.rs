//! How precise a log's values are, inferred from their digits.

use asyspa_log::{EventLog, LogError, Schedule, Values};

use super::Estimate;

/// What a few dozen operations may lose, relative to their operands.
const DOUBLE_ROUNDING: f64 = 1e-12;
const SINGLE_ROUNDING: f64 = 2e-6;
const SAMPLED_UPDATES: usize = 400;
const SAMPLED_ENTRIES: usize = 4;
/// So many different values that all stop at the same digit were rounded there. Fewer, such as
/// 0.5 and 0.75, may simply be short.
const EVIDENCE: usize = 8;
/// From this many digits on, a value is a whole `f64`.
const FULL_DIGITS: i32 = 15;
/// A field that shows this many digits speaks for itself, however few its values.
const TELLING_DIGITS: i32 = 5;
/// The coarsest formats that are assumed without evidence: `%.3g` and `%.2f`.
const FEWEST_DIGITS: i32 = 3;
const FEWEST_DECIMALS: i32 = 2;
/// The digits and decimals that are assumed of a log with nothing but values such as 1 and 0.375.
const USUAL_DIGITS: i32 = 6;
const BINARY_PARTS: f64 = 1024.0;

/// The error of a printed value v: `relative`·|v| + `absolute`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rounding {
    pub relative: f64,
    absolute: f64,
}

impl Rounding {
    #[inline]
    pub fn error(&self, size: f64) -> f64 {
        self.relative * size.abs() + self.absolute
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Precision {
    /// What the program's own arithmetic loses in one update.
    pub arithmetic: Rounding,
    pub x: Rounding,
    pub y: Rounding,
    pub z: Rounding,
    pub grad: Rounding,
    pub step: Rounding,
    pub share: Rounding,
}

impl Precision {
    pub fn of(log: &EventLog, schedule: &Schedule, rtol: Option<f64>) -> Result<Self, LogError> {
        if let Some(relative) = rtol {
            let printed = Rounding { relative, absolute: 0.0 };
            let arithmetic = Rounding { relative: relative / 4.0, absolute: f64::MIN_POSITIVE };
            return Ok(Self {
                arithmetic,
                x: printed,
                y: printed,
                z: printed,
                grad: printed,
                step: printed,
                share: printed,
            });
        }
        let [values @ .., shares] = sample(log, schedule)?;
        let fields = values.map(Digits::of);
        let most_digits = fields.iter().map(|field| field.significant).max().unwrap_or(0);
        let arithmetic = if fields.iter().any(|field| field.single) || (5..=9).contains(&most_digits) {
            Rounding { relative: SINGLE_ROUNDING, absolute: f32::MIN_POSITIVE.into() }
        } else {
            Rounding { relative: DOUBLE_ROUNDING, absolute: f64::MIN_POSITIVE }
        };
        let [x, y, z, grad, step] = fields.map(|field| field.rounding(most_digits, &fields));
        Ok(Self { arithmetic, x, y, z, grad, step, share: rounding_of_shares(shares) })
    }

    /// The error of α·g, for a gradient whose largest entry is `size`.
    #[inline]
    pub fn product_error(&self, step: Estimate, size: f64) -> f64 {
        step.value.abs() * self.grad.error(size)
            + step.error * size
            + self.arithmetic.error(step.value * size)
    }

    /// A note for the user, unless the values have all the digits of an `f64`.
    pub fn describe(&self) -> Option<String> {
        let fields = [self.arithmetic, self.x, self.y, self.z, self.grad, self.step, self.share];
        let coarsest = fields.iter().map(|field| field.relative).fold(0.0, f64::max);
        (coarsest > 1e-9).then(|| {
            format!("Values are taken to be precise to {coarsest:.0e}, relatively; --rtol sets this.")
        })
    }
}

/// Some of the values of x, y, z, grad, step and share, from all over the log.
fn sample(log: &EventLog, schedule: &Schedule) -> Result<[Vec<f64>; 6], LogError> {
    let mut fields: [Vec<f64>; 6] = Default::default();
    let mut values = Values::default();
    // The first updates count too: they are all that a run which overflows has of finite values.
    let stride = (schedule.updates().len() / SAMPLED_UPDATES) | 1;
    let chosen = (0..schedule.updates().len()).step_by(stride).chain(1..schedule.updates().len().min(32));
    for update in chosen {
        log.values(schedule.updates()[update].event(), &mut values)?;
        let sends = &schedule.messages()[schedule.sent(schedule.nodes() + update)];
        let shares: Vec<f64> = sends.iter().filter_map(|message| log.share(message.send_event())).collect();
        let logged =
            [&values.x[..], values.y.as_slice(), &values.z, &values.grad, values.step.as_slice(), &shares];
        for (field, entries) in fields.iter_mut().zip(logged) {
            let informative = entries.iter().map(|entry| entry.abs()).filter(|entry| entry.is_normal());
            field.extend(informative.take(SAMPLED_ENTRIES));
        }
    }
    Ok(fields)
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

    /// Beside full precision, values such as 0.25 are round by nature.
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
        // Beside full precision, 0.5 is exact even where all other values are too large for decimals.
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
