//! The row-stochastic matrices of a channel whose receivers set the weights.
//!
//! Level u of a node holds its value of u instants ago, and v(k) = W(k) v(k−1). An update that gives a
//! message the weight w is, with time reversed, a broadcast that sends the share w back to that message's
//! source. So W(k) is the transpose of the reversed schedule's Ã(K + 1 − k), and all that this crate
//! measures on a pushed channel it measures on a pulled one through that schedule.

use std::io;

use asyspa_log::{EventLog, LogBuilder, Schedule, Sink, UpdateRecord};
use asyspa_model::{Scalar, Time};
use nalgebra_sparse::CscMatrix;

use crate::{AugmentedError, AugmentedGraph};

/// Room for weights that were rounded in print, as a schedule has for shares.
const ROUNDING: f64 = 1e-4;

/// Which messages an update averages over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pull {
    /// The newest from each sender among those that it uses.
    Fresh,
    /// The newest from each sender that its node has ever used.
    Latest,
}

/// The log and schedule whose Ã(K + 1 − k) is the transpose of W(k). `weight` gives a message's logged weight;
/// without one, each of m senders has 1/(m + 1).
pub fn reversed(
    schedule: &Schedule,
    pull: Pull,
    weight: impl Fn(usize) -> Option<f64>,
) -> Result<(EventLog, Schedule), AugmentedError> {
    let unusable = |error: &dyn std::error::Error| AugmentedError::Irreversible(error.to_string());
    let refused = |error: io::Error| unusable(&error);
    // Within an instant, recvs come before the update and sends after it.
    let time =
        |instant: usize, order: i64| Time::from_nanos(3 * (schedule.instants() + 1 - instant) as i64 + order);
    let sender = |message: usize| schedule.sender(schedule.messages()[message].broadcast());
    let (mut log, mut id) = (LogBuilder::new("the reversed schedule"), 0);
    (0..schedule.nodes()).try_for_each(|node| log.init(Time::ZERO, node, &[])).map_err(refused)?;
    let mut heard: Vec<Vec<usize>> = vec![Vec::new(); schedule.nodes()];
    for (index, update) in schedule.updates().iter().enumerate() {
        let (node, instant) = (update.node(), update.instant());
        let newest = &mut heard[node];
        if pull == Pull::Fresh {
            newest.clear();
        }
        newest.extend(schedule.used(index));
        // Messages are numbered in order of sending.
        newest.sort_unstable_by_key(|&message| (sender(message), std::cmp::Reverse(message)));
        newest.dedup_by_key(|message| sender(*message));
        let (equal, is_logged) =
            (1.0 / (newest.len() + 1) as f64, newest.iter().any(|&m| weight(m).is_some()));
        let weighed = newest.iter().map(|&message| (message, weight(message).unwrap_or(equal)));
        let total: f64 =
            weighed.clone().map(|(_, weight)| if weight >= 0.0 { weight } else { f64::INFINITY }).sum();
        if total > 1.0 + ROUNDING {
            return Err(AugmentedError::NotAnAverage { instant });
        }
        log.update(time(instant, 1), node, &UpdateRecord::default()).map_err(refused)?;
        for (message, weight) in weighed.filter(|&(_, weight)| weight > 0.0) {
            let sent = schedule.instant_of(schedule.messages()[message].broadcast());
            id += 1;
            let share = is_logged.then_some(weight.min(1.0));
            log.send(time(instant, 2), node, sender(message), Some(id), share).map_err(refused)?;
            log.recv(time(sent, 0), sender(message), node, Some(id)).map_err(refused)?;
        }
    }
    let log = log.finish();
    let schedule = Schedule::new(&log).map_err(|error| unusable(&error))?;
    Ok((log, schedule))
}

impl AugmentedGraph<'_> {
    /// W(k) ⋯ W(t) for 0 ≤ t ≤ k ≤ K, where this is the graph of a [`reversed`] schedule. W(0) is the
    /// identity, since nothing is averaged at the start.
    pub fn pulled_product<S: Scalar>(&self, k: usize, t: usize) -> Result<CscMatrix<S>, AugmentedError> {
        self.has_instant(k)?;
        if t > k {
            return Err(AugmentedError::Reversed { from: t, to: k });
        } else if k == 0 {
            return self.fits(crate::graph::SPARSE_ROWS).map(|()| CscMatrix::identity(self.size()));
        }
        let end = self.schedule().instants() + 1;
        Ok(self.product::<S>(end - t.max(1), end - k)?.transpose())
    }
}
