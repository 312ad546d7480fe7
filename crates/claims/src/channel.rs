//! The schedule of each kind of message, on which its mixing is measured.

use std::borrow::Cow;

use asyspa_augmented::{Pull, reversed};
use asyspa_files::escape::quoted;
use asyspa_log::{EventLog, Schedule};
use asyspa_model::words::list;
use asyspa_replay::routing;
use asyspa_rule::{Mixer, Rule, Term};

use crate::setting::Setting;
use crate::{AuditError, Options};

/// The variables of one of a rule's channels that are mixed alike, and the schedule of their messages.
pub struct ChannelSchedule<'a> {
    /// `None` in a rule without `[channels]`.
    pub name: Option<String>,
    /// `push`, `pull` or `latest`.
    pub mixer: Mixer,
    /// The variables.
    pub variables: Vec<String>,
    /// The channel's messages, and the updates that read them.
    pub schedule: Cow<'a, Schedule>,
    /// For a pulled channel, the run backwards, whose matrices are the transposes of its own.
    pub(crate) reversed: Option<(EventLog, Schedule)>,
}

/// A channel's index, a mixer, and the variables that it mixes there.
type Mixed = (usize, Mixer, Vec<String>);

impl ChannelSchedule<'static> {
    /// The channel with this name, or that carries a variable of this name. By default it is the first
    /// that is pushed, or else the first.
    pub fn find(log: &EventLog, options: &Options, wanted: Option<&str>) -> Result<Self, AuditError> {
        let rule = Setting::of(log.meta(), log.logged().l, options)?.rule;
        let all = mixed(&rule);
        let is_wanted = |(index, _, variables): &&Mixed| {
            wanted.is_none_or(|wanted| {
                rule.channels()[*index].name.as_deref() == Some(wanted)
                    || variables.iter().any(|variable| variable == wanted)
            })
        };
        let Some(found) = all.iter().find(is_wanted) else {
            let known = list(all.iter().flat_map(|(.., variables)| variables));
            return Err(AuditError::UnknownChannel(match wanted {
                Some(wanted) if !all.is_empty() => {
                    format!("has no channel or mixed variable {}: it mixes {known}", quoted(wanted))
                }
                _ => "mixes no variable".to_owned(),
            }));
        };
        Self::new(log, &rule, found, Cow::Owned(Schedule::of_channel(log, &routing(&rule), found.0)?))
    }
}

impl<'a> ChannelSchedule<'a> {
    /// Every channel, the pushed ones first. `whole` is the schedule of all of them together. One that
    /// has no stochastic matrices is left out, with a note.
    pub(crate) fn all(
        log: &EventLog,
        rule: &Rule,
        whole: &'a Schedule,
        notes: &mut Vec<String>,
    ) -> Vec<Self> {
        let routing = routing(rule);
        let is_whole = routing.channels.len() == 1 && routing.phases.iter().all(|phase| phase.reads == [0]);
        let build = |mixed: &Mixed| {
            let own = (!is_whole).then(|| Schedule::of_channel(log, &routing, mixed.0)).transpose()?;
            Self::new(log, rule, mixed, own.map_or(Cow::Borrowed(whole), Cow::Owned))
        };
        let mut channels = Vec::new();
        for mixed in mixed(rule) {
            match build(&mixed) {
                Ok(channel) if channel.schedule.updates().is_empty() => {}
                Ok(channel) => channels.push(channel),
                Err(error) => {
                    notes.push(format!("The mixing of {} is not measured: {error}.", list(mixed.2)))
                }
            }
        }
        channels
    }

    fn new(
        log: &EventLog,
        rule: &Rule,
        (index, mixer, variables): &Mixed,
        schedule: Cow<'a, Schedule>,
    ) -> Result<Self, AuditError> {
        let pull = match mixer {
            Mixer::Pull => Some(Pull::Fresh),
            Mixer::Latest => Some(Pull::Latest),
            _ => None,
        };
        let has_weights = pull.is_some() && log.has_weights()?;
        let weight = |message| log.weight(schedule.delivery_event(message).filter(|_| has_weights)?);
        Ok(Self {
            name: rule.channels()[*index].name.clone(),
            mixer: *mixer,
            variables: variables.clone(),
            reversed: pull.map(|pull| reversed(&schedule, pull, weight)).transpose()?,
            schedule,
        })
    }

    /// For a pulled channel, its [`asyspa_augmented::reversed`] schedule.
    pub fn reversed(&self) -> Option<&Schedule> {
        self.reversed.as_ref().map(|(_, schedule)| schedule)
    }
}

fn mixed(rule: &Rule) -> Vec<Mixed> {
    let terms =
        || rule.phases().iter().flat_map(|phase| phase.equations()).flat_map(|each| each.term.parts());
    let mut found = Vec::new();
    for mixer in [Mixer::Push, Mixer::Pull, Mixer::Latest] {
        for (index, channel) in rule.channels().iter().enumerate() {
            let alike =
                channel.carries.iter().filter(|&&v| terms().any(|term| *term == Term::Mixed(mixer, v)));
            let variables: Vec<String> = alike.map(|&variable| rule.variables()[variable].clone()).collect();
            found.extend((!variables.is_empty()).then_some((index, mixer, variables)));
        }
    }
    found
}
