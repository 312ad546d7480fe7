//! Breadth-first search, tick by tick, in which schedules that reach the same state merge.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::Grid;

pub(super) const MOST_NODES: usize = 3;
/// The most states of one search, which holds it to about 200 MB.
const MOST_STATES: usize = 2_000_000;

/// The ticks since each node's last update. Unused places are 0.
pub(super) type Ages = [u8; MOST_NODES];

/// A set of schedules as a machine that takes one step in each tick.
pub(super) trait Machine {
    type State: Copy + Eq + Hash;
    /// What a step chose, beyond what the states show.
    type Choice: Copy + Default;

    fn start(&self, ages: Ages) -> Self::State;
    fn step(&self, state: &Self::State, visit: &mut dyn FnMut(Self::State, Self::Choice));
    /// The quantity whose largest value is sought.
    fn value(&self, state: &Self::State) -> u64;
}

/// Where a search stops.
#[derive(Clone, Copy)]
pub(super) struct Limit<'a> {
    pub horizon: u32,
    pub go_on: &'a (dyn Fn() -> bool + Sync),
}

/// How far a search got.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub states: u64,
    /// Every schedule of up to this many ticks was covered; `None` for schedules of any length.
    pub horizon: Option<u32>,
}

pub(super) struct Explored<M: Machine> {
    pub worst: u64,
    /// A shortest way to the worst state, from tick 0.
    pub path: Vec<(M::State, M::Choice)>,
    pub reach: Reach,
}

impl Grid {
    /// Every way for `nodes` nodes to go on by one tick. Those that update get the age 0.
    pub(super) fn next_ages(self, nodes: usize, ages: Ages) -> impl Iterator<Item = Ages> {
        (0..1 << nodes).filter_map(move |updating: u32| {
            let mut next = ages;
            for (node, age) in next[..nodes].iter_mut().enumerate() {
                let (updates, gap) = (updating >> node & 1 == 1, *age + 1);
                if if updates { gap < self.tau_min } else { gap >= self.tau_max } {
                    return None;
                }
                *age = if updates { 0 } else { gap };
            }
            Some(next)
        })
    }
}

pub(super) fn explore<M: Machine>(machine: &M, grid: Grid, nodes: usize, limit: Limit<'_>) -> Explored<M> {
    let base = u32::from(grid.tau_max);
    let ages = |code: u32| std::array::from_fn(|node| (code / base.pow(node as u32) % base) as u8);
    let starts =
        (0..base.pow(nodes as u32)).map(|code| (machine.start(ages(code)), M::Choice::default(), None));
    let mut found: Vec<(M::State, M::Choice, Option<usize>)> = starts.collect();
    let mut seen: FxHashSet<M::State> = found.iter().map(|entry| entry.0).collect();
    let (mut expanded, mut tick) = (0, 0);
    'ticks: while expanded < found.len() && tick < limit.horizon {
        let frontier = expanded..found.len();
        for parent in frontier {
            if found.len() > MOST_STATES || (parent % 1024 == 0 && !(limit.go_on)()) {
                break 'ticks;
            }
            let state = found[parent].0;
            machine.step(&state, &mut |next, choice| {
                found.extend(seen.insert(next).then_some((next, choice, Some(parent))))
            });
            expanded += 1;
        }
        tick += 1;
    }
    let worst = (0..found.len()).rev().max_by_key(|&index| machine.value(&found[index].0));
    let ancestors = std::iter::successors(worst, |&index| found[index].2);
    let mut path: Vec<_> = ancestors.map(|index| (found[index].0, found[index].1)).collect();
    path.reverse();
    let reach = Reach { states: found.len() as u64, horizon: (expanded < found.len()).then_some(tick) };
    Explored { worst: path.last().map_or(0, |(state, _)| machine.value(state)), path, reach }
}

/// The ticks of each node's updates along a path, and then two more at the longest gap, so that the
/// log has a τ̲.
pub(super) fn update_ticks(grid: Grid, nodes: usize, path: &[Ages]) -> Vec<Vec<u32>> {
    let (end, longest) = (path.len() as u32 - 1, u32::from(grid.tau_max));
    let of_node = |node: usize| {
        let overdue = end + longest - u32::from(path[end as usize][node]);
        (1..=end).filter(|&tick| path[tick as usize][node] == 0).chain([overdue, overdue + longest]).collect()
    };
    (0..nodes).map(of_node).collect()
}
