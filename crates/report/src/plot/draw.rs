//! Lays a figure out from top to bottom, and draws it.

use asyspa_model::{Figure, Role};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::curve::{Curve, Point};
use super::extent::{self, Unplaced};
use super::legend::{self, Legend};
use super::pen::{Pen, flag};
use super::ruler::{Ruler, TICK_FONT};
use crate::svg::{
    Area, Drawn, GRID, INK, MUTED, Pixel, Sheet, at, bold, fitted, font, line, paragraph, stroke, text_width,
    units, wrapped, write,
};

const WIDTH: f64 = 720.0;
const PLOT_HEIGHT: f64 = 320.0;
const MARGIN: f64 = 12.0;
const RIGHT: f64 = WIDTH - 28.0;
/// The height of the strip, inside the frame and clear of the data, for values that have no place.
const STRIP: f64 = 16.0;
/// The slivers of the width that all series share, which bounds the image's size.
const SLIVERS: f64 = 2400.0;

/// The box that holds the data.
struct Frame {
    left: f64,
    top: f64,
    x: Ruler,
    y: Ruler,
}

pub(super) fn image(figure: &Figure) -> String {
    let y = vertical_ruler(figure);
    let left = MARGIN + 32.0 + widest_label(&y).max(16.0);
    let x = horizontal_ruler(figure, RIGHT - left);
    let columns = (SLIVERS / figure.series.len() as f64).clamp(20.0, 640.0);
    let curves: Vec<_> = figure.series.iter().map(|one| Curve::new(figure, one, [&x, &y], columns)).collect();
    let pens = Pen::for_each(&figure.series);
    let [main, over, under] = Legend::all(figure, &pens, &curves, &y, RIGHT - left);
    let title = wrapped(&figure.title, 16.5, RIGHT - left);
    let caption = wrapped(&legend::caption(figure), 11.5, RIGHT - left);

    let over_top = MARGIN + 20.0 * title.len() as f64 + 4.0;
    let frame = Frame { left, top: over_top + over.height() + 4.0, x, y };
    let under_top = frame.top + PLOT_HEIGHT + 50.0;
    let caption_top = under_top + under.height() + main.height() + 6.0;
    let mut sheet = Sheet::new((WIDTH, caption_top + 15.0 * caption.len() as f64 + MARGIN / 2.0));

    sheet.layer(&[], |area| {
        paragraph(area, &title, (left, MARGIN), 20.0, &bold(15.0))?;
        paragraph(area, &caption, (left, caption_top), 15.0, &font(11.5, MUTED))?;
        frame.draw_axes(area, figure)
    });
    let mut order: Vec<_> = figure.series.iter().zip(pens).zip(&curves).collect();
    order.sort_by_key(|((series, _), _)| series.role != Role::Band);
    for &((series, pen), curve) in &order {
        sheet.layer(pen.dashes, |area| frame.draw_curve(area, series.role, pen, curve));
    }
    sheet.layer(&[], |area| {
        order.iter().try_for_each(|&((_, pen), curve)| frame.draw_marks(area, pen, curve))
    });
    over.draw(&mut sheet, (left, over_top));
    under.draw(&mut sheet, (left, under_top));
    main.draw(&mut sheet, (left, under_top + under.height()));
    sheet.finish(&figure.title)
}

fn widest_label(ruler: &Ruler) -> f64 {
    ruler.ticks.iter().map(|tick| text_width(&tick.1, TICK_FONT)).fold(0.0, f64::max)
}

fn vertical_ruler(figure: &Figure) -> Ruler {
    let mut margins = [0.05; 2];
    for series in figure.series.iter().filter(|series| extent::is_measured(series)) {
        for why in extent::coordinates(figure, series).filter_map(|point| point.1.err()) {
            margins[usize::from(why == Unplaced::NotFinite)] = 0.11;
        }
    }
    Ruler::new(&figure.y, extent::vertical(figure), margins, 8)
}

/// The ruler with the most ticks whose labels do not touch.
fn horizontal_ruler(figure: &Figure, width: f64) -> Ruler {
    let extent = extent::horizontal(figure);
    let with = |most| Ruler::new(&figure.x, extent, [0.015; 2], most);
    let is_clear = |ruler: &Ruler| {
        let needed = widest_label(ruler) + 8.0;
        ruler.ticks.windows(2).all(|pair| (pair[1].0 - pair[0].0) * width >= needed)
    };
    (3..=9).rev().map(with).find(is_clear).unwrap_or_else(|| with(2))
}

