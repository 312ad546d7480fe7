//! The backward sweep: where the mass that one update reads came from.

use asyspa_log::Schedule;
use asyspa_model::Scalar;

/// For one update, the fraction P of each earlier broadcast's mass that is in the buffer which the
/// update reads. It yields `(broadcast, P)`, from the latest broadcast back to the nodes' starts.
///
/// With y the update's weight and x̄ the mean just before it,
///
/// ```text
/// z − x̄ = Σ_j (P(start of j)/y − 1/n) x_j(0) − Σ_(earlier u) (P(u)/y − 1/n) α_u g_u
/// ```
#[derive(Clone, Debug)]
pub struct BackwardSweep<'a, S> {
    schedule: &'a Schedule,
    /// The broadcast of the update in question.
    target: usize,
    /// P of the broadcasts from `target` back.
    fractions: Vec<S>,
    /// For each node, P of the earliest of its broadcasts that has been swept.
    successors: Vec<S>,
}

impl<'a, S: Scalar> BackwardSweep<'a, S> {
    /// The sweep for an update, or `None` if the schedule has no such update.
    pub fn new(schedule: &'a Schedule, update: usize) -> Option<Self> {
        let mut successors = vec![S::zero(); schedule.nodes()];
        successors[schedule.updates().get(update)?.node()] = S::one();
        Some(Self { schedule, target: schedule.nodes() + update, fractions: vec![S::one()], successors })
    }
}

impl<S: Scalar> Iterator for BackwardSweep<'_, S> {
    type Item = (usize, S);

    #[inline]
    fn next(&mut self) -> Option<(usize, S)> {
        let schedule = self.schedule;
        let broadcast = self.target.checked_sub(self.fractions.len())?;
        let sender = schedule.sender(broadcast);
        let mut fraction = schedule.kept::<S>(broadcast) * &self.successors[sender];
        for message in schedule.sent(broadcast) {
            let user = schedule.messages()[message].used_by().map(|update| schedule.nodes() + update);
            if let Some(back) = user.and_then(|user| self.target.checked_sub(user)) {
                fraction += schedule.share::<S>(message) * &self.fractions[back];
            }
        }
        self.successors[sender] = fraction.clone();
        self.fractions.push(fraction.clone());
        Some((broadcast, fraction))
    }
}
