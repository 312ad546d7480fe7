//! An objective, a start and a stepsize in a form that is easy to vary and to shrink.

use asyspa_claims::Claim;
use asyspa_model::Stepsize;
use asyspa_model::words::{list, number};
use asyspa_problems::ProblemSpec;
use rand::RngExt;
use rand::seq::{IndexedMutRandom, IndexedRandom};

use crate::space::Random;

/// The kinds of summand, the simplest first, each with its formula.
const KINDS: [(&str, &str); 3] =
    [("abs", "|x − c_i|"), ("quadratic", "½(x − c_i)²"), ("huber", "huber(x − c_i)")];
/// The exponents of the stepsize, the simplest first.
const ALPHAS: [f64; 5] = [1.0, 0.5, 0.75, 0.6, 0.9];
/// Scales are 10 to the power of a number of tenths in this range.
const SCALES: std::ops::RangeInclusive<i32> = -120..=30;
/// Centres are so many tenths from 0, at most.
const REACH: i32 = 50;

/// A problem on the line, to be solved from 0 with ρ(k) = k^(−α). Its scale stands in for ρ's factor.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Instance {
    kind: usize,
    alpha: usize,
    scale: i32,
    centers: Vec<i32>,
}

impl Instance {
    pub const RANGE: &str = "abs, quadratic and Huber summands on the line, scaled by 1e-12 to 1e3, with \
                             ρ(k) = k^-α and α from 0.5 to 1";

    pub fn random(nodes: usize, random: &mut Random) -> Self {
        // Half of the starts have steps of a size that moves the iterate.
        let scales = if random.random() { SCALES } else { -20..=5 };
        Self {
            kind: random.random_range(0..KINDS.len()),
            alpha: random.random_range(0..ALPHAS.len()),
            scale: random.random_range(scales),
            centers: (0..nodes).map(|_| random.random_range(-REACH..=REACH)).collect(),
        }
    }

    pub fn nodes(&self) -> usize {
        self.centers.len()
    }

    pub fn mutate(&mut self, random: &mut Random) {
        let nudge = [-10, -3, -1, 1, 3, 10].choose(random).copied().unwrap_or(1);
        match random.random_range(0..8) {
            0 => self.kind = random.random_range(0..KINDS.len()),
            1 => self.alpha = random.random_range(0..ALPHAS.len()),
            2..=4 => self.scale = (self.scale + nudge).clamp(*SCALES.start(), *SCALES.end()),
            _ => self
                .centers
                .choose_mut(random)
                .into_iter()
                .for_each(|c| *c = (*c + nudge).clamp(-REACH, REACH)),
        }
    }

    pub fn without_node(&self, node: usize) -> Self {
        let mut fewer = self.clone();
        fewer.centers.remove(node);
        fewer
    }

    /// The same nodes with rounder numbers: a scale nearer to 1, and centres at 1 or 0.
    pub fn simpler(&self) -> Vec<Self> {
        let whole = (0..=self.scale.abs() / 10 + 1).map(|power| 10 * power * self.scale.signum());
        let scales = whole.filter(|scale| self.scale % 10 != 0 || scale.abs() < self.scale.abs());
        let mut all: Vec<_> = scales.map(|scale| Self { scale, ..self.clone() }).collect();
        all.extend((0..self.kind).map(|kind| Self { kind, ..self.clone() }));
        all.extend((0..self.alpha).map(|alpha| Self { alpha, ..self.clone() }));
        for (node, &center) in self.centers.iter().enumerate() {
            for round in [10, 0].into_iter().take_while(|&round| round != center) {
                let mut changed = self.clone();
                changed.centers[node] = round;
                all.push(changed);
            }
        }
        all
    }

    pub fn stepsize(&self) -> Option<Stepsize> {
        Stepsize::new(1.0, 0.0, ALPHAS[self.alpha]).ok()
    }

    fn factor(&self) -> f64 {
        // Through its digits, so that the file holds a short number.
        number(10f64.powf(f64::from(self.scale) / 10.0)).parse().unwrap_or(1.0)
    }

    fn center_values(&self) -> impl Iterator<Item = f64> {
        self.centers.iter().map(|&tenths| f64::from(tenths) / 10.0)
    }

    pub fn problem(&self) -> ProblemSpec {
        let centers: Vec<_> = self.center_values().map(|center| vec![center]).collect();
        ProblemSpec::new(KINDS[self.kind].0).with("centers", centers).scaled(self.factor())
    }

    pub fn describe(&self) -> String {
        format!(
            "The summands are {}·{} with c_i = {}, the start is 0, and ρ(k) = k^-{}.",
            number(self.factor()),
            KINDS[self.kind].1,
            list(self.center_values()),
            ALPHAS[self.alpha]
        )
    }
}

/// What a search against a limit or an "exists c₀" can show.
pub(crate) fn evidence_only(_: &Claim) -> String {
    "No finite run can refute this form, so the search looks for the slowest fall that agrees with it."
        .to_owned()
}
