//! The worst l-spread, over every graph and every delay of every message.
//!
//! An update takes the largest counter that it hears. It must hear what was sent more than τ ago, and
//! may hear anything sent since, so the last τ + 1 values of each counter are all that a state needs.

use asyspa_model::Digraph;

use super::explore::{Ages, Limit, MOST_NODES, Machine, explore, update_ticks};
use super::{Grid, MOST_DELAY, Maximum, TICK};
use crate::{SearchError, TickSchedule, Trip};

struct Counting<'a> {
    grid: Grid,
    graph: &'a Digraph,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    ages: Ages,
    /// Each counter as it stood 0, 1, …, τ ticks ago, over the least counter now, and at least 0.
    history: [[u8; MOST_DELAY as usize + 1]; MOST_NODES],
}

/// How far each counter rises in one tick.
type Rises = [u8; MOST_NODES];

impl Counting<'_> {
    /// Every rise that an update of `node` can make.
    fn rises(&self, state: &State, node: usize) -> Vec<u8> {
        let (own, oldest) = (state.history[node][0], usize::from(self.grid.tau_delay));
        let senders = || self.graph.edges().filter(|edge| edge.1 == node).map(|edge| &state.history[edge.0]);
        let forced = senders().map(|history| history[oldest]).fold(own, u8::max);
        let optional = senders().flat_map(|history| &history[..oldest]).filter(|&&level| level > forced);
        let mut rises: Vec<u8> = optional.chain([&forced]).map(|level| level + 1 - own).collect();
        rises.sort_unstable();
        rises.dedup();
        rises
    }

    fn risen(&self, state: &State, ages: Ages, rises: Rises) -> State {
        let (mut history, kept) = (state.history, ..=usize::from(self.grid.tau_delay));
        let nodes = &mut history[..self.graph.nodes()];
        for (levels, rise) in nodes.iter_mut().zip(rises) {
            levels.copy_within(..kept.end, 1);
            levels[0] += rise;
        }
        let least = nodes.iter().map(|levels| levels[0]).min().unwrap_or(0);
        nodes
            .iter_mut()
            .flat_map(|levels| &mut levels[kept])
            .for_each(|level| *level = level.saturating_sub(least));
        State { ages, history }
    }
}

impl Machine for Counting<'_> {
    type State = State;
    type Choice = Rises;

    fn start(&self, ages: Ages) -> State {
        State { ages, history: Default::default() }
    }

    fn step(&self, state: &State, visit: &mut dyn FnMut(State, Rises)) {
        let nodes = self.graph.nodes();
        let options: Vec<Vec<u8>> = (0..nodes).map(|node| self.rises(state, node)).collect();
        for ages in self.grid.next_ages(nodes, state.ages) {
            let of =
                |node: usize| if node < nodes && ages[node] == 0 { &options[node][..] } else { &[0][..] };
            for &first in of(0) {
                for &second in of(1) {
                    for rises in of(2).iter().map(|&third| [first, second, third]) {
                        visit(self.risen(state, ages, rises), rises);
                    }
                }
            }
        }
    }

    fn value(&self, state: &State) -> u64 {
        state.history.iter().map(|levels| u64::from(levels[0])).max().unwrap_or(0)
    }
}

/// One strongly connected digraph of each shape, on two or three nodes.
pub(super) fn graphs(nodes: usize) -> Vec<Digraph> {
    let pairs = (0..nodes).flat_map(|from| (0..nodes).map(move |to| (from, to)));
    let pairs: Vec<_> = pairs.filter(|(from, to)| from != to).collect();
    // On so few nodes, the turns and reflections of a circle are all the renamings.
    let renamings = || {
        (0..nodes).flat_map(|turn| [1, nodes - 1].map(move |sense| move |node| (turn + sense * node) % nodes))
    };
    let edges = |mask: u32| {
        pairs.iter().enumerate().filter(move |(bit, _)| mask >> bit & 1 == 1).map(|(_, &edge)| edge)
    };
    let is_first = |&mask: &u32| {
        renamings().all(|name| {
            let bits = edges(mask)
                .filter_map(|(from, to)| pairs.iter().position(|&pair| pair == (name(from), name(to))));
            bits.map(|bit| 1 << bit).sum::<u32>() >= mask
        })
    };
    let graphs =
        (0..1 << pairs.len()).filter(is_first).filter_map(|mask| Digraph::new(nodes, edges(mask)).ok());
    graphs.filter(Digraph::is_strongly_connected).collect()
}

pub(super) fn worst(grid: Grid, graph: &Digraph, limit: Limit<'_>) -> Result<Maximum, SearchError> {
    let (nodes, delay) = (graph.nodes(), u32::from(grid.tau_delay));
    let explored = explore(&Counting { grid, graph }, grid, nodes, limit);
    let ages: Vec<Ages> = explored.path.iter().map(|(state, _)| state.ages).collect();
    let updates = update_ticks(grid, nodes, &ages);
    let level = |node: usize, tick: u32| -> u32 {
        explored.path.iter().take(tick as usize + 1).map(|(_, rises)| u32::from(rises[node])).sum()
    };
    // A message arrives for the first update whose counter passes its own.
    let trip = |from: usize, to: usize, number: usize| {
        let sent = number.checked_sub(1).map_or(0, |update| updates[from][update]);
        let mut in_reach = updates[to].iter().filter(|&&tick| sent < tick && tick <= sent + delay);
        let user = in_reach.find(|&&tick| level(to, tick) > level(from, sent));
        user.map_or(Trip::new(delay, true), |tick| Trip::new(tick - sent, false))
    };
    let schedule = TickSchedule::new(graph.clone(), TICK, updates.clone(), trip)?;
    Ok(Maximum { value: explored.worst, schedule, reach: explored.reach })
}

#[cfg(test)]
mod tests {
    #[test]
    fn there_are_as_many_shapes_as_oeis_a035512_counts() {
        assert_eq!([2, 3].map(|nodes| super::graphs(nodes).len()), [1, 5]);
    }
}
