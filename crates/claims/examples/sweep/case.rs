//! One seed's rule, graph, timing, log and bug.

use std::fmt;

use asyspa_claims::{Audit, Options};
use asyspa_log::{EventLog, LogBuilder};
use asyspa_model::{Time, Topology};
use asyspa_problems::{Problem, ProblemSpec};
use asyspa_rule::Rule;
use asyspa_run::{Algorithm, Delay, Fault, FaultKind, Fired, Plan, Simulation, Timing, Weights};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::bug::{Bug, TYPOS};
use crate::printer::{Format, Logging, Printer};

/// When the nodes update, from the strictest to the freest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pace {
    Lockstep,
    EqualRates,
    UnevenRates,
}

/// Each rule that can be simulated, with the freest pace that it is meant for.
pub const RULES: [(&str, Pace); 13] = [
    ("asy-sonata", Pace::UnevenRates),
    ("asyspa", Pace::UnevenRates),
    ("consensus", Pace::UnevenRates),
    ("dgd", Pace::Lockstep),
    ("extra-push", Pace::Lockstep),
    ("gradient-push", Pace::EqualRates),
    ("gradient-tracking", Pace::Lockstep),
    ("push-diging", Pace::Lockstep),
    ("push-pull", Pace::Lockstep),
    ("push-sum", Pace::UnevenRates),
    ("robust-push", Pace::EqualRates),
    ("sgp", Pace::EqualRates),
    ("sgp-overlap", Pace::EqualRates),
];

#[derive(Clone)]
pub struct Case {
    pub seed: u64,
    pub rule: &'static str,
    /// Whether the pace and the weights are those that the rule assumes.
    pub is_as_assumed: bool,
    pub logging: Logging,
    pub tells_stepsize: bool,
    pub tells_problem: bool,
    pub bug: Bug,
    pub rounds: usize,
    constants: Vec<(&'static str, f64)>,
    nodes: usize,
    dimension: usize,
    graph: &'static str,
    problem: &'static str,
    stepsize: &'static str,
    pace: Pace,
    delay: Delay,
    loss: f64,
    weights: Weights,
}

/// A run of a case, and its audit.
pub struct Trial {
    pub log: EventLog,
    pub audit: Audit,
    pub fired: Option<Fired>,
    /// The variable that was misprinted, and its node.
    pub misprinted: Option<(String, usize)>,
}

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len() as u32) as usize]
}

impl Case {
    pub fn new(seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(!seed);
        let mut case = Self::correct(pick(random, &RULES), seed);
        let source = case.source();
        let typos: Vec<_> = TYPOS.iter().filter(|typo| source.contains(typo.right)).collect();
        case.bug = match random.random_range(0..20u32) {
            0..9 => Bug::Fault(pick(random, FaultKind::WITH_RULE)),
            9..13 if !typos.is_empty() => Bug::Typo(pick(random, &typos)),
            13 => Bug::Misprint,
            _ => Bug::None,
        };
        case
    }

    pub fn correct((rule, freest): (&'static str, Pace), seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let pace = pick(random, &[Pace::Lockstep, Pace::EqualRates, Pace::UnevenRates]);
        let pace = if random.random_bool(0.6) { pace.min(freest) } else { pace };
        let needs_symmetry = ["dgd", "gradient-tracking"].contains(&rule);
        let is_symmetric = needs_symmetry && random.random_bool(0.75);
        let most = Time::from_seconds(pick(random, &[0.0, 0.4, 1.0, 2.5]));
        let delay = pick(random, &[Delay::Constant(most), Delay::Uniform(Time::ZERO, most)]);
        let survives_loss =
            ["asy-sonata", "robust-push", "consensus"].contains(&rule) && pace != Pace::Lockstep;
        let loss = if survives_loss { pick(random, &[0.0, 0.3]) } else { 0.0 };
        let keeps_order = loss == 0.0 && (pace == Pace::Lockstep || delay == Delay::Constant(most));
        let omitted = pick(random, &[0.0, 0.0, 0.25, 0.5]);
        let variables = Rule::built_in(rule).unwrap().variables().to_vec();
        let formats = [
            Format::Double,
            Format::Single,
            Format::ShortSingle,
            Format::SixDigits,
            Format::SixDecimals,
            Format::Double,
            Format::FourDecimals,
        ];
        Self {
            seed,
            rule,
            is_as_assumed: pace <= freest && is_symmetric == needs_symmetry,
            logging: Logging {
                format: pick(random, &formats),
                omitted: variables.into_iter().filter(|_| random.random_bool(omitted)).collect(),
                stride: if random.random_bool(0.1) { 3 } else { 1 },
                has_ids: !keeps_order || random.random_bool(0.7),
            },
            tells_stepsize: random.random_bool(0.8),
            tells_problem: random.random_bool(0.7),
            bug: Bug::None,
            rounds: pick(random, &[12, 30, 60]),
            constants: match rule {
                "sgp" | "sgp-overlap" => {
                    vec![("momentum", 0.9), ("weight_decay", 1e-4), ("nesterov", pick(random, &[0.0, 1.0]))]
                }
                "dgd" => vec![("box", pick(random, &[1.0, f64::INFINITY]))],
                _ => Vec::new(),
            },
            nodes: pick(random, &[2, 3, 4, 5, 6, 8]),
            dimension: pick(random, &[1, 2, 3]),
            graph: pick(random, &["ring", "ring:2", "exponential", "complete", "random"]),
            problem: pick(random, &["abs", "huber", "quadratic", "quadratic", "least-squares"]),
            stepsize: pick(random, &["0.005", "0.02/sqrt(k)", "0.03/(k+1)^0.75"]),
            pace,
            delay,
            loss,
            weights: if is_symmetric { Weights::Metropolis } else { Weights::Equal },
        }
    }

    fn source(&self) -> &'static str {
        Rule::built_in_files().find(|(name, _)| *name == self.rule).unwrap().1
    }