impl Frame {
    fn pixel(&self, (x, y): Point) -> Pixel {
        (self.left + x * (RIGHT - self.left), self.top + (1.0 - y) * PLOT_HEIGHT)
    }

    fn draw_axes(&self, area: &Area, figure: &Figure) -> Drawn {
        let (bottom, labels) = (self.top + PLOT_HEIGHT, 30.0);
        let size = (units(RIGHT) as u32, units(PLOT_HEIGHT + labels) as u32);
        let chart_area = area.clone().shrink(at((0.0, self.top)), size);
        ChartBuilder::on(&chart_area)
            .x_label_area_size(units(labels))
            .y_label_area_size(units(self.left))
            .build_cartesian_2d(self.x.clone(), self.y.clone())?
            .configure_mesh()
            .light_line_style(stroke(GRID, 0.4))
            .bold_line_style(stroke(GRID, 1.0))
            .axis_style(stroke(MUTED, 1.0))
            .set_all_tick_mark_size(units(4.0))
            .label_style(font(TICK_FONT, INK))
            .x_label_formatter(&|&tick| self.x.label(tick))
            .y_label_formatter(&|&tick| self.y.label(tick))
            .draw()?;
        let (middle_x, middle_y) = self.pixel((0.5, 0.5));
        if figure.series.iter().all(|series| extent::coordinates(figure, series).next().is_none()) {
            write(area, "nothing to draw", (middle_x, middle_y), HPos::Center, &font(13.0, MUTED))?;
        }
        let x_label = fitted(&figure.x.label, 13.0, RIGHT - self.left);
        write(area, &x_label, (middle_x, bottom + 34.0), HPos::Center, &font(13.0, INK))?;
        let upright = font(13.0, INK).transform(FontTransform::Rotate270);
        let y_label = fitted(&figure.y.label, 13.0, PLOT_HEIGHT + 40.0);
        write(area, &y_label, (MARGIN + 6.0, middle_y), HPos::Center, &upright)
    }

    fn draw_curve(&self, area: &Area, role: Role, pen: Pen, curve: &Curve) -> Drawn {
        curve.pieces.iter().try_for_each(|piece| {
            let piece: Vec<Pixel> = piece.iter().map(|&point| self.pixel(point)).collect();
            match piece[..] {
                [] => Ok(()),
                [lone] if role == Role::Marks || curve.pieces.len() == 1 => pen.mark(area, lone),
                [lone] => area.draw(&Circle::new(at(lone), units(1.6), pen.colour.filled())),
                _ if role == Role::Band => {
                    area.draw(&Polygon::new(piece.into_iter().map(at).collect::<Vec<_>>(), pen.shade()))
                }
                _ => line(area, &piece, pen.line()),
            }
        })
    }

    /// Marks a few of a line's points, staggered so that lines that coincide show every mark.
    fn draw_marks(&self, area: &Area, pen: Pen, curve: &Curve) -> Drawn {
        const SPACING: f64 = 110.0;
        let mut next = self.left + SPACING * (0.1 + 0.382 * pen.shape as f64).fract();
        let points = curve.pieces.iter().flatten().filter(|_| pen.marked).map(|&point| self.pixel(point));
        let few = points.clone().count() <= 16;
        for (x, y) in points {
            if x >= next || few {
                next += SPACING * (((x - next) / SPACING).floor() + 1.0);
                pen.mark(area, (x, y))?;
            }
        }
        self.draw_flags(area, curve, pen)
    }

    fn draw_flags(&self, area: &Area, curve: &Curve, pen: Pen) -> Drawn {
        let mut previous = [f64::NEG_INFINITY; 3];
        for &(along, why) in &curve.unplaced {
            let x = self.pixel((along, 0.0)).0;
            let y = if why == Unplaced::NotFinite { STRIP / 2.0 } else { PLOT_HEIGHT - STRIP / 2.0 };
            if (x - previous[why as usize]).abs() >= 12.0 {
                previous[why as usize] = x;
                flag(area, why, (x, self.top + y), pen.colour)?;
            }
        }
        Ok(())
    }
}
