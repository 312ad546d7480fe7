//! Audits seeded runs, some with a planted bug, and counts false alarms and wrong causes.
//!
//! `cargo run --release --example sweep -- [RUNS [FIRST_SEED]]`. A single run also prints its findings.

mod bug;
mod case;
mod printer;
mod score;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::process::ExitCode;

use rayon::prelude::*;

use case::Case;
use score::Score;

fn main() -> ExitCode {
    let numbers: Result<Vec<u64>, _> = std::env::args().skip(1).map(|word| word.parse()).collect();
    let (runs, first) = match numbers.as_deref() {
        Ok([]) => (10_000, 0),
        Ok(&[runs]) => (runs, 0),
        Ok(&[runs, first]) => (runs, first),
        _ => {
            eprintln!("Usage: sweep [RUNS [FIRST_SEED]]");
            return ExitCode::from(2);
        }
    };
    if runs == 1 {
        show(&Case::new(first));
    }
    let judged = sweep(first..first.saturating_add(runs));
    print_table(&judged);
    let failures = failures(&judged);
    failures.iter().for_each(|failure| println!("{failure}"));
    ExitCode::from(u8::from(!failures.is_empty()))
}

fn sweep(seeds: std::ops::Range<u64>) -> Vec<(Case, Score)> {
    seeds.into_par_iter().map(Case::new).map(judged).collect()
}

fn judged(case: Case) -> (Case, Score) {
    let score = Score::of(&case, &case.run());
    (case, score)
}

fn failures(judged: &[(Case, Score)]) -> Vec<String> {
    let failure = |(case, score): &(Case, Score)| match score {
        Score::FalseAlarm(what) => Some(format!("False alarm in {case}: {what}")),
        Score::WrongCause(what) => Some(format!("Wrong cause in {case}: {what}")),
        Score::Missed => Some(format!("Missed the bug in {case}")),
        _ => None,
    };
    judged.iter().filter_map(failure).collect()
}

fn show(case: &Case) {
    let trial = case.run();
    println!("{case}\n{:?}\n{}", trial.fired, trial.audit.summary.coverage);
    for finding in &trial.audit.findings {
        println!("\n{} at line {}: {}", finding.kind, finding.place.line.unwrap_or(0), finding.message);
    }
    println!();
}

fn print_table(judged: &[(Case, Score)]) {
    let mut rows: BTreeMap<(bool, &str), [usize; 9]> = BTreeMap::new();
    for (case, score) in judged {
        let column = match score {
            Score::Clean => 1,
            Score::Unseen | Score::Missed => 2,
            Score::Facts => 3,
            Score::AmongRivals => 4,
            Score::Equivalent => 5,
            Score::Named => 6,
            Score::WrongCause(_) => 7,
            Score::FalseAlarm(_) => 8,
        };
        for row in [(false, case.bug.name()), (true, "all")] {
            let counts = rows.entry(row).or_default();
            counts[0] += 1;
            counts[column] += 1;
        }
    }
    println!(
        "| planted | runs | log is correct | unseen | facts only | among rivals | equivalent | named | wrong cause | false alarm |"
    );
    println!("|---|{}", "--:|".repeat(9));
    for ((_, name), counts) in rows {
        println!("| {name} | {} |", counts.map(|count| count.to_string()).join(" | "));
    }
}
