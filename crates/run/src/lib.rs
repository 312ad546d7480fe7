//! The push-sum node, and the simulator, threads and MPI that drive it.
//!
//! A [`Plan`] says what to run, and an [`Objective`](asyspa_problems::Objective) what to minimize.
//!
//! ```
//! use asyspa_model::{Time, Topology};
//! use asyspa_problems::Objective;
//! use asyspa_run::{Algorithm, Plan, Simulation, Timing};
//!
//! /// f_i(x) = ½(x − i)², so the sum over three nodes is least at 1.
//! struct Parabolas;
//!
//! impl Objective for Parabolas {
//!     fn nodes(&self) -> usize { 3 }
//!     fn dimension(&self) -> usize { 1 }
//!     fn value(&self, node: usize, x: &[f64]) -> f64 { 0.5 * (x[0] - node as f64).powi(2) }
//!     fn subgradient(&self, node: usize, x: &[f64], gradient: &mut [f64]) {
//!         gradient[0] = x[0] - node as f64;
//!     }
//! }
//!
//! let ring = Topology::Ring(1).build(3, 0);
//! let plan = Plan::new(Algorithm::ASYSPA, ring, "1/k".parse()?).updates(30_000);
//! let timing = Timing::uneven(3, Time::from_seconds(0.05), 0.6);
//! let outcome = Simulation::new(&plan, &Parabolas).timing(timing).run()?;
//! assert!(outcome.nodes.iter().all(|node| (node.z()[0] - 1.0).abs() < 0.01));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod algorithm;
mod edge_list;
mod error;
mod journal;
mod live;
mod model_file;
mod node;
mod outcome;
mod plan;
mod reference;
mod renamed;
mod shard;
mod simulator;
mod summary;
mod timing;
mod watch;

pub use algorithm::Algorithm;
pub use edge_list::EdgeList;
pub use error::RunError;
#[cfg(feature = "mpi")]
pub use live::Ranks;
pub use live::{LogFolder, Logs, Progress, Training};
pub use model_file::ModelFile;
pub use node::{Node, Payload};
pub use outcome::{Outcome, Stop};
pub use plan::Plan;
pub use reference::Reference;
#[allow(deprecated, reason = "this is where the earlier names are kept")]
pub use renamed::{Message, Summary, Timetable, Update, Yardstick};
pub use shard::Shard;
pub use simulator::{
    Fault, FaultKind, Fired, FixedSchedule, RuleOutcome, RuleSimulation, RuleSnapshot, Simulation, Snapshot,
    Weights,
};
pub use summary::RunSummary;
pub use timing::{Delay, Timing};
pub use watch::Watch;
