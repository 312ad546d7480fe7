//! Gives the names in a rule file their meanings, and refuses what has none.

use asyspa_files::escape::quoted;
use asyspa_model::words::list;

use crate::expression::is_name;
use crate::file::{RuleFile, Text};
use crate::{Channel, Equation, Expression, Mixer, Phase, Rule, RuleError, Term};

const MOST_VARIABLES: usize = 64;
/// The most phases, and the most channels.
const MOST_KINDS: usize = 16;
const FUNCTIONS: [&str; 8] = ["prev", "push", "pull", "latest", "largest", "gradient", "rho", "clip"];
/// A variable is logged under its name, so it cannot have that of another field.
const FIELDS: [&str; 9] = ["time", "node", "event", "peer", "id", "share", "phase", "channel", "weight"];

pub(crate) fn understand(file: &RuleFile) -> Result<Rule, RuleError> {
    let mut names = Names { constants: &file.constants, variables: Vec::new() };
    file.constants.iter().try_for_each(|(name, _)| check_name(name))?;
    let tables = || std::iter::once(&file.start).chain(file.phases.iter().map(|(_, equations)| equations));
    for [variable, _] in tables().flatten() {
        names.variable(variable)?;
    }
    if file.phases.is_empty() {
        return Err(RuleError::at(
            1,
            "the rule has no [update]: add one, with an equation such as x = \"pull(x)\"",
        ));
    }
    let start = Phase::new(None, names.equations(&file.start, true)?);
    let mut phases = Vec::new();
    for (name, equations) in &file.phases {
        let line = name.as_ref().map_or(1, |name| name.line);
        if equations.is_empty() {
            return Err(RuleError::at(line, "an update has no equation: add one, such as x = \"pull(x)\""));
        }
        if phases.len() == MOST_KINDS {
            return Err(RuleError::at(
                line,
                format!("more than the limit of {MOST_KINDS} phases: merge some"),
            ));
        }
        phases.push(Phase::new(
            name.as_ref().map(|name| name.text.clone()),
            names.equations(equations, false)?,
        ));
    }
    names.check_reads(&start, &phases)?;
    let mut rule = Rule {
        name: String::new(),
        estimate: names.estimate(file.estimate.as_ref())?,
        cycle: cycle(file, &phases)?,
        channels: names.channels(file, &phases)?,
        constants: file.constants.iter().map(|(name, value)| (name.text.clone(), *value)).collect(),
        variables: names.variables,
        start,
        phases,
    };
    rule.compile();
    Ok(rule)
}

fn check_name(Text { text, line }: &Text) -> Result<(), RuleError> {
    let cause = match text.as_str() {
        name if !is_name(name) => "is no name: use letters, digits and _, and start with a letter",
        name if name == "k" || FUNCTIONS.contains(&name) => {
            "is a word of the rule language: choose another name"
        }
        _ => return Ok(()),
    };
    Err(RuleError::at(*line, format!("{} {cause}", quoted(text))))
}

fn cycle(file: &RuleFile, phases: &[Phase]) -> Result<Vec<usize>, RuleError> {
    let Some((line, names)) = &file.cycle else { return Ok((0..phases.len()).collect()) };
    let phase = |name: &Text| {
        phases.iter().position(|phase| phase.name() == Some(&name.text)).ok_or_else(|| {
            let name = quoted(&name.text);
            RuleError::at(*line, format!("the cycle names {name}, which is no phase: name an [update.NAME]"))
        })
    };
    if names.is_empty() || names.len() > MOST_VARIABLES {
        return Err(RuleError::at(
            *line,
            format!("give the cycle 1 to {MOST_VARIABLES} phases, or leave it out"),
        ));
    }
    names.iter().map(phase).collect()
}

fn mixes(phases: &[Phase]) -> impl Iterator<Item = (Mixer, usize, &Equation)> {
    phases.iter().flat_map(Phase::equations).flat_map(|equation| {
        equation.term.parts().filter_map(move |term| match *term {
            Term::Mixed(mixer, variable) => Some((mixer, variable, equation)),
            _ => None,
        })
    })
}

struct Names<'a> {
    constants: &'a [(Text, f64)],
    variables: Vec<String>,
}

