//! Strongly connected digraphs.

use std::ops::RangeInclusive;

use asyspa_model::Digraph;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

/// Strongly connected digraphs, from rings to complete ones, most of them unbalanced.
///
/// A cycle grows by ears (paths that leave and rejoin what is there), and every strongly connected
/// digraph can be built so.
pub fn digraphs(nodes: RangeInclusive<usize>) -> impl Strategy<Value = Digraph> {
    let most = *nodes.end();
    let ears = vec((prop::bool::weighted(0.3), any::<[Index; 2]>()), most);
    let chords = prop_oneof![vec(any::<[Index; 2]>(), 0..=1), vec(any::<[Index; 2]>(), 0..=2 * most * most)];
    (nodes, ears, chords).prop_filter_map("a graph needs a node", |(nodes, ears, chords)| {
        let (mut edges, mut ear_begins) = (Vec::new(), 1);
        for (node, (ends_ear, [from, to])) in ears.into_iter().enumerate().take(nodes).skip(1) {
            edges.push((if node == ear_begins { from.index(ear_begins) } else { node - 1 }, node));
            if ends_ear || node + 1 == nodes {
                edges.push((node, to.index(ear_begins)));
                ear_begins = node + 1;
            }
        }
        edges.extend(
            chords.iter().filter(|_| nodes > 0).map(|[from, to]| (from.index(nodes), to.index(nodes))),
        );
        Digraph::new(nodes, edges).ok().filter(|_| nodes > 0)
    })
}
