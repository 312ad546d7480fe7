//! How series are told apart: by colour, and again by dashes or marks.

use asyspa_model::{Role, Series};
use plotters::prelude::*;

use super::extent::Unplaced;
use crate::svg::{Area, Drawn, INK, PAPER, Pixel, at, line, stroke, units};

/// Okabe and Ito's colours for colour-blind readers, without the yellow that fades on white.
pub(crate) const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    INK,
];

const BOUND_DASHES: [&[f64]; 4] =
    [&[8.0, 4.0], &[10.0, 3.0, 2.0, 3.0], &[4.0, 3.0], &[10.0, 3.0, 2.0, 3.0, 2.0, 3.0]];
const GUIDE_DASHES: [&[f64]; 2] = [&[1.5, 3.0], &[1.5, 2.0, 1.5, 6.0]];

/// The corners of each mark but the first, which is a circle.
const SHAPES: [&[Pixel]; 4] = [
    &[],
    &[(-2.8, -2.8), (2.8, -2.8), (2.8, 2.8), (-2.8, 2.8)],
    &[(0.0, -4.0), (3.8, 2.8), (-3.8, 2.8)],
    &[(0.0, -4.0), (4.0, 0.0), (0.0, 4.0), (-4.0, 0.0)],
];

/// The look of one series.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub(super) colour: RGBColor,
    pub(super) dashes: &'static [f64],
    /// Which mark it has.
    pub(super) shape: usize,
    /// Whether its line carries marks, which a lone line does not need.
    pub(super) marked: bool,
}

impl Pen {
    /// A pen for each series.
    pub(super) fn for_each(series: &[Series]) -> Vec<Self> {
        let count =
            |series: &[Series], roles: &[Role]| series.iter().filter(|s| roles.contains(&s.role)).count();
        let marked = count(series, &[Role::Data]) > 1;
        let pen = |(index, one): (usize, &Series)| {
            let before = &series[..index];
            let colours_used = index - count(before, &[Role::Band]);
            let colour = colours_used.saturating_sub(usize::from(one.role == Role::Band));
            let dashes = match one.role {
                Role::Bound => BOUND_DASHES[count(before, &[Role::Bound]) % BOUND_DASHES.len()],
                Role::Guide => GUIDE_DASHES[count(before, &[Role::Guide]) % GUIDE_DASHES.len()],
                _ => &[],
            };
            let shape = count(before, &[Role::Data, Role::Marks]);
            Self {
                colour: COLOURS[colour % COLOURS.len()],
                dashes,
                shape,
                marked: marked && one.role == Role::Data,
            }
        };
        series.iter().enumerate().map(pen).collect()
    }

    pub(super) fn line(self) -> ShapeStyle {
        stroke(self.colour, 1.5)
    }

    pub(super) fn shade(self) -> ShapeStyle {
        self.colour.mix(0.2).filled()
    }

    /// Draws its mark. The shapes come filled, and then hollow.
    pub(super) fn mark(self, area: &Area, (x, y): Pixel) -> Drawn {
        let hollow = self.shape / SHAPES.len() % 2 == 1;
        let corners = SHAPES[self.shape % SHAPES.len()];
        let layers = [(1.15, self.colour), (0.65, PAPER)];
        layers[..=usize::from(hollow)].iter().try_for_each(|&(size, colour)| {
            if corners.is_empty() {
                return area.draw(&Circle::new(at((x, y)), units(3.1 * size), colour.filled()));
            }
            let corners: Vec<_> =
                corners.iter().map(|&(dx, dy)| at((x + size * dx, y + size * dy))).collect();
            area.draw(&Polygon::new(corners, colour.filled()))
        })
    }
}

/// Draws the sign of a value that has no place on the axis.
pub(super) fn flag(area: &Area, why: Unplaced, (x, y): Pixel, colour: RGBColor) -> Drawn {
    let strokes: &[Pixel] = match why {
        Unplaced::NotFinite => &[(-3.0, -3.0), (3.0, 3.0), (0.0, 0.0), (3.0, -3.0), (-3.0, 3.0)],
        Unplaced::Zero => &[(-3.5, -3.0), (3.5, -3.0), (0.0, 3.0), (-3.5, -3.0)],
        Unplaced::Negative => &[(-3.5, -3.0), (3.5, -3.0), (0.0, -3.0), (0.0, 3.0)],
    };
    line(area, &strokes.iter().map(|&(dx, dy)| (x + dx, y + dy)).collect::<Vec<_>>(), stroke(colour, 1.25))
}
