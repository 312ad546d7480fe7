//! ‖Φ(k,t) − φ1ᵀ‖₁ ≤ 2∏δⱼ over the blocks inside [t + b, k − b], where δⱼ is the Dobrushin
//! coefficient of block j. It holds on any schedule.

use crate::{AugmentedGraph, Blocks, Routes};

/// The multiply-adds that may be spent on trying several lengths of block.
const SEARCH_BUDGET: f64 = 2e7;
/// One pass may take this many, or [`PER_EVENT`] for each update and message if that is more.
const PASS_BUDGET: f64 = 1e8;
const PER_EVENT: f64 = 64.0;
/// The most for a length that the user asked for.
const ASKED_BUDGET: f64 = 1e11;
/// A chosen length leaves at least this many whole blocks, so that the worst one is no accident.
const FEWEST_BLOCKS: usize = 4;
/// A chosen block shrinks disagreement by at most about e to this power, which stays clear of rounding.
const LONGEST_DECAY: f64 = 20.0;

/// A proof of how fast a schedule mixes, from the Dobrushin coefficients of its [`Blocks`].
#[derive(Clone, Debug, PartialEq)]
pub struct BlockCertificate {
    length: usize,
    margin: usize,
    rate: f64,
    /// The sum of ln δ over the first j blocks, for each j from 0.
    sums: Vec<f64>,
}

/// Why a log has no [`BlockCertificate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant means")]
pub enum Uncertified {
    #[error("with one node there is nothing to mix")]
    OneNode,
    #[error("the log is too short for its blocks: log a longer run, or lower --block")]
    TooShort,
    #[error("it would take longer than the rest of an audit: ask for it with --block")]
    NotAskedFor,
    #[error("it would take over 10¹¹ operations: cut the log, or raise --block")]
    TooCostly,
}

impl BlockCertificate {
    /// With blocks of the length `asked`, or else of the one among a few that certifies most.
    /// `graph` and `routes` must be of one schedule, and `observed_rate` is its [`crate::observed_rate`].
    pub fn new(
        graph: AugmentedGraph<'_>,
        routes: &Routes<'_>,
        asked: Option<usize>,
        observed_rate: Option<f64>,
    ) -> Result<Self, Uncertified> {
        let (schedule, margin) = (routes.schedule(), graph.depth() + 1);
        if schedule.nodes() == 1 {
            return Err(Uncertified::OneNode);
        }
        let mixed =
            observed_rate.filter(|&rate| rate < 1.0).map_or(f64::INFINITY, |rate| LONGEST_DECAY / -rate.ln());
        let longest =
            asked.unwrap_or((schedule.instants() / FEWEST_BLOCKS).min((margin as f64 + mixed) as usize));
        if !(1..=schedule.instants()).contains(&longest) {
            return Err(Uncertified::TooShort);
        }
        let events = (schedule.updates().len() + schedule.messages().len()) as f64;
        let cost = Self::cost(routes, longest);
        if cost > ASKED_BUDGET {
            return Err(Uncertified::TooCostly);
        } else if asked.is_none() && cost > PASS_BUDGET.max(PER_EVENT * events) {
            return Err(Uncertified::NotAskedFor);
        }
        // Where the cuts fall matters, so a somewhat shorter block often certifies more.
        let mut lengths: Vec<usize> =
            (8..=16).rev().map(|sixteenths| (longest * sixteenths).div_ceil(16)).collect();
        lengths.dedup();
        lengths.truncate(if asked.is_some() { 1 } else { ((SEARCH_BUDGET / cost) as usize).max(1) });
        let certificates = lengths.into_iter().map(|length| {
            let deltas = Blocks::<f64>::new(routes, length).map(|block| block.dobrushin_rounded_up(schedule));
            Self::from_coefficients(length, margin, deltas)
        });
        certificates
            .reduce(|best, next| if next.rate() > best.rate() { next } else { best })
            .ok_or(Uncertified::TooShort)
    }

    /// About how many multiply-adds a pass with blocks of this length takes.
    pub fn cost(routes: &Routes<'_>, length: usize) -> f64 {
        let schedule = routes.schedule();
        let events = (schedule.updates().len() + schedule.messages().len()) as f64;
        let columns = (routes.rows() - schedule.nodes()) as f64;
        columns * events + (schedule.instants() / length.max(1)) as f64 * columns.powi(3) / 2.0
    }

    fn from_coefficients(length: usize, margin: usize, deltas: impl Iterator<Item = f64>) -> Self {
        let (mut sums, mut slowest) = (vec![0.0], f64::INFINITY);
        for log in deltas.map(f64::ln) {
            sums.push(sums[sums.len() - 1] + log);
            slowest = slowest.min(log.abs());
        }
        // The factor covers the rounding of the logarithm and of the division.
        Self { length, margin, rate: slowest / length as f64 * (1.0 - 8.0 * f64::EPSILON), sums }
    }

    /// The number B of instants in a block.
    pub fn length(&self) -> usize {
        self.length
    }

    /// b: the most instants that a message waits, initial and unread ones included.
    pub fn margin(&self) -> usize {
        self.margin
    }

    /// The number of whole blocks.
    pub fn blocks(&self) -> usize {
        self.sums.len() - 1
    }

    /// The worst block's −ln δ / B, rounded down.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The bound on ‖Φ(k,t) − φ1ᵀ‖₁.
    pub fn bound(&self, k: usize, t: usize) -> f64 {
        let first = (t + self.margin - 1).div_ceil(self.length);
        let end = (k.saturating_sub(self.margin) / self.length).min(self.blocks());
        if first < end { 2.0 * (self.sums[end] - self.sums[first]).exp() } else { 2.0 }
    }

    /// A k − t at which a whole block lies inside the margins, whatever t is.
    pub fn reach(&self) -> usize {
        2 * (self.length + self.margin)
    }
}
