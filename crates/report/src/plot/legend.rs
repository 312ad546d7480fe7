//! What stands around the data: the legend, and the notes on what the axes cannot show.

use asyspa_model::{Figure, Role, Scale, Series};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::curve::Curve;
use super::extent::{Extent, Unplaced, coordinates, is_measured};
use super::pen::{Pen, flag};
use super::ruler::{Ruler, size};
use crate::svg::{INK, Pixel, Sheet, at, fitted, font, line, text_width, write};

pub(super) const ROW: f64 = 18.0;
const FONT: f64 = 12.0;
const SAMPLE: f64 = 36.0;
const GAP: f64 = 20.0;
const MOST_ENTRIES: usize = 30;

#[derive(Clone, Copy)]
enum Sample {
    Series(Role, Pen),
    Flag(Unplaced),
    Blank,
}

/// Samples of lines and marks with their meanings, in as many columns as fit.
pub(super) struct Legend {
    entries: Vec<(Sample, String)>,
    columns: usize,
    column_width: f64,
}

impl Legend {
    fn new(mut entries: Vec<(Sample, String)>, width: f64) -> Self {
        if entries.len() > MOST_ENTRIES {
            let rest = entries.drain(MOST_ENTRIES - 1..).count();
            entries.push((Sample::Blank, format!("and {rest} more")));
        }
        entries.iter_mut().for_each(|entry| entry.1 = fitted(&entry.1, FONT, width - SAMPLE));
        let widest = entries.iter().map(|entry| text_width(&entry.1, FONT)).fold(0.0, f64::max);
        let column_width = SAMPLE + widest + GAP;
        Self { entries, columns: (((width + GAP) / column_width) as usize).max(1), column_width }
    }

    /// The legend proper, and the notes for the top edge and the bottom edge.
    pub(super) fn all(figure: &Figure, pens: &[Pen], curves: &[Curve], y: &Ruler, width: f64) -> [Self; 3] {
        let [mut main, mut top, mut bottom] = [const { Vec::new() }; 3];
        for ((series, &pen), curve) in figure.series.iter().zip(pens).zip(curves) {
            let sample = Sample::Series(series.role, pen);
            let label = |room| fitted(&series.label, FONT, room);
            match beyond(figure, series, y).filter(|_| curve.pieces.is_empty()) {
                Some((true, size)) => top.push((sample, format!("↑ {}: {size}", label(0.55 * width)))),
                Some((false, size)) => bottom.push((sample, format!("↓ {}: {size}", label(0.55 * width)))),
                None if series.label.is_empty() => {}
                None if curve.pieces.is_empty() && curve.unplaced.is_empty() => {
                    let why = if series.points.is_empty() { "no points" } else { "outside the plot" };
                    main.push((sample, format!("{} ({why})", label(0.7 * width))));
                }
                None => main.push((sample, label(width))),
            }
        }
        for (why, notes, meaning) in [
            (Unplaced::NotFinite, 0, "NaN or infinite"),
            (Unplaced::Zero, 1, "exactly 0, off the scale"),
            (Unplaced::Negative, 1, "negative, off the scale"),
        ] {
            if curves.iter().flat_map(|curve| &curve.unplaced).any(|flagged| flagged.1 == why) {
                [&mut top, &mut bottom][notes].push((Sample::Flag(why), meaning.to_owned()));
            }
        }
        [main, top, bottom].map(|entries| Self::new(entries, width))
    }

    pub(super) fn height(&self) -> f64 {
        ROW * self.entries.len().div_ceil(self.columns) as f64
    }

    pub(super) fn draw(&self, sheet: &mut Sheet, (left, top): Pixel) {
        for (index, (sample, label)) in self.entries.iter().enumerate() {
            let x = left + self.column_width * (index % self.columns) as f64;
            let y = top + ROW * ((index / self.columns) as f64 + 0.5);
            let (middle, end) = (x + SAMPLE / 2.0 - 3.0, x + SAMPLE - 6.0);
            if let Sample::Series(Role::Data | Role::Bound | Role::Guide, pen) = *sample {
                sheet.layer(pen.dashes, |area| line(area, &[(x, y), (end, y)], pen.line()));
            }
            sheet.layer(&[], |area| {
                match *sample {
                    Sample::Series(Role::Band, pen) => {
                        area.draw(&Rectangle::new([at((x, y - 5.0)), at((end, y + 5.0))], pen.shade()))?;
                    }
                    Sample::Series(role, pen) if pen.marked || role == Role::Marks => {
                        pen.mark(area, (middle, y))?;
                    }
                    Sample::Flag(why) => flag(area, why, (middle, y), INK)?,
                    _ => {}
                }
                write(area, label, (x + SAMPLE, y), HPos::Left, &font(FONT, INK))
            });
        }
    }
}

/// For a bound or guide wholly off the axis: whether it is above, and its size in words.
fn beyond(figure: &Figure, series: &Series, y: &Ruler) -> Option<(bool, String)> {
    if is_measured(series) {
        return None;
    }
    let heights = || coordinates(figure, series).map(|point| point.1);
    let Some(Extent { low, high, .. }) = Extent::of(heights().flatten()) else {
        return Some(match heights().next()?.err()? {
            Unplaced::NotFinite => (true, "not finite".to_owned()),
            Unplaced::Zero => (false, "0".to_owned()),
            Unplaced::Negative => (false, "negative".to_owned()),
        });
    };
    let above = y.fraction(low) > 1.0;
    let side = if above { "above" } else { "below" };
    let [from, to] = [low, high].map(|end| size(end, figure.y.scale));
    let text = if from == to {
        format!("{side} the plot, at {to}")
    } else {
        format!("{side} the plot, {from} to {to}")
    };
    (above || y.fraction(high) < 0.0).then_some((above, text))
}

/// The figure's caption, and what had to be left out.
pub(super) fn caption(figure: &Figure) -> String {
    let lost = figure.series.iter().filter(|series| is_measured(series));
    let lost: usize = lost.map(|series| series.points.len() - coordinates(figure, series).count()).sum();
    let which = if figure.x.scale == Scale::Log { "positive" } else { "finite" };
    let note = match lost {
        0 => String::new(),
        1 => format!("One point whose x is not {which} is left out."),
        _ => format!("{lost} points whose x is not {which} are left out."),
    };
    format!("{} {note}", figure.caption).trim().to_owned()
}
