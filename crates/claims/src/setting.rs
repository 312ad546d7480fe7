//! What a run was meant to be: its rule, stepsize, graph and problem, from the options or the log.

use asyspa_log::{DeclaredGraph, EventLog, Meta, Schedule};
use asyspa_model::{AlgorithmName, Digraph, Stepsize, natural_order};
use asyspa_problems::{Objective, Problem, ProblemSpec};
use asyspa_rule::Rule;

use crate::{AuditError, Options};

/// The rule and the stepsize that a log is audited with.
pub(crate) struct Setting {
    pub rule: Rule,
    pub naming: Naming,
    pub stepsize: Option<Stepsize>,
    pub notes: Vec<String>,
}

/// How surely the rule is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Naming {
    /// The options or the log name it.
    Rule,
    /// They name one of the paper's algorithms, or the log has AsySPA's counter.
    Algorithm,
    /// It is AsySPA, unless the naive method fits better.
    Guess,
}

impl Setting {
    pub fn of(meta: &Meta, logs_counter: bool, options: &Options) -> Result<Self, AuditError> {
        let mut notes = Vec::new();
        let logged =
            match meta.rule.as_ref().filter(|_| options.rule.is_none() && options.algorithm.is_none()) {
                Some(json) => match Rule::from_json(json) {
                    Err(error) if json.get("update").is_some() => return Err(AuditError::LoggedRule(error)),
                    // A log may have a field of this name for another purpose.
                    found => found
                        .map_err(|error| {
                            notes.push(format!("The rule in the log's meta line is not used: {error}."))
                        })
                        .ok(),
                },
                None => None,
            };
        let algorithm = options
            .algorithm
            .as_deref()
            .or(meta.algorithm.as_deref())
            .and_then(|name| AlgorithmName::parse(&name.to_lowercase()));
        let (mut rule, naming) = match (options.rule.clone().or(logged), algorithm) {
            (Some(rule), _) => (rule, Naming::Rule),
            (None, Some(AlgorithmName::Synspa | AlgorithmName::Naive | AlgorithmName::Centralized)) => {
                (Rule::built_in("gradient-push")?, Naming::Algorithm)
            }
            (None, named) if named == Some(AlgorithmName::Asyspa) || logs_counter => {
                (Rule::built_in("asyspa")?, Naming::Algorithm)
            }
            (None, _) => (Rule::built_in("asyspa")?, Naming::Guess),
        };
        for (name, value) in meta.constants.iter().filter(|_| naming == Naming::Rule) {
            notes.extend(
                rule.set(name, *value)
                    .err()
                    .map(|error| format!("A constant in the log's meta line is not used: {error}.")),
            );
        }
        options.constants.iter().try_for_each(|(name, value)| rule.set(name, *value))?;
        if let Some(unknown) = options.require.iter().find(|name| rule.variable(name).is_none()) {
            return Err(AuditError::UnknownVariable {
                name: unknown.clone(),
                known: rule.variables().join(", "),
            });
        }
        Ok(Self { rule, naming, stepsize: options.stepsize.or(meta.stepsize), notes })
    }

    /// The setting of a whole log, and its schedule under that rule.
    pub fn with_schedule(log: &EventLog, options: &Options) -> Result<(Self, Schedule), AuditError> {
        let setting = Self::of(log.meta(), log.logged().l, options)?;
        let schedule = Schedule::routed(log, &asyspa_replay::routing(&setting.rule))?;
        if schedule.updates().is_empty() {
            return Err(AuditError::NoUpdates { events: log.events().len() });
        }
        Ok((setting, schedule))
    }
}

/// The declared graph, or else the links in use.
pub(crate) fn graph_of(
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
pub(crate) fn problem_of(
    log: &EventLog,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Option<Problem>, AuditError> {
    problem_for(log.meta(), |_| log.names().len(), log.dimension(), options, notes)
}

/// The same for a log with vectors of length `logged`, and `nodes(n)` nodes if the problem has n.
pub(crate) fn problem_for(
    meta: &Meta,
    nodes: impl Fn(usize) -> usize,
    logged: usize,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Option<Problem>, AuditError> {
    if meta.sampled {
        let has_problem = options.problem.is_some() || meta.problem.is_some();
        notes.extend(
            has_problem
                .then(|| "The problem is not used, since the log holds only some coordinates.".to_owned()),
        );
        return Ok(None);
    }
    let fitting = |problem: Problem| {
        let (summands, dimension) = (problem.nodes(), problem.dimension());
        let nodes = nodes(summands);
        let fits = summands == nodes && (logged == 0 || logged == dimension);
        if fits { Ok(problem) } else { Err(AuditError::WrongProblem { summands, dimension, nodes, logged }) }
    };
    if let Some(problem) = &options.problem {
        return fitting(problem.clone()).map(Some);
    }
    let Some(description) = &meta.problem else { return Ok(None) };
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
