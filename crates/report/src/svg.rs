//! A sheet that `plotters` draws on, in layers, and the measuring of text for it.

use std::fmt::Write as _;

use asyspa_files::escape;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use textwrap::core::display_width;

/// `plotters` rounds to whole units, so a pixel is this many of them.
const UNITS: f64 = 8.0;

// The page's style sheet swaps these four for its dark theme.
pub(crate) const INK: RGBColor = RGBColor(0x1a, 0x1a, 0x1a);
pub(crate) const MUTED: RGBColor = RGBColor(0x5c, 0x5c, 0x5c);
pub(crate) const GRID: RGBColor = RGBColor(0xe2, 0xe2, 0xe2);
pub(crate) const PAPER: RGBColor = RGBColor(0xff, 0xff, 0xff);

/// A position in pixels from the top left.
pub(crate) type Pixel = (f64, f64);
pub(crate) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(crate) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(crate) fn units(pixels: f64) -> i32 {
    (pixels * UNITS).round() as i32
}

pub(crate) fn at((x, y): Pixel) -> (i32, i32) {
    (units(x), units(y))
}

pub(crate) fn stroke(colour: RGBColor, pixels: f64) -> ShapeStyle {
    colour.stroke_width(units(pixels) as u32)
}

pub(crate) fn font(pixels: f64, colour: RGBColor) -> TextStyle<'static> {
    // The backend divides every font size by 1.24.
    ("sans-serif", pixels * UNITS * 1.24).into_font().color(&colour)
}

pub(crate) fn bold(pixels: f64) -> TextStyle<'static> {
    font(pixels, INK).font.style(FontStyle::Bold).color(&INK)
}

/// Writes one line of text, centred vertically on `position`.
pub(crate) fn write(area: &Area, text: &str, position: Pixel, anchor: HPos, style: &TextStyle) -> Drawn {
    area.draw_text(text, &style.pos(Pos::new(anchor, VPos::Center)), at(position))
}

/// Writes `lines` one below the other, `pitch` pixels apart.
pub(crate) fn paragraph(
    area: &Area,
    lines: &[String],
    (x, top): Pixel,
    pitch: f64,
    style: &TextStyle,
) -> Drawn {
    let mut rows = lines.iter().enumerate();
    rows.try_for_each(|(row, text)| {
        write(area, text, (x, top + pitch * (row as f64 + 0.5)), HPos::Left, style)
    })
}

pub(crate) fn line(area: &Area, points: &[Pixel], style: ShapeStyle) -> Drawn {
    area.draw(&PathElement::new(points.iter().copied().map(at).collect::<Vec<_>>(), style))
}

/// An SVG image under construction.
pub(crate) struct Sheet {
    size: Pixel,
    body: String,
}

impl Sheet {
    /// A blank sheet of `size` pixels.
    pub(crate) fn new(size: Pixel) -> Self {
        let mut sheet = Self { size: (size.0.ceil(), size.1.ceil()), body: String::new() };
        sheet.layer(&[], |area| area.fill(&PAPER));
        sheet
    }

    /// Draws a group whose lines have these `dashes`, in pixels. The backend's own dashes are one
    /// element each, which would make a jagged curve weigh megabytes.
    pub(crate) fn layer(&mut self, dashes: &[f64], draw: impl FnOnce(&Area) -> Drawn) {
        let (width, height) = at(self.size);
        let mut image = String::new();
        draw(&SVGBackend::with_string(&mut image, (width as u32, height as u32)).into_drawing_area())
            .expect("drawing into a string cannot fail");
        let elements = image.split_once('\n').map_or("", |(_, rest)| rest.trim_end_matches("</svg>\n"));
        if dashes.is_empty() {
            self.body.push_str(elements);
        } else {
            let dashes: Vec<_> = dashes.iter().map(|&dash| units(dash).to_string()).collect();
            let _ = writeln!(self.body, "<g stroke-dasharray=\"{}\">\n{elements}</g>", dashes.join(" "));
        }
    }

