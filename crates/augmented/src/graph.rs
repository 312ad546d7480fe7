//! The augmented graph, and Ã(k) and Φ(k,t) as matrices.

use asyspa_log::{Message, Schedule};
use asyspa_model::Scalar;
use nalgebra::DMatrix;
use nalgebra_sparse::{CooMatrix, CscMatrix};

/// The most rows of a sparse matrix.
pub(crate) const SPARSE_ROWS: usize = 10_000_000;
/// The most rows of a dense matrix: 800 MB of `f64`.
const DENSE_ROWS: usize = 10_000;

/// Why a matrix cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum AugmentedError {
    #[error("a depth of {given} is too small: some message of this log needs {least}")]
    TooShallow { given: usize, least: usize },
    #[error("the log has the instants 0 to {last}, and no instant {given}")]
    NoSuchInstant { given: usize, last: usize },
    #[error("Φ(k,t) needs t ≤ k, but t is {from} and k is {to}")]
    Reversed { from: usize, to: usize },
    #[error("the matrix would have {rows} rows, and the limit is {limit}")]
    TooLarge { rows: usize, limit: usize },
    #[error(
        "at instant {instant} a weight is negative or the weights add up to more than 1, so the matrices are not stochastic"
    )]
    NotAnAverage { instant: usize },
    #[error("the pulled channel has no matrices: {0}")]
    Irreversible(String),
}

/// The real nodes of a run, each with a chain of virtual nodes in which its messages wait.
///
/// A message sent at instant k and used at instant k + u + 1 enters its receiver's virtual node u,
/// and u = 0 is the receiver itself. One that the log never uses waits until instant K + 1.
#[derive(Clone, Copy, Debug)]
pub struct AugmentedGraph<'a> {
    schedule: &'a Schedule,
    depth: usize,
}

/// The instant at which a message reaches its receiver's real node.
#[inline]
pub(crate) fn due(schedule: &Schedule, message: &Message) -> usize {
    message.used_by().map_or(schedule.instants() + 1, |update| schedule.updates()[update].instant())
}

/// The virtual node that a message enters.
#[inline]
fn wait(schedule: &Schedule, message: &Message) -> usize {
    due(schedule, message) - schedule.instant_of(message.broadcast()) - 1
}

impl<'a> AugmentedGraph<'a> {
    /// The graph of the least depth that fits the schedule.
    pub fn new(schedule: &'a Schedule) -> Self {
        let depth = schedule.messages().iter().map(|message| wait(schedule, message)).max();
        Self { schedule, depth: depth.unwrap_or(0) }
    }

    /// The same graph with longer chains, such as the paper's b.
    pub fn with_depth(self, depth: usize) -> Result<Self, AugmentedError> {
        let least = Self::new(self.schedule).depth;
        if depth < least {
            return Err(AugmentedError::TooShallow { given: depth, least });
        }
        let deeper = Self { depth, ..self };
        deeper.fits(SPARSE_ROWS).map(|()| deeper)
    }

    /// The schedule that it was built from.
    pub fn schedule(&self) -> &'a Schedule {
        self.schedule
    }

    /// The number of virtual nodes of each real one.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The number ñ of real and virtual nodes.
    pub fn size(&self) -> usize {
        self.schedule.nodes().saturating_mul(self.depth.saturating_add(1))
    }

    /// The row of `node`'s virtual node `level`, from 0. Level 0 is the real node.
    pub fn row(&self, node: usize, level: usize) -> usize {
        level * self.schedule.nodes() + node
    }

    /// The node and the level of a row.
    pub fn node_and_level(&self, row: usize) -> (usize, usize) {
        let nodes = self.schedule.nodes().max(1);
        (row % nodes, row / nodes)
    }

    /// Ã(k) as a sparse matrix, for 0 ≤ k ≤ K.
    pub fn sparse<S: Scalar>(&self, k: usize) -> Result<CscMatrix<S>, AugmentedError> {
        self.fits(SPARSE_ROWS)?;
        self.has_instant(k)?;
        let (schedule, nodes) = (self.schedule, self.schedule.nodes());
        let mut entries = CooMatrix::new(self.size(), self.size());
        let mut kept = vec![S::one(); nodes];
        for broadcast in schedule.broadcasts_at(k) {
            let sender = schedule.sender(broadcast);
            kept[sender] = schedule.kept(broadcast);
            for index in schedule.sent(broadcast) {
                let message = &schedule.messages()[index];
                entries.push(self.row(message.to(), wait(schedule, message)), sender, schedule.share(index));
            }
        }
        for (node, kept) in kept.into_iter().enumerate() {
            entries.push(node, node, kept);
        }
        for row in nodes..self.size() {
            entries.push(row - nodes, row, S::one());
        }
        Ok(CscMatrix::from(&entries))
    }

    /// Ã(k) as a dense matrix.
    pub fn dense<S: Scalar>(&self, k: usize) -> Result<DMatrix<S>, AugmentedError> {
        self.fits(DENSE_ROWS)?;
        Ok(DMatrix::from(&self.sparse::<S>(k)?))
    }

    /// Φ(k,t) = Ã(k) ⋯ Ã(t) as a sparse matrix, for 0 ≤ t ≤ k ≤ K.
    pub fn product<S: Scalar>(&self, k: usize, t: usize) -> Result<CscMatrix<S>, AugmentedError> {
        self.has_instant(k)?;
        if t > k {
            return Err(AugmentedError::Reversed { from: t, to: k });
        }
        (t + 1..=k).try_fold(self.sparse(t)?, |product, next| Ok(self.sparse::<S>(next)? * product))
    }

    pub(crate) fn has_instant(&self, given: usize) -> Result<(), AugmentedError> {
        let last = self.schedule.instants();
        if given > last { Err(AugmentedError::NoSuchInstant { given, last }) } else { Ok(()) }
    }

    pub(crate) fn fits(&self, limit: usize) -> Result<(), AugmentedError> {
        let rows = self.size();
        if rows > limit { Err(AugmentedError::TooLarge { rows, limit }) } else { Ok(()) }
    }
}
