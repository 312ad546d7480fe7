//! Some node cannot reach another.

use asyspa_model::Digraph;
use asyspa_model::words::list;

use crate::{At, Diagnosis, Evidence, Kind};

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    // The links of a node whose file is missing are not all known.
    if run.components.len() == 1 || super::unsent_message::missing_senders(run).next().is_some() {
        return Vec::new();
    }
    let (mut message, trapped) = describe(run.graph, run.components, run.log.names());
    let last_event = run.schedule.last_event(trapped);
    if last_event.is_none() {
        message += &format!(" The log has no event of node {}: its file may be missing.", run.name(trapped));
    }
    vec![
        Diagnosis::new(Kind::NotStronglyConnected, last_event.map_or(At::Nowhere, At::Event), message)
            .blaming(trapped),
    ]
}

/// The words, and a node of a component that no link leaves.
pub(crate) fn describe(graph: &Digraph, components: &[Vec<usize>], names: &[String]) -> (String, usize) {
    let named = |component: &Vec<usize>| format!("{{{}}}", list(component.iter().map(|&node| &names[node])));
    let mut component_of = vec![0; graph.nodes()];
    for (index, component) in components.iter().enumerate() {
        component.iter().for_each(|&node| component_of[node] = index);
    }
    let mut has_exit = vec![false; components.len()];
    for (from, to) in graph.edges() {
        has_exit[component_of[from]] |= component_of[from] != component_of[to];
    }
    let trap = &components[has_exit.iter().position(|has_exit| !has_exit).unwrap_or(0)];
    let message = format!(
        "The graph falls into {} parts that cannot all reach each other: {}. No link leaves {}, so the others \
         never hear from it.",
        components.len(),
        list(components.iter().map(named)),
        named(trap),
    );
    (message, trap[0])
}
