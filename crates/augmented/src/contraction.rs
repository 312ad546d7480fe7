//! How far Φ(k,t) is from rank one, without forming it.
//!
//! Each of the ñ columns of Φ(k,t) is a unit of mass put on one node at instant t. The unit slides
//! down its chain and waits for the real node's next update, which **releases** it. Until then its
//! column is a unit vector, and afterwards it equals all the others released by that update. So only
//! one column for each such update is carried.

use std::collections::BTreeSet;

use asyspa_log::Schedule;
use asyspa_model::Scalar;

use crate::graph::due;
use crate::{AugmentedGraph, Flow, Routes};

/// Which columns of Φ(k,t) to follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Columns {
    /// All of them. The cost grows with the depth.
    All,
    /// Those that are no mixture of others once all are released, which decide both measures from
    /// then on. When there are more than this many, an even sample, which gives lower bounds.
    Extreme(usize),
}

/// Two measures of how far Φ(k,t) is from rank one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mixing<S> {
    /// ‖Φ(k,t) − φ(k)1ᵀ‖₁, the largest column sum, with φ(k) = ỹ(k+1)/n. At most 2.
    pub distance: S,
    /// Dobrushin's coefficient: half the largest 1-norm distance between two columns. At most 1.
    pub dobrushin: S,
}

/// Φ(k,t) for one t, as k advances.
#[derive(Clone, Debug)]
pub struct Product<'a, S> {
    routes: &'a Routes<'a>,
    /// ỹ, and then one column for each of `releases`.
    flow: Flow<'a, S>,
    releases: Vec<usize>,
    released: usize,
    /// How many columns there were before sampling.
    candidates: usize,
    start: usize,
    /// The instant at which the units from the far ends of the chains reach the real nodes.
    drained: usize,
    /// For each node, the instant that releases its last unit; past K when none does.
    last_releases: Vec<usize>,
    first_measurable: usize,
    /// The next matrix to apply.
    next: usize,
}

impl<'a, S: Scalar> Product<'a, S> {
    /// The products that start at each of `starts`, which must increase. Starts past K are dropped.
    /// `graph` and `routes` must be of the same schedule.
    pub fn starting_at(
        graph: AugmentedGraph<'a>,
        routes: &'a Routes<'a>,
        starts: impl IntoIterator<Item = usize>,
        columns: Columns,
    ) -> impl Iterator<Item = Self> {
        let mut weights = Flow::<S>::weighted(routes, 0);
        let mut reached = 0;
        starts.into_iter().filter(move |&start| start <= routes.schedule().instants()).map(move |start| {
            (reached..start).for_each(|k| weights.apply(k));
            reached = reached.max(start);
            Self::new(routes, &weights, reached, reached + graph.depth(), columns)
        })
    }

    fn new(
        routes: &'a Routes<'a>,
        weights: &Flow<'a, S>,
        start: usize,
        drained: usize,
        columns: Columns,
    ) -> Self {
        let schedule = routes.schedule();
        let (mut releases, last_releases) = releasing_broadcasts(schedule, start, drained);
        let settled = last_releases.iter().copied().max().unwrap_or(start);
        let mut candidates = releases.len();
        let mut first_measurable = start;
        if let Columns::Extreme(most) = columns {
            releases.retain(|&broadcast| is_extreme(schedule, broadcast, drained, &last_releases));
            candidates = releases.len();
            let taken = most.clamp(1, candidates.max(1)).min(candidates);
            releases = (0..taken).map(|column| releases[column * candidates / taken]).collect();
            first_measurable = settled;
        }
        let mut flow = Flow::new(routes, 1 + releases.len());
        flow.rows_mut().zip(weights.rows()).for_each(|(row, weight)| row[0] = weight[0].clone());
        Self {
            routes,
            flow,
            releases,
            released: 0,
            candidates,
            start,
            drained,
            last_releases,
            first_measurable,
            next: start,
        }
    }

    /// The instant t.
    pub fn start(&self) -> usize {
        self.start
    }

    /// The least k that [`Self::measure`] takes: t for [`Columns::All`], and otherwise the instant
    /// that releases the last unit, which may lie past the log's end.
    pub fn first_measurable(&self) -> usize {
        self.first_measurable
    }

    /// How many columns are followed, and how many would have to be for exact measures.
    pub fn columns(&self) -> (usize, usize) {
        (self.releases.len(), self.candidates)
    }

    /// Multiplies on up to Ã(k), or up to the log's last matrix.
    pub fn advance_to(&mut self, k: usize) {
        let schedule = self.routes.schedule();
        while self.next <= k.min(schedule.instants()) {
            let broadcasts = schedule.broadcasts_at(self.next);
            while let Some(&broadcast) = self.releases.get(self.released).filter(|b| broadcasts.contains(b)) {
                self.released += 1;
                self.flow.row_mut(schedule.sender(broadcast))[self.released] = S::one();
            }
            self.flow.apply(self.next);
            self.next += 1;
        }
    }

