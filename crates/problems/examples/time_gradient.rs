//! Times the logistic gradient on a data file, for `benches/gradient.py`.
//!
//! Each line of standard input is a point x as a JSON array. The answer is a line of JSON with
//! the `gradient` there and the `seconds` that it took.

use std::error::Error;
use std::time::Instant;

use asyspa_problems::{Objective, Problem, ProblemSpec};

fn main() -> Result<(), Box<dyn Error>> {
    let file = std::env::args().nth(1).ok_or("usage: time_gradient DATA_FILE")?;
    let problem = Problem::new(&ProblemSpec::new("logistic").with("nodes", 1).with("data", file))?;
    let mut gradient = vec![0.0; problem.dimension()];
    for line in std::io::stdin().lines() {
        let x: Vec<f64> = serde_json::from_str(&line?)?;
        if x.len() != gradient.len() {
            return Err(format!("x needs {} numbers", gradient.len()).into());
        }
        let start = Instant::now();
        problem.subgradient(0, &x, &mut gradient);
        let seconds = start.elapsed().as_secs_f64();
        println!("{}", serde_json::json!({ "seconds": seconds, "gradient": gradient }));
    }
    Ok(())
}
