//! The space of runs of AsySPA on a problem, for the theorems about its convergence.

use asyspa_claims::Claim;
use asyspa_problems::Problem;
use asyspa_run::{Algorithm, Plan};
use rand::RngExt;

use crate::Case;
use crate::pattern::{Extent, Pattern};
use crate::setting::Setting;
use crate::space::{Aim, Random, Score, Space};

pub(crate) struct Trainings {
    pub extent: Extent,
    pub score: fn(&Claim) -> Option<Score>,
    /// What the claim's figures mean on such a run.
    pub moral: fn(&Claim) -> String,
}

impl Space for Trainings {
    type Point = (Pattern, Setting);
    const STEPS: u32 = 100;

    fn describe(&self) -> String {
        format!("{}, on {}", self.extent.describe(), Setting::RANGE)
    }

    fn random(&self, random: &mut Random) -> Self::Point {
        let pattern = Pattern::random(self.extent, random);
        let setting = Setting::random(pattern.nodes(), random);
        (pattern, setting)
    }

    fn mutate(&self, (pattern, setting): &mut Self::Point, random: &mut Random) {
        if random.random() { pattern.mutate(self.extent, random) } else { setting.mutate(random) }
    }

    fn case(&self, (pattern, setting): &Self::Point) -> Option<Case> {
        let (timeline, problem) = (pattern.timeline()?, Problem::new(&setting.problem()).ok()?);
        let plan = Plan::new(Algorithm::ASYSPA, timeline.graph().clone(), setting.stepsize()?);
        Some(timeline.simulate(&plan.problem(problem.spec().to_json()), &problem).ok()?.into())
    }

    fn score(&self, point: &Self::Point, aim: Aim) -> Option<Score> {
        (self.score)(&self.case(point)?.judge(aim).ok()?)
    }

    fn simpler(&self, (pattern, setting): &Self::Point) -> Vec<Self::Point> {
        let fewer = (0..pattern.nodes())
            .filter_map(|node| Some((pattern.without_node(node)?, setting.without_node(node))));
        let patterns = pattern.simpler().into_iter().map(|pattern| (pattern, setting.clone()));
        let settings = setting.simpler().into_iter().map(|setting| (pattern.clone(), setting));
        fewer.chain(patterns).chain(settings).collect()
    }

    fn explain(&self, (pattern, setting): &Self::Point, claim: &Claim) -> String {
        format!("{} {} {}", pattern.describe(), setting.describe(), (self.moral)(claim))
    }
}
