//! The counters l_i, as Algorithm 2 would count on a schedule.

use asyspa_log::Schedule;
use asyspa_model::Trace;

use crate::Extreme;

/// AsySPA's counters, whatever algorithm the schedule is of.
pub struct Counters {
    /// l after each update.
    values: Vec<u32>,
    /// The largest max l − min l after an instant, at that instant's last update.
    pub spread: Extreme<u64>,
    /// The largest rise of one l.
    pub jump: Extreme<u64>,
    /// The spread after each instant.
    pub spreads: Trace,
}

impl Counters {
    /// Counts along a schedule.
    pub fn of(schedule: &Schedule) -> Self {
        let nodes = schedule.nodes();
        let zero = Extreme { value: 0, at: 0 };
        let values = Vec::with_capacity(schedule.updates().len());
        let mut counters = Self { values, spread: zero, jump: zero, spreads: Trace::even() };
        let mut current = vec![1u32; nodes];
        // How many nodes hold each value, so that the smallest is found without a scan of all.
        let mut holders = vec![0, nodes as u32];
        let mut lowest = 1;
        for instant in 1..=schedule.instants() {
            for update in schedule.updates_at(instant) {
                let own = &mut current[schedule.updates()[update].node()];
                let sources = schedule
                    .used(update)
                    .filter_map(|m| schedule.messages()[m].broadcast().checked_sub(nodes));
                let next = sources.map(|source| counters.values[source]).fold(*own, u32::max) + 1;
                if u64::from(next - *own) > counters.jump.value {
                    counters.jump = Extreme { value: u64::from(next - *own), at: update };
                }
                if holders.len() == next as usize {
                    holders.push(0);
                }
                holders[*own as usize] -= 1;
                holders[next as usize] += 1;
                *own = next;
                counters.values.push(next);
            }
            while holders[lowest] == 0 {
                lowest += 1;
            }
            let spread = (holders.len() - 1 - lowest) as u64;
            if spread > counters.spread.value {
                counters.spread = Extreme { value: spread, at: counters.values.len() - 1 };
            }
            counters.spreads.push(instant as f64, spread as f64);
        }
        counters
    }

    /// l_i after an update.
    #[inline]
    pub fn after(&self, update: usize) -> u64 {
        self.values[update].into()
    }
}
