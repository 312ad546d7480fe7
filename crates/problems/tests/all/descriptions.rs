//! Problem files and bad descriptions.

use std::path::Path;

use asyspa_problems::{Problem, ProblemSpec};

use crate::support::Saved;

#[test]
fn the_naive_ring_heads_for_its_known_weighted_optimum() {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples/naive-ring.problem.toml");
    let problem = Problem::new(&ProblemSpec::read(&file).unwrap()).unwrap();
    approx::assert_abs_diff_eq!(&problem.optimum().unwrap().point[..], &[1.445, 1.285][..], epsilon = 1e-3);
    let drifted = problem.weighted_minimizer(&[1.41, 1.02, 0.84, 0.73]).unwrap();
    approx::assert_abs_diff_eq!(&drifted[..], &[0.94, 1.02][..], epsilon = 1e-2);
}

#[test]
fn a_problem_file_finds_its_data_beside_itself() {
    let saved = Saved::new("1.5,a\n2.5,b\n0.5,a\n");
    let file = saved.folder.path().join("problem.toml");
    std::fs::write(&file, "\u{feff}kind = 'svm'\r\nnodes = 1\r\ndata = 'data.txt'\r\n").unwrap();
    assert_eq!(Problem::new(&ProblemSpec::read(&file).unwrap()).unwrap().samples(), Some(3));
}

#[test]
fn a_bad_description_names_its_fault() {
    for (description, cause) in [
        ("kind = 'cubic'", "choose from abs, huber"),
        ("centers = [1]", "missing field `kind`"),
        ("kind = 'abs'\ncenter = [1]", "unknown field `center`"),
        ("kind = 'abs'\ncenters = []", "at least one row"),
        ("kind = 'abs'\ncenters = [[1, 2], [3]]", "row 2 of `centers` has 1 numbers"),
        ("kind = 'abs'\ncenters = [nan]", "finite number"),
        ("kind = 'abs'\ncenters = [1]\nscale = 0", "`scale`"),
        ("kind = 'abs'\ncenters = [1]\nstart = [1, 2]", "`start`"),
        ("kind = 'abs'\ncenters = [1]\nformat = 2", "format 2"),
        ("kind = 'hinge'\ncenters = [1, 2]\nslopes = [1]", "same shape"),
        ("kind = 'power'\ntheta = 2\ncenter = 0", "`theta`"),
        ("kind = 'power'\ntheta = 1\ncenter = 0\ntilts = [1, 1]", "sum to zero"),
        ("kind = 'least-squares'\nmatrices = [[1, 2]]\ntargets = [1]", "`targets[0]`"),
        ("kind = 'svm'\nnodes = 9\nrows = 5", "5 rows cannot be split among 9 nodes"),
        ("kind = 'svm'\nnodes = 2\ndata = '-'\nfingerprint = '1-0'", "a second time"),
        ("kind = 'svm'\nnodes = 2\ngamma = 0", "`gamma`"),
        ("kind = 'svm'\nnodes = 2\nrows = 1000000000000", "generated data set holds"),
    ] {
        let error =
            ProblemSpec::parse(description).and_then(|spec| Problem::new(&spec)).unwrap_err().to_string();
        assert!(error.contains(cause), "{description}: {error}");
    }
}

#[test]
fn an_unknown_kind_is_told_every_known_one() {
    let names: Vec<_> = asyspa_problems::kinds().iter().map(|kind| kind.name).collect();
    let error = ProblemSpec::generate("lasso", 2, 1, 0).unwrap_err().to_string();
    assert!(error.ends_with(&format!("choose from {}", names.join(", "))), "{error}");
}
