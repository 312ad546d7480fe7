//! A [`Routing`] applied to the phases and channels that one log names.

use crate::routing::Choice;
use crate::{Event, EventLog, LogError, Routing};

/// Tells the phase or the channel of each of a log's events.
pub struct Router<'a> {
    pub(super) routing: &'a Routing,
    /// The one channel to keep, with the updates that read it; `None` to keep everything.
    pub(super) only: Option<usize>,
    /// For each tag of the log, its index in the routing or what is wrong with it. Empty where the
    /// field is ignored.
    phases: Vec<Result<u32, String>>,
    channels: Vec<Result<u32, String>>,
}

impl Routing {
    /// Applies it to the names that `log` uses.
    pub fn router<'a>(&'a self, log: &'a EventLog) -> Result<Router<'a>, LogError> {
        Router::new(log, self, None)
    }
}

impl<'a> Router<'a> {
    pub(super) fn new(
        log: &'a EventLog,
        routing: &'a Routing,
        only: Option<usize>,
    ) -> Result<Self, LogError> {
        let table = |choice: Choice<'_>, logged: Result<&[String], LogError>| -> Result<_, LogError> {
            if choice.is_ignored() {
                return Ok(Vec::new());
            }
            let given = std::iter::once(None).chain(logged?.iter().map(|name| Some(name.as_str())));
            Ok(given.map(|name| choice.index(name)).collect())
        };
        let phases = table(routing.phase_choice(), log.phase_names())?;
        Ok(Self { routing, only, phases, channels: table(routing.channel_choice(), log.channel_names())? })
    }

    /// The phase of an update, or the channel of a send or recv.
    #[inline]
    pub fn index(&self, log: &EventLog, index: usize) -> Result<usize, LogError> {
        let event: &Event = &log.events()[index];
        let table = if event.peer().is_some() { &self.channels } else { &self.phases };
        match table.get(usize::from(event.tag)) {
            None => Ok(0),
            Some(Ok(index)) => Ok(*index as usize),
            Some(Err(cause)) => Err(LogError::Invalid { at: log.location(index), cause: cause.clone() }),
        }
    }

    /// The channel of a send or recv, unless it is one that is left out.
    #[inline]
    pub(super) fn kept_channel(&self, log: &EventLog, index: usize) -> Result<Option<usize>, LogError> {
        Ok(Some(self.index(log, index)?).filter(|&channel| self.only.is_none_or(|only| only == channel)))
    }

    /// The phases of `events`, or their channels; empty if there is only the one.
    pub(super) fn indices(
        &self,
        log: &EventLog,
        events: impl Iterator<Item = usize>,
        choices: usize,
    ) -> Result<Vec<u16>, LogError> {
        if choices == 1 {
            return Ok(Vec::new());
        }
        events.map(|event| Ok(self.index(log, event)? as u16)).collect()
    }
}
