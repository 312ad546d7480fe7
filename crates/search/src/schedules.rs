//! The space of bare schedules, for the claims that no value of a run bears on.

use asyspa_claims::{Claim, Options, audit};
use asyspa_model::words::duration;

use crate::Case;
use crate::periodic::{Limits, PeriodicSchedule};
use crate::space::{Random, Space};

pub(crate) struct Schedules {
    pub limits: Limits,
    /// What the claim's figures mean on such a schedule.
    pub remark: fn(&Claim) -> String,
}

impl Space for Schedules {
    type Point = PeriodicSchedule;

    fn describe(&self) -> String {
        self.limits.describe()
    }

    fn random(&self, random: &mut Random) -> PeriodicSchedule {
        PeriodicSchedule::random(self.limits, random)
    }

    fn mutate(&self, periodic: &mut PeriodicSchedule, random: &mut Random) {
        periodic.mutate(self.limits, random);
    }

    fn case(&self, periodic: &PeriodicSchedule) -> Option<Case> {
        Some(periodic.in_ticks()?.log().ok()?.into())
    }

    fn simpler(&self, periodic: &PeriodicSchedule) -> Vec<PeriodicSchedule> {
        (0..periodic.nodes())
            .filter_map(|node| periodic.without_node(node))
            .chain(periodic.simpler())
            .collect()
    }

    fn cut(&self, periodic: &PeriodicSchedule, random: &mut Random) -> Option<PeriodicSchedule> {
        let limits = Limits { nodes: periodic.nodes(), rounds: periodic.rounds() };
        let mut starts = std::iter::repeat_with(|| PeriodicSchedule::random(limits, random)).take(200);
        starts.find(|start| self.size(start) < self.size(periodic))
    }

    /// Fewer nodes come first, and then fewer updates.
    fn size(&self, periodic: &PeriodicSchedule) -> usize {
        let updates = |schedule: crate::TickSchedule| schedule.updates().iter().map(Vec::len).sum::<usize>();
        periodic.in_ticks().map_or(usize::MAX, |schedule| (periodic.nodes() << 20) + updates(schedule))
    }

    fn explain(&self, periodic: &PeriodicSchedule, claim: &Claim) -> String {
        let Some(schedule) = periodic.in_ticks() else { return String::new() };
        let (links, times) = (describe_links(&schedule), describe_times(&schedule).unwrap_or_default());
        format!("{links} {} {times} {}", periodic.describe(), (self.remark)(claim))
    }
}

/// Says what τ̲, τ̄ and τ the audit measures.
pub(crate) fn describe_times(schedule: &crate::TickSchedule) -> Option<String> {
    let observed = audit(&schedule.log().ok()?, &Options::default()).ok()?.observed;
    let [shortest, longest, delay] =
        [observed.tau_min?, observed.tau_max?, observed.tau_delay?].map(duration);
    Some(format!("Gaps run from τ̲ = {shortest} to τ̄ = {longest}, and the longest delay is τ = {delay}."))
}

pub(crate) fn describe_links(schedule: &crate::TickSchedule) -> String {
    let links: Vec<_> = schedule.graph().edges().map(|(from, to)| format!("{from}→{to}")).collect();
    format!("The links are {}.", links.join(", "))
}
