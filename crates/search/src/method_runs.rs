//! The space of runs of the generalized subgradient method.

use asyspa_claims::Claim;
use asyspa_gsm::{MethodPlan, Noise, Order, Radius, RunFile};
use asyspa_model::words::list;
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::Case;
use crate::instance::Instance;
use crate::periodic::smaller;
use crate::space::{Random, Space};

const MOST_NODES: usize = 4;
const LONGEST_PERIOD: usize = 10;
const LARGEST_NOISE: u32 = 4;

pub(crate) struct MethodRuns {
    /// The fewest and the most steps.
    pub steps: (u32, u32),
    /// What the claim's figures mean on such a run.
    pub remark: fn(&Claim) -> String,
}

#[derive(Clone, Debug)]
pub(crate) struct MethodRun {
    instance: Instance,
    /// One period of the order, with nodes numbered from 1.
    order: Vec<usize>,
    /// The c_ε of an adversarial noise.
    noise: u32,
    steps: u32,
}

impl MethodRun {
    fn without_node(&self, node: usize) -> Self {
        let others = self.order.iter().filter(|&&other| other != node + 1);
        let order = others.map(|&other| other - usize::from(other > node + 1)).collect();
        Self { instance: self.instance.without_node(node), order, ..*self }
    }
}

fn random_noise(random: &mut Random) -> u32 {
    if random.random() { 0 } else { random.random_range(1..=LARGEST_NOISE) }
}

impl Space for MethodRuns {
    type Point = MethodRun;
    const STEPS: u32 = 100;

    fn describe(&self) -> String {
        format!(
            "runs of 1 to {MOST_NODES} nodes and up to {} steps, in orders of period up to {LONGEST_PERIOD}, with and \
             without adversarial noise, on {}",
            self.steps.1,
            Instance::RANGE
        )
    }

    fn random(&self, random: &mut Random) -> MethodRun {
        let nodes = random.random_range(1..=MOST_NODES);
        let repeats = random.random_range(0..=LONGEST_PERIOD - nodes);
        let mut order: Vec<_> =
            (1..=nodes).chain((0..repeats).map(|_| random.random_range(1..=nodes))).collect();
        order.shuffle(random);
        let noise = random_noise(random);
        MethodRun {
            instance: Instance::random(nodes, random),
            order,
            noise,
            steps: random.random_range(self.steps.0..=self.steps.1),
        }
    }

    fn mutate(&self, run: &mut MethodRun, random: &mut Random) {
        // An order that has lost a node is no case, so the search never holds an empty one.
        let (place, node) =
            (random.random_range(0..run.order.len()), random.random_range(1..=run.instance.nodes()));
        match random.random_range(0..10) {
            0 if run.order.len() < LONGEST_PERIOD => run.order.insert(place, node),
            1 if run.order.len() > 1 => drop(run.order.remove(place)),
            2 => run.order[place] = node,
            3 => run.noise = random_noise(random),
            5 if run.instance.nodes() > 1 => *run = run.without_node(node - 1),
            4 => {
                run.steps =
                    random.random_range(run.steps / 2..=run.steps * 2).clamp(self.steps.0, self.steps.1)
            }
            _ => run.instance.mutate(random),
        }
    }

    fn case(&self, run: &MethodRun) -> Option<Case> {
        let mut plan = MethodPlan::new(run.instance.stepsize()?, run.steps.into(), vec![0.0]);
        plan.order = Order::Listed(run.order.clone());
        if run.noise > 0 {
            plan.noise = Noise::Adversarial(Radius::new(run.noise.into(), None));
        }
        Some(RunFile::new(run.instance.problem(), plan).into())
    }

    fn simpler(&self, run: &MethodRun) -> Vec<MethodRun> {
        let (nodes, period) = (run.instance.nodes(), run.order.len());
        let mut all: Vec<_> = (0..nodes).filter(|_| nodes > 1).map(|node| run.without_node(node)).collect();
        all.extend(smaller(run.noise, 0).map(|noise| MethodRun { noise, ..run.clone() }));
        for place in (0..period).filter(|_| period > nodes) {
            let order = [&run.order[..place], &run.order[place + 1..]].concat();
            all.push(MethodRun { order, ..run.clone() });
        }
        all.extend(smaller(run.steps, self.steps.0).map(|steps| MethodRun { steps, ..run.clone() }));
        all.extend(run.instance.simpler().into_iter().map(|instance| MethodRun { instance, ..run.clone() }));
        all
    }

    fn explain(&self, run: &MethodRun, claim: &Claim) -> String {
        let noise = match run.noise {
            0 => "no noise".to_owned(),
            size => format!("an adversarial noise of size {size}ρ(k)"),
        };
        let (instance, order) = (run.instance.describe(), list(&run.order));
        format!("{instance} The order repeats {order}, with {noise}. {}", (self.remark)(claim))
    }
}
