//! Space-time diagrams: a lane for each node, updates as marks, messages as arrows.

mod data;
mod describe;
mod excerpt;
mod still;
mod window;

pub(crate) use data::{Stop, json};
pub(crate) use excerpt::excerpts;
pub use still::space_time_svg;
pub(crate) use window::EventsByTime;
