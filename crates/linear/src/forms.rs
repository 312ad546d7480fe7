//! Each point of a run as a linear form in the start and the gradients.

use asyspa_model::Stepsize;
use asyspa_rule::{Operator, Rule, Term};
use serde::Serialize;

use crate::tape::Source;
use crate::trace::Trace;
use crate::tracer::{Rho, Value};
use crate::{LinearError, Trajectory};

/// The point `start`·x₀ + Σ `gradients`ⱼ·gⱼ.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LinearForm {
    /// The coefficient of the start.
    pub start: f64,
    /// Those of the gradients, in the order of [`Forms::gradients`], up to the last that is not 0.
    pub gradients: Vec<f64>,
}

/// One evaluation of a gradient.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GradientCall {
    /// The node whose function it is.
    pub node: usize,
    /// Where it is taken.
    pub point: LinearForm,
}

/// A run in which every node starts at one point x₀. Its size grows with the square of its length.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Forms {
    /// The gradients, in causal order.
    pub gradients: Vec<GradientCall>,
    /// The average x̄ after each update. Where x is pushed, it is all the mass, that in flight included,
    /// over all the weight. Otherwise it is the mean of the estimates.
    pub means: Vec<LinearForm>,
    /// Each node's last estimate.
    pub estimates: Vec<LinearForm>,
}

impl Forms {
    /// The forms of a run with this stepsize, or else with the steps that it took.
    pub fn of(trajectory: &Trajectory<'_>, stepsize: Option<Stepsize>) -> Result<Self, LinearError> {
        let (rule, nodes) = (trajectory.rule, trajectory.nodes);
        let mut trace = Trace::new(rule, nodes, stepsize.map_or(Rho::Unknown, Rho::Formula));
        let mass = mass(rule);
        let (averaged, start_weight) = mass.unwrap_or((rule.estimate(), 1.0));
        let (mut total, mut outputs) = (Value::default(), Vec::new());
        for next in &trajectory.moves {
            let turn = &next.turn;
            let sets =
                rule.phase(turn.phase).program().assignments().iter().any(|set| set.variable == averaged);
            // An update changes the total by what it leaves, less what it took in.
            let before = match mass {
                Some(_) if sets => trace.driver.pushed(turn, averaged),
                _ => *trace.driver.network.value(turn.node, averaged),
            };
            trace.take(turn, if stepsize.is_some() { next.zero_step() } else { next.step }, &next.stale);
            let after = *trace.driver.network.value(turn.node, averaged);
            let change = trace.driver.arithmetic.add(after, before.times(-1.0));
            total = trace.driver.arithmetic.add(total, change);
            outputs.extend(turn.phase.map(|_| total.times(1.0 / (nodes as f64 * start_weight))));
        }
        outputs.extend((0..nodes).map(|node| trace.estimate(node)));
        trace.require_points()?;
        if trace.driver.arithmetic.has_offset {
            return Err(LinearError::Offset);
        }

        // As outputs, even the gradients that go nowhere are swept.
        let points = outputs.len();
        outputs.extend(trace.driver.arithmetic.tape.gradients().map(Value::Linear));
        let (width, mut gradients) = (1 + outputs.len() - points, Vec::new());
        let values = trace.into_map(&outputs)?.forward(width, |source, point, unit| {
            unit.fill(0.0);
            match source {
                Source::Start(_) => unit[0] = 1.0,
                Source::Gradient { node, .. } => {
                    gradients.push(GradientCall { node, point: LinearForm::new(point) });
                    unit[gradients.len()] = 1.0;
                }
            }
        });
        let mut means: Vec<LinearForm> = values.chunks(width).take(points).map(LinearForm::new).collect();
        let is_finite =
            means.iter().chain(gradients.iter().map(|call| &call.point)).all(LinearForm::is_finite);
        let estimates = means.split_off(trajectory.updates());
        is_finite.then_some(Self { gradients, means, estimates }).ok_or(LinearError::NotFinite)
    }
}

impl LinearForm {
    fn new(coefficients: &[f64]) -> Self {
        let last = coefficients.iter().rposition(|&coefficient| coefficient != 0.0).unwrap_or(0);
        Self { start: coefficients[0], gradients: coefficients[1..last + 1].to_vec() }
    }

    fn is_finite(&self) -> bool {
        self.start.is_finite() && self.gradients.iter().all(|coefficient| coefficient.is_finite())
    }
}

/// The pushed variable whose total the estimates follow, and the weight that each node starts with.
fn mass(rule: &Rule) -> Option<(usize, f64)> {
    let is_pushed =
        |variable: &usize| rule.channels().iter().any(|channel| channel.pushed.contains(variable));
    let Some(weight) = rule.weight() else {
        return Some(rule.estimate()).filter(is_pushed).map(|x| (x, 1.0));
    };
    let &Term::Number(start) = rule.start().term_of(weight)? else { return None };
    let numerator = |term: &Term| match term {
        Term::Binary(Operator::Divide, sides) if sides[1].variable() == Some(weight) => {
            sides[0].parts().filter_map(Term::variable).find(is_pushed)
        }
        _ => None,
    };
    let terms = rule.phases().iter().filter_map(|phase| phase.term_of(rule.estimate()));
    terms.flat_map(Term::parts).find_map(numerator).map(|x| (x, start))
}
