//! Draws a [`Figure`] as SVG, and writes its data as CSV.
//!
//! ```
//! use asyspa_model::{Axis, Figure, Role, Series};
//!
//! let gap = Series::new("gap", Role::Data, vec![(1.0, 0.5), (100.0, 0.004)]);
//! let bound = Series::of_log10("bound", Role::Bound, vec![(1.0, 4431.0), (100.0, 4431.0)]);
//! let figure = Figure::new("gap", "The gap", Axis::log("step"), Axis::log("f − f*")).with(gap).with(bound);
//! assert!(asyspa_report::plot::svg(&figure).contains("4431"));
//! ```

mod curve;
mod draw;
mod extent;
mod legend;
mod pen;
mod ruler;

use std::fmt::Write as _;

use asyspa_files::escape::csv_cell;
use asyspa_model::Figure;

pub(crate) use extent::Extent;
pub(crate) use pen::COLOURS;
pub(crate) use ruler::{Ruler, TICK_FONT};

/// The figure as an SVG image, 720 pixels wide. Long series are thinned to the lowest and the
/// highest point of each sliver of the width.
pub fn svg(figure: &Figure) -> String {
    draw::image(figure)
}

/// Every point of the figure, under the header `series,x,y,log10_y`. `log10_y` is filled for the
/// series that are given in logarithms, and `y` is empty where no `f64` holds it.
pub fn csv(figure: &Figure) -> String {
    let mut table = String::from("series,x,y,log10_y\n");
    for series in &figure.series {
        let label = csv_cell(&series.label);
        for &(x, y) in &series.points {
            let name = figure.x.names.get(x as usize).filter(|_| x >= 0.0 && x.fract() == 0.0);
            let x = name.map_or_else(|| cell(x), |name| csv_cell(name).into_owned());
            let power = 10f64.powf(y);
            let (y, log10) = match series.y_is_log10 {
                false => (cell(y), String::new()),
                true if power.is_normal() || !y.is_finite() => (cell(power), cell(y)),
                true => (String::new(), cell(y)),
            };
            let _ = writeln!(table, "{label},{x},{y},{log10}");
        }
    }
    table
}

/// The shortest text that reads back as `value`.
fn cell(value: f64) -> String {
    format!("{value:?}").trim_end_matches(".0").to_owned()
}
