//! A plot as data, apart from how it is drawn.

/// One plot: what is on its axes, and its series.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figure {
    /// The stem of its files, such as `contraction`.
    pub name: String,
    /// The heading.
    pub title: String,
    /// What the reader must know to trust it, such as how it was sampled. May be empty.
    pub caption: String,
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis.
    pub y: Axis,
    /// The series, in the legend's order.
    pub series: Vec<Series>,
}

impl Figure {
    /// A figure with no series yet.
    pub fn new(name: impl Into<String>, title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { name: name.into(), title: title.into(), caption: String::new(), x, y, series: Vec::new() }
    }

    /// Sets the caption.
    #[must_use]
    pub fn captioned(mut self, caption: impl Into<String>) -> Self {
        self.caption = caption.into();
        self
    }

    /// Adds a series.
    #[must_use]
    pub fn with(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }
}

/// An axis of a [`Figure`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Axis {
    /// The quantity and its unit.
    pub label: String,
    /// How it is spaced.
    pub scale: Scale,
    /// What stands at 0, 1, 2, … on an axis of names. Empty on an axis of numbers.
    pub names: Vec<String>,
}

impl Axis {
    /// An evenly spaced axis.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), scale: Scale::Linear, names: Vec::new() }
    }

    /// A logarithmic axis.
    pub fn log(label: impl Into<String>) -> Self {
        Self { scale: Scale::Log, ..Self::linear(label) }
    }

    /// An axis with `names[i]` at i, such as a run's nodes.
    pub fn named(label: impl Into<String>, names: Vec<String>) -> Self {
        Self { names, ..Self::linear(label) }
    }
}

/// The spacing of an [`Axis`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// Even.
    Linear,
    /// By decades.
    Log,
}

/// What a [`Series`] stands for, which decides how it is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Measured, drawn as a line. The axes always fit it.
    Data,
    /// Measured at a few places, drawn as marks. The axes always fit it.
    Marks,
    /// The outline of a shaded range, in the colour of the series before it.
    Band,
    /// A bound from the theory. One far from the data is noted at the edge with its size.
    Bound,
    /// A guide for the eye, such as a fitted rate. The axes do not stretch for it.
    Guide,
}

/// One curve of a [`Figure`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// Its entry in the legend.
    pub label: String,
    /// What it stands for.
    pub role: Role,
    /// Its points (x, y). A y may be NaN or infinite.
    pub points: Vec<(f64, f64)>,
    /// Whether each y is given as its base-10 logarithm.
    pub y_is_log10: bool,
}

impl Series {
    /// A series of plain values.
    pub fn new(label: impl Into<String>, role: Role, points: Vec<(f64, f64)>) -> Self {
        Self { label: label.into(), role, points, y_is_log10: false }
    }

    /// A series of points (x, log₁₀ y), for values such as 10^4431 that no `f64` holds.
    pub fn of_log10(label: impl Into<String>, role: Role, points: Vec<(f64, f64)>) -> Self {
        Self { y_is_log10: true, ..Self::new(label, role, points) }
    }
}
