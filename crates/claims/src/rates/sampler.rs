//! Where a costly objective is evaluated.

/// However costly f is, it is evaluated at about this many updates.
const FEWEST_EVALUATIONS: usize = 16;

/// Picks the updates at which f is evaluated: all of them if the budget allows, or else the first,
/// the last, and others at even ratios.
pub(super) struct Sampler {
    updates: usize,
    pub budget: usize,
    ratio: f64,
    next: usize,
    pub taken: usize,
}

impl Sampler {
    pub fn new(updates: usize, budget: usize) -> Self {
        let budget = budget.max(FEWEST_EVALUATIONS);
        let ratio = if updates <= budget { 1.0 } else { (updates as f64).powf(1.0 / budget as f64) };
        Self { updates, budget, ratio, next: 0, taken: 0 }
    }

    pub fn takes(&mut self, update: usize) -> bool {
        let takes = update >= self.next || update + 1 == self.updates;
        if takes {
            self.next = (update + 1).max((update as f64 * self.ratio) as usize);
            self.taken += 1;
        }
        takes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_to_its_budget_and_takes_both_ends() {
        for (updates, budget, expected) in [(50, 50, 50..=50), (100_000, 40, 30..=50)] {
            let mut sampler = Sampler::new(updates, budget);
            let taken: Vec<_> = (0..updates).filter(|&update| sampler.takes(update)).collect();
            assert!(expected.contains(&taken.len()), "{}", taken.len());
            assert_eq!([taken[0], taken[sampler.taken - 1]], [0, updates - 1]);
        }
    }
}
