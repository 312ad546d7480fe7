//! One simulated run, and the cost model that gives it a clock.

use std::ops::ControlFlow;

use asyspa_model::vector::{add_scaled, distance};
use asyspa_model::{Stepsize, Time, Topology};
use asyspa_problems::{Objective, Problem};
use asyspa_run::{Algorithm, Delay, Plan, Simulation, Snapshot, Timing};

use crate::ExperimentError;
use crate::curve::{Curve, RESOLUTION, Sample, TARGET, first_crossing};

/// One gradient of the whole data set, whatever its size here: what NumPy takes on all of
/// Covertype. So the paper's waits of 20 and 50 ms keep their weight against the computing.
const GRADIENT_SECONDS: f64 = 0.166;
/// What a message costs its sender, and again how long it travels.
const MESSAGE_SECONDS: f64 = 1e-4;
const JITTER: f64 = 0.1;
const SLOWED_SECONDS: f64 = 0.02;
const PACED_SECONDS: f64 = 0.05;

/// a in the constant stepsize. The paper's 0.1 would take two and a half times as many updates.
pub(crate) const CONSTANT: f64 = 0.25;
/// A run gives up on the target once a node's updates, each counted as its a, add up to this.
const MOST_STEPS: f64 = 5000.0;
const SAMPLES: f64 = 100.0;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Pace {
    /// Each node updates as soon as it has computed; the first `slowed` then wait.
    Computing { slowed: usize },
    /// The i-th node updates every i^`beta` × 50 ms.
    Uneven { beta: f64 },
}

impl Pace {
    /// The cost model, for a caption.
    pub fn describe(self) -> String {
        let ms = |seconds: f64| asyspa_model::words::number(1e3 * seconds);
        let updates = match self {
            Self::Computing { .. } => "nodes update back to back".to_owned(),
            Self::Uneven { .. } => format!("node i updates every i^β × {} ms", ms(PACED_SECONDS)),
        };
        let (gradient, message, jitter) = (ms(GRADIENT_SECONDS), ms(MESSAGE_SECONDS), 100.0 * JITTER);
        format!(
            "Virtual time: a gradient takes {gradient}/n ms, a message {message} ms to send and {message} ms to travel; {updates} (±{jitter}%)."
        )
    }

    fn timing(self, nodes: usize) -> Timing {
        let gradient = Time::from_seconds(GRADIENT_SECONDS / nodes as f64);
        let timing = match self {
            Self::Uneven { beta } => Timing::uneven(nodes, Time::from_seconds(PACED_SECONDS), beta),
            Self::Computing { slowed } => {
                let even = Timing::uneven(nodes, gradient, 0.0);
                (0..slowed)
                    .fold(even, |timing, node| timing.extra_wait(node, Time::from_seconds(SLOWED_SECONDS)))
            }
        };
        let message = Time::from_seconds(MESSAGE_SECONDS);
        // The simulator's updates take no time. Holding their messages for the time of the gradient
        // makes them as stale as real ones, and keeps the counter l from running ahead.
        timing.jitter(JITTER).send_cost(message).delay(Delay::Constant(gradient + message))
    }
}

/// The settings of one run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trial {
    pub kind: &'static str,
    pub sorted: bool,
    pub algorithm: Algorithm,
    pub nodes: usize,
    pub graph: Topology,
    pub pace: Pace,
    /// ρ(k) = `scale` / (k^`decay` × a node's own row count), as in the authors' program.
    pub scale: f64,
    pub decay: f64,
    /// The run's length in virtual seconds. Without one it runs to the target error.
    pub seconds: Option<f64>,
}

impl Trial {
    /// What the authors' program does by default: rows sorted by label, and a ring on which each
    /// node sends to the next third.
    pub fn usual(nodes: usize) -> Self {
        Self {
            kind: "logistic",
            sorted: true,
            algorithm: Algorithm::ASYSPA,
            nodes,
            graph: Topology::Ring((nodes / 3).max(1)),
            pace: Pace::Computing { slowed: 0 },
            scale: CONSTANT,
            decay: 0.0,
            seconds: None,
        }
    }

    pub fn centralized() -> Self {
        Self { algorithm: Algorithm::CENTRALIZED, ..Self::usual(1) }
    }

    /// `error` gives the averaged error at a point.
    pub fn run(
        &self,
        problem: &Problem,
        seed: u64,
        error: impl Fn(&[f64]) -> f64,
    ) -> Result<Curve, ExperimentError> {
        let own_rows = problem.samples().unwrap_or(1) as f64 / self.nodes as f64;
        let stepsize = Stepsize::new(self.scale / own_rows, 0.0, self.decay)?;
        let plan = Plan::new(self.algorithm, self.graph.build(self.nodes, seed), stepsize);
        let plan = match self.seconds {
            Some(seconds) => plan.time(Time::from_seconds(seconds)),
            None => plan.updates((MOST_STEPS / self.scale) as u64 * self.nodes as u64),
        };
        let start = error(&vec![0.0; problem.dimension()]);
        let start = Sample { error: start, range: (start, start), ..Sample::default() };
        // The way to the target is sampled ever more sparsely, and a run of a fixed length evenly too.
        let (mut approach, mut even) = (vec![start], vec![start]);
        let (mut next_approach, mut next_even) = (0.0, 0.0);
        Simulation::new(&plan, problem).timing(self.pace.timing(self.nodes)).seed(seed).observe(
            |update| {
                let time = update.time.seconds();
                if !update.count.is_multiple_of(self.nodes as u64) {
                    return ControlFlow::Continue(());
                }
                if time >= next_approach {
                    let sample = self.sample(update, &error);
                    next_approach =
                        if sample.error <= TARGET { f64::INFINITY } else { time + RESOLUTION * time };
                    approach.push(sample);
                }
                match self.seconds {
                    None if next_approach.is_infinite() => return ControlFlow::Break(()),
                    Some(seconds) if time >= next_even => {
                        next_even = time + seconds / SAMPLES;
                        even.push(Sample {
                            range: error_range(update, &error),
                            ..self.sample(update, &error)
                        });
                    }
                    _ => {}
                }
                ControlFlow::Continue(())
            },
        )?;
        let time_to_target = first_crossing(&approach);
        Ok(Curve { samples: if self.seconds.is_some() { even } else { approach }, time_to_target })
    }

    fn sample(&self, update: &Snapshot<'_>, error: impl Fn(&[f64]) -> f64) -> Sample {
        let points = || update.nodes.iter().map(|node| node.z());
        let mut mean = vec![0.0; update.nodes[0].z().len()];
        points().for_each(|z| add_scaled(&mut mean, &(1.0 / self.nodes as f64), z));
        Sample {
            time: update.time.seconds(),
            error: error(&mean),
            range: (f64::NAN, f64::NAN),
            disagreement: points().map(|z| distance(z, &mean)).fold(0.0, f64::max),
        }
    }
}

/// The least and the greatest error of a node.
fn error_range(update: &Snapshot<'_>, error: impl Fn(&[f64]) -> f64) -> (f64, f64) {
    let errors = update.nodes.iter().map(|node| error(node.z()));
    errors.fold((f64::NAN, f64::NAN), |(least, most), error| (least.min(error), most.max(error)))
}
