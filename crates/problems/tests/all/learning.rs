//! The classifiers, against the paper's formulas written out plainly.

use approx::assert_relative_eq;
use asyspa_model::vector::{distance, dot, norm};
use asyspa_problems::{BuildOptions, Objective, Problem, ProblemError, ProblemSpec};

use crate::support::{Saved, gradient, problem, scattered};

/// Two measurements that are sometimes zero, then a category as `levels` columns of 0 and 1.
fn table(rows: usize, levels: usize, classes: usize) -> Vec<(Vec<f64>, usize)> {
    let row = |row: usize| {
        let level = (row * row / 7) % levels;
        let mut features = vec![(row * 37 % 11) as f64, 1e6 * f64::from(!row.is_multiple_of(5)) + row as f64];
        features.extend((0..levels).map(|column| f64::from(column == level)));
        (features, (row * 37 % 11 + level + row / 50) % classes)
    };
    (0..rows).map(row).collect()
}

fn save(table: &[(Vec<f64>, usize)]) -> Saved {
    let line = |(features, label): &(Vec<f64>, usize)| {
        features.iter().map(|value| format!("{value},")).collect::<String>() + &format!("{label}\n")
    };
    Saved::new(table.iter().map(line).collect::<String>())
}

fn plain_objective(kind: &str, table: &[(Vec<f64>, usize)], classes: usize, x: &[f64]) -> f64 {
    let mean =
        |of: &dyn Fn(&[f64]) -> f64| table.iter().map(|(row, _)| of(row)).sum::<f64>() / table.len() as f64;
    let moments = [0, 1].map(|j| {
        let center = mean(&|row| row[j]);
        (center, mean(&|row| (row[j] - center).powi(2)).sqrt())
    });
    let loss = |(row, label): &(Vec<f64>, usize)| -> f64 {
        let mut row = [row, &[1.0][..]].concat();
        row.iter_mut()
            .zip(moments)
            .for_each(|(value, (center, deviation))| *value = (*value - center) / deviation);
        let score = |class: usize| row.iter().zip(x.chunks(classes)).map(|(s, x)| s * x[class]).sum::<f64>();
        let excesses = (0..classes).map(|class| score(class) - score(*label));
        match kind {
            "logistic" => excesses.map(f64::exp).sum::<f64>().ln(),
            _ => excesses.map(|excess| (excess + 1.0).max(0.0)).sum::<f64>() - 1.0,
        }
    };
    table.iter().map(loss).sum::<f64>() + 0.5 * dot(x, x)
}

#[test]
fn values_follow_the_formulas_and_gradients_their_finite_differences() {
    for (kind, classes) in ["logistic", "svm"].into_iter().flat_map(|kind| (2..=14).map(move |k| (kind, k))) {
        let table = table(700, 2 + classes, classes);
        let saved = save(&table);
        let problem = Problem::new(&saved.spec(kind, 2)).unwrap();
        let x = scattered(problem.dimension(), 0.8, 1);
        assert_relative_eq!(
            problem.total(&x),
            plain_objective(kind, &table, classes, &x),
            max_relative = 1e-13
        );
        for (k, slope) in gradient(&problem, 1, &x).into_iter().enumerate() {
            let at = |step: f64| problem.value(1, &[&x[..k], &[x[k] + step], &x[k + 1..]].concat());
            assert_relative_eq!((at(1e-7) - at(-1e-7)) / 2e-7, slope, epsilon = 1e-4);
        }
    }
}

#[test]
fn the_softmax_stays_finite_at_huge_scores() {
    let problem = problem("kind = 'logistic'\nnodes = 1\nrows = 50");
    let x = scattered(problem.dimension(), 1e100, 0);
    assert_relative_eq!(problem.total(&x), 0.5 * dot(&x, &x));
    assert!(norm(&gradient(&problem, 0, &x)).is_finite());
}

