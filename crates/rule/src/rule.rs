//! A rule, and what can be read off its equations.

use std::str::FromStr;

use asyspa_files::escape::quoted;
use asyspa_model::words::list;

use crate::file::RuleFile;
use crate::{Instruction, Mixer, Operator, Program, RuleError, Term, check};

/// An algorithm, as one equation for each variable of a node. It parses from the text of a rule file.
///
/// Variables, phases and channels are named by their indexes here. Like slices, the methods panic on
/// an index that this rule did not give out.
#[derive(Clone, Debug)]
pub struct Rule {
    pub(crate) name: String,
    pub(crate) variables: Vec<String>,
    pub(crate) constants: Vec<(String, f64)>,
    pub(crate) estimate: usize,
    pub(crate) start: Phase,
    pub(crate) phases: Vec<Phase>,
    pub(crate) cycle: Vec<usize>,
    pub(crate) channels: Vec<Channel>,
}

/// `variable = term`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Equation {
    /// The left side.
    pub variable: usize,
    /// The right side.
    pub term: Term,
    pub(crate) line: usize,
}

/// The start, or one kind of update.
#[derive(Clone, Debug)]
pub struct Phase {
    name: Option<String>,
    equations: Vec<Equation>,
    program: Program,
    mixing_only: Option<Program>,
}

/// One kind of message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Channel {
    /// `None` in a rule without `[channels]`.
    pub name: Option<String>,
    /// The variables in each message.
    pub carries: Vec<usize>,
    /// Those that an equation pushes.
    pub pushed: Vec<usize>,
    /// Those that an equation reads with `pull` or `latest`.
    pub pulled: Vec<usize>,
    /// Whether an equation reads one with `latest`.
    pub keeps_latest: bool,
    /// Whether messages are running sums, so that one delivers all before it on its link.
    pub cumulative: bool,
}

impl Channel {
    /// Whether a message that is lost or repeated changes the total of a variable.
    pub fn needs_each_message_once(&self) -> bool {
        !self.pushed.is_empty() && !self.cumulative
    }
}

impl Phase {
    pub(crate) fn new(name: Option<String>, equations: Vec<Equation>) -> Self {
        Self { name, equations, program: Program::default(), mixing_only: None }
    }

    /// `None` for the start, and for a plain `[update]`.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Its equations, in the order of evaluation.
    pub fn equations(&self) -> &[Equation] {
        &self.equations
    }

    /// The right side of a variable's equation here.
    pub fn term_of(&self, variable: usize) -> Option<&Term> {
        self.equations.iter().find(|equation| equation.variable == variable).map(|equation| &equation.term)
    }

    /// Its equations, compiled.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The program of an update that mixes and takes no step; `None` unless the phase assigns `step`.
    pub fn mixing_only(&self) -> Option<&Program> {
        self.mixing_only.as_ref()
    }

    fn parts(&self) -> impl Iterator<Item = &Term> {
        self.equations.iter().flat_map(|equation| equation.term.parts())
    }
}

impl FromStr for Rule {
    type Err = RuleError;

    fn from_str(text: &str) -> Result<Self, RuleError> {
        let rule = check::understand(&RuleFile::parse(text.trim_start_matches('\u{feff}'))?)?;
        Ok(Self { name: "custom".to_owned(), ..rule })
    }
}

impl Rule {
    /// The name of a built-in rule, the path of a file, or `custom`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of all variables, inputs included.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The variable with this name.
    pub fn variable(&self, name: &str) -> Option<usize> {
        self.variables.iter().position(|variable| variable == name)
    }

    /// The variable that should reach the optimum.
    pub fn estimate(&self) -> usize {
        self.estimate
    }

    /// The constants, with their present values.
    pub fn constants(&self) -> &[(String, f64)] {
        &self.constants
    }

    /// Gives a constant another value.
    pub fn set(&mut self, name: &str, value: f64) -> Result<(), RuleError> {
        let names = list(self.constants.iter().map(|(name, _)| name));
        let Some((_, constant)) = self.constants.iter_mut().find(|(constant, _)| constant == name) else {
            let known = if names.is_empty() { "it has none".to_owned() } else { format!("it has {names}") };
            return Err(RuleError::new(format!("the rule has no constant {}: {known}", quoted(name))));
        };
        if value.is_nan() {
            return Err(RuleError::new(format!("the constant {name} cannot be NaN: give a number")));
        }
        *constant = value;
        self.compile();
        Ok(())
    }

