//! Each test leaves its image in `target/tmp/plots`, to be looked at.

use asyspa_files::Guard;
use asyspa_model::{Axis, Figure, Role, Series};
use asyspa_report::{plot, write_figures};
use proptest::prelude::*;

const BLUE: &str = "stroke=\"#0072B2\" stroke-width=\"12\"";

fn sampled(count: u32, of: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
    (1..=count).map(f64::from).map(|k| (k, of(k))).collect()
}

fn semilog(name: &str, points: Vec<(f64, f64)>) -> Figure {
    Figure::new(name, name, Axis::linear("instant k"), Axis::log("error")).with(Series::new(
        "measured",
        Role::Data,
        points,
    ))
}

fn drawn(figure: Figure) -> String {
    let folder = concat!(env!("CARGO_TARGET_TMPDIR"), "/plots");
    std::fs::read_to_string(&write_figures(folder, &[figure], &Guard::default()).unwrap()[0]).unwrap()
}

/// The points of each polyline whose element contains `style`.
fn polylines(svg: &str, style: &str) -> Vec<Vec<(i64, i64)>> {
    let point = |text: &str| text.split_once(',').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap()));
    let elements = svg.lines().filter(|line| line.starts_with("<polyline") && line.contains(style));
    elements.map(|line| line.split('"').nth_back(1).unwrap().split(' ').filter_map(point).collect()).collect()
}

#[test]
fn a_far_bound_is_noted_and_leaves_the_data_its_height() {
    let height = |svg: &str| {
        let curve = &polylines(svg, BLUE)[0];
        curve[curve.len() - 1].1 - curve[0].1
    };
    let alone = semilog("far-bound", sampled(900, |k| 2.0 * 0.98f64.powf(k)));
    let svg = drawn(
        alone
            .clone()
            .with(Series::of_log10("paper's bound", Role::Bound, vec![(1.0, 4431.2), (900.0, 4431.2)]))
            .with(Series::of_log10("floor", Role::Bound, vec![(1.0, -4000.0), (900.0, -4431.0)]))
            .with(Series::new("fitted rate", Role::Guide, sampled(2000, |k| 9.0 * 0.97f64.powf(k)))),
    );
    assert!(svg.contains("above the plot, at 10<tspan dy=\"-0.5em\" font-size=\"75%\">4431<"));
    assert!(svg.contains("↓ floor: below the plot"));
    assert_eq!(height(&svg), height(&plot::svg(&alone)));
}

#[test]
fn a_near_bound_is_drawn() {
    let mut figure = semilog("near-bound", sampled(100_000, |k| (1.1 + k.sin()) / k))
        .with(Series::new("printed bound", Role::Bound, sampled(100_000, |k| 2e6 / k.sqrt())))
        .with(Series::new("schedule bound", Role::Bound, sampled(100_000, |k| 9.0 / k.sqrt())))
        .captioned("A caption that is long enough to need a second line. ".repeat(4));
    figure.x = Axis::log("step k");
    let svg = drawn(figure);
    assert!(polylines(&svg, "#D55E00")[0].len() > 100 && !svg.contains("above the plot"));
    assert!(svg.len() < 100_000);
}

#[test]
fn a_blow_up_never_looks_like_convergence() {
    let svg = drawn(semilog("blow-up", sampled(400, |k| if k > 350.0 { f64::NAN } else { 10f64.powf(k) })));
    let curve = &polylines(&svg, BLUE)[0];
    assert!(curve.is_sorted_by(|a, b| a.1 >= b.1), "the line only rises");
    let flags = polylines(&svg, "stroke=\"#0072B2\" stroke-width=\"10\"");
    assert!(flags.len() > 5 && flags.iter().flatten().all(|point| point.1 < curve[curve.len() - 1].1));
    assert!(svg.contains("NaN or infinite"));
}

#[test]
fn zeros_and_negatives_break_the_line_and_are_flagged() {
    let value = |k: f64| match k as u32 {
        30..40 => 0.0,
        70..75 => -1e-9,
        _ => 1.0 / k,
    };
    let svg = drawn(semilog("zeros", sampled(100, value)));
    assert_eq!(polylines(&svg, BLUE).len(), 3 + 1, "three pieces and the legend's sample");
    assert!(svg.contains("exactly 0") && svg.contains("negative"));
}

