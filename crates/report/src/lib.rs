//! Text, plots and HTML from an audit's data.

mod claim_rows;
mod diagram;
mod exact_certificate;
mod folder;
mod matrices;
mod message;
mod page;
pub mod plot;
mod svg;
pub mod text;

pub use diagram::space_time_svg;
pub use folder::{Folder, ReportError, write_audit, write_figures};
pub use matrices::ExportError;
pub use page::Page;
