//! Some node cannot reach another.

use asyspa_model::words::list;

use crate::{At, Diagnosis, Evidence, Kind};

pub(super) fn find(run: &Evidence<'_>) -> Vec<Diagnosis> {
    // The links of a node whose file is missing are not all known.
    if run.components.len() == 1 || super::unsent_message::missing_senders(run).next().is_some() {
        return Vec::new();
    }
    let names = |component: &[usize]| format!("{{{}}}", list(component.iter().map(|&node| run.name(node))));
    let mut component_of = vec![0; run.nodes()];
    for (index, component) in run.components.iter().enumerate() {
        component.iter().for_each(|&node| component_of[node] = index);
    }
    let mut has_exit = vec![false; run.components.len()];
    for (from, to) in run.graph.edges() {
        has_exit[component_of[from]] |= component_of[from] != component_of[to];
    }
    let trap = &run.components[has_exit.iter().position(|has_exit| !has_exit).unwrap_or(0)];
    let mut message = format!(
        "The graph falls into {} parts that cannot all reach each other: {}. No link leaves {}, so the others \
         never hear from it.",
        run.components.len(),
        list(run.components.iter().map(|component| names(component))),
        names(trap),
    );
    let last_event = run.schedule.last_event(trap[0]);
    if last_event.is_none() {
        message += &format!(" The log has no event of node {}: its file may be missing.", run.name(trap[0]));
    }
    vec![
        Diagnosis::new(Kind::NotStronglyConnected, last_event.map_or(At::Nowhere, At::Event), message)
            .blaming(trap[0]),
    ]
}
