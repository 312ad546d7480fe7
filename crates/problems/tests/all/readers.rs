//! Data files as people save them.

use asyspa_problems::{Objective, Problem, ProblemError, ProblemSpec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Saved, scattered};

fn read(contents: &[u8], adjust: impl Fn(ProblemSpec) -> ProblemSpec) -> Result<Problem, ProblemError> {
    Problem::new(&adjust(Saved::new(contents).spec("logistic", 1)))
}

/// A number that any change to the data would change.
fn digest(problem: &Problem) -> f64 {
    problem.total(&scattered(problem.dimension(), 1.0, 0))
}

const CLEAN: &str = "5.5,0,1\n4.25,1,2\n6,0,10\n0,1,1\n";

#[test]
fn every_spelling_gives_the_same_problem() {
    let expected = digest(&read(CLEAN.as_bytes(), |spec| spec).unwrap());
    for text in [
        "\u{feff}size,wet,kind\r\n5.5,0,1\r\n4.25,1,2\r\n\r\n6,0,10\r\n0,1,1",
        "ID , Size, Wet, Kind\n7,5.5,False,1.0\n8,4.25,True,2\n9,6,False,10\n3,0,True,+1\n",
        "sep=;\nsize;wet;kind\n5,5;0;1\n4,25;1;2\n6;0;10\n0;1;1,0\n",
        "My trees,,\n\nsize,wet,kind\n\"5.5\",0,1\n4.25,1,2\n# checked\n6,0,10\n0,1,1\n,,\n",
        ",0,1,2\n0,5.5,0,1\n1,4.25,1,2\n2,6,0,10\n3,0,1,1\n",
        "# label size wet\n1 5.5 0\n2  4.25 1\n10 6 0\n1 0 1\n",
        "5.5\t0\tash\n4.25\t1\tbirch\n6\t0\toak\n0\t1\tash\n",
        "ash,5.5,0,\nbirch,4.25,1,\noak,6,0,\nash,0,1,\n",
        "id,size,wet,kind,\n71,5.5,0,1\n18,4.25,1,2\n93,6,0,10\n35,0,1,1\n",
        "id,label,size,wet\n71,1,5.5,0,,\n18,2,4.25,1,,\n93,10,6,0,,\n35,1,0,1,,\n",
        "\"size\" \"wet\" \"kind\"\n\"1\" 5.5 0 1\n\"2\" 4.25 1 2\n\"3\" 6 0 10\n\"4\" 0 1 1\n",
        "size;wet;kind\n5.500;0;1\n4.250;1;2\n6.000;0;10\n0.000;1;1\n",
        "+1 1:5.5\n2 2:1 1:4.25 # checked\n10 1:6 2:0\n1 2:1\n",
        "1 0:5.5\n2 0:4.25 1:1\n10 0:6\n1 1:1\n",
    ] {
        let problem = read(text.as_bytes(), |spec| spec).unwrap_or_else(|error| panic!("{text}: {error}"));
        approx::assert_relative_eq!(digest(&problem), expected, max_relative = 1e-14);
    }
    let utf16: Vec<u8> = format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(digest(&read(&utf16, |spec| spec).unwrap()), expected);
}

#[test]
fn columns_can_be_chosen_and_every_guess_is_told() {
    let text = b"Id,Tree Kind,size,finder,wet\n1,1,5.5,x,0\n2,2,4.25,y,1\n3,10,6,x,0\n4,1,0,z,1\n";
    let problem = read(text, |spec| spec.with("label", "tree_kind").with("ignore", vec![4])).unwrap();
    assert_eq!(digest(&problem), digest(&read(CLEAN.as_bytes(), |spec| spec).unwrap()));
    assert!(problem.notes()[0].contains("skipped column 1 (\"Id\")"));
    let model = problem.model(&[0.0; 9]).unwrap();
    assert_eq!(model["classes"], serde_json::json!(["1", "2", "10"]));
    assert_eq!(
        (&model["features"][0]["name"], &model["features"][0]["shift"]),
        (&"size".into(), &3.9375.into())
    );
    assert!(read(CLEAN.as_bytes(), |spec| spec).unwrap().notes()[0].contains("column 3 for the label"));
}

