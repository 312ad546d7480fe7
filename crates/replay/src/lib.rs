//! Checks each logged value of a run against its equation.
//!
//! A [`Replay`] is a fold over [`Turn`]s in causal order, and holds only the nodes' states and the
//! messages in flight. [`Turns`] feeds it from a whole log, and [`Replayed`] is what that showed.
//!
//! Each equation is evaluated on the *logged* values that went into it. So rounding does not pile
//! up, one fault does not spoil every later check, and the first mismatch is the faulty line. What
//! is not logged is carried along as a [`Bounded`] value.

mod bounded;
mod bounds;
mod check;
mod entries;
mod fold;
mod mismatch;
mod precision;
mod replayed;
mod rho_sums;
mod setup;
mod solve;
mod tally;
mod turn;
mod turns;

pub use bounded::{Bounded, Origin};
pub use entries::peak;
pub use fold::{BoundedPacket, Evaluated, Replay, Variation};
pub use mismatch::{Contribution, Mismatch, Operand, Residual};
pub use precision::{Precision, Rounding, Sample};
pub use replayed::{NotFinite, Replayed};
pub use setup::Setup;
pub use tally::{Check, Tally};
pub use turn::{Sent, Turn, Used};
pub use turns::{Turns, routing};
