//! Communication graphs.

use std::collections::VecDeque;
use std::fmt;
use std::str::FromStr;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

/// A directed graph on the nodes 0..n. A node's link to itself is implied and never stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Digraph {
    out: Vec<Vec<usize>>,
}

/// Why a graph was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// An edge names a node that the graph does not have.
    #[error("an edge names node {node}, but the graph has only {nodes} nodes")]
    NoSuchNode {
        /// The node named.
        node: usize,
        /// The number of nodes.
        nodes: usize,
    },
    /// The text names no family of graphs.
    #[error(
        "unknown graph {0:?}: use ring, ring:M with M ≥ 1, exponential, complete, random or random:P with 0 ≤ P ≤ 1"
    )]
    UnknownTopology(String),
    /// The family's member with so many nodes would not fit in memory.
    #[error(
        "the graph {family} on {nodes} nodes has more than {} edges: choose a sparser one",
        Topology::MOST_EDGES
    )]
    TooManyEdges {
        /// The family.
        family: String,
        /// The number of nodes.
        nodes: usize,
    },
}

impl Digraph {
    /// The graph with these edges `(from, to)`. Loops and repeats are dropped.
    pub fn new(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Result<Self, GraphError> {
        let mut out = vec![Vec::new(); nodes];
        for (from, to) in edges {
            if from.max(to) >= nodes {
                return Err(GraphError::NoSuchNode { node: from.max(to), nodes });
            }
            out[from].push(to);
        }
        Ok(Self::from_lists(out))
    }

    fn from_lists(mut out: Vec<Vec<usize>>) -> Self {
        for (node, targets) in out.iter_mut().enumerate() {
            targets.retain(|&target| target != node);
            targets.sort_unstable();
            targets.dedup();
        }
        Self { out }
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.out.len()
    }

    /// The other nodes that `node` sends to, in increasing order.
    #[inline]
    pub fn out_neighbours(&self, node: usize) -> &[usize] {
        self.out.get(node).map_or(&[], Vec::as_slice)
    }

    /// Whether `from` sends to `to`.
    pub fn has_edge(&self, from: usize, to: usize) -> bool {
        self.out_neighbours(from).binary_search(&to).is_ok()
    }

    /// Every edge `(from, to)`, in increasing order.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.out.iter().enumerate().flat_map(|(from, out)| out.iter().map(move |&to| (from, to)))
    }

    /// This graph with every edge in both directions.
    #[must_use]
    pub fn undirected(&self) -> Self {
        let mut out = self.out.clone();
        self.edges().for_each(|(from, to)| out[to].push(from));
        Self::from_lists(out)
    }

    /// The strongly connected components, each sorted, in order of their first node.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let mut graph = petgraph::graph::DiGraph::<(), (), usize>::default();
        let ids: Vec<_> = self.out.iter().map(|_| graph.add_node(())).collect();
        graph.extend_with_edges(self.edges().map(|(from, to)| (ids[from], ids[to])));
        // Kosaraju's algorithm is the iterative one: a long ring must not overflow the stack.
        let mut components: Vec<Vec<usize>> = petgraph::algo::kosaraju_scc(&graph)
            .into_iter()
            .map(|component| component.into_iter().map(|id| id.index()).collect())
            .collect();
        components.iter_mut().for_each(|component| component.sort_unstable());
        components.sort_unstable();
        components
    }

    /// Whether every node can reach every other: the paper's Assumption 1(a).
    pub fn is_strongly_connected(&self) -> bool {
        self.components().len() <= 1
    }

    /// The most edges on any shortest path, or `None` when some node cannot reach another.
    pub fn diameter(&self) -> Option<usize> {
        (0..self.nodes()).try_fold(0, |most, start| Some(most.max(self.eccentricity(start)?)))
    }

    fn eccentricity(&self, start: usize) -> Option<usize> {
        let mut hops = vec![None; self.nodes()];
        hops[start] = Some(0);
        let mut queue = VecDeque::from([(start, 0)]);
        while let Some((node, distance)) = queue.pop_front() {
            for &next in &self.out[node] {
                if hops[next].is_none() {
                    hops[next] = Some(distance + 1);
                    queue.push_back((next, distance + 1));
                }
            }
        }
        hops.into_iter().try_fold(0, |most, distance| Some(most.max(distance?)))
    }
}

/// A family of strongly connected graphs, with one member for each number of nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Topology {
    /// `ring:M`: each node sends to the next M.
    Ring(usize),
    /// `exponential`: each node sends to those 2^i + 1 steps ahead, for i = 0..=⌊log₂(n − 1)⌋.
    Exponential,
    /// `complete`: each node sends to all.
    Complete,
    /// `random:P`: a cycle in random order, and each other edge with probability P.
    Random(f64),
}

