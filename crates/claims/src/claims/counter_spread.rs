//! Lemma 1(c): the counters l_i stay within nb of each other. False with the printed b, first at
//! five nodes, and loose with the repaired one: the graph's diameter times the observed b is enough,
//! and is attained on every graph. A jump is at most the spread plus one, so it needs no sharp check.

use asyspa_log::LogError;
use asyspa_model::{Axis, Figure, Role, Series};

use super::lemma_one::{self, Part};
use super::{Check, Definition, Outcome};
use crate::hypothesis::Hypothesis;
use crate::run::Run;
use crate::{Claim, Form, Statement, Verdict};

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Log(check) };

const STATEMENT: Statement = Statement {
    id: "counter-spread",
    paper: "Lemma 1(c)",
    aliases: &["lemma1"],
    hypotheses: "A strongly connected graph, Assumptions 2 and 3, and a broadcast after every update.",
    printed: "|lᵢ(k) − lⱼ(k)| ≤ nb and 0 ≤ lᵢ(k+1) − lᵢ(k) ≤ nb + 1.",
    repaired: "The same with the repaired b. More sharply, D·b may replace nb, where D is the graph's diameter \
               and every message is used within b instants.",
    status: "false with the printed b",
};

/// Finding the diameter may take about this many steps; past that, n − 1 stands in for it.
const DIAMETER_BUDGET: usize = 100_000_000;

fn check(run: &Run<'_>) -> Result<Outcome, LogError> {
    if let Some(reason) = run.unmet(Hypothesis::SCHEDULE) {
        return Ok(Outcome::both(&STATEMENT, Verdict::NotApplicable, &reason).with(figure(run, &[])));
    }
    let sharp = SharpBound::of(run);
    let outcome = Outcome::of(|form| {
        let claim = judge(run, form);
        if form == Form::Repaired { sharp.add_to(claim, run.counters.spread.value) } else { claim }
    });
    let [printed, repaired] = [run.bounds.printed.nb, run.bounds.repaired.nb];
    let bounds = [
        ("nb, printed", printed),
        ("nb, repaired", repaired),
        ("diameter × observed b", Some(sharp.value())),
    ];
    Ok(outcome.with(figure(run, &bounds)))
}

fn judge(run: &Run<'_>, form: Form) -> Claim {
    let Some(nb) = run.bounds.form(form).nb else { return lemma_one::without_bounds(&STATEMENT, form, run) };
    let (counters, trivial) = (&run.counters, run.observed.instants as u64);
    let sides = [
        ("l_spread", "l-spread", counters.spread, nb),
        ("l_jump", "l-jump", counters.jump, nb.saturating_add(1)),
    ];
    let parts = sides.map(|(key, name, most, bound)| Part {
        key,
        name,
        observed: most.value,
        bound,
        trivial,
        place: run.place_of_update(most.at),
    });
    lemma_one::judge(&STATEMENT, form, &parts)
}

/// The largest l, as it stood D·b instants ago, has reached every node by now, and has grown by at
/// most one in each instant since.
struct SharpBound {
    diameter: usize,
    /// The observed b, stretched over what the log's end leaves unused or unsent.
    window: usize,
}

impl SharpBound {
    fn of(run: &Run<'_>) -> Self {
        let (schedule, nodes) = (run.schedule, run.observed.nodes);
        let affordable = nodes.saturating_mul(run.graph.edges().count()) <= DIAMETER_BUDGET;
        let diameter = affordable.then(|| run.graph.diameter()).flatten().unwrap_or(nodes - 1);
        let unsent = run.timing.last_updates.iter().flatten().filter(|&&last| !run.broadcasts_fully(last));
        let unsent_age =
            unsent.map(|&last| schedule.instants() + 1 - schedule.updates()[last].instant()).max();
        Self {
            diameter,
            window: run.observed.b.unwrap_or(0).max(run.timing.unused_age).max(unsent_age.unwrap_or(0)),
        }
    }

    fn value(&self) -> u64 {
        self.diameter as u64 * self.window as u64
    }

    fn add_to(&self, mut claim: Claim, spread: u64) -> Claim {
        let relation = if spread <= self.value() { "≤" } else { ">" };
        claim.message += &format!(
            " Sharper: l-spread {relation} diameter {} × b {} = {}.",
            self.diameter,
            self.window,
            self.value()
        );
        if spread > self.value() {
            claim.verdict = Verdict::Violated;
        }
        claim.with("sharp_bound", self.value()).with("diameter", self.diameter).with("window", self.window)
    }
}

fn figure(run: &Run<'_>, bounds: &[(&str, Option<u64>)]) -> Figure {
    let figure = Figure::new(
        "counter-spread",
        "How far the counters drift apart",
        Axis::linear("instant k"),
        Axis::linear("max l − min l"),
    )
    .captioned("As Algorithm 2 would count on this schedule.")
    .with(Series::new("l-spread", Role::Data, run.counters.spreads.points()));
    let level = |value: u64| vec![(1.0, value as f64), (run.observed.instants as f64, value as f64)];
    let lines =
        bounds.iter().filter_map(|&(label, bound)| Some(Series::new(label, Role::Bound, level(bound?))));
    lines.fold(figure, Figure::with)
}
