//! Audits a recorded run as a test would, and shows what a failing test prints.

use std::error::Error;

use asyspa::{Options, Rule, audit_files, ensure_passed};

const LOG: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/gradient-tracking");

fn audit_as(rule: &str) -> Result<(), Box<dyn Error>> {
    let mut options = Options::default();
    options.rule = Some(Rule::built_in(rule)?);
    options.require = vec!["x".to_owned()];
    Ok(ensure_passed(&audit_files(&[LOG], &options)?)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    audit_as("gradient-tracking")?;
    let failure = audit_as("dgd").err().ok_or("the run passed for another algorithm")?;
    println!("The run is gradient tracking. Taken for DGD, it fails:\n\n{failure}");
    Ok(())
}

#[test]
fn the_run_is_gradient_tracking() -> Result<(), Box<dyn Error>> {
    audit_as("gradient-tracking")
}

#[test]
fn it_is_not_dgd() {
    assert!(audit_as("dgd").unwrap_err().to_string().contains("state-mismatch"));
}
