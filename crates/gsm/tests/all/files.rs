//! Run files and order files.

use asyspa_gsm::{GsmError, Increments, MethodPlan, Noise, Order, Radius, RunFile, read_order};
use asyspa_problems::ProblemSpec;

fn order(text: &str) -> Result<(Order, Option<Increments>), GsmError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    read_order(file.path())
}

#[test]
fn an_order_is_read_however_it_is_written() {
    let listed = Order::Listed(vec![1, 3, 2]);
    for text in ["1 3 2", "[1, 3, 2]\n", "\u{feff}Node\r\n1\r\n3\r\n\r\n2\r\n", "# s(k)\n1.0e+00\n3.0\n2"] {
        assert_eq!(order(text).unwrap(), (listed.clone(), None), "{text:?}");
    }
    for text in ["1:2 3:1 2:5", "increment;node\n2;1\n1;3\n5;2"] {
        assert_eq!(order(text).unwrap(), (listed.clone(), Some(Increments::Listed(vec![2, 1, 5]))));
    }
}

#[test]
fn a_bad_order_is_refused_with_its_cause() {
    for (text, cause) in
        [("1\n0", "count from 1"), ("1:2 3", "only some"), ("# none", "no node"), ("1.5", "1.5")]
    {
        let error = order(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_run_survives_toml_and_json() {
    let mut plan = MethodPlan::new("0.3/k^0.6".parse().unwrap(), 2, vec![0.1 + 0.2]);
    (plan.order, plan.increments) = (Order::Listed(vec![2, 1]), Increments::Listed(vec![1, 4]));
    plan.seed = u64::MAX;
    for noise in
        [Noise::Adversarial(Radius::new(1.0, Some(0.5))), Noise::Points { points: vec![vec![1e-300]; 2] }]
    {
        plan.noise = noise;
        let run = RunFile::new(ProblemSpec::generate("abs", 2, 1, 0).unwrap().scaled(1e-9), plan.clone());
        assert_eq!(RunFile::parse(&run.to_toml().unwrap()).unwrap(), run);
        assert_eq!(RunFile::parse(&serde_json::to_string(&run).unwrap()).unwrap(), run);
    }
}

#[test]
fn a_later_format_is_refused_by_its_number() {
    let error = RunFile::parse("format = 2\nnovelty = true").unwrap_err().to_string();
    assert!(error.contains("format 2"), "{error}");
}
