//! Schedules that keep to the paper's Assumptions 2 and 3, and press against their limits.

use std::ops::RangeInclusive;

use asyspa_model::Time;
use asyspa_search::{TickSchedule, Trip};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use super::digraphs;

/// A tenth of a second, so that ratios such as 0.3/0.1 would round wrongly in `f64`.
const TICK: Time = Time::from_nanos(100_000_000);
/// The most gaps of a node, or trips of a run, before they repeat.
const GAPS: usize = 12;
const TRIPS: usize = 40;

/// Where a gap or a delay lies between its limits.
#[derive(Clone, Copy, Debug)]
enum Level {
    Least,
    Most,
    Any(Index),
}

impl Level {
    fn between(self, least: u32, most: u32) -> u32 {
        match self {
            Self::Least => least,
            Self::Most => most,
            Self::Any(index) => least + index.index((most - least + 1) as usize) as u32,
        }
    }
}

fn levels() -> impl Strategy<Value = Level> + Clone {
    prop_oneof![Just(Level::Least), Just(Level::Most), any::<Index>().prop_map(Level::Any)]
}

/// Schedules on strongly connected graphs, which last for `rounds` of the longest gap allowed.
///
/// The ticks are coarse, so updates and arrivals often tie. Gaps and delays sit at their limits two
/// times in three, τ̄/τ̲ and τ/τ̲ go up to 3 and are seldom whole, and messages overtake each other.
pub fn timelines(
    nodes: RangeInclusive<usize>,
    rounds: RangeInclusive<u32>,
) -> impl Strategy<Value = TickSchedule> {
    timelines_sharing(nodes, rounds, Just(None))
}

/// The same with unequal shares, each a whole number of hundredths for up to 99 out-neighbours.
pub fn timelines_with_shares(
    nodes: RangeInclusive<usize>,
    rounds: RangeInclusive<u32>,
) -> impl Strategy<Value = TickSchedule> {
    timelines_sharing(nodes, rounds, levels().prop_map(Some))
}

fn timelines_sharing(
    nodes: RangeInclusive<usize>,
    rounds: RangeInclusive<u32>,
    shares: impl Strategy<Value = Option<Level>>,
) -> impl Strategy<Value = TickSchedule> {
    let limits = (1..=8u32, any::<[Index; 2]>()).prop_map(|(shortest, [longest, delay])| {
        (
            shortest,
            Level::Any(longest).between(shortest, 3 * shortest),
            Level::Any(delay).between(0, 3 * shortest),
        )
    });
    let gaps = prop_oneof![vec(levels(), 1), vec(levels(), 1..=GAPS)];
    let clocks = vec((any::<Index>(), gaps), *nodes.end());
    let trips = vec((levels(), any::<bool>(), shares), 1..=TRIPS);
    let parts = (digraphs(nodes), rounds, limits, clocks, trips);
    parts.prop_filter_map(
        "the ticks must increase",
        |(graph, rounds, (shortest, longest, delay), clocks, trips)| {
            let ticks = |(first, gaps): &(Index, Vec<Level>)| {
                let gaps = gaps.iter().cycle().map(|gap| gap.between(shortest, longest));
                let ticks = gaps.scan(Level::Any(*first).between(1, longest), |tick, gap| {
                    Some(std::mem::replace(tick, *tick + gap))
                });
                ticks.take_while(|&tick| tick <= rounds.saturating_mul(longest)).collect()
            };
            let (updates, mut trips) =
                (clocks[..graph.nodes()].iter().map(ticks).collect(), trips.iter().cycle());
            let trip = |from, _, _| {
                let Some(&(level, late, share)) = trips.next() else { return Trip::default() };
                let most = (99 / graph.out_neighbours(from).len() as u32).max(1);
                let mut trip = Trip::new(level.between(0, delay), late);
                trip.share = share.map(|share| f64::from(share.between(1, most)) / 100.0);
                trip
            };
            TickSchedule::new(graph.clone(), TICK, updates, trip).ok()
        },
    )
}
