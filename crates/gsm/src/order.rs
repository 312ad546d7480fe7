//! The order s(k) in which the nodes step, and the increments Δr of their counters.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

/// The sequence s(1), s(2), … of the nodes that step.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", expecting = "expected cyclic, full, shuffled, uneven or a list of nodes")]
#[non_exhaustive]
pub enum Order {
    /// 1, 2, …, n, over and over: the incremental subgradient method, the paper's Example 1.
    #[default]
    Cyclic,
    /// The same, with every subgradient of a round taken where the round began: the plain
    /// subgradient method, the paper's Example 2.
    Full,
    /// Each round in a new random order.
    Shuffled,
    /// The nodes step at up to four different rates: 1 2 3 4 1 2 3 1 2 1 for n = 4.
    Uneven,
    /// These nodes, numbered from 1. The list repeats if the run is longer.
    #[serde(untagged)]
    Listed(Vec<usize>),
}

/// How far a step advances its node's counter.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", expecting = "expected catch-up, unit or a list of increments")]
#[non_exhaustive]
pub enum Increments {
    /// To the largest counter, or by 1 if it is the largest: AsySPA's rule without delays.
    #[default]
    CatchUp,
    /// By 1, so that each node counts its own steps.
    Unit,
    /// One increment for each entry of a listed order.
    #[serde(untagged)]
    Listed(Vec<u64>),
}

impl Order {
    /// The nodes of one period, numbered from 0. A shuffled order permutes them anew each time.
    pub(crate) fn period(&self, nodes: usize) -> Vec<usize> {
        match self {
            Self::Cyclic | Self::Full | Self::Shuffled => (0..nodes).collect(),
            Self::Uneven => {
                let rates = nodes.min(4);
                let round = |round| (0..nodes).filter(move |node| node % rates + round < rates);
                (0..rates).flat_map(round).collect()
            }
            Self::Listed(listed) => listed.iter().map(|node| node - 1).collect(),
        }
    }
}

impl Increments {
    /// Δr for the step at `position` of the period, whose node has `counter` while the largest is `lead`.
    pub(crate) fn at(&self, position: usize, counter: u64, lead: u64) -> u64 {
        match self {
            Self::CatchUp => (lead - counter).max(1),
            Self::Unit => 1,
            Self::Listed(listed) => listed[position],
        }
    }
}

/// An [`Order`] as it unfolds.
pub(crate) struct Turns {
    period: Vec<usize>,
    next: usize,
    shuffler: Option<Xoshiro256PlusPlus>,
}

impl Turns {
    pub fn new(order: &Order, nodes: usize, seed: u64) -> Self {
        let shuffler = (*order == Order::Shuffled).then(|| Xoshiro256PlusPlus::seed_from_u64(seed));
        Self { period: order.period(nodes), next: 0, shuffler }
    }

    /// The next step's position in the period, and its node.
    pub fn take(&mut self) -> (usize, usize) {
        let position = self.next;
        if let (0, Some(rng)) = (position, &mut self.shuffler) {
            self.period.shuffle(rng);
        }
        self.next = if position + 1 == self.period.len() { 0 } else { position + 1 };
        (position, self.period[position])
    }
}
