//! σ₁ and σ₂, measured as a run unfolds.

/// How evenly the nodes have stepped so far.
#[derive(Clone, Debug)]
pub(crate) struct Balance {
    steps: u64,
    /// The step at which each node last stepped; 0 if it has not.
    last: Vec<u64>,
    longest_wait: u64,
    counters: Vec<u64>,
    /// The smallest counter.
    floor: u64,
    /// How many nodes have it.
    at_floor: usize,
    sigma2: u64,
}

impl Balance {
    pub fn new(nodes: usize) -> Self {
        Self {
            steps: 0,
            last: vec![0; nodes],
            longest_wait: 0,
            counters: vec![0; nodes],
            floor: 0,
            at_floor: nodes,
            sigma2: 0,
        }
    }

    pub fn push(&mut self, node: usize, increment: u64) {
        self.steps += 1;
        self.longest_wait = self.longest_wait.max(self.steps - self.last[node]);
        self.last[node] = self.steps;

        self.at_floor -= usize::from(self.counters[node] == self.floor);
        self.counters[node] += increment;
        // The floor rises only once all n nodes have, which pays for the scan.
        if self.at_floor == 0 {
            self.floor = self.counters.iter().copied().min().unwrap_or_default();
            self.at_floor = self.counters.iter().filter(|&&counter| counter == self.floor).count();
        }
        self.sigma2 = self.sigma2.max(increment).max(self.counters[node] - self.floor);
    }

    /// The smallest w such that every w consecutive steps so far hold every node. Takes O(n).
    pub fn sigma1(&self) -> u64 {
        self.last.iter().map(|last| self.steps + 1 - last).fold(self.longest_wait, u64::max)
    }

    /// The largest increment, or difference of two counters, so far.
    pub fn sigma2(&self) -> u64 {
        self.sigma2
    }
}
