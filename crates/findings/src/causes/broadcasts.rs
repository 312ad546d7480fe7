//! Tests that a sender's occasional bug shows at all the receivers of a broadcast, or at none.

use rustc_hash::FxHashSet;

/// A broadcast's receivers are looked for among so many of the latest updates.
const REMEMBERED: usize = 64;

/// What the updates so far say of the broadcasts, each named by its turn.
#[derive(Default)]
pub(super) struct Broadcasts {
    spoiled: FxHashSet<u64>,
    /// For each update that contradicts the bug, the broadcasts that it used. Not all can be spoiled.
    spared: Vec<Vec<u64>>,
    pub is_contradictory: bool,
}

impl Broadcasts {
    /// Takes the broadcasts that an update used, and whether it needs the bug or contradicts it.
    pub fn note(&mut self, is_spoiled: bool, turns: Vec<u64>) {
        let unchecked = if is_spoiled { 0 } else { self.spared.len() };
        if is_spoiled {
            self.spoiled.extend(turns);
        } else if !turns.is_empty() {
            self.spared.push(turns);
        }
        let mut recent = self.spared[unchecked..].iter().rev().take(REMEMBERED);
        self.is_contradictory |= recent.any(|turns| turns.iter().all(|turn| self.spoiled.contains(turn)));
    }
}
