//! Which files make up a log.

use std::fs;
use std::path::{Path, PathBuf};

use asyspa_files::escape::terminal;
use asyspa_files::{FileError, Input};
use asyspa_model::natural_order;
use rustc_hash::FxHashSet;

use super::options::ReadOptions;
use super::source::Source;
use crate::LogError;

/// Endings of files that are taken for logs unless their first record shows otherwise.
const LOG_ENDINGS: [&str; 2] = ["jsonl", "ndjson"];

/// Endings of files that are taken for logs if they start like one.
const TEXT_ENDINGS: [&str; 9] = ["json", "csv", "tsv", "tab", "txt", "log", "out", "dat", ""];

/// The files that `paths` name, each once, with folders replaced by the logs in them.
pub(super) fn expand(
    paths: &[&Path],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<PathBuf>, LogError> {
    let mut files = Vec::new();
    for &path in paths {
        match path != Path::new("-") && path.is_dir() {
            true => files.extend(logs_in(path, options, notes)?),
            false => files.push(path.to_owned()),
        }
    }
    let mut seen = FxHashSet::default();
    files.retain(|file| {
        let first = seen.insert(fs::canonicalize(file).unwrap_or_else(|_| file.clone()));
        notes.extend(
            (!first).then(|| format!("{}: named twice, and read once", terminal(&file.to_string_lossy()))),
        );
        first
    });
    Ok(files)
}

/// What a folder holds, in natural order.
pub(super) fn entries(folder: &Path) -> Result<Vec<PathBuf>, FileError> {
    let entries = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<PathBuf> =
        entries.map_err(|error| FileError::Read { file: folder.display().to_string(), error })?;
    entries.sort_by(|a, b| natural_order(&a.to_string_lossy(), &b.to_string_lossy()));
    Ok(entries)
}

fn logs_in(folder: &Path, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Vec<PathBuf>, LogError> {
    let shown = folder.display().to_string();
    let (mut logs, mut skipped) = (Vec::new(), Vec::new());
    for path in entries(folder)? {
        if is_log(&path, options)? { logs.push(path) } else { skipped.push(path) }
    }
    if logs.is_empty() {
        return Err(no_log(shown, &skipped, options));
    }
    if let Some(packed) = logs.iter().find(|log| is_gzip(log) && logs.contains(&log.with_extension(""))) {
        let cause =
            "is here both packed and unpacked, so its events would count twice: remove one of the two";
        return Err(LogError::Unusable {
            log: packed.with_extension("").display().to_string(),
            cause: cause.to_owned(),
        });
    }
    if !skipped.is_empty() {
        notes.push(format!("{}: skipped what is not a log: {}", terminal(&shown), list(&skipped)));
    }
    Ok(logs)
}

fn is_gzip(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz"))
}

/// The ending that tells a file's kind: `jsonl` for `rank0.JSONL.gz` and for `run.jsonl.3`.
/// `None` for what is never a log.
fn ending(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    if !path.is_file() || name.starts_with(['.', '~']) || name.starts_with("readme") {
        return None;
    }
    let mut endings = name.split('.').skip(1).filter(|part| *part != "gz" && part.parse::<u64>().is_err());
    Some(endings.by_ref().last().unwrap_or("").to_owned())
}

pub(super) fn is_log(path: &Path, options: &ReadOptions) -> Result<bool, LogError> {
    let Some(ending) = ending(path) else { return Ok(false) };
    let presumed = LOG_ENDINGS.contains(&ending.as_str());
    if !presumed && !TEXT_ENDINGS.contains(&ending.as_str()) {
        return Ok(false);
    }
    match Source::open(Input::open(path)?, options) {
        Ok(Ok(mut source)) => Ok(source.starts_like_a_log(options)?.unwrap_or(presumed)),
        Ok(Err(_)) | Err(LogError::Unusable { .. }) => Ok(presumed),
        Err(error) => Err(error),
    }
}

/// Why a folder has no log: best told by what is wrong with the likeliest file in it.
fn no_log(folder: String, skipped: &[PathBuf], options: &ReadOptions) -> LogError {
    let likely = |path: &&PathBuf| {
        ending(path).is_some_and(|ending| ["jsonl", "ndjson", "csv", "tsv"].contains(&&*ending))
    };
    let fault = skipped.iter().find(likely).and_then(|path| super::read(&[path], options).err());
    let cause = match fault {
        Some(fault) => format!("no file in this folder reads as a log; {fault}"),
        None if skipped.is_empty() => {
            "this folder is empty: name the one that the run wrote its logs to".to_owned()
        }
        None => format!(
            "this folder holds no log, only {}: name a .jsonl or .csv log, or the folder that it is in",
            list(skipped)
        ),
    };
    LogError::Unusable { log: folder, cause }
}

fn list(paths: &[PathBuf]) -> String {
    const SHOWN: usize = 8;
    let name = |path: &PathBuf| {
        let slash = if path.is_dir() { "/" } else { "" };
        format!("{}{slash}", terminal(&path.file_name().unwrap_or_default().to_string_lossy()))
    };
    let names = paths.iter().take(SHOWN).map(name).collect::<Vec<_>>().join(", ");
    if paths.len() > SHOWN { format!("{names} and {} more", paths.len() - SHOWN) } else { names }
}
