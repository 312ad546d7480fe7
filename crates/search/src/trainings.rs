//! The space of runs of AsySPA on a problem, for the theorems about its convergence.

use asyspa_claims::Claim;
use asyspa_problems::Problem;
use asyspa_run::{Algorithm, Plan};
use rand::RngExt;

use crate::Case;
use crate::instance::Instance;
use crate::periodic::{Limits, PeriodicSchedule};
use crate::space::{Random, Space};

pub(crate) struct Trainings {
    pub limits: Limits,
    /// What the claim's figures mean on such a run.
    pub remark: fn(&Claim) -> String,
}

impl Space for Trainings {
    type Point = (PeriodicSchedule, Instance);
    const STEPS: u32 = 100;

    fn describe(&self) -> String {
        format!("{}, on {}", self.limits.describe(), Instance::RANGE)
    }

    fn random(&self, random: &mut Random) -> Self::Point {
        let periodic = PeriodicSchedule::random(self.limits, random);
        let instance = Instance::random(periodic.nodes(), random);
        (periodic, instance)
    }

    fn mutate(&self, (periodic, instance): &mut Self::Point, random: &mut Random) {
        if random.random() { periodic.mutate(self.limits, random) } else { instance.mutate(random) }
    }

    fn case(&self, (periodic, instance): &Self::Point) -> Option<Case> {
        let (schedule, problem) = (periodic.in_ticks()?, Problem::new(&instance.problem()).ok()?);
        let plan = Plan::new(Algorithm::ASYSPA, schedule.graph().clone(), instance.stepsize()?);
        Some(schedule.simulate(&plan.problem(problem.spec().to_json()), &problem).ok()?.into())
    }

    fn simpler(&self, (periodic, instance): &Self::Point) -> Vec<Self::Point> {
        let fewer = (0..periodic.nodes())
            .filter_map(|node| Some((periodic.without_node(node)?, instance.without_node(node))));
        let schedules = periodic.simpler().into_iter().map(|periodic| (periodic, instance.clone()));
        let instances = instance.simpler().into_iter().map(|instance| (periodic.clone(), instance));
        fewer.chain(schedules).chain(instances).collect()
    }

    fn explain(&self, (periodic, instance): &Self::Point, claim: &Claim) -> String {
        format!("{} {} {}", periodic.describe(), instance.describe(), (self.remark)(claim))
    }
}