    /// What `init` evaluates. Every variable without an equation there is an input.
    pub fn start(&self) -> &Phase {
        &self.start
    }

    /// The kinds of update, as written.
    pub fn phases(&self) -> &[Phase] {
        &self.phases
    }

    /// A kind of update, or for `None` the start.
    pub fn phase(&self, phase: Option<usize>) -> &Phase {
        phase.map_or(&self.start, |phase| &self.phases[phase])
    }

    /// The phases that one activation of a simulated node runs.
    pub fn cycle(&self) -> &[usize] {
        &self.cycle
    }

    /// The kinds of message. There is at least one.
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// The channel that carries a variable.
    pub fn channel_of(&self, variable: usize) -> Option<usize> {
        self.channels.iter().position(|channel| channel.carries.contains(&variable))
    }

    /// The channels whose messages an update of `phase` uses.
    pub fn channels_read(&self, phase: usize) -> Vec<usize> {
        let reads = |&channel: &usize| {
            let carries = &self.channels[channel].carries;
            self.phases[phase]
                .parts()
                .any(|term| matches!(term, Term::Mixed(_, mixed) if carries.contains(mixed)))
        };
        (0..self.channels.len()).filter(reads).collect()
    }

    /// The channels that a simulated node sends after `phase`, or for `None` after its start: those
    /// whose variables were all just set.
    pub fn channels_sent(&self, phase: Option<usize>) -> Vec<usize> {
        let inputs = self.inputs(phase);
        let is_set =
            |variable: &usize| self.phase(phase).term_of(*variable).is_some() || inputs.contains(variable);
        let is_sent = |&channel: &usize| {
            let carries = &self.channels[channel].carries;
            !carries.is_empty() && carries.iter().all(is_set)
        };
        (0..self.channels.len()).filter(is_sent).collect()
    }

    /// The variables that `phase` needs from outside. For `None` they are those of the start, with
    /// all that the cycle reads before it assigns them.
    pub fn inputs(&self, phase: Option<usize>) -> Vec<usize> {
        let own = self.phase(phase);
        let is_needed = |variable: usize| {
            let mut cycle = self.cycle.iter().map(|&phase| &self.phases[phase]);
            let first_use = cycle.find_map(|phase| {
                let is_past =
                    |term: &Term| term.variable() == Some(variable) && !matches!(term, Term::Variable(_));
                let sets = phase.term_of(variable).is_some()
                    || phase.parts().any(|term| term.variable() == Some(variable));
                sets.then(|| phase.parts().any(is_past))
            });
            own.parts().any(|term| *term == Term::Variable(variable))
                || (phase.is_none() && first_use == Some(true))
        };
        (0..self.variables.len())
            .filter(|&variable| own.term_of(variable).is_none() && is_needed(variable))
            .collect()
    }

    /// Push-sum's weight: a variable that starts at a number and is only ever pushed.
    pub fn weight(&self) -> Option<usize> {
        (0..self.variables.len()).find(|&variable| {
            let mut terms = self.phases.iter().filter_map(|phase| phase.term_of(variable)).peekable();
            matches!(self.start.term_of(variable), Some(&Term::Number(start)) if start > 0.0)
                && terms.peek().is_some()
                && terms.all(|term| *term == Term::Mixed(Mixer::Push, variable))
        })
    }

    /// Whether some equation takes a gradient.
    pub fn takes_gradients(&self) -> bool {
        self.all_phases().flat_map(Phase::parts).any(|term| matches!(term, Term::Gradient(_)))
    }

    /// Whether some equation reads the `prev` of a gradient, as a tracker does.
    pub fn reads_earlier_gradient(&self) -> bool {
        let is_gradient = |variable: usize| {
            self.all_phases().any(|phase| matches!(phase.term_of(variable), Some(Term::Gradient(_))))
        };
        let mut terms = self.all_phases().flat_map(Phase::parts);
        terms.any(|term| matches!(*term, Term::Previous(variable) if is_gradient(variable)))
    }

    /// Whether some equation limits a value that can move, as a projection does.
    pub fn clips(&self) -> bool {
        let mut instructions = self.phases.iter().flat_map(|phase| phase.program.instructions());
        instructions.any(
            |instruction| matches!(instruction, Instruction::Clip(_, low, high) if low.or(*high).is_some()),
        )
    }

