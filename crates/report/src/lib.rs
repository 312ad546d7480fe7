//! Text, plots and HTML from an audit's data.

mod diagram;
mod folder;
mod page;
pub mod plot;
mod svg;

pub use diagram::space_time_svg;
pub use folder::{Folder, ReportError, write_audit, write_figures};
pub use page::Page;