#[test]
fn the_solver_finds_the_svm_optimum_of_two_points() {
    // With s = ∓1 and u the difference of the two classes' slopes, f = 2·max(0, 1 − u) + u²/4.
    let optimum = Problem::new(&Saved::new("-1,a\n1,b\n").spec("svm", 1)).unwrap().optimum().unwrap().clone();
    assert!(optimum.certified_gap < 1e-10);
    assert!((0.25 - 1e-15..=0.25 + optimum.certified_gap + 1e-15).contains(&optimum.value));
}

#[test]
fn problems_too_large_for_a_formed_hessian_are_solved_too() {
    let saved = save(&table(200, 340, 3));
    for kind in ["logistic", "svm"] {
        let problem = Problem::new(&saved.spec(kind, 1)).unwrap();
        let optimum = problem.optimum().unwrap();
        assert!(problem.dimension() > 1000 && optimum.certified_gap < 1e-9 * optimum.value, "{kind}");
        assert!(problem.subgradient_error(0, &optimum.point, 1e-3, &vec![0.0; problem.dimension()]) < 1e-2);
    }
}

#[test]
fn a_rank_that_keeps_one_shard_computes_what_the_whole_does() {
    let saved = save(&table(2500, 5, 4));
    for split in ["even", "sorted"] {
        let spec = saved.spec("logistic", 3).with("split", split);
        let mut options = BuildOptions::default();
        options.only_node = Some(2);
        let (whole, part) = (Problem::new(&spec).unwrap(), Problem::with_options(&spec, &options).unwrap());
        let x = scattered(whole.dimension(), 1.0, 2);
        assert_eq!(gradient(&part, 2, &x), gradient(&whole, 2, &x));
        assert_eq!((part.spec(), part.suggested_stepsize()), (whole.spec(), whole.suggested_stepsize()));
        assert!(part.value(0, &x).is_nan() && part.optimum().is_none());
    }
}

#[test]
fn a_sorted_split_gives_each_node_its_own_class() {
    // At the origin, the constant feature's slope for a class is rows/classes − that class's rows.
    let constant = |split: &str, node| {
        let problem =
            problem(&format!("kind = 'logistic'\nnodes = 3\nrows = 90\nfeatures = 1\nsplit = '{split}'"));
        gradient(&problem, node, &[0.0; 6])[3..].to_vec()
    };
    assert!(distance(&constant("sorted", 1), &[10.0, -20.0, 10.0]) < 1e-12);
    assert!(norm(&constant("even", 1)) < 1e-12);
}

#[test]
fn a_description_notices_that_its_file_has_changed_or_gone() {
    let saved = Saved::new("1.5,a\n2.5,b\n0.5,a\n");
    let logged = Problem::new(&saved.spec("svm", 1)).unwrap().spec().clone();
    std::fs::write(&saved.path, "size;class\r\n1,5;a\r\n2,5;b\r\n0,5;a\r\n").unwrap();
    assert!(Problem::new(&logged).is_ok());
    std::fs::write(&saved.path, "1.5,a\n2.5,b\n0.5,b\n").unwrap();
    assert!(matches!(Problem::new(&logged), Err(ProblemError::DataChanged(_))));
    std::fs::remove_file(&saved.path).unwrap();
    assert!(matches!(Problem::new(&logged), Err(ProblemError::File(_))));
}

#[test]
#[ignore = "needs ../shared"]
fn the_solver_agrees_with_scikit_learn_on_covertype() {
    for (file, f_star) in
        [("covertype-15120.csv", 10_670.039_746), ("covertype-92962.data.gz", 58_717.694_370)]
    {
        let path = format!("{}/../../../shared/data/{file}", env!("CARGO_MANIFEST_DIR"));
        let problem =
            Problem::new(&ProblemSpec::new("logistic").with("nodes", 4).with("data", path)).unwrap();
        assert_relative_eq!(problem.optimum().unwrap().value, f_star, max_relative = 1e-10);
        assert!(problem.optimum().unwrap().certified_gap < 1e-9);
    }
}
