//! Runs the generalized subgradient method, and judges the paper's bounds on it.

use std::error::Error;

use asyspa::Problem;
use asyspa::claims::{Claim, judge_method};
use asyspa::gsm::MethodPlan;
use asyspa::problems::ProblemSpec;

fn judge() -> Result<Vec<Claim>, Box<dyn Error>> {
    let problem = Problem::new(&ProblemSpec::generate("abs", 5, 1, 1)?)?;
    let method = MethodPlan::new("1/k^0.75".parse()?, 20_000, problem.start());
    Ok(judge_method(&method, &problem)?.claims)
}

fn main() -> Result<(), Box<dyn Error>> {
    for claim in judge()? {
        println!("{} as {}: {}. {}", claim.id, claim.form, claim.verdict, claim.message);
    }
    Ok(())
}

#[test]
fn the_gap_stays_below_the_schedule_bound() {
    let claims = judge().unwrap();
    let sharp = claims.iter().find(|claim| claim.id == "gsm-rate").unwrap().sharp.as_ref().unwrap();
    assert!(sharp.observed.unwrap() <= sharp.bound.unwrap(), "{sharp:?}");
}
