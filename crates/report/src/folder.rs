//! An output folder whose files appear together or not at all.

use std::path::{Path, PathBuf};

use asyspa_claims::Audit;
use asyspa_files::{FileError, Guard, Staged};
use asyspa_log::{EventLog, LogError};
use asyspa_model::Figure;

use crate::{Page, plot};

/// Why a report was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// A file cannot be written, or is one of the inputs.
    #[error(transparent)]
    File(#[from] FileError),
    /// The log's vectors cannot be read back.
    #[error(transparent)]
    Log(#[from] LogError),
    /// The data has no JSON form.
    #[error("cannot write report.json: {0}")]
    Json(#[from] serde_json::Error),
}

/// Files on their way into a folder. None takes its name before [`Self::commit`], so an error on
/// the way leaves whatever the folder held before.
#[derive(Debug)]
#[must_use = "the files of a folder that is not committed are deleted"]
pub struct Folder<'a> {
    path: PathBuf,
    guard: &'a Guard,
    files: Vec<(PathBuf, Staged)>,
}

impl<'a> Folder<'a> {
    /// Starts on the folder `path`, which need not exist. `guard` holds the command's inputs.
    pub fn new(path: impl AsRef<Path>, guard: &'a Guard) -> Self {
        Self { path: path.as_ref().to_owned(), guard, files: Vec::new() }
    }

    /// Adds the file `name`.
    pub fn add(&mut self, name: &str, contents: impl AsRef<[u8]>) -> Result<(), FileError> {
        let path = self.path.join(name);
        let staged = self.guard.stage(&path, contents)?;
        self.files.push((path, staged));
        Ok(())
    }

    /// Adds `NAME.svg` and `NAME.csv` for each figure. A name that repeats gets a number.
    pub fn add_figures<'f>(
        &mut self,
        figures: impl IntoIterator<Item = &'f Figure>,
    ) -> Result<(), FileError> {
        let figures: Vec<_> = figures.into_iter().collect();
        for (figure, stem) in figures.iter().zip(file_stems(&figures)) {
            self.add(&format!("{stem}.svg"), plot::svg(figure))?;
            self.add(&format!("{stem}.csv"), plot::csv(figure))?;
        }
        Ok(())
    }

    /// Adds the figures of `page`, `data` as `report.json`, and the page itself as `report.html`.
    pub fn add_report(&mut self, page: &Page<'_>, data: &impl serde::Serialize) -> Result<(), ReportError> {
        self.add_figures(page.figures.iter().copied())?;
        self.add("report.json", serde_json::to_string_pretty(data)? + "\n")?;
        Ok(self.add("report.html", page.html()?)?)
    }

    /// Puts every file in place, and lists them.
    pub fn commit(self) -> Result<Vec<PathBuf>, FileError> {
        self.files.into_iter().map(|(path, staged)| staged.commit().map(|()| path)).collect()
    }
}

/// Writes each figure into `folder` as SVG with its data as CSV, and lists the files.
pub fn write_figures(
    folder: impl AsRef<Path>,
    figures: &[Figure],
    guard: &Guard,
) -> Result<Vec<PathBuf>, FileError> {
    let mut folder = Folder::new(folder, guard);
    folder.add_figures(figures)?;
    folder.commit()
}

/// Writes the whole report of the `audit` of `log` into `folder`, and lists the files. For more
/// plots or files beside it, use [`Page::of_audit`] and [`Folder::add_report`].
pub fn write_audit(
    folder: impl AsRef<Path>,
    audit: &Audit,
    log: &EventLog,
    guard: &Guard,
) -> Result<Vec<PathBuf>, ReportError> {
    let mut folder = Folder::new(folder, guard);
    folder.add_report(&Page::of_audit(audit, log), audit)?;
    Ok(folder.commit()?)
}

/// The figures' names as distinct file names that stay inside their folder.
pub(crate) fn file_stems(figures: &[&Figure]) -> Vec<String> {
    let mut stems: Vec<String> = Vec::new();
    for figure in figures {
        let plain = |c: char| if c.is_ascii_alphanumeric() || "-_.".contains(c) { c } else { '-' };
        let name: String = figure.name.chars().take(100).map(plain).collect();
        let name = Some(name.trim_matches(['-', '.'])).filter(|name| !name.is_empty()).unwrap_or("figure");
        let mut choices = std::iter::once(name.to_owned()).chain((2..).map(|copy| format!("{name}-{copy}")));
        stems.extend(choices.find(|stem| !stems.iter().any(|taken| taken.eq_ignore_ascii_case(stem))));
    }
    stems
}