impl Topology {
    /// The most edges that [`Self::try_build`] makes.
    pub const MOST_EDGES: usize = 10_000_000;

    /// As [`Self::build`], for a number of nodes that comes from a user.
    pub fn try_build(self, nodes: usize, seed: u64) -> Result<Digraph, GraphError> {
        let degree = match self {
            Self::Ring(reach) => reach.min(nodes) as f64,
            Self::Exponential => (nodes as f64).log2() + 1.0,
            Self::Complete => nodes as f64,
            Self::Random(density) => density * nodes as f64,
        };
        if degree * nodes as f64 > Self::MOST_EDGES as f64 {
            return Err(GraphError::TooManyEdges { family: self.to_string(), nodes });
        }
        Ok(self.build(nodes, seed))
    }

    /// The member with so many nodes. Only [`Topology::Random`] uses the seed.
    pub fn build(self, nodes: usize, seed: u64) -> Digraph {
        let offsets: Vec<usize> = match self {
            Self::Ring(reach) => (1..=reach.min(nodes)).collect(),
            // With two nodes the only offset, 2, would lead back to the sender.
            Self::Exponential if nodes == 2 => vec![1],
            Self::Exponential => (0..=nodes.saturating_sub(1).max(1).ilog2()).map(|i| (1 << i) + 1).collect(),
            Self::Complete => (1..nodes).collect(),
            Self::Random(density) => return random(nodes, density, seed),
        };
        let targets = |node: usize| offsets.iter().map(|offset| (node + offset) % nodes).collect();
        Digraph::from_lists((0..nodes).map(targets).collect())
    }
}

fn random(nodes: usize, density: f64, seed: u64) -> Digraph {
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut cycle: Vec<usize> = (0..nodes).collect();
    cycle.shuffle(&mut rng);
    let mut out = vec![Vec::new(); nodes];
    for (position, &node) in cycle.iter().enumerate() {
        out[node].push(cycle[(position + 1) % nodes]);
        out[node].extend((0..nodes).filter(|_| rng.random::<f64>() < density));
    }
    Digraph::from_lists(out)
}

impl FromStr for Topology {
    type Err = GraphError;

    fn from_str(text: &str) -> Result<Self, GraphError> {
        let lower = text.trim().to_lowercase();
        let topology = match lower.split_once(':') {
            Some(("ring", reach)) => reach.parse().ok().filter(|&m| m >= 1).map(Self::Ring),
            Some(("random", p)) => p.parse().ok().filter(|p| (0.0..=1.0).contains(p)).map(Self::Random),
            _ => match lower.as_str() {
                "ring" => Some(Self::Ring(1)),
                "exponential" => Some(Self::Exponential),
                "complete" => Some(Self::Complete),
                "random" => Some(Self::Random(0.2)),
                _ => None,
            },
        };
        topology.ok_or_else(|| GraphError::UnknownTopology(text.to_owned()))
    }
}

impl fmt::Display for Topology {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ring(reach) => write!(f, "ring:{reach}"),
            Self::Exponential => f.write_str("exponential"),
            Self::Complete => f.write_str("complete"),
            Self::Random(density) => write!(f, "random:{density}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_family_is_strongly_connected() {
        for name in ["ring", "ring:3", "exponential", "complete", "random:0", "random"] {
            for nodes in 1..40 {
                let graph = name.parse::<Topology>().unwrap().build(nodes, 7);
                assert!(graph.is_strongly_connected(), "{name} on {nodes} nodes");
            }
        }
    }

    #[test]
    fn diameters_match_closed_forms() {
        assert_eq!(Topology::Ring(1).build(7, 0).diameter(), Some(6));
        assert_eq!(Topology::Ring(2).build(12, 0).diameter(), Some(6));
        assert_eq!(Topology::Complete.build(5, 0).diameter(), Some(1));
    }

    #[test]
    fn the_exponential_graph_is_the_papers() {
        assert_eq!(Topology::Exponential.build(12, 0).out_neighbours(0), [2, 3, 5, 9]);
    }

    #[test]
    fn a_one_way_bridge_leaves_two_components() {
        let graph = Digraph::new(4, [(0, 1), (1, 0), (1, 2), (2, 3), (3, 2)]).unwrap();
        assert_eq!(graph.components(), [[0, 1], [2, 3]]);
        assert_eq!(graph.diameter(), None);
    }
}
