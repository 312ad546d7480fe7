//! Audits seeded runs, some with a planted bug, and counts false alarms and wrong causes.
//!
//! `cargo run --release --example sweep -- [RUNS [FIRST_SEED]]`. A single run also prints its findings.

mod bug;
mod case;
mod printer;
#[cfg(test)]
mod tests;
mod verdict;

use std::collections::BTreeMap;
use std::process::ExitCode;

use rayon::prelude::*;

use case::Case;
use verdict::Verdict;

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

fn sweep(seeds: std::ops::Range<u64>) -> Vec<(Case, Verdict)> {
    seeds.into_par_iter().map(Case::new).map(judged).collect()
}

fn judged(case: Case) -> (Case, Verdict) {
    let verdict = Verdict::of(&case, &case.run());
    (case, verdict)
}

fn failures(judged: &[(Case, Verdict)]) -> Vec<String> {
    let failure = |(case, verdict): &(Case, Verdict)| match verdict {
        Verdict::FalseAlarm(what) => Some(format!("False alarm in {case}: {what}")),
        Verdict::WrongCause(what) => Some(format!("Wrong cause in {case}: {what}")),
        Verdict::Missed => Some(format!("Missed the bug in {case}")),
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

fn print_table(judged: &[(Case, Verdict)]) {
    let mut rows: BTreeMap<(bool, &str), [usize; 9]> = BTreeMap::new();
    for (case, verdict) in judged {
        let column = match verdict {
            Verdict::Clean => 1,
            Verdict::Unseen | Verdict::Missed => 2,
            Verdict::Facts => 3,
            Verdict::AmongRivals => 4,
            Verdict::Equivalent => 5,
            Verdict::Named => 6,
            Verdict::WrongCause(_) => 7,
            Verdict::FalseAlarm(_) => 8,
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
