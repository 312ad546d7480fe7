//! The largest stable steps.

use anstyle::Style;
use asyspa_claims::StableSteps;
use asyspa_model::words::{count, digits, number};

use super::layout::{BOLD, Text};

/// The largest stable step on each timing, and how the run's own stands to it.
pub fn stable_steps(steps: &StableSteps) -> String {
    let mut text = Text::default();
    let limit = |step: f64| match step {
        0.0 => "none: it diverges without any step".to_owned(),
        f64::INFINITY => "no limit found".to_owned(),
        _ => digits(step, 3),
    };
    text.styled_paragraph(
        BOLD,
        &format!(
            "The largest stable constant step of {}, over {} on {}, with curvature up to {}:",
            steps.rule,
            count(steps.updates, "update"),
            count(steps.nodes, "node"),
            number(steps.curvature)
        ),
    );
    let waiting = steps.min_weight.zip(steps.with_min_weight);
    let rows = [
        ("on this timing".to_owned(), steps.largest_stable_step),
        ("in lockstep".to_owned(), steps.in_lockstep),
    ];
    for (label, step) in
        rows.into_iter().chain(waiting.map(|(least, step)| (format!("with --min-weight {least}"), step)))
    {
        text.row([(Style::new(), format!("  {label}")), (Style::new(), limit(step))], &[28, 0]);
    }
    if let Some(first) = steps.first_step {
        let side = if first < steps.largest_stable_step { "below" } else { "above" };
        text.paragraph(
            "",
            &format!("The run's first step, {}, is {side} its timing's limit.", number(first)),
        );
    }
    steps.notes.iter().for_each(|note| text.paragraph("note: ", note));
    text.finish()
}
