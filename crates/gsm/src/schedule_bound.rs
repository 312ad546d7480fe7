//! The bound on the best gap that uses a run's own steps in place of σ⁵.

use std::collections::VecDeque;

use asyspa_model::Stepsize;

/// The most values of t that are kept between the smallest counter and the largest.
const MOST_OPEN: usize = 1 << 22;

/// The schedule bound, kept as running sums.
///
/// Let a_k be the size of step k, S_k = a_1 + … + a_(k−1), T the smallest counter, κ_i(t) the step
/// at which node i used ρ(t), and κ(t) the first of those. Then min f(x(k)) − f* ≤ N / (2 Σ_(t≤T) ρ(t)):
///
/// ```text
/// N = d² + c² Σ a_k² + 4c Σ a_k‖ε(k)‖ + 2c² Σ_i Σ_(t≤T) ρ(t) (S_κ_i(t) − S_κ(t))
///                                     + 2c  Σ_i Σ_(T<t≤r_i) ρ(t) (d + c S_κ_i(t))
/// ```
///
/// A step costs one addition for each ρ(t) in it, as its size does; reading the bound is O(1).
///
/// ```
/// let mut bound = asyspa_gsm::ScheduleBound::new(1, "1".parse().unwrap());
/// bound.push(0, 1, 0.0);
/// assert_eq!(bound.now().unwrap().value(1.0, 1.0), 1.0); // (d² + c²ρ²) / 2ρ
/// ```
#[derive(Clone, Debug)]
pub struct ScheduleBound {
    stepsize: Stepsize,
    counters: Vec<u64>,
    /// T.
    shared: u64,
    /// The values T < t ≤ max r_i, which some nodes have used and some have not.
    open: VecDeque<Round>,
    abandoned: bool,
    /// S_(k+1).
    travelled: f64,
    /// Σ_(t≤T) ρ(t).
    shared_steps: f64,
    squares: f64,
    noise: f64,
    /// Σ ρ(t) (S_κ_i(t) − S_κ(t)) over every pair (i, t) used, the open ones too.
    lag: f64,
    /// Σ ρ(t) over the open pairs.
    open_steps: f64,
    /// Σ ρ(t) S_κ(t) over the open pairs: what `lag` leaves out of their terms.
    open_travel: f64,
}

/// One value of t.
#[derive(Clone, Copy, Debug)]
struct Round {
    rho: f64,
    /// S_κ(t).
    began: f64,
    users: usize,
}

impl ScheduleBound {
    /// The bound before any step.
    pub fn new(nodes: usize, stepsize: Stepsize) -> Self {
        Self {
            stepsize,
            counters: vec![0; nodes],
            shared: 0,
            open: VecDeque::new(),
            abandoned: false,
            travelled: 0.0,
            shared_steps: 0.0,
            squares: 0.0,
            noise: 0.0,
            lag: 0.0,
            open_steps: 0.0,
            open_travel: 0.0,
        }
    }

    /// Adds a step of `node`, numbered from 0, whose noise has the norm `noise`.
    pub fn push(&mut self, node: usize, increment: u64, noise: f64) {
        let first = self.counters.get(node).map(|counter| counter - self.shared);
        let fits = |first: &u64| first.saturating_add(increment) <= MOST_OPEN as u64;
        let Some(first) = first.filter(fits).filter(|_| !self.abandoned) else {
            self.abandoned = true;
            return;
        };
        let size: f64 = (first..first + increment).map(|offset| self.use_round(offset as usize)).sum();
        self.counters[node] += increment;
        self.travelled += size;
        self.squares += size * size;
        self.noise += size * noise;
        self.close_rounds();
    }

    /// Records one more use of t = T + 1 + `offset`, and returns ρ(t).
    fn use_round(&mut self, offset: usize) -> f64 {
        if offset == self.open.len() {
            let rho = self.stepsize.at(self.shared + 1 + offset as u64);
            self.open.push_back(Round { rho, began: self.travelled, users: 0 });
        }
        let round = &mut self.open[offset];
        round.users += 1;
        self.lag += round.rho * (self.travelled - round.began);
        self.open_steps += round.rho;
        self.open_travel += round.rho * round.began;
        round.rho
    }

    fn close_rounds(&mut self) {
        let nodes = self.counters.len();
        while let Some(round) = self.open.pop_front_if(|round| round.users == nodes) {
            self.shared += 1;
            self.shared_steps += round.rho;
            self.open_steps -= nodes as f64 * round.rho;
            self.open_travel -= nodes as f64 * round.rho * round.began;
        }
        if self.open.is_empty() {
            // Drops the rounding that the additions and subtractions left behind.
            (self.open_steps, self.open_travel) = (0.0, 0.0);
        }
    }

    /// The bound after the steps so far. There is none until every node has stepped, and none once
    /// the counters have been more than four million apart.
    pub fn now(&self) -> Option<Terms> {
        (self.shared_steps > 0.0 && !self.abandoned).then_some(Terms {
            quadratic: self.squares + 2.0 * (self.lag + self.open_travel),
            noise: self.noise,
            open_steps: self.open_steps,
            shared_steps: self.shared_steps,
        })
    }
}

/// A [`ScheduleBound`] after K steps, apart from c and d, which may be known only later.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Terms {
    /// The factor on c² in N.
    quadratic: f64,
    noise: f64,
    open_steps: f64,
    shared_steps: f64,
}

impl Terms {
    /// The bound on the best gap of x(1), …, x(K).
    ///
    /// `d` is the distance from x(1) to an optimum x*, and `c` must bound every subgradient on a
    /// convex set that holds x*, every x(k) and every x(k) + ε(k).
    pub fn value(&self, c: f64, d: f64) -> f64 {
        let linear = 4.0 * self.noise + 2.0 * d * self.open_steps;
        (d * d + c * (c * self.quadratic + linear)) / (2.0 * self.shared_steps)
    }
}
