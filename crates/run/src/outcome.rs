//! How a run ended.

use std::fmt;

use asyspa_model::{Scalar, Time};

use crate::{Fired, Node};

/// The end of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<S = f64> {
    /// Every node, after the last messages were delivered.
    pub nodes: Vec<Node<S>>,
    /// The result as one point: the mean of the nodes' z. If an observer stopped a real run at a
    /// sample, it is that sample's mean.
    pub model: Vec<S>,
    /// The updates of all nodes together.
    pub updates: u64,
    /// The messages sent to other nodes.
    pub messages: u64,
    /// When the last update was made, from the start of the run.
    pub time: Time,
    /// Why it ended.
    pub stop: Stop,
    /// Where an injected fault first changed the run, if it did.
    pub fault: Option<Fired>,
}

pub(crate) fn mean_estimate<S: Scalar>(nodes: &[Node<S>]) -> Vec<S> {
    mean(nodes.iter().map(Node::z))
}

pub(crate) fn mean<'a, S: Scalar>(points: impl ExactSizeIterator<Item = &'a [S]>) -> Vec<S> {
    let (count, mut sum) = (S::count(points.len()), Vec::new());
    for point in points {
        sum.resize(point.len(), S::zero());
        sum.iter_mut().zip(point).for_each(|(sum, entry)| *sum += entry);
    }
    sum.into_iter().map(|sum| sum / &count).collect()
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It made the planned number of updates.
    Updates,
    /// Its time ran out.
    Time,
    /// The observer asked.
    Observer,
    /// A real run was interrupted.
    Interrupted,
    /// The schedule ended.
    Timetable,
    /// No node can update again: a fault took away the mass or the node that the rest wait for.
    Stuck,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Updates => "updates",
            Self::Time => "time",
            Self::Observer => "observer",
            Self::Interrupted => "interrupted",
            Self::Timetable => "schedule",
            Self::Stuck => "stuck",
        })
    }
}
