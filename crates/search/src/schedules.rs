//! The space of bare schedules, for the claims that no value of a run bears on.

use asyspa_claims::{Claim, Options, audit};
use asyspa_model::words::duration;

use crate::Case;
use crate::pattern::{Extent, Pattern};
use crate::space::{Aim, Random, Score, Space};

pub(crate) struct Schedules {
    pub extent: Extent,
    pub score: fn(&Claim) -> Option<Score>,
    /// What the claim's figures mean on such a schedule.
    pub moral: fn(&Claim) -> String,
}

impl Space for Schedules {
    type Point = Pattern;

    fn describe(&self) -> String {
        self.extent.describe()
    }

    fn random(&self, random: &mut Random) -> Pattern {
        Pattern::random(self.extent, random)
    }

    fn mutate(&self, pattern: &mut Pattern, random: &mut Random) {
        pattern.mutate(self.extent, random);
    }

    fn case(&self, pattern: &Pattern) -> Option<Case> {
        Some(pattern.timeline()?.log().ok()?.into())
    }

    fn score(&self, pattern: &Pattern, aim: Aim) -> Option<Score> {
        (self.score)(&self.case(pattern)?.judge(aim).ok()?)
    }

    fn simpler(&self, pattern: &Pattern) -> Vec<Pattern> {
        (0..pattern.nodes()).filter_map(|node| pattern.without_node(node)).chain(pattern.simpler()).collect()
    }

    fn cut(&self, pattern: &Pattern, random: &mut Random) -> Option<Pattern> {
        let extent = Extent { nodes: pattern.nodes(), rounds: pattern.rounds() };
        let mut starts = std::iter::repeat_with(|| Pattern::random(extent, random)).take(200);
        starts.find(|start| self.size(start) < self.size(pattern))
    }

    /// Fewer nodes come first, and then fewer updates.
    fn size(&self, pattern: &Pattern) -> usize {
        let updates = |timeline: crate::Timeline| timeline.updates().iter().map(Vec::len).sum::<usize>();
        pattern.timeline().map_or(usize::MAX, |timeline| (pattern.nodes() << 20) + updates(timeline))
    }

    fn explain(&self, pattern: &Pattern, claim: &Claim) -> String {
        let times = pattern.timeline().and_then(|timeline| describe_times(&timeline));
        format!("{} {} {}", pattern.describe(), times.unwrap_or_default(), (self.moral)(claim))
    }
}

/// Says what τ̲, τ̄ and τ the audit measures.
pub(crate) fn describe_times(timeline: &crate::Timeline) -> Option<String> {
    let observed = audit(&timeline.log().ok()?, &Options::default()).ok()?.observed;
    let [shortest, longest, delay] =
        [observed.tau_min?, observed.tau_max?, observed.tau_delay?].map(duration);
    Some(format!("Gaps run from τ̲ = {shortest} to τ̄ = {longest}, and the longest delay is τ = {delay}."))
}