impl Names<'_> {
    fn constant(&self, name: &str) -> Option<usize> {
        self.constants.iter().position(|(constant, _)| constant.text == name)
    }

    fn known(&self, name: &str) -> Option<usize> {
        self.variables.iter().position(|variable| variable == name)
    }

    /// The index of a variable, which is added if it is new.
    fn variable(&mut self, name: &Text) -> Result<usize, RuleError> {
        check_name(name)?;
        if let Some(variable) = self.known(&name.text) {
            return Ok(variable);
        }
        let cause = if self.constant(&name.text).is_some() {
            "is a constant, and cannot be a variable too: rename one of them".to_owned()
        } else if FIELDS.contains(&name.text.as_str()) {
            "is a field of the log, and cannot be a variable too: choose another name".to_owned()
        } else if self.variables.len() == MOST_VARIABLES {
            format!("is one more than the limit of {MOST_VARIABLES} variables: merge some equations")
        } else {
            self.variables.push(name.text.clone());
            return Ok(self.variables.len() - 1);
        };
        Err(RuleError::at(name.line, format!("`{}` {cause}", name.text)))
    }

    fn equations(&mut self, written: &[[Text; 2]], is_start: bool) -> Result<Vec<Equation>, RuleError> {
        let mut equations = Vec::new();
        for (index, [name, Text { text, line }]) in written.iter().enumerate() {
            let refuse =
                |cause: String| RuleError::at(*line, format!("in the equation of {}, {cause}", name.text));
            let expression: Expression = text.parse().map_err(|error| refuse(format!("{error}")))?;
            let term = self.term(&expression, *line).map_err(|error| refuse(error.message))?;
            for part in term.parts() {
                match *part {
                    Term::Variable(read)
                        if written[index..].iter().any(|[n, _]| n.text == self.variables[read]) =>
                    {
                        let read = &self.variables[read];
                        let other = if is_start { String::new() } else { format!(", or write prev({read})") };
                        return Err(refuse(format!(
                            "`{read}` is used before it is assigned: assign it above this line{other}"
                        )));
                    }
                    Term::Previous(_) | Term::Mixed(..) | Term::Count if is_start => {
                        let cause = "the start has no k, earlier value or message: move this under [update]";
                        return Err(refuse(cause.to_owned()));
                    }
                    _ => {}
                }
            }
            equations.push(Equation { variable: self.variable(name)?, term, line: *line });
        }
        Ok(equations)
    }

    fn term(&mut self, expression: &Expression, line: usize) -> Result<Term, RuleError> {
        Ok(match expression {
            Expression::Number(number) => Term::Number(*number),
            Expression::Name(name) if name == "k" => Term::Count,
            Expression::Name(name) if FUNCTIONS.contains(&name.as_str()) => {
                return Err(RuleError::new(format!("`{name}` is a function: write {}", usage(name))));
            }
            Expression::Name(name) => match self.constant(name) {
                Some(constant) => Term::Constant(constant),
                None => Term::Variable(self.variable(&Text { text: name.clone(), line })?),
            },
            Expression::Negative(inner) => Term::Negative(self.term(inner, line)?.into()),
            Expression::Binary(operator, left, right) => {
                Term::binary(self.term(left, line)?, *operator, self.term(right, line)?)
            }
            Expression::Power(..) => {
                return Err(RuleError::new(
                    "a rule has no powers: multiply, or put the power into the stepsize",
                ));
            }
            Expression::Call(name, arguments) => self.call(name, arguments, line)?,
        })
    }

    fn call(&mut self, name: &str, arguments: &[Expression], line: usize) -> Result<Term, RuleError> {
        if !FUNCTIONS.contains(&name) {
            return Err(RuleError::new(format!(
                "`{name}` is no function: the functions are {}",
                list(FUNCTIONS)
            )));
        }
        let terms =
            arguments.iter().map(|argument| self.term(argument, line)).collect::<Result<Vec<_>, _>>()?;
        let mixer = Mixer::ALL.into_iter().find(|mixer| mixer.name() == name);
        Ok(match (name, mixer, &terms[..]) {
            (_, Some(mixer), &[Term::Variable(variable)]) => Term::Mixed(mixer, variable),
            ("prev", _, &[Term::Variable(variable)]) => Term::Previous(variable),
            ("gradient", _, [point]) => Term::Gradient(point.clone().into()),
            ("rho", _, [_] | [_, _]) => Term::Rho(terms),
            ("clip", _, [value, low, high]) => Term::Clip([value, low, high].map(Term::clone).into()),
            _ => {
                return Err(RuleError::new(format!(
                    "`{name}` has the wrong arguments: write {}",
                    usage(name)
                )));
            }
        })
    }

    /// A variable that is only ever read from the past is a misspelling.
    fn check_reads(&self, start: &Phase, phases: &[Phase]) -> Result<(), RuleError> {
        let equations = || std::iter::once(start).chain(phases).flat_map(Phase::equations);
        let mut is_set = vec![false; self.variables.len()];
        for equation in equations() {
            is_set[equation.variable] = true;
            for term in equation.term.parts() {
                if let Term::Variable(input) = *term {
                    is_set[input] = true;
                }
            }
        }
        for equation in equations() {
            if let Some(unset) = equation.term.parts().filter_map(Term::variable).find(|&read| !is_set[read])
            {
                let name = &self.variables[unset];
                let cause =
                    format!("`{name}` is never assigned: correct its spelling, or give it an equation");
                return Err(RuleError::at(equation.line, cause));
            }
        }
        Ok(())
    }

    fn estimate(&self, written: Option<&Text>) -> Result<usize, RuleError> {
        let advice = "name the variable that should reach the optimum";
        let Some(Text { text, line }) = written else {
            return Err(RuleError::at(
                1,
                format!("the rule has no estimate: {advice}, as estimate = \"x\", above the tables"),
            ));
        };
        self.known(text).ok_or_else(|| {
            let (text, known) = (quoted(text), list(&self.variables));
            RuleError::at(*line, format!("the estimate {text} is no variable: {advice}, one of {known}"))
        })
    }

    fn channels(&self, file: &RuleFile, phases: &[Phase]) -> Result<Vec<Channel>, RuleError> {
        let mixed_by = |wanted: &[Mixer], variable: usize| {
            mixes(phases).any(|(mixer, mixed, _)| mixed == variable && wanted.contains(&mixer))
        };
        let channel = |name: Option<String>, carries: Vec<usize>, cumulative: bool| {
            let those =
                |wanted| carries.iter().copied().filter(|&variable| mixed_by(wanted, variable)).collect();
            Channel {
                pushed: those(&[Mixer::Push]),
                pulled: those(&[Mixer::Pull, Mixer::Latest]),
                keeps_latest: carries.iter().any(|&variable| mixed_by(&[Mixer::Latest], variable)),
                name,
                carries,
                cumulative,
            }
        };
        if file.channels.is_empty() {
            let mixed = (0..self.variables.len()).filter(|&variable| mixed_by(&Mixer::ALL, variable));
            return Ok(vec![channel(None, mixed.collect(), file.cumulative)]);
        }
        let (mut channels, mut carried) = (Vec::new(), Vec::new());
        for entry in &file.channels {
            let refuse = |cause: String| {
                RuleError::at(entry.name.line, format!("channel {} {cause}", quoted(&entry.name.text)))
            };
            let first = carried.len();
            for name in &entry.carries {
                let shown = quoted(&name.text);
                match self.known(&name.text).filter(|&variable| mixed_by(&Mixer::ALL, variable)) {
                    None => {
                        return Err(refuse(format!(
                            "carries {shown}, which no equation mixes: push or pull it, or remove it"
                        )));
                    }
                    Some(variable) if carried.contains(&variable) => {
                        return Err(refuse(format!(
                            "carries {shown} a second time: give each variable one channel"
                        )));
                    }
                    Some(variable) => carried.push(variable),
                }
            }
            if channels.len() == MOST_KINDS {
                return Err(refuse(format!("is one more than the limit of {MOST_KINDS}: merge some")));
            }
            let cumulative = entry.cumulative.unwrap_or(file.cumulative);
            channels.push(channel(Some(entry.name.text.clone()), carried[first..].to_vec(), cumulative));
        }
        match mixes(phases).find(|(_, variable, _)| !carried.contains(variable)) {
            None => Ok(channels),
            Some((_, variable, equation)) => Err(RuleError::at(
                equation.line,
                format!("no channel carries `{}`: add it to one under [channels]", self.variables[variable]),
            )),
        }
    }
}

fn usage(function: &str) -> String {
    match function {
        "gradient" => "gradient(x)".to_owned(),
        "rho" => "rho(k), or rho(first, last) for a sum".to_owned(),
        "clip" => "clip(x, low, high)".to_owned(),
        _ => format!("{function}(v) for one variable v, and give anything longer a variable of its own"),
    }
}