    /// For each variable, whether it is a whole number by construction, as AsySPA's l is.
    pub fn counters(&self) -> Vec<bool> {
        let equations = || self.all_phases().flat_map(Phase::equations);
        let mut counts: Vec<bool> =
            (0..self.variables.len()).map(|v| self.start.term_of(v).is_some()).collect();
        let breaks = |counts: &[bool], term: &Term| match *term {
            Term::Number(number) => number.fract() != 0.0,
            Term::Variable(read) | Term::Previous(read) | Term::Mixed(Mixer::Largest, read) => !counts[read],
            Term::Binary(operator, _) => operator == Operator::Divide,
            Term::Count | Term::Negative(_) => false,
            _ => true,
        };
        while let Some(equation) =
            equations().find(|e| counts[e.variable] && e.term.parts().any(|term| breaks(&counts, term)))
        {
            counts[equation.variable] = false;
        }
        counts
    }

    /// A term as an equation would write it.
    pub fn write(&self, term: &Term) -> String {
        term.write(&|leaf| match *leaf {
            Term::Number(number) if number != 0.0 && !(1e-5..1e16).contains(&number.abs()) => {
                format!("{number:e}")
            }
            Term::Number(number) => number.to_string(),
            Term::Constant(constant) => self.constants[constant].0.clone(),
            Term::Variable(variable) => self.variables[variable].clone(),
            Term::Previous(variable) => format!("prev({})", self.variables[variable]),
            Term::Mixed(mixer, variable) => format!("{}({})", mixer.name(), self.variables[variable]),
            _ => "k".to_owned(),
        })
    }

    /// This rule with another right side for `variable` in `phase`. `None` if the term reads a value
    /// that is not there yet, or mixes a variable that no message carries.
    pub fn with_term(&self, phase: Option<usize>, variable: usize, term: Term) -> Option<Self> {
        let equations = self.phase(phase).equations();
        let index = equations.iter().position(|equation| equation.variable == variable)?;
        let is_there = |part: &Term| match *part {
            Term::Variable(read) => equations[index..].iter().all(|equation| equation.variable != read),
            Term::Mixed(_, read) => phase.is_some() && self.channel_of(read).is_some(),
            Term::Previous(_) | Term::Count => phase.is_some(),
            _ => true,
        };
        term.parts().all(is_there).then_some(())?;
        let mut rule = self.clone();
        phase.map_or(&mut rule.start, |phase| &mut rule.phases[phase]).equations[index].term = term;
        rule.compile();
        Some(rule)
    }

    pub(crate) fn all_phases(&self) -> impl Iterator<Item = &Phase> {
        std::iter::once(&self.start).chain(&self.phases)
    }

    pub(crate) fn compile(&mut self) {
        let values: Vec<f64> = self.constants.iter().map(|(_, value)| *value).collect();
        let unassigned = (0..self.variables.len()).filter(|&variable| self.start.term_of(variable).is_none());
        self.start.program =
            Program::compile(&self.start.equations, unassigned.collect(), &values, None, false);
        for index in 0..self.phases.len() {
            let compile = |equations: &[Equation], counts| {
                Program::compile(equations, self.inputs(Some(index)), &values, Some(index), counts)
            };
            let program = compile(&self.phases[index].equations, true);
            let mixing_only =
                self.without_step(&self.phases[index]).map(|equations| compile(&equations, false));
            (self.phases[index].program, self.phases[index].mixing_only) = (program, mixing_only);
        }
    }

    /// The step is 0, and `grad` stays as it is with all that is computed from it and not mixed.
    fn without_step(&self, phase: &Phase) -> Option<Vec<Equation>> {
        let step = self.variable("step").filter(|&step| phase.term_of(step).is_some())?;
        let mut stays = vec![false; self.variables.len()];
        let follows = |stays: &[bool], equation: &Equation| {
            let from_gradient =
                |term: &Term| matches!(term, Term::Gradient(_)) || term.variable().is_some_and(|v| stays[v]);
            equation.term.parts().any(from_gradient) && self.channel_of(equation.variable).is_none()
        };
        while let Some(next) = phase.equations.iter().find(|e| !stays[e.variable] && follows(&stays, e)) {
            stays[next.variable] = true;
        }
        let rewritten = |equation: &Equation| match equation.variable {
            variable if variable == step => Equation { term: Term::Number(0.0), ..*equation },
            variable if stays[variable] => Equation { term: Term::Previous(variable), ..*equation },
            _ => equation.clone(),
        };
        Some(phase.equations.iter().map(rewritten).collect())
    }
}
