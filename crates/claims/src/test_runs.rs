//! Small runs for the unit tests, which look inside a [`Run`].

use std::fmt::Write;

use asyspa_problems::{Problem, ProblemSpec};

use crate::Options;
use crate::run::Run;

const NODES: usize = 6;

/// Shows `inspect` a correct run: a directed ring in lockstep, with f_i = ½(x − i)² and ρ = 0.5/k.
pub(crate) fn on_ring<T>(rounds: usize, inspect: impl FnOnce(&mut Run<'_>) -> T) -> T {
    let mut x = [0.0; NODES];
    let mut text = "time,node,event,peer,x,z,grad\n".to_owned();
    (0..NODES).for_each(|node| writeln!(text, "0,{node},init,,0,,").unwrap());
    for round in 1..=rounds {
        let (sent, before) = (round - 1, x);
        for (node, x) in x.iter_mut().enumerate() {
            let (next, previous) = ((node + 1) % NODES, (node + NODES - 1) % NODES);
            let z = (before[node] + before[previous]) / 2.0;
            let slope = z - node as f64;
            *x = z - 0.5 / round as f64 * slope;
            writeln!(text, "{sent},{node},send,{next},,,\n{sent}.5,{node},recv,{previous},,,").unwrap();
            writeln!(text, "{round},{node},update,,{x:?},{z:?},{slope:?}").unwrap();
        }
    }
    let spec = ProblemSpec::new("quadratic").with("centers", (0..NODES).collect::<Vec<_>>());
    on_log(text, &solving(&spec), inspect)
}

/// The options of a run on this problem with ρ = 0.5/k.
pub(crate) fn solving(spec: &ProblemSpec) -> Options {
    Options {
        stepsize: "0.5/k".parse().ok(),
        problem: Some(Problem::new(spec).unwrap()),
        ..Options::default()
    }
}

/// Shows `inspect` the run that `text` logs.
pub(crate) fn on_log<T>(text: String, options: &Options, inspect: impl FnOnce(&mut Run<'_>) -> T) -> T {
    let log = asyspa_log::read_from("log", std::io::Cursor::new(text), &Default::default()).unwrap();
    Run::with(&log, options, |mut run| Ok(inspect(&mut run))).unwrap().0
}
