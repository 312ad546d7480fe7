//! Lemma 1(c): the counters l_i stay within nb of each other. False with the printed b, first at
//! five nodes, and loose with the repaired one. With D the graph's diameter, the spread is at most D·b
//! for the observed b, and D(w − 1) if every node also updates within w ≥ b instants. A jump is at most
//! the spread plus one, so it needs no sharp check.

use asyspa_log::LogError;
use asyspa_model::{Axis, Figure, Role, Series};

use super::lemma_one::{self, Part};
use super::{Check, Definition, Outcome};
use crate::hypothesis::Hypothesis;
use crate::measure::{diameter, unsent_updates};
use crate::run::Run;
use crate::{Claim, Form, Statement, Verdict};

pub(super) const CLAIM: Definition = Definition { statement: STATEMENT, check: Check::Asyspa(check) };

const STATEMENT: Statement = Statement {
    id: "counter-spread",
    paper: "Lemma 1(c)",
    aliases: &["lemma1"],
    hypotheses: "A strongly connected graph, Assumptions 2 and 3, and a broadcast after every update.",
    printed: "|lᵢ(k) − lⱼ(k)| ≤ nb and 0 ≤ lᵢ(k+1) − lᵢ(k) ≤ nb + 1.",
    repaired: "The same with the repaired b. More sharply, D·b may replace nb, where D is the graph's diameter \
               and every message is used within b instants; or D(w − 1), if every node also updates within w ≥ b.",
    status: "false with the printed b",
};

const SHARP: &str = "D(w − 1)";

fn check(run: &Run<'_>) -> Result<Outcome, LogError> {
    if let Some(reason) = run.unmet(Hypothesis::SCHEDULE) {
        let outcome = Outcome::both(&STATEMENT, Verdict::NotApplicable, &reason);
        return Ok(outcome.sharpened_alike(SHARP).with(figure(run, &[])));
    }
    let paths = PathBounds::of(run);
    let outcome = Outcome::of(|form| {
        let claim = judge(run, form);
        if form == Form::Repaired { paths.add_to(claim, run.counters.spread.value) } else { claim }
    });
    let bounds = [
        ("nb, printed", run.bounds.printed.nb),
        ("nb, repaired", run.bounds.repaired.nb),
        ("diameter × observed b", Some(paths.by_messages())),
        ("sharp: D(w − 1)", Some(paths.sharp())),
    ];
    Ok(outcome.sharpened(SHARP, paths.judge_sharp(run)).with(figure(run, &bounds)))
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
struct PathBounds {
    diameter: usize,
    /// The observed b, stretched over what the log's end leaves unused or unsent.
    window: usize,
    /// w: the larger of that and the observed b₁.
    full_window: usize,
}

impl PathBounds {
    fn of(run: &Run<'_>) -> Self {
        let unsent = unsent_updates(run).map(|update| run.observed.instants + 1 - update.instant());
        let window = unsent.fold(run.observed.b.unwrap_or(0).max(run.timing.unused_age), usize::max);
        Self { diameter: diameter(run), window, full_window: window.max(run.observed.b1.unwrap_or(1)) }
    }

    fn by_messages(&self) -> u64 {
        self.diameter as u64 * self.window as u64
    }

    /// On its way, that l has gained 1 in every w instants.
    fn sharp(&self) -> u64 {
        self.diameter as u64 * (self.full_window as u64 - 1)
    }

    fn judge_sharp(&self, run: &Run<'_>) -> Claim {
        let (spread, bound) = (run.counters.spread, self.sharp());
        let figures = |relation| {
            format!(
                "l-spread = {} {relation} {} × ({} − 1) = {bound}",
                spread.value, self.diameter, self.full_window
            )
        };
        let (verdict, message) = if spread.value > bound {
            (Verdict::Violated, format!("{}.", figures(">")))
        } else if bound >= run.observed.instants as u64 || run.observed.nodes == 1 {
            (Verdict::Vacuous, format!("{}, but no log this small could exceed that.", figures("≤")))
        } else {
            (Verdict::Holds, format!("{}.", figures("≤")))
        };
        Claim::new(&STATEMENT, Form::Repaired, verdict, message)
            .below(spread.value as f64, bound as f64)
            .at(run.place_of_update(spread.at))
    }

    fn add_to(&self, mut claim: Claim, spread: u64) -> Claim {
        let relation = if spread <= self.by_messages() { "≤" } else { ">" };
        claim.message += &format!(
            " Sharper: l-spread {relation} diameter {} × b {} = {}.",
            self.diameter,
            self.window,
            self.by_messages()
        );
        if spread > self.by_messages() {
            claim.verdict = Verdict::Violated;
        }
        claim
            .with("sharp_bound", self.by_messages())
            .with("diameter", self.diameter)
            .with("window", self.window)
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
