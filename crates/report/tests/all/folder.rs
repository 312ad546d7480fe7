use std::fs;

use asyspa_files::Guard;
use asyspa_model::{Axis, Figure};
use asyspa_report::write_figures;

fn named(names: &[&str]) -> Vec<Figure> {
    names.iter().map(|&name| Figure::new(name, "", Axis::linear(""), Axis::linear(""))).collect()
}

#[test]
fn names_stay_distinct_and_inside_the_folder() {
    let folder = tempfile::tempdir().unwrap();
    let written = write_figures(&folder, &named(&["gap", "Gap", "../up", ""]), &Guard::default()).unwrap();
    let images: Vec<_> = written.iter().step_by(2).map(|path| path.strip_prefix(&folder).unwrap()).collect();
    assert_eq!(images, ["gap.svg", "Gap-2.svg", "up.svg", "figure.svg"].map(std::path::Path::new));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 8);
}

#[test]
fn an_input_in_the_way_stops_every_file() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("weights.csv");
    fs::write(&input, "mine").unwrap();
    let error = write_figures(&folder, &named(&["gap", "weights"]), &Guard::new([&input])).unwrap_err();
    assert!(error.to_string().contains("weights.csv"), "{error}");
    assert_eq!(fs::read_to_string(&input).unwrap(), "mine");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
