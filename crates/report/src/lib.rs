//! Text, plots and HTML from an audit's data.

mod folder;
pub mod plot;
mod svg;

pub use folder::{Folder, write_figures};
