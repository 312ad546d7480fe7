//! A data file of any supported layout.

use std::path::PathBuf;

use asyspa_files::{FileError, Input, Table};

use super::{Column, Scanned, Source, Visit, libsvm, table};

pub(crate) struct DataFile {
    pub path: PathBuf,
    pub label: Option<Column>,
    pub ignore: Vec<Column>,
    /// Whether a table's first row holds names. By default its cells tell.
    pub header: Option<bool>,
}

impl Source for DataFile {
    fn name(&self) -> String {
        self.path.display().to_string()
    }

    fn scan(&self, visit: Visit<'_>) -> Result<Scanned, FileError> {
        let mut input = Input::open(&self.path)?;
        if !libsvm::recognizes(input.peek()?) {
            return table::scan(Table::new(input)?, self, visit);
        }
        if self.label.is_some() || !self.ignore.is_empty() {
            let cause = "this is a LIBSVM file, whose label always comes first: do not choose columns";
            return Err(FileError::unusable(input.name(), cause));
        }
        libsvm::scan(input, visit)
    }
}
