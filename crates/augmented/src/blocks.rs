//! The products of Ã over consecutive blocks of instants, on the columns that can hold mass.
//!
//! Between two instants, every unit of mass is bound for one later update: what a node kept, for that
//! node's next update, and a message, for the update that uses it. A block's product takes the mass
//! bound for each update before the block to the mass bound for each update after it.

use std::marker::PhantomData;
use std::ops::RangeInclusive;

use asyspa_log::Schedule;
use asyspa_model::Scalar;
use nalgebra::DMatrix;

use crate::{Flow, Routes};

/// The update that some mass is bound for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Destination {
    /// Its node.
    pub node: usize,
    /// Its instant, or K + 1 for mass that the log never reads.
    pub instant: usize,
}

/// The product of the matrices of one block.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Block<S> {
    /// Its instants.
    pub instants: RangeInclusive<usize>,
    /// Where mass is bound before it.
    pub columns: Vec<Destination>,
    /// Where mass is bound after it.
    pub rows: Vec<Destination>,
    /// The column-stochastic product.
    pub matrix: DMatrix<S>,
}

impl<S: Scalar> Block<S> {
    /// Dobrushin's coefficient: half the largest 1-norm distance between two columns.
    pub fn dobrushin(&self) -> S {
        let columns: Vec<&[S]> = self.matrix.as_slice().chunks_exact(self.rows.len().max(1)).collect();
        let mut widest = S::zero();
        for (index, one) in columns.iter().enumerate() {
            for other in &columns[..index] {
                let apart = one.iter().zip(*other).fold(S::zero(), |sum, (a, b)| sum + (a.clone() - b).abs());
                widest = if apart > widest { apart } else { widest };
            }
        }
        widest / S::count(2)
    }
}

impl Block<f64> {
    /// A number that the exact coefficient does not exceed, whatever was lost to rounding.
    ///
    /// A broadcast of m messages and its gather move a column by at most (m + 2)ε in the 1-norm, and
    /// a stochastic matrix never enlarges an earlier error. Logged shares that add up to a hair over
    /// 1 count with their excess.
    pub fn dobrushin_rounded_up(&self, schedule: &Schedule) -> f64 {
        let [first, last] = [self.instants.start(), self.instants.end()].map(|&k| schedule.broadcasts_at(k));
        let messages = schedule.sent(last.end - 1).end - schedule.sent(first.start).start;
        let operations = messages + 2 * (last.end - first.start) + 2 * self.rows.len();
        let shared = |broadcast| schedule.sent(broadcast).map(|message| schedule.share::<f64>(message));
        let logged = (first.start..last.end).take_while(|_| schedule.has_shares());
        let excess: f64 = logged.map(|broadcast| (shared(broadcast).sum::<f64>() - 1.0).max(0.0)).sum();
        // Doubling covers the products of errors.
        (self.dobrushin() + 2.0 * (operations as f64 * f64::EPSILON + excess)).min(1.0)
    }
}

/// The whole blocks of a schedule, in order. Block j holds the instants jB + 1 to (j + 1)B.
#[derive(Clone, Debug)]
pub struct Blocks<'a, S> {
    routes: &'a Routes<'a>,
    length: usize,
    /// The last instant that has been passed.
    passed: usize,
    /// For each broadcast, the instant of its node's next update.
    next_instants: Vec<u32>,
    /// For each row of a [`Flow`], where the mass last put in it is bound.
    bound_for: Vec<Destination>,
    scalar: PhantomData<S>,
}

impl<'a, S: Scalar> Blocks<'a, S> {
    /// The blocks of `length` instants. There are none if that is 0.
    pub fn new(routes: &'a Routes<'a>, length: usize) -> Self {
        let schedule = routes.schedule();
        let mut upcoming = vec![schedule.instants() as u32 + 1; schedule.nodes()];
        let mut next_instants = vec![0; schedule.broadcasts()];
        for (broadcast, next) in next_instants.iter_mut().enumerate().rev() {
            let instant = schedule.instant_of(broadcast) as u32;
            *next = std::mem::replace(&mut upcoming[schedule.sender(broadcast)], instant);
        }
        let bound_for = vec![Destination { node: 0, instant: 0 }; routes.rows()];
        let mut blocks = Self { routes, length, passed: 0, next_instants, bound_for, scalar: PhantomData };
        (0..schedule.nodes()).for_each(|start| blocks.address(start));
        blocks
    }

    /// Notes where the shares of a broadcast are bound.
    #[inline]
    fn address(&mut self, broadcast: usize) {
        let schedule = self.routes.schedule();
        let node = schedule.sender(broadcast);
        self.bound_for[node] = Destination { node, instant: self.next_instants[broadcast] as usize };
        for index in schedule.sent(broadcast) {
            let message = &schedule.messages()[index];
            self.bound_for[self.routes.target(index)] =
                Destination { node: message.to(), instant: crate::graph::due(schedule, message) };
        }
    }

    /// The rows that hold mass: one for each destination, the nodes' own first, and then the others,
    /// each of which is bound for the same update as its node's own row.
    fn live_rows(&self) -> (Vec<usize>, Vec<usize>) {
        let live = (0..self.bound_for.len()).filter(|&row| self.bound_for[row].instant > self.passed);
        live.partition(|&row| {
            let destination = self.bound_for[row];
            row == destination.node || self.bound_for[destination.node] != destination
        })
    }

    fn destinations(&self, rows: &[usize]) -> Vec<Destination> {
        rows.iter().map(|&row| self.bound_for[row]).collect()
    }
}

impl<S: Scalar> Iterator for Blocks<'_, S> {
    type Item = Block<S>;

    fn next(&mut self) -> Option<Block<S>> {
        let schedule = self.routes.schedule();
        let (first, last) = (self.passed + 1, self.passed.saturating_add(self.length));
        if !(first..=schedule.instants()).contains(&last) {
            return None;
        }
        let (sources, _) = self.live_rows();
        let columns = self.destinations(&sources);
        let mut flow = Flow::<S>::new(self.routes, sources.len());
        sources.iter().enumerate().for_each(|(column, &row)| flow.row_mut(row)[column] = S::one());
        for update in schedule.updates_at(first).start..schedule.updates_at(last).end {
            flow.gather(update);
            flow.broadcast(schedule.nodes() + update);
            self.address(schedule.nodes() + update);
        }
        self.passed = last;
        let (targets, merged) = self.live_rows();
        let mut matrix = DMatrix::from_fn(targets.len(), sources.len(), |row, column| {
            flow.row(targets[row])[column].clone()
        });
        for row in merged {
            let node = self.bound_for[row].node;
            flow.row(row).iter().enumerate().for_each(|(column, mass)| matrix[(node, column)] += mass);
        }
        Some(Block { instants: first..=last, columns, rows: self.destinations(&targets), matrix })
    }
}
