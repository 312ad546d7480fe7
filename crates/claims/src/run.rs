//! A log with all that has been measured on it: what every claim and finding looks at.

use std::sync::OnceLock;

use asyspa_augmented::{AugmentedGraph, Routes};
use asyspa_log::{DeclaredGraph, EventLog, LogError, Schedule};
use asyspa_model::{Digraph, Stepsize, Time, natural_order};
use asyspa_problems::{Objective, Problem, ProblemSpec};

use crate::measure::{Counters, StepSums, Timing};
use crate::rates::Descent;
use crate::replay::{Moment, Precision, Replay, Replayer, StepRule};
use crate::{AuditError, Bounds, Contraction, Finding, Observed, Options, Place, findings};

pub(crate) struct Run<'a> {
    pub log: &'a EventLog,
    pub schedule: &'a Schedule,
    pub options: &'a Options,
    pub routes: Routes<'a>,
    /// At the least depth that fits the log.
    pub augmented: AugmentedGraph<'a>,
    pub graph: Digraph,
    pub components: Vec<Vec<usize>>,
    pub stepsize: Option<Stepsize>,
    pub problem: Option<Problem>,
    pub timing: Timing,
    pub counters: Counters,
    /// y at each update, as the schedule gives it.
    pub weights: Vec<f64>,
    /// The update with the smallest weight.
    pub lightest: usize,
    pub observed: Observed,
    pub bounds: Bounds,
    pub replay: Replay,
    pub step_sums: Option<StepSums>,
    /// Empty while the findings themselves are being looked for.
    pub findings: Vec<Finding>,
    /// The progress towards the optimum, or a sentence on why it is not known.
    pub descent: Result<Descent, &'static str>,
    pub notes: Vec<String>,
    precision: Precision,
    declared_rule: Option<StepRule>,
    contraction: OnceLock<Contraction>,
}

impl<'a> Run<'a> {
    pub fn new(log: &'a EventLog, schedule: &'a Schedule, options: &'a Options) -> Result<Self, AuditError> {
        if schedule.updates().is_empty() {
            return Err(AuditError::NoUpdates { events: log.events().len() });
        }
        Contraction::check_length(schedule, options)?;
        let mut notes = log.notes().to_vec();
        let graph = graph_of(log, schedule, options, &mut notes)?;
        let problem = problem_of(log, options, &mut notes)?;
        let stepsize = options.stepsize.or(log.meta().stepsize);
        let algorithm = options.algorithm.as_deref().or(log.meta().algorithm.as_deref());
        let declared_rule = StepRule::declared(algorithm, log.logged());
        let precision = Precision::of(log, schedule, options.rtol)?;
        let (routes, augmented) = rayon::join(|| Routes::new(schedule), || AugmentedGraph::new(schedule));
        let replayer =
            Replayer { log, routes: &routes, graph: &graph, precision, stepsize, rule: declared_rule };
        let (replay, (timing, (counters, weights))) = rayon::join(
            || Replay::of(&replayer, problem.as_ref(), &mut notes),
            || {
                rayon::join(
                    || Timing::of(log, schedule),
                    || (Counters::of(schedule), routes.weights::<f64>()),
                )
            },
        );
        let replay = replay?;
        let lightest = (0..weights.len()).min_by(|&a, &b| weights[a].total_cmp(&weights[b])).unwrap_or(0);
        let observed = Observed::of(schedule, &timing, &counters, weights[lightest]);
        let mut run = Self {
            bounds: Bounds::of(&observed, schedule),
            step_sums: StepSums::of(schedule, &replay),
            components: graph.components(),
            augmented,
            contraction: OnceLock::new(),
            findings: Vec::new(),
            descent: Err("It is not measured yet."),
            log,
            schedule,
            options,
            routes,
            graph,
            stepsize,
            problem,
            timing,
            counters,
            weights,
            lightest,
            observed,
            replay,
            notes,
            precision,
            declared_rule,
        };
        let (findings, descent) = rayon::join(|| findings::find_all(&run), || Descent::of(&run));
        (run.findings, run.descent) = (findings, descent?);
        Ok(run)
    }

    /// Replays the logged values, and shows `visit` each update in causal order.
    pub fn walk(&self, visit: impl FnMut(&Moment)) -> Result<(), LogError> {
        let Self { log, routes, graph, .. } = self;
        Replayer {
            log,
            routes,
            graph,
            precision: self.precision,
            stepsize: self.stepsize,
            rule: self.declared_rule,
        }
        .walk(visit)
    }

    /// How fast the run mixes. It is measured on first use.
    pub fn contraction(&self) -> &Contraction {
        // Not `get_or_init`: the measurement uses rayon, which may run another caller on this thread.
        match self.contraction.get() {
            Some(contraction) => contraction,
            None => {
                let contraction = Contraction::of(self);
                self.contraction.get_or_init(|| contraction)
            }
        }
    }

    pub fn name(&self, node: usize) -> &str {
        &self.log.names()[node]
    }