#[test]
fn a_bad_file_gets_its_line_and_cause() {
    for (text, cause) in [
        ("", "found no rows"),
        ("a,b\n", "no rows of data"),
        ("1,2,a\n3,4,a\n", "every label is \"a\""),
        ("1,?,a\n3,4,b\n5,6,a\n", ":1: column 2 has a missing value"),
        ("x,y,label\n1,2,a\n3,4,\n", ":3: column 3 (\"label\") has a missing value"),
        ("1,2,a\n3,4,b\n5,inf,a\n", ":3: \"inf\" in column 2 is not finite"),
        (
            "1,2,a\n3,4,b\n5,6,a\n7,8",
            ":4: this row has 2 cells, and the others have 3: was the file cut off?",
        ),
        ("1,2\n3,4,b\n5,6,a\n7,8,b\n", ":1: this row has 2 cells"),
        ("size,town,label\n1,Ayr,a\n2,Ely,b\n", ":2: \"Ayr\" in column 2 (\"town\") is not a number"),
        ("class,size,target\n1,2,3\n4,5,6\n", "could be the label"),
        ("id,size,label\n1,2,1\n2,3,2\nTotal,5,3\n", ":4: this row holds totals"),
        ("1e300,a\n-1e300,b\n", "too large to standardize"),
        (
            "height;label\n980;a\n1.020;b\n950;a\n",
            ":3: \"1.020\" in column 1 (\"height\") stands among whole",
        ),
        ("1.020\ta\n1.020.300\tb\n", "thousands separator"),
        (
            "1,7.5,400\n2,8.5,437\n1,7,474\n2,9,511\n1,6,548\n2,8,585\n",
            "a single row. They were taken from column 3: choose the column with --label, such as --label 1",
        ),
        (&"1,3,0.1\n2,4,0.2\n1,5,0.3\n2,6,1.4\n1,7,1.5\n".repeat(3), "5 of their 5 values are fractions"),
        ("0, 3 1:0.5 2:1\n1, 4 1:0.1 2:0.8\n", ":1: this row has several labels, \"0, 3\""),
        ("0 1:0.5\n1,4 1:0.1\n", ":2: this row has several labels"),
        ("0 3 1:0.5 2:1\n1 4 1:0.1 2:0.8\n", ":1: this row has several labels"),
        ("1 1:2\n2 1:3 1:4\n", ":2: index 1 appears twice"),
        ("1 1:2\n2 1:x\n", ":2: \"1:x\" is not like 3:0.5"),
        ("1 1:2\n2 99999999999:1\n", "above the limit"),
    ] {
        let error = read(text.as_bytes(), |spec| spec).unwrap_err().to_string();
        assert!(error.contains("data.txt") && error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn a_column_of_times_does_not_make_a_table_libsvm() {
    let expected = digest(&read(CLEAN.as_bytes(), |spec| spec).unwrap());
    for (delimiter, when) in
        [(",", "2024-05-01 10:10"), (";", "01.05.2024 9:30"), (", ", "10:10"), (" ", "10:10")]
    {
        let row = |row: &str| format!("{}{delimiter}{when}\n", row.replace(',', delimiter));
        let text: String = CLEAN.lines().map(row).collect();
        let problem = read(text.as_bytes(), |spec| spec.with("label", 3).with("ignore", vec![4]));
        assert_eq!(digest(&problem.unwrap_or_else(|error| panic!("{text}: {error}"))), expected);
    }
}

#[test]
fn a_point_is_decimal_where_any_cell_proves_it() {
    let mean = |text: &str| {
        let problem = read(text.as_bytes(), |spec| spec).unwrap();
        let told = problem.notes().iter().any(|note| note.contains("thousands"));
        (problem.model(&[0.0; 6]).unwrap()["features"][0]["shift"].as_f64().unwrap(), told)
    };
    assert_eq!(mean("3;1;a\n1.125;0.5;b\n"), (2.0625, false));
    assert_eq!(mean("3.000;1;a\n1.125;2;b\n"), (2.0625, true));
}

#[test]
fn a_header_with_a_trailing_comma_names_the_id_and_the_label() {
    let problem = read(b"id,diagnosis,radius,\n84,M,17.9\n85,B,12.1\n91,M,19.6\n", |spec| spec).unwrap();
    let model = problem.model(&[0.0; 4]).unwrap();
    assert_eq!(
        (&model["classes"], &model["features"][0]["name"]),
        (&serde_json::json!(["B", "M"]), &"radius".into())
    );
}

#[test]
fn a_chosen_label_may_have_any_classes() {
    let problem = read(b"1,10\n2,11\n1,12\n2,13\n1,14\n", |spec| spec.with("label", 2)).unwrap();
    assert_eq!(problem.dimension(), 10);
}

#[test]
fn a_row_past_the_limit_names_the_limit() {
    let row = "1,".repeat(asyspa_files::limits::COLUMNS) + "a\n";
    let error = read(row.as_bytes(), |spec| spec).unwrap_err().to_string();
    assert!(error.contains(":1: this row has more than the limit of 4000000 cells"), "{error}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damaged_files_are_refused_or_give_a_finite_objective(
        original in prop::sample::select(vec![CLEAN, "id,a,label\n1,2,x\n2,3,y\n3,5,x\n", "1 1:2 3:4\n2 2:1\n1\n"]),
        edits in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(&b"\n\n,,; \t\"#:.-e019x\xff"[..])), 0..6),
    ) {
        let mut bytes = original.as_bytes().to_vec();
        for (place, byte) in edits {
            bytes.insert(place.index(bytes.len()), byte);
        }
        match read(&bytes, |spec| spec) {
            Ok(problem) => prop_assert!(digest(&problem).is_finite()),
            Err(error) => prop_assert!(error.to_string().contains("data.txt")),
        }
    }
}
