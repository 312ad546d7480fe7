//! The space of runs of the generalized subgradient method.

use asyspa_claims::Claim;
use asyspa_gsm::{Noise, Order, Plan, Radius, RunFile};
use asyspa_model::words::list;
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::Case;
use crate::pattern::smaller;
use crate::setting::Setting;
use crate::space::{Aim, Random, Score, Space};

const MOST_NODES: usize = 4;
const LONGEST_PERIOD: usize = 10;
const LARGEST_NOISE: u32 = 4;

pub(crate) struct MethodRuns {
    /// The fewest and the most steps.
    pub steps: (u32, u32),
    pub score: fn(&Claim) -> Option<Score>,
    /// What the claim's figures mean on such a run.
    pub moral: fn(&Claim) -> String,
}

#[derive(Clone, Debug)]
pub(crate) struct Sketch {
    setting: Setting,
    /// One period of the order, with nodes numbered from 1.
    order: Vec<usize>,
    /// The c_ε of an adversarial noise.
    noise: u32,
    steps: u32,
}

impl Sketch {
    fn without_node(&self, node: usize) -> Self {
        let others = self.order.iter().filter(|&&other| other != node + 1);
        let order = others.map(|&other| other - usize::from(other > node + 1)).collect();
        Self { setting: self.setting.without_node(node), order, ..*self }
    }
}

fn random_noise(random: &mut Random) -> u32 {
    if random.random() { 0 } else { random.random_range(1..=LARGEST_NOISE) }
}

impl Space for MethodRuns {
    type Point = Sketch;
    const STEPS: u32 = 100;

    fn describe(&self) -> String {
        format!(
            "runs of 1 to {MOST_NODES} nodes and up to {} steps, in orders of period up to {LONGEST_PERIOD}, with and \
             without adversarial noise, on {}",
            self.steps.1,
            Setting::RANGE
        )
    }

    fn random(&self, random: &mut Random) -> Sketch {
        let nodes = random.random_range(1..=MOST_NODES);
        let repeats = random.random_range(0..=LONGEST_PERIOD - nodes);
        let mut order: Vec<_> =
            (1..=nodes).chain((0..repeats).map(|_| random.random_range(1..=nodes))).collect();
        order.shuffle(random);
        let noise = random_noise(random);
        Sketch {
            setting: Setting::random(nodes, random),
            order,
            noise,
            steps: random.random_range(self.steps.0..=self.steps.1),
        }
    }

    fn mutate(&self, sketch: &mut Sketch, random: &mut Random) {
        // An order that has lost a node is no case, so a climb never holds an empty one.
        let (place, node) =
            (random.random_range(0..sketch.order.len()), random.random_range(1..=sketch.setting.nodes()));
        match random.random_range(0..10) {
            0 if sketch.order.len() < LONGEST_PERIOD => sketch.order.insert(place, node),
            1 if sketch.order.len() > 1 => drop(sketch.order.remove(place)),
            2 => sketch.order[place] = node,
            3 => sketch.noise = random_noise(random),
            5 if sketch.setting.nodes() > 1 => *sketch = sketch.without_node(node - 1),
            4 => {
                sketch.steps =
                    random.random_range(sketch.steps / 2..=sketch.steps * 2).clamp(self.steps.0, self.steps.1)
            }
            _ => sketch.setting.mutate(random),
        }
    }

    fn case(&self, sketch: &Sketch) -> Option<Case> {
        let mut plan = Plan::new(sketch.setting.stepsize()?, sketch.steps.into(), vec![0.0]);
        plan.order = Order::Listed(sketch.order.clone());
        if sketch.noise > 0 {
            plan.noise = Noise::Adversarial(Radius::new(sketch.noise.into(), None));
        }
        Some(RunFile::new(sketch.setting.problem(), plan).into())
    }

    fn score(&self, sketch: &Sketch, aim: Aim) -> Option<Score> {
        (self.score)(&self.case(sketch)?.judge(aim).ok()?)
    }

    fn simpler(&self, sketch: &Sketch) -> Vec<Sketch> {
        let (nodes, period) = (sketch.setting.nodes(), sketch.order.len());
        let mut all: Vec<_> =
            (0..nodes).filter(|_| nodes > 1).map(|node| sketch.without_node(node)).collect();
        all.extend(smaller(sketch.noise, 0).map(|noise| Sketch { noise, ..sketch.clone() }));
        for place in (0..period).filter(|_| period > nodes) {
            let order = [&sketch.order[..place], &sketch.order[place + 1..]].concat();
            all.push(Sketch { order, ..sketch.clone() });
        }
        all.extend(smaller(sketch.steps, self.steps.0).map(|steps| Sketch { steps, ..sketch.clone() }));
        all.extend(sketch.setting.simpler().into_iter().map(|setting| Sketch { setting, ..sketch.clone() }));
        all
    }

    fn explain(&self, sketch: &Sketch, claim: &Claim) -> String {
        let noise = match sketch.noise {
            0 => "no noise".to_owned(),
            size => format!("an adversarial noise of size {size}ρ(k)"),
        };
        let (setting, order) = (sketch.setting.describe(), list(&sketch.order));
        format!("{setting} The order repeats {order}, with {noise}. {}", (self.moral)(claim))
    }
}