    /// The node of an update.
    pub fn node_of(&self, update: usize) -> usize {
        self.schedule.updates()[update].node()
    }

    /// The node that sent a message.
    pub fn sender_of(&self, message: usize) -> usize {
        self.schedule.sender(self.schedule.messages()[message].broadcast())
    }

    /// Whether a message has no id, and so is matched in order.
    pub fn is_anonymous(&self, message: usize) -> bool {
        self.log.id(self.schedule.messages()[message].send_event()).is_none()
    }

    /// Whether an update is followed by a send to each of its node's out-neighbours.
    #[inline]
    pub fn broadcasts_fully(&self, update: usize) -> bool {
        let sent = &self.schedule.messages()[self.schedule.sent(self.observed.nodes + update)];
        let neighbours = self.graph.out_neighbours(self.node_of(update));
        let receivers = || sent.iter().map(|message| message.to());
        receivers().eq(neighbours.iter().copied()) || {
            let mut receivers: Vec<usize> = receivers().collect();
            receivers.sort_unstable();
            neighbours.iter().all(|neighbour| receivers.binary_search(neighbour).is_ok())
        }
    }

    /// The weight in a message, as the schedule gives it.
    pub fn weight_carried(&self, message: usize) -> f64 {
        let source = self.schedule.messages()[message].broadcast().checked_sub(self.observed.nodes);
        self.schedule.share::<f64>(message) * source.map_or(1.0, |update| self.weights[update])
    }

    pub fn time_of_event(&self, event: usize) -> Time {
        self.schedule.event_time(self.log, event)
    }

    pub fn place_of_update(&self, update: usize) -> Place {
        let update = &self.schedule.updates()[update];
        Place { k: Some(update.instant() as u64), ..self.place_of_event(update.event()) }
    }

    /// The send of a message, at the instant of its broadcast.
    pub fn place_of_message(&self, message: usize) -> Place {
        let message = &self.schedule.messages()[message];
        let instant = self.schedule.instant_of(message.broadcast());
        Place { k: Some(instant as u64), ..self.place_of_event(message.send_event()) }
    }

    pub fn place_of_event(&self, event: usize) -> Place {
        let location = self.log.location(event);
        Place {
            node: Some(self.name(self.log.events()[event].node()).to_owned()),
            file: Some(location.file),
            line: Some(location.line),
            k: None,
            event: Some(event),
        }
    }
}

/// The declared graph, or else the links in use.
fn graph_of(
    log: &EventLog,
    schedule: &Schedule,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Digraph, AuditError> {
    let names = log.names();
    let number = |name: &String| {
        names
            .binary_search_by(|other| natural_order(other, name))
            .map_err(|_| AuditError::UnknownNode(name.clone()))
    };
    let edges: Vec<(usize, usize)> = match options.graph.as_ref().or(log.meta().graph.as_ref()) {
        Some(DeclaredGraph::Edges(edges)) => edges
            .iter()
            .map(|(from, to)| Ok((number(from)?, number(to)?)))
            .collect::<Result<_, AuditError>>()?,
        // A random family does not say which of its members the run used.
        Some(DeclaredGraph::Family(family)) if !matches!(family, asyspa_model::Topology::Random(_)) => {
            family.try_build(names.len(), 0)?.edges().collect()
        }
        _ => schedule.links().to_vec(),
    };
    let graph =
        Digraph::new(names.len(), edges).map_err(|error| AuditError::UnknownNode(error.to_string()))?;
    let undeclared = |&&(from, to): &&(usize, usize)| graph.out_neighbours(from).binary_search(&to).is_err();
    if let Some(&(from, to)) = schedule.links().iter().find(undeclared) {
        notes.push(format!(
            "Node {} sends to node {}, though the declared graph has no such link.",
            names[from], names[to]
        ));
    }
    Ok(graph)
}

/// The problem given, or else the log's own if it can be built and fits.
fn problem_of(
    log: &EventLog,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Option<Problem>, AuditError> {
    let fitting = |problem: Problem| {
        let (summands, dimension) = (problem.nodes(), problem.dimension());
        let (nodes, logged) = (log.names().len(), log.dimension());
        let fits = summands == nodes && (logged == 0 || logged == dimension);
        if fits { Ok(problem) } else { Err(AuditError::WrongProblem { summands, dimension, nodes, logged }) }
    };
    if let Some(problem) = &options.problem {
        return fitting(problem.clone()).map(Some);
    }
    let Some(description) = &log.meta().problem else { return Ok(None) };
    let built = ProblemSpec::from_json(description).and_then(|spec| Problem::new(&spec));
    match built
        .map_err(|error| error.to_string())
        .and_then(|problem| fitting(problem).map_err(|error| error.to_string()))
    {
        Ok(problem) => Ok(Some(problem)),
        Err(reason) => {
            notes.push(format!("The problem in the log's meta line is not used: {reason}."));
            Ok(None)
        }
    }
}
