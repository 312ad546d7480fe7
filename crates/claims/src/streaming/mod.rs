//! An audit in one pass, of a finished log or of a running job.

mod report;
mod start;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use asyspa_findings::{At, Diagnosis, Kind, Pass};
use asyspa_log::LogStream;
use asyspa_stream::Horizon;

use crate::{AuditError, Finding, Options, Place};
pub use report::{StreamAudit, StreamContraction};
use start::Start;

/// How long a log that has no more for now is left alone.
const POLL: Duration = Duration::from_millis(50);
/// The least time between two previews, and between two looks for new files.
const PREVIEW_EVERY: Duration = Duration::from_millis(250);

/// What an audit in one pass tells its caller along the way.
#[derive(Debug)]
#[non_exhaustive]
pub enum StreamEvent<'a> {
    /// A finding has become certain. Each is told once, and those that need the log's end come last.
    Found(&'a Finding),
    /// Rows have been read, or some time has passed without any.
    #[non_exhaustive]
    Read {
        /// The rows so far.
        rows: u64,
        /// The nodes so far.
        nodes: usize,
        /// The updates that have been replayed.
        updates: u64,
        /// The time since the last new row, or since the start.
        idle: Duration,
    },
}

/// Audits a log in one pass, until it ends or `watch` returns `Break`. Memory follows the nodes and the
/// messages in flight, and not the log's length.
pub fn audit_stream(
    log: LogStream,
    options: &Options,
    watch: impl FnMut(StreamEvent<'_>) -> ControlFlow<()>,
) -> Result<StreamAudit, AuditError> {
    let mut reader =
        Reader { log, watch, rows: 0, last_row: Instant::now(), told: Vec::new(), is_stopped: false };
    let start = Start::await_in(&mut reader, options)?;
    let mut rivals = start.passes(options);
    let (mut previewed_rows, mut next_look) = (0, Instant::now());
    // Even an audit that is stopped at once takes the rows that it has seen.
    while !(reader.log.has_ended() || (reader.is_stopped && reader.rows > 0)) {
        let rows = reader.log.next_rows(rivals[0].merge().wanted())?;
        if let Some((file, rows)) = &rows {
            rivals.iter_mut().try_for_each(|pass| pass.add(*file, rows))?;
            (reader.rows, reader.last_row) = (reader.rows + rows.events().len() as u64, Instant::now());
            keep_best(&mut rivals, |pass| pass.tallies().iter().map(|tally| tally.mismatches).sum());
            reader.tell(&rivals[0], rivals[0].findings());
        } else if reader.is_stopped {
            break;
        } else if !reader.log.has_ended() {
            std::thread::sleep(POLL);
        }
        if Instant::now() >= next_look {
            let began = Instant::now();
            reader.log.poll()?;
            if reader.log.has_caught_up() && (reader.rows > previewed_rows || rivals[0].is_previewing()) {
                keep_best(&mut rivals, Pass::mismatches_so_far);
                let found = rivals[0].preview();
                reader.tell(&rivals[0], found);
                previewed_rows = reader.rows;
            }
            // Reading must keep up, however long a preview takes.
            next_look = Instant::now() + PREVIEW_EVERY.max(began.elapsed());
        }
        reader.show(rivals[0].merge().names().len(), rivals[0].measures().updates);
    }
    keep_best(&mut rivals, Pass::mismatches_so_far);
    let (mut pass, horizon) =
        (rivals.swap_remove(0), if reader.log.has_ended() { Horizon::Ended } else { Horizon::Paused });
    let found = pass.conclude(horizon, reader.log.truncated());
    if pass.measures().updates == 0 {
        return Err(AuditError::NoUpdates { events: reader.rows as usize });
    }
    reader.tell(&pass, found.clone());
    let findings = found.into_iter().map(|found| finding(found, &pass)).collect();
    Ok(StreamAudit::of(&pass, &start, &reader.log, options, findings))
}

/// A log that names no rule may be of AsySPA or of its naive form. Drops the one that fits worse.
fn keep_best<'a>(rivals: &mut Vec<Pass<'a>>, mismatches: impl Fn(&Pass<'a>) -> u64) {
    if let [first, second] = &rivals[..] {
        match mismatches(first).cmp(&mismatches(second)) {
            std::cmp::Ordering::Less => rivals.truncate(1),
            std::cmp::Ordering::Greater => drop(rivals.remove(0)),
            std::cmp::Ordering::Equal => {}
        }
    }
}

/// The log, and whoever watches its audit.
struct Reader<W> {
    log: LogStream,
    watch: W,
    rows: u64,
    last_row: Instant,
    told: Vec<(Option<Kind>, Option<serde_json::Value>)>,
    is_stopped: bool,
}

impl<W: FnMut(StreamEvent<'_>) -> ControlFlow<()>> Reader<W> {
    fn show(&mut self, nodes: usize, updates: u64) {
        let progress = StreamEvent::Read { rows: self.rows, nodes, updates, idle: self.last_row.elapsed() };
        self.is_stopped |= (self.watch)(progress).is_break();
    }

    /// Tells those of `found` that are new. A variable's mismatch is one finding, whatever its cause makes of it.
    fn tell(&mut self, pass: &Pass<'_>, found: Vec<Diagnosis>) {
        for found in found {
            let key = match found.details.get("variable") {
                Some(variable) => (None, Some(variable.clone())),
                None => (Some(found.kind), found.details.get("bound").cloned()),
            };
            if !self.told.contains(&key) {
                self.told.push(key);
                self.is_stopped |= (self.watch)(StreamEvent::Found(&finding(found, pass))).is_break();
            }
        }
    }
}

fn finding(found: Diagnosis, pass: &Pass<'_>) -> Finding {
    let (merge, name) = (pass.merge(), |node: usize| pass.merge().names()[node].clone());
    let at_line =
        |at: asyspa_log::Location| Place { file: Some(at.file), line: Some(at.line), ..Place::default() };
    let locate = |line: usize| Place { event: Some(line), ..at_line(merge.location(line as u64)) };
    let place = match &found.at {
        At::Row { line, node } => Place { node: Some(name(*node)), ..locate(*line as usize) },
        At::Line(at) => at_line(at.clone()),
        _ => Place::default(),
    };
    Finding::placed(found, place, name, locate)
}
