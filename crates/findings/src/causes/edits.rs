//! The equations that differ from a rule's own in one place, as a typo would make them.

use asyspa_model::Stepsize;
use asyspa_model::words::number;
use asyspa_rule::{Mixer, Operator, Rule, Term};

/// A rule with one equation changed.
pub(crate) struct Edit {
    pub rule: Rule,
    /// The new equation, as text.
    pub equation: String,
    /// What the change amounts to, if there is more to say than the equation does.
    pub meaning: Option<String>,
    /// Whether it is a well-known mistake.
    pub is_specific: bool,
    /// For an edit that scales a part of the equation, the variable and the number of that part.
    pub scales: Option<(usize, usize)>,
}

impl PartialEq for Edit {
    fn eq(&self, other: &Self) -> bool {
        self.equation == other.equation
    }
}

/// The equation of one variable in one phase.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub rule: &'a Rule,
    pub phase: Option<usize>,
    pub variable: usize,
    pub stepsize: Option<Stepsize>,
}

/// A term in place of another, what that amounts to, and whether it is a well-known mistake.
type Swap = (Term, Option<String>, bool);

impl Target<'_> {
    /// Every edit that replaces one part of the equation.
    pub fn edits(&self) -> Vec<Edit> {
        let mut edits = self.replacing(|part| self.swaps(part));
        edits.sort_by_key(|edit| (edit.equation.clone(), !edit.is_specific));
        edits.dedup();
        edits
    }

    /// The edits that multiply the whole equation, or one of its summands, by `factor`. Their order does
    /// not depend on the factor.
    pub fn scalings(&self, factor: f64) -> Vec<Edit> {
        let scaled = |term: &Term| {
            let meaning = match term {
                Term::Gradient(_) => {
                    format!("{} times the gradient, as with a mean in place of a sum", number(factor))
                }
                _ if self.whole() == Some(term) => format!("{} times as much", number(factor)),
                _ => format!("`{}` counts {} times", self.rule.write(term), number(factor)),
            };
            (Term::binary(Term::Number(factor), Operator::Multiply, term.clone()), Some(meaning), false)
        };
        let is_summand = |part: &Term| {
            let mut sums = self.whole().into_iter().flat_map(Term::parts);
            sums.any(|sum| matches!(sum, Term::Binary(operator, sides) if operator.is_additive() && sides.contains(part)))
        };
        // A mixed value that is off by a factor is left to the hypotheses about messages.
        let is_scalable = |part: &Term| match part {
            Term::Binary(operator, _) if operator.is_additive() => false,
            Term::Mixed(..) | Term::Number(_) => false,
            _ => self.whole() == Some(part) || is_summand(part),
        };
        let edits = self.replacing(|part| if is_scalable(part) { vec![scaled(part)] } else { Vec::new() });
        edits
            .into_iter()
            .enumerate()
            .map(|(part, edit)| Edit { scales: Some((self.variable, part)), ..edit })
            .collect()
    }

    /// The edit that gives one of the rule's constants another value in this equation, if it stands there once.
    pub fn with_constant(&self, constant: usize, value: f64) -> Option<Edit> {
        let (name, own) = &self.rule.constants()[constant];
        let (value_text, own) = (number(value), number(*own));
        let meaning = format!(
            "{name} is {value_text} and not {own}. If that is meant, audit with --set {name}={value_text}"
        );
        let swap = (Term::Number(value), Some(meaning), false);
        let edits =
            self.replacing(|part| Vec::from_iter((*part == Term::Constant(constant)).then(|| swap.clone())));
        <[Edit; 1]>::try_from(edits).ok().map(|[only]| only)
    }

    fn whole(&self) -> Option<&Term> {
        self.rule.phase(self.phase).term_of(self.variable)
    }

    fn replacing(&self, swaps: impl Fn(&Term) -> Vec<Swap>) -> Vec<Edit> {
        let Some(whole) = self.whole() else { return Vec::new() };
        let edit = |(term, meaning, is_specific): Swap| {
            let equation = format!("{} = {}", self.rule.variables()[self.variable], self.rule.write(&term));
            Some(Edit {
                rule: self.rule.with_term(self.phase, self.variable, term)?,
                equation,
                meaning,
                is_specific,
                scales: None,
            })
        };
        rewrites(whole, &swaps).into_iter().filter_map(edit).collect()
    }

    fn swaps(&self, part: &Term) -> Vec<Swap> {
        let write = |term: &Term| self.rule.write(term);
        let specific = |term: Term, meaning: String| (term, Some(meaning), true);
        let step = self.rule.variable("step").map(Term::Variable);
        let has_step = |term: &Term| term.parts().any(|part| Some(part) == step.as_ref());
        let mut swaps = Vec::new();
        match part {
            Term::Binary(operator @ (Operator::Add | Operator::Subtract), sides) => {
                let [left, right] = &**sides;
                let (flipped, alone) = match operator {
                    Operator::Add => (Operator::Subtract, right.clone()),
                    _ => (Operator::Add, Term::Negative(right.clone().into())),
                };
                let reversed = match has_step(right) {
                    true => "the step has its sign reversed, and goes up the gradient".to_owned(),
                    false => format!("`{}` has its sign reversed", write(right)),
                };
                let dropped = match (operator, right) {
                    (Operator::Add, Term::Number(1.0)) => "it is one short".to_owned(),
                    _ => format!("`{}` is left out", write(right)),
                };
                swaps.push(specific(Term::binary(left.clone(), flipped, right.clone()), reversed));
                swaps.push(specific(left.clone(), dropped));
                swaps.push((
                    alone,
                    Some(format!("`{}` is left out", write(left))),
                    !matches!(left, Term::Mixed(..)),
                ));
            }
            Term::Binary(Operator::Divide, sides) => {
                swaps.push(specific(sides[0].clone(), format!("it is not divided by {}", write(&sides[1]))));
            }
            Term::Binary(_, sides) => {
                for (kept, dropped) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
                    swaps
                        .push(specific(kept.clone(), format!("the factor `{}` is left out", write(dropped))));
                }
            }
            Term::Clip(parts) => swaps.push(specific(parts[0].clone(), "it is not clipped".to_owned())),
            Term::Rho(ends) => swaps.extend(self.other_steps(ends)),
            Term::Variable(_) | Term::Previous(_) | Term::Mixed(..) => {
                swaps.extend(self.other_operands(part))
            }
            _ => {}
        }
        let is_step = matches!(part, Term::Rho(_)) || Some(part) == step.as_ref();
        for weight in self.rule.weight().filter(|_| is_step).map(Term::Variable).iter() {
            for (operator, verb) in [(Operator::Multiply, "multiplied"), (Operator::Divide, "divided")] {
                let scaled = Term::binary(part.clone(), operator, weight.clone());
                swaps.push(specific(scaled, format!("the step is {verb} by {}", write(weight))));
            }
        }
        if self.whole() == Some(part) {
            let start =
                self.rule.start().term_of(self.variable).filter(|start| matches!(start, Term::Number(_)));
            let name = &self.rule.variables()[self.variable];
            swaps.extend(match (self.phase, start) {
                (None, _) => Some(specific(Term::Number(0.0), format!("{name} starts at 0"))),
                (_, start) => start
                    .map(|start| specific(start.clone(), format!("it sets {name} back to {}", write(start)))),
            });
            swaps.retain(|(term, ..)| term != part);
            if matches!(part, Term::Gradient(_)) {
                swaps.push(specific(
                    Term::Negative(part.clone().into()),
                    "the gradient has its sign reversed".to_owned(),
                ));
            }
        }
        swaps
    }

    fn other_steps(&self, ends: &[Term]) -> Vec<Swap> {
        let mut swaps = Vec::new();
        for (operator, by) in [(Operator::Add, 1.0), (Operator::Subtract, -1.0)] {
            let power_law = self.stepsize.filter(Stepsize::is_power_law);
            let meant =
                power_law.and_then(|rho| Stepsize::new(rho.scale(), rho.shift() + by, rho.alpha()).ok());
            let advice = meant.map(|rho| format!(". If that is meant, audit with --stepsize \"{rho}\""));
            let shifted = ends.iter().map(|end| Term::binary(end.clone(), operator, Term::Number(1.0)));
            swaps.push((
                Term::Rho(shifted.collect()),
                Some(format!("its k is off by one{}", advice.unwrap_or_default())),
                true,
            ));
        }
        if let [_, _] = ends {
            let one_term =
                "it uses one term and not the sum, so a node that falls behind never makes up its steps";
            swaps.extend(
                ends.iter().map(|end| (Term::Rho(vec![end.clone()]), Some(one_term.to_owned()), true)),
            );
            swaps.push((
                Term::Rho(vec![Term::Count]),
                Some("it takes ρ at its own count of updates".to_owned()),
                true,
            ));
        }
        swaps.push((Term::Rho(vec![Term::Number(1.0)]), Some("the step never changes".to_owned()), false));
        swaps
    }

    /// Every other value that the phase has at hand, in place of `part`.
    fn other_operands(&self, part: &Term) -> Vec<Swap> {
        let phase = self.rule.phase(self.phase);
        let assigned = phase.equations().iter().map(|equation| equation.variable);
        let mixed = phase
            .equations()
            .iter()
            .flat_map(|equation| equation.term.parts())
            .filter(|t| matches!(t, Term::Mixed(..)));
        let variables = assigned
            .chain(part.variable())
            .flat_map(|variable| [Term::Variable(variable), Term::Previous(variable)]);
        let is_input = |term: &Term| matches!(*term, Term::Variable(read) if phase.term_of(read).is_none());
        let others = variables.chain(mixed.cloned()).filter(|other| other != part && !is_input(other));
        let in_gradient = matches!(self.whole(), Some(Term::Gradient(_)));
        let estimate = Term::Variable(self.rule.estimate());
        let swap = |other: Term| {
            let (new, old) = (self.rule.write(&other), self.rule.write(part));
            let meaning = match (part, &other) {
                (_, Term::Mixed(Mixer::Push, _)) if in_gradient => {
                    Some(format!("it takes the gradient at w = {new}, and not at {old}"))
                }
                _ if in_gradient => Some(format!("it takes the gradient at {new}, and not at {old}")),
                (Term::Mixed(Mixer::Largest, a), Term::Previous(b)) if a == b => {
                    Some("it leaves out the maximum over what it received".to_owned())
                }
                (Term::Mixed(_, a), Term::Previous(b)) if a == b => {
                    Some(format!("{} is not mixed", self.rule.variables()[*a]))
                }
                (Term::Mixed(..), _) if other == estimate => {
                    Some(format!("it is a step from {new}, and not from {old}"))
                }
                _ if other.variable() == part.variable() => Some(format!("it uses {new} in place of {old}")),
                _ => None,
            };
            let is_specific = meaning.is_some();
            (other, meaning, is_specific)
        };
        others.map(swap).collect()
    }
}

/// `term` with one of its parts swapped, in every way.
fn rewrites(term: &Term, swaps: &impl Fn(&Term) -> Vec<Swap>) -> Vec<Swap> {
    let mut all = swaps(term);
    for (place, operand) in term.operands().iter().enumerate() {
        for (inner, meaning, is_specific) in rewrites(operand, swaps) {
            let mut outer = term.clone();
            outer.operands_mut()[place] = inner;
            all.push((outer, meaning, is_specific));
        }
    }
    all
}