    /// The image, with `title` as its name for screen readers.
    pub(crate) fn finish(self, title: &str) -> String {
        let ((width, height), (right, bottom)) = (self.size, at(self.size));
        let body = self.body.replace(" opacity=\"1\"", "").replace(" font-family=\"sans-serif\"", "");
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {right} {bottom}\" role=\"img\" aria-label=\"{}\" stroke-linejoin=\"round\" \
             font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\">\n{}</svg>\n",
            markup(&shortened(title, 200)),
            body.lines().map(|line| raise_exponents(line) + "\n").collect::<String>()
        )
    }
}

const RAISED: [char; 11] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', '⁻'];
const LEVEL: [char; 11] = ['0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '−'];

/// Typesets the exponents of the powers of ten in a line of the image. Many fonts lack some of
/// Unicode's raised digits, and borrow ones of another size.
fn raise_exponents(line: &str) -> String {
    let level = |c| RAISED.iter().position(|&raised| raised == c).map_or(c, |digit| LEVEL[digit]);
    let is_power = |&(at, _): &(usize, &str)| line[at + 2..].starts_with(RAISED);
    let Some((at, _)) = line.match_indices("10").find(is_power) else { return line.to_owned() };
    let (base, rest) = line.split_at(at + 2);
    let after = rest.trim_start_matches(RAISED);
    let exponent: String = rest[..rest.len() - after.len()].chars().map(level).collect();
    let after = match after {
        "" => String::new(),
        // Some renderers drop a plain space at the start of a span.
        _ => format!("<tspan dy=\"0.375em\">{}</tspan>", raise_exponents(&after.replacen(' ', "\u{a0}", 1))),
    };
    format!("{base}<tspan dy=\"-0.5em\" font-size=\"75%\">{exponent}</tspan>{after}")
}

/// `text` as the content of an element or a quoted attribute, in HTML or SVG.
pub(crate) fn markup(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;").replace('\'', "&#39;")
}

/// At most `most` characters of `text`, with the invisible ones and those that XML forbids spelled
/// out. The middle gives way, since names and paths tend to differ at their ends.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    let text = escape::terminal(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    let length = text.chars().count();
    if length <= most {
        return text;
    }
    let tail = most / 3;
    let head = text.chars().take(most.saturating_sub(tail + 1));
    head.chain(['…']).chain(text.chars().skip(length - tail)).collect()
}

/// About how many pixels `text` takes at a font `size`. No font is at hand to measure it.
pub(crate) fn text_width(text: &str, size: f64) -> f64 {
    let em = |c: char| match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'I' | ' ' | '.' | ',' | ':' | ';' | '\'' | '/' | '|' => 0.29,
        'r' | '(' | ')' | '-' => 0.34,
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '…' => 0.95,
        'A'..='Z' | '&' => 0.72,
        _ if RAISED.contains(&c) => 0.44,
        _ => 0.57 * display_width(c.encode_utf8(&mut [0; 4])) as f64,
    };
    size * text.chars().map(em).sum::<f64>()
}

/// `text` shortened to one line of `width` pixels.
pub(crate) fn fitted(text: &str, size: f64, width: f64) -> String {
    let text = shortened(text, 300);
    let mut ever_shorter = (1..=text.chars().count()).rev().map(|most| shortened(&text, most));
    ever_shorter.find(|text| text_width(text, size) <= width).unwrap_or_default()
}

/// `text` as lines of at most `width` pixels.
pub(crate) fn wrapped(text: &str, size: f64, width: f64) -> Vec<String> {
    let text = shortened(text, 1200);
    let wrap = |columns| textwrap::wrap(&text, columns).into_iter().map(String::from).collect::<Vec<_>>();
    let mut ever_narrower = (8..=(width / size * 2.6) as usize).rev().map(wrap);
    let lines = ever_narrower.find(|lines| lines.iter().all(|line| text_width(line, size) <= width));
    lines.into_iter().flatten().filter(|line| !line.is_empty()).collect()
}

/// A whole number in raised digits.
pub(crate) fn raised(exponent: i64) -> String {
    let raise = |c: char| RAISED[c.to_digit(10).map_or(10, |digit| digit as usize)];
    exponent.to_string().chars().map(raise).collect()
}