    /// Advances to Φ(k,t) and measures it. `None` when k is before [`Self::first_measurable`] or
    /// an earlier k, or past the log's end.
    pub fn measure(&mut self, k: usize) -> Option<Mixing<S>> {
        if k < self.first_measurable || k + 1 < self.next || k > self.routes.schedule().instants() {
            return None;
        }
        self.advance_to(k);
        let nodes = S::count(self.routes.schedule().nodes());
        let mut distances = vec![S::zero(); self.released];
        for row in self.occupied_rows() {
            let limit = row[0].clone() / &nodes;
            distances.iter_mut().zip(&row[1..]).for_each(|(sum, cell)| *sum += (cell.clone() - &limit).abs());
        }
        let unreleased = self.unreleased(k).unwrap_or(Mixing { distance: S::zero(), dobrushin: S::zero() });
        distances.push(unreleased.distance);
        // Comparing all pairs is the costly part, and no pair can beat 1.
        let widest = if unreleased.dobrushin.is_one() { S::zero() } else { self.widest_pair() / S::count(2) };
        Some(Mixing { distance: largest(distances), dobrushin: largest([widest, unreleased.dobrushin]) })
    }

    fn occupied_rows(&self) -> impl Iterator<Item = &[S]> {
        self.flow.rows().filter(|row| row.iter().any(|cell| !cell.is_zero()))
    }

    /// The largest 1-norm distance between two released columns.
    fn widest_pair(&self) -> S {
        let rows: Vec<&[S]> = self.occupied_rows().map(|row| &row[1..=self.released]).collect();
        largest((1..self.released).map(|column| {
            let mut sums = vec![S::zero(); column];
            for row in &rows {
                let pivot = &row[column];
                sums.iter_mut().zip(*row).for_each(|(sum, cell)| *sum += (cell.clone() - pivot).abs());
            }
            largest(sums)
        }))
    }

    /// What the columns that are still unit vectors contribute, if there are any. The unit vector
    /// e_r lies 2(1 − v_r) from any stochastic vector v.
    fn unreleased(&self, k: usize) -> Option<Mixing<S>> {
        let nodes = self.last_releases.len();
        let waiting: Vec<usize> = (0..nodes).filter(|&node| self.last_releases[node] > k).collect();
        let &first = waiting.first()?;
        let levels = self.drained.saturating_sub(k + 1);
        let chains = self.rows_due_by(k, self.drained);
        let lightest = if chains.len() < nodes * levels {
            S::zero()
        } else {
            smallest(waiting.iter().chain(&chains).map(|&row| self.flow.row(row)[0].clone()))
        };
        let overlap = if waiting.len() > 1 || levels > 0 {
            S::zero()
        } else {
            smallest(self.flow.row(first)[1..=self.released].iter().cloned().chain([S::one()]))
        };
        let distance = S::count(2) * (S::one() - lightest / S::count(nodes));
        Some(Mixing { distance, dobrushin: S::one() - overlap })
    }

    /// The rows of the virtual nodes that hold mass after Ã(k) which is due by `instant`.
    fn rows_due_by(&self, k: usize, instant: usize) -> BTreeSet<usize> {
        let schedule = self.routes.schedule();
        let oldest = k.saturating_sub(self.drained - self.start);
        let broadcasts = schedule.broadcasts_at(oldest).start..schedule.broadcasts_at(k).end;
        let messages = broadcasts.flat_map(|broadcast| schedule.sent(broadcast));
        let waiting = messages
            .filter(|&message| (k + 2..=instant).contains(&due(schedule, &schedule.messages()[message])));
        waiting.map(|message| self.routes.target(message)).collect()
    }
}

/// The broadcasts that release some unit, and for each node the instant of its last such one.
fn releasing_broadcasts(schedule: &Schedule, start: usize, drained: usize) -> (Vec<usize>, Vec<usize>) {
    let mut last_releases = vec![usize::MAX; schedule.nodes()];
    let mut releases = Vec::new();
    let mut holding = schedule.nodes();
    for broadcast in schedule.broadcasts_at(start).start..schedule.broadcasts() {
        let (sender, instant) = (schedule.sender(broadcast), schedule.instant_of(broadcast));
        if last_releases[sender] == usize::MAX {
            releases.push(broadcast);
            if instant >= drained {
                last_releases[sender] = instant;
                holding -= 1;
            }
        }
        if holding == 0 {
            break;
        }
    }
    (releases, last_releases)
}

/// A column is a mixture of the columns of the updates that its broadcast feeds. It is extreme
/// unless all of those are columns too.
fn is_extreme(schedule: &Schedule, broadcast: usize, drained: usize, last_releases: &[usize]) -> bool {
    let mut messages = schedule.messages()[schedule.sent(broadcast)].iter();
    schedule.instant_of(broadcast) >= drained
        || messages.any(|message| due(schedule, message) > last_releases[message.to()])
}

fn largest<S: Scalar>(values: impl IntoIterator<Item = S>) -> S {
    values.into_iter().fold(S::zero(), |most, value| if value > most { value } else { most })
}

fn smallest<S: Scalar>(values: impl IntoIterator<Item = S>) -> S {
    values
        .into_iter()
        .reduce(|least, value| if value < least { value } else { least })
        .unwrap_or_else(S::zero)
}