#[test]
fn empty_and_constant_series_are_drawn_as_such() {
    assert!(drawn(semilog("empty", Vec::new())).contains("nothing to draw"));
    let flat = polylines(&drawn(semilog("constant", sampled(9, |_| 0.25))), BLUE).remove(0);
    assert!(flat.len() == 9 && flat.iter().all(|point| point.1 == flat[0].1));
    assert!(drawn(semilog("wide", vec![(1.0, 1e-300), (2.0, 1e300)])).contains(">−300<"));
}

#[test]
fn a_change_in_the_seventh_digit_looks_flat() {
    let curve = polylines(&drawn(semilog("stuck", sampled(9, |k| 16.0 - 1e-7 * k))), BLUE).remove(0);
    assert!(curve.iter().all(|point| (point.1 - curve[0].1).abs() <= 1));
}

#[test]
fn fourteen_series_look_different() {
    let mut figure = Figure::new("many", "Many series", Axis::linear("time (s)"), Axis::linear("weight y"));
    for node in 0..14 {
        let points = sampled(5000, |k| f64::from(node) * (1.0 - (-k / 900.0).exp()) + 0.2 * (k / 40.0).sin());
        figure.series.push(Series::new(format!("node {node}"), Role::Data, points));
    }
    let svg = drawn(figure);
    let elements: Vec<_> = svg.split("<polyline").collect();
    let look = |sample: &&str| {
        let colour = sample.split('"').nth(3).unwrap().to_owned();
        (colour, sample.contains("<circle"), sample.matches(',').count(), sample.contains("#FFFFFF"))
    };
    let looks: std::collections::HashSet<_> = elements[elements.len() - 14..].iter().map(look).collect();
    assert_eq!(looks.len(), 14);
    assert!(svg.len() < 100_000, "{}", svg.len());
}

#[test]
fn labels_stay_text() {
    let hostile = "=cmd|<script>alert(1)</script>\"&\u{1b}[2J\u{ffff}";
    let names = vec![hostile.to_owned(), "W".repeat(900), "节点".repeat(40), "w3".to_owned()];
    let band = vec![(0.0, 0.5), (3.0, 0.8), (3.0, 1.1), (0.0, 1.6)];
    let figure =
        Figure::new("hostile", hostile.repeat(3), Axis::named(hostile, names), Axis::linear("y".repeat(500)))
            .with(Series::new(hostile, Role::Marks, vec![(0.0, 1.41), (1.0, 1.02), (2.0, 0.84), (3.0, 0.73)]))
            .with(Series::new("W".repeat(900), Role::Band, band));
    let table = plot::csv(&figure);
    assert!(table.lines().nth(1).unwrap().starts_with("\"'=cmd|"), "{table}");
    let svg = drawn(figure);
    assert!(
        svg.contains("&lt;script&gt;") && !svg.contains("<script") && !svg.contains(['\u{1b}', '\u{ffff}'])
    );
}

#[test]
fn the_table_keeps_every_digit_and_every_size() {
    let figure = semilog("table", vec![(1.0, 0.1 + 0.2), (2.0, f64::NAN)]).with(Series::of_log10(
        "a, b",
        Role::Bound,
        vec![(1.0, 2.0), (2.0, 4431.5)],
    ));
    let rows = "measured,1,0.30000000000000004,\nmeasured,2,NaN,\n\"a, b\",1,100,2\n\"a, b\",2,,4431.5\n";
    assert_eq!(plot::csv(&figure), format!("series,x,y,log10_y\n{rows}"));
}

fn any_series() -> impl Strategy<Value = Series> {
    let edge = prop::sample::select(vec![f64::MAX, f64::MIN, 5e-324, 1.0, 1.0 + 1e-11, 1e17]);
    let number = prop_oneof![prop::num::f64::ANY, -3.0..3.0, edge];
    let role = prop::sample::select(vec![Role::Data, Role::Marks, Role::Band, Role::Bound, Role::Guide]);
    (role, prop::collection::vec((number.clone(), number), 0..4), any::<bool>()).prop_map(
        |(role, points, log)| {
            if log { Series::of_log10("s", role, points) } else { Series::new("s", role, points) }
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_numbers_stay_on_the_sheet(series in prop::collection::vec(any_series(), 0..3), logs: [bool; 2]) {
        let [x, y] = logs.map(|log| if log { Axis::log("") } else { Axis::linear("") });
        let svg = plot::svg(&series.into_iter().fold(Figure::new("any", "", x, y), Figure::with));
        for (x, y) in polylines(&svg, "").concat() {
            prop_assert!((0..=720 * 8).contains(&x) && (0..=600 * 8).contains(&y), "{x},{y}");
        }
    }
}
