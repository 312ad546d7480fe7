//! The augmented graph of a run (arXiv 1808.04118, Section IV-B), its column-stochastic matrices
//! Ã(k), and their products Φ(k,t) = Ã(k) ⋯ Ã(t).
//!
//! Ã(0) is the initial broadcast, and Ã(k) holds the broadcasts of the nodes that update at t(k).
//! From x̃(0) = (x(0), 0) and ỹ(0) = (1, 0),
//!
//! ```text
//! ỹ(k+1) = Ã(k) ỹ(k)
//! z_i    = [Ã(k) x̃(k)]_i / ỹ_i(k+1)     for each node i that updates at t(k+1)
//! x̃(k+1) = Ã(k) x̃(k) − g(k+1)           where g(k+1) holds those nodes' steps
//! ```
//!
//! [`AugmentedGraph`] builds the matrices. Everything else applies them without building them,
//! through [`Flow`], at a cost that follows the log's events and not the graph's depth.
//!
//! ```
//! use asyspa_augmented::{AugmentedGraph, weights};
//! use asyspa_log::{LogBuilder, Schedule, Sink, UpdateRecord};
//! use asyspa_model::{Rational, Time};
//!
//! // Node 0 sends half of its weight to node 1, and then each node updates.
//! let mut log = LogBuilder::new("example");
//! log.send(Time::from_seconds(0.0), 0, 1, None, None)?;
//! log.update(Time::from_seconds(1.0), 0, &UpdateRecord::default())?;
//! log.recv(Time::from_seconds(1.5), 1, 0, None)?;
//! log.update(Time::from_seconds(2.0), 1, &UpdateRecord::default())?;
//! let schedule = Schedule::new(&log.finish())?;
//!
//! // The message waits one instant, in node 1's virtual node.
//! let graph = AugmentedGraph::new(&schedule);
//! assert_eq!(graph.depth(), 1);
//! assert_eq!(graph.dense::<Rational>(0)?[(graph.row(1, 1), 0)].to_string(), "1/2");
//! assert_eq!(weights::<f64>(&schedule), [0.5, 1.5]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod blocks;
mod certificate;
mod contraction;
mod flow;
mod graph;
mod pulled;
mod rate;
mod sweep;

pub use blocks::{Block, Blocks, Destination};
pub use certificate::{BlockCertificate, Uncertified};
pub use contraction::{Columns, Mixing, Product};
pub use flow::{Flow, Routes, weights};
pub use graph::{AugmentedError, AugmentedGraph};
pub use pulled::{Pull, reversed};
pub use rate::observed_rate;
pub use sweep::BackwardSweep;
