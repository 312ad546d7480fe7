//! The kinds of plot that the experiments share.

use asyspa_model::{Axis, Figure, Role, Series};

use crate::Lab;
use crate::curve::{Curve, Sample, TARGET};
use crate::trial::Trial;

pub(crate) const TIME: &str = "virtual seconds";

/// What a reader must know about runs like `trial`. `stepsize` is ρ(k) in words.
pub(crate) fn caption(lab: &Lab, trial: &Trial, stepsize: &str) -> String {
    let rows = lab.data().samples().unwrap_or(0);
    let split = if trial.sorted { "sorted by label" } else { "dealt out evenly" };
    format!("{rows} rows, {split}; ρ(k) = {stepsize}. {}", trial.pace.describe())
}

/// The stepsize of a trial, in words.
pub(crate) fn stepsize(trial: &Trial) -> String {
    let decay = if trial.decay == 0.0 { "" } else { "/√k" };
    format!("{}{decay} over a node's own row count", trial.scale)
}

pub(crate) fn series(label: impl Into<String>, curve: &Curve, quantity: impl Fn(&Sample) -> f64) -> Series {
    Series::new(
        label,
        Role::Data,
        curve.samples.iter().map(|sample| (sample.time, quantity(sample))).collect(),
    )
}

/// An empty plot of the error over time, for runs like `trial`.
pub(crate) fn errors(lab: &Lab, name: &str, title: &str, trial: &Trial) -> Figure {
    Figure::new(name, title, Axis::linear(TIME), Axis::log("averaged error (f − f*)/nₛ")).captioned(caption(
        lab,
        trial,
        &stepsize(trial),
    ))
}

/// Adds the error at the mean of the nodes.
pub(crate) fn with_curve(figure: Figure, (label, curve): (impl Into<String>, &impl AsRef<Curve>)) -> Figure {
    figure.with(series(label, curve.as_ref(), |sample| sample.error))
}

/// Adds the error at the mean, and the range of the nodes' own errors.
pub(crate) fn with_band(figure: Figure, (label, curve): (String, &impl AsRef<Curve>)) -> Figure {
    let samples = || curve.as_ref().samples.iter();
    let least = samples().map(|sample| (sample.time, sample.range.0));
    let outline = least.chain(samples().rev().map(|sample| (sample.time, sample.range.1))).collect();
    let band = Series::new(format!("{label}: range of the nodes"), Role::Band, outline);
    with_curve(figure, (label, curve)).with(band)
}

/// An empty plot of T₁/Tₙ against n.
pub(crate) fn speedups(lab: &Lab, name: &str, title: &str) -> Figure {
    let trial = Trial::centralized();
    let caption = format!(
        "Tₙ is the time to an averaged error of {TARGET}. {}",
        caption(lab, &trial, &stepsize(&trial))
    );
    Figure::new(name, title, Axis::linear("nodes n"), Axis::linear("speed-up T₁/Tₙ")).captioned(caption)
}

/// One value for each network size. A run that never reached the target has no point.
pub(crate) fn by_size(lab: &Lab, label: &str, role: Role, values: &[f64]) -> Series {
    let points = lab.sizes().iter().map(|&nodes| nodes as f64).zip(values.iter().copied());
    Series::new(label, role, points.filter(|&(_, value)| value.is_normal()).collect())
}
