//! Builds Ã(k) and Φ(k,t) from a recorded run, in exact fractions and in floats.

use std::error::Error;

use asyspa::augmented::AugmentedGraph;
use asyspa::log::{ReadOptions, Schedule, read};
use asyspa::model::Rational;

const LOG: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/lockstep");

/// The first column of Ã(0), and the largest difference between two real columns of Φ(K,0).
fn measure() -> Result<(Vec<String>, f64), Box<dyn Error>> {
    let schedule = Schedule::new(&read(&[LOG], &ReadOptions::default())?)?;
    let graph = AugmentedGraph::new(&schedule);
    let first = graph.sparse::<Rational>(0)?;
    let phi = graph.product::<f64>(schedule.instants(), 0)?;
    let entry = |row, column| phi.get_entry(row, column).map_or(0.0, |entry| entry.into_value());
    let apart = (0..graph.size()).map(|row| (entry(row, 0) - entry(row, 1)).abs()).fold(0.0, f64::max);
    Ok((first.col(0).values().iter().map(Rational::to_string).collect(), apart))
}

fn main() -> Result<(), Box<dyn Error>> {
    let (shares, apart) = measure()?;
    println!("Node 0 starts by splitting its mass into {}.", shares.join(" and "));
    println!("By the end, where a unit of mass lies depends on where it started by {apart:.1e}.");
    Ok(())
}

#[test]
fn a_ring_halves_its_mass_and_mixes() {
    let (shares, apart) = measure().unwrap();
    assert_eq!(shares, ["1/2", "1/2"]);
    assert!(apart < 1e-6, "{apart}");
}
