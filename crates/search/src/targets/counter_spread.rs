//! Lemma 1(c). Only a graph and a schedule that fit each other closely come near nb, so that search
//! has a space and a fast score of its own.

use asyspa_claims::Claim;
use rand::RngExt;

use super::Target;
use crate::Case;
use crate::adversarial::AdversarialSchedule;
use crate::bound::Shape;
use crate::goal::Goal;
use crate::periodic::Limits;
use crate::schedules::{Schedules, describe_links, describe_times};
use crate::score::Score;
use crate::space::{Random, Space};

pub(super) const TARGET: Target = Target {
    id: "counter-spread",
    shape: Shape::Upper,
    has_sharp_form: true,
    search: |search| {
        if search.goal.is_sharp() { search.over(&SHARP) } else { search.over(&AdversarialSchedules) }
    },
};

const SHARP: Schedules = Schedules { limits: Limits { nodes: 6, rounds: 30 }, remark: |_| String::new() };

const MOST_NODES: usize = 8;
/// What a τ̲ of staleness is worth beside a unit of spread. It leads the search across the plateau
/// between two whole numbers.
const STALENESS: f64 = 0.3;

struct AdversarialSchedules;

impl Space for AdversarialSchedules {
    type Point = AdversarialSchedule;

    const STEPS: u32 = 100_000;
    const TEMPERATURE: f64 = 0.25;
    const PATIENCE: u64 = 24;

    fn describe(&self) -> String {
        format!(
            "strongly connected graphs of 2 to {MOST_NODES} nodes, with τ̄ and τ up to 3τ̲, and delays that starve one node"
        )
    }

    fn random(&self, random: &mut Random) -> AdversarialSchedule {
        AdversarialSchedule::random(random.random_range(2..=MOST_NODES), random)
    }

    fn mutate(&self, candidate: &mut AdversarialSchedule, random: &mut Random) {
        candidate.mutate(random);
    }

    fn case(&self, candidate: &AdversarialSchedule) -> Option<Case> {
        Some(candidate.in_ticks()?.log().ok()?.into())
    }

    fn score(&self, candidate: &AdversarialSchedule, goal: &Goal<'_>) -> Option<Score> {
        let (lag, bound) = (candidate.lag()?, candidate.bound(goal.form())? as f64);
        let (spread, least_bound) = (f64::from(lag.spread), candidate.nodes().pow(2) as f64);
        let guide = (spread + STALENESS * lag.staleness) * least_bound / bound;
        let (closeness, violated) =
            ((spread / bound).log10(), spread > bound * goal.tighten().unwrap_or(1.0));
        let log10_reach = [Some(closeness.min(0.0)), None];
        Some(Score { violated, informative: true, closeness, guide, log10_reach })
    }

    fn simpler(&self, candidate: &AdversarialSchedule) -> Vec<AdversarialSchedule> {
        candidate.simpler()
    }

    fn cut(&self, candidate: &AdversarialSchedule, random: &mut Random) -> Option<AdversarialSchedule> {
        candidate.without_node(random.random_range(1..candidate.nodes()))
    }

    fn size(&self, candidate: &AdversarialSchedule) -> usize {
        candidate.nodes()
    }

    fn explain(&self, candidate: &AdversarialSchedule, _: &Claim) -> String {
        let Some(schedule) = candidate.in_ticks() else { return String::new() };
        format!(
            "{} {} News travels to node 0 as slowly as that allows, while the nodes that it has \
             passed raise each other's counters in turn.",
            describe_links(&schedule),
            describe_times(&schedule).unwrap_or_default()
        )
    }
}
