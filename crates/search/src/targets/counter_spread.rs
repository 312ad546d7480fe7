//! Lemma 1(c). The printed nb falls only to a graph and a schedule that fit each other closely, so
//! that search has a space and a fast score of its own. The repaired form stands or falls with D·b.

use asyspa_claims::{Claim, Form};
use asyspa_model::words::list;
use rand::RngExt;

use super::Target;
use crate::Case;
use crate::pattern::Extent;
use crate::relay::Relay;
use crate::schedules::{Schedules, describe_times};
use crate::space::{Aim, Random, Score, Space};

pub(super) const TARGET: Target = Target {
    id: "counter-spread",
    search: |hunt| if hunt.aim.form == Form::Printed { hunt.over(&Relays) } else { hunt.over(&SHARP) },
};

const SHARP: Schedules = Schedules {
    extent: Extent { nodes: 6, rounds: 30 },
    score: against_sharp_bound,
    moral: |_| "The search is guided by D·b, which is below nb.".to_owned(),
};

fn against_sharp_bound(claim: &Claim) -> Option<Score> {
    let spread = claim.details.get("l_spread")?.get("observed")?.as_f64()?;
    let load = (spread / claim.details.get("sharp_bound")?.as_f64()?).log10();
    Score::with_load(claim, |_, _| load)
}

const MOST_NODES: usize = 8;
/// What a τ̲ of staleness is worth beside a unit of spread. It leads a climb across the level ground
/// between two whole numbers.
const STALENESS: f64 = 0.3;

struct Relays;

impl Space for Relays {
    type Point = Relay;

    const STEPS: u32 = 100_000;
    const HEAT: f64 = 0.25;
    const PATIENCE: u64 = 24;

    fn describe(&self) -> String {
        format!(
            "strongly connected graphs of 2 to {MOST_NODES} nodes, with τ̄ and τ up to 3τ̲, and delays that starve one node"
        )
    }

    fn random(&self, random: &mut Random) -> Relay {
        Relay::random(random.random_range(2..=MOST_NODES), random)
    }

    fn mutate(&self, relay: &mut Relay, random: &mut Random) {
        relay.mutate(random);
    }

    fn case(&self, relay: &Relay) -> Option<Case> {
        Some(relay.timeline()?.log().ok()?.into())
    }

    fn score(&self, relay: &Relay, aim: Aim) -> Option<Score> {
        let (lag, bound) = (relay.lag()?, relay.bound(aim.form)? as f64);
        let (spread, least_bound) = (f64::from(lag.spread), relay.nodes().pow(2) as f64);
        let guide = (spread + STALENESS * lag.staleness) * least_bound / bound;
        Some(Score {
            violated: spread > bound,
            informative: true,
            log10_load: (spread / bound).log10(),
            guide,
        })
    }

    fn simpler(&self, relay: &Relay) -> Vec<Relay> {
        relay.simpler()
    }

    fn cut(&self, relay: &Relay, random: &mut Random) -> Option<Relay> {
        relay.without_node(random.random_range(1..relay.nodes()))
    }

    fn size(&self, relay: &Relay) -> usize {
        relay.nodes()
    }

    fn explain(&self, relay: &Relay, _: &Claim) -> String {
        let Some(timeline) = relay.timeline() else { return String::new() };
        let links = timeline.graph().edges().map(|(from, to)| format!("{from}→{to}")).collect::<Vec<_>>();
        format!(
            "The links are {}. {} News travels to node 0 as slowly as that allows, while the nodes that it has \
             passed raise each other's counters in turn.",
            if links.len() > 8 { links.join(", ") } else { list(links) },
            describe_times(&timeline).unwrap_or_default()
        )
    }
}
