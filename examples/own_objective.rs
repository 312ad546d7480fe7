//! Checks a run's logged gradients against an objective that the workbench has never seen.

use std::error::Error;

use asyspa::log::LogBuilder;
use asyspa::model::Topology;
use asyspa::run::{Algorithm, Plan, Simulation};
use asyspa::{Audit, Objective, Options, Problem, audit};

/// f_i(x) = `scale` · ln cosh(x − i), on three nodes.
struct LogCosh {
    scale: f64,
}

impl Objective for LogCosh {
    fn nodes(&self) -> usize {
        3
    }

    fn dimension(&self) -> usize {
        1
    }

    fn value(&self, node: usize, x: &[f64]) -> f64 {
        self.scale * (x[0] - node as f64).cosh().ln()
    }

    fn subgradient(&self, node: usize, x: &[f64], gradient: &mut [f64]) {
        gradient[0] = self.scale * (x[0] - node as f64).tanh();
    }
}

/// Trains on the objective with this scale, and audits the run against that with the scale 1.
fn train_and_audit(scale: f64) -> Result<Audit, Box<dyn Error>> {
    let plan = Plan::new(Algorithm::ASYSPA, Topology::Ring(1).build(3, 0), "0.5/k".parse()?).updates(300);
    let mut log = LogBuilder::new("training");
    Simulation::new(&plan, &LogCosh { scale }).log(&mut log).run()?;
    let mut options = Options::default();
    options.problem = Some(Problem::custom(LogCosh { scale: 1.0 }));
    Ok(audit(&log.finish(), &options)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    for scale in [1.0, 0.5] {
        let audit = train_and_audit(scale)?;
        println!("With the scale {scale}: {}", audit.summary.headline);
        audit.findings.iter().for_each(|finding| println!("{}", finding.message));
    }
    Ok(())
}

#[test]
fn only_the_wrong_gradient_is_found() {
    let right = train_and_audit(1.0).unwrap();
    assert!(right.summary.passed && right.summary.checked.contains(&"grad"));
    assert_eq!(train_and_audit(0.5).unwrap().findings[0].kind, "gradient-mismatch");
}