    /// The rule that the nodes follow, with its typo.
    pub fn followed(&self) -> Rule {
        match self.bug {
            Bug::Typo(typo) => {
                self.with_constants(self.source().replacen(typo.right, typo.wrong, 1).parse().unwrap())
            }
            _ => self.with_constants(Rule::built_in(self.rule).unwrap()),
        }
    }

    /// Each rule that has `equation` in place of one of the same variable.
    pub fn edited(&self, equation: &str) -> Vec<Rule> {
        let Some((variable, term)) = equation.split_once(" = ") else { return Vec::new() };
        let (source, start) = (self.source(), format!("\n{variable} = \""));
        let edit = |(at, _)| {
            let (before, rest) = source.split_at(at + start.len());
            format!("{before}{term}{}", &rest[rest.find('"')?..]).parse().ok()
        };
        // In another phase, the equation may read what is not there.
        let inputs = |rule: &Rule| -> usize {
            (0..rule.phases().len()).map(Some).chain([None]).map(|phase| rule.inputs(phase).len()).sum()
        };
        let own = inputs(&self.followed());
        let pulls = |rule: &Rule| rule.channels().iter().any(|channel| !channel.pulled.is_empty());
        source
            .match_indices(&start)
            .filter_map(edit)
            .filter(|rule| inputs(rule) == own && (pulls(rule) || self.weights == Weights::Equal))
            .map(|rule| self.with_constants(rule))
            .collect()
    }

    fn with_constants(&self, mut rule: Rule) -> Rule {
        self.constants.iter().for_each(|(name, value)| rule.set(name, *value).unwrap());
        rule
    }

    pub fn run(&self) -> Trial {
        self.run_as(self.followed())
    }

    /// The run of nodes that follow `rule`, audited under the case's own.
    pub fn run_as(&self, rule: Rule) -> Trial {
        let (nodes, random) = (self.nodes, &mut Random::seed_from_u64(self.seed << 1));
        let problem = ProblemSpec::generate(self.problem, nodes, self.dimension, self.seed).unwrap();
        let problem = Problem::new(&problem).unwrap();
        // EXTRA is unstable on many directed graphs, whatever the step.
        let is_undirected = self.weights == Weights::Metropolis || self.rule == "extra-push";
        let graph = self.graph.parse::<Topology>().unwrap().build(nodes, self.seed);
        let graph = if is_undirected { graph.undirected() } else { graph };
        let algorithm = if self.pace == Pace::Lockstep { Algorithm::SYNSPA } else { Algorithm::ASYSPA };
        let mut start = || (0..self.dimension).map(|_| random.random_range(-2.0..2.0)).collect();
        let updates = self.rounds * nodes * rule.cycle().len();
        let plan = Plan::new(algorithm, graph, self.stepsize.parse().unwrap())
            .start((0..nodes).map(|_| start()).collect())
            .updates(updates as u64);
        // Without a floor under its weight, a correct node may blow up.
        let has_floor = rule.weight().is_some() && self.pace == Pace::UnevenRates;
        let plan = if has_floor { plan.min_weight(0.1) } else { plan };
        let beta = if self.pace == Pace::UnevenRates { pick(random, &[0.3, 0.6]) } else { 0.0 };
        let timing =
            Timing::uneven(nodes, Time::from_seconds(1.0), beta).jitter(pick(random, &[0.0, 0.1, 0.5]));
        let misprint = (random.random_range(0..updates as u32) as usize, random.random::<u16>().into());
        let mut printer = Printer {
            logging: &self.logging,
            builder: LogBuilder::new("run"),
            updates: 0,
            misprint: (self.bug == Bug::Misprint).then_some(misprint),
            misprinted: None,
        };
        let simulation = Simulation::new(&plan, &problem).timing(timing.delay(self.delay)).seed(self.seed);
        let simulation = match self.bug {
            Bug::Fault(kind) => simulation.fault(Fault::new(kind)),
            _ => simulation,
        };
        let simulation = simulation.log(&mut printer).rule(&rule).loss(self.loss).weights(self.weights);
        let fired = simulation.single_precision(self.logging.format.is_single()).run().unwrap().fault;
        let mut options = Options::default();
        // AsySPA is what a log without a rule is taken for.
        options.rule =
            Rule::built_in(self.rule).ok().filter(|_| self.rule != "asyspa" || random.random_bool(0.5));
        options.constants = self.constants.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
        options.stepsize = self.stepsize.parse().ok().filter(|_| self.tells_stepsize);
        options.problem = self.tells_problem.then_some(problem);
        let log = printer.builder.finish();
        Trial {
            audit: asyspa_claims::audit(&log, &options).unwrap(),
            log,
            fired,
            misprinted: printer.misprinted,
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seed, rule, nodes, dimension, graph, problem, pace, rounds, logging, .. } = self;
        let lacks =
            [("ids", logging.has_ids), ("stepsize", self.tells_stepsize), ("problem", self.tells_problem)];
        let lacks = lacks.iter().filter(|(_, has)| !has).map(|(name, _)| *name);
        let lacks: Vec<&str> = logging.omitted.iter().map(String::as_str).chain(lacks).collect();
        write!(
            f,
            "seed {seed} ({}; {rule}, {problem} in {dimension}D, {graph} of {nodes}, {rounds} rounds, {pace:?}, {:?}, stride {}, without [{}])",
            self.bug.name(),
            logging.format,
            logging.stride,
            lacks.join(" "),
        )
    }
}
