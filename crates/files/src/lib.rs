//! Reads files as people save them, and writes them whole or not at all.
//!
//! [`Input`] turns any file into UTF-8 text, [`Table`] splits that text into rows and cells, and
//! [`read_text`] reads a small file whole. [`Guard`] creates outputs, and [`escape`] keeps users'
//! text harmless in them.

mod decode;
mod error;
pub mod escape;
mod gzip;
mod input;
pub mod limits;
mod output;
mod table;
mod unfinished;
mod word;

pub use error::FileError;
pub use input::{Block, Input, is_comment, read_text, trim, whole_lines};
pub use output::{Guard, Output, Staged};
pub use table::{Dialect, NumberError, Row, Rows, Table};
pub use unfinished::abandon_outputs;
#[doc(hidden)]
pub use word::Word;
