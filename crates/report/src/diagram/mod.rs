//! Space-time diagrams: a lane for each node, updates as marks, messages as arrows.

mod data;
mod describe;
mod still;
mod window;

pub(crate) use data::{Stop, json};
pub use still::space_time_svg;
