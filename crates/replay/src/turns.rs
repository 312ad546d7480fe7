//! A whole log as turns.

use asyspa_log::{EventLog, LogError, Routing, Schedule, VariableId};
use asyspa_model::Digraph;
use asyspa_rule::Rule;
use rustc_hash::FxHashMap;

use crate::{Precision, Sample, Sent, Turn, Used};

const SAMPLED_UPDATES: usize = 400;
/// A batch that is read ahead has at most so many turns, and so many numbers of one variable.
const BATCH_TURNS: usize = 1024;
const BATCH_NUMBERS: usize = 1 << 16;

/// Which updates of a rule use which messages.
pub fn routing(rule: &Rule) -> Routing {
    let channels = rule.channels().iter().map(|channel| {
        asyspa_log::Channel::new(channel.name.as_deref().unwrap_or_default(), channel.cumulative)
    });
    let phases = rule.phases().iter().enumerate().map(|(index, phase)| {
        let mut reads = rule.channels_read(index);
        // A rule that mixes nothing still has its one channel.
        if rule.channels()[0].carries.is_empty() {
            reads.push(0);
        }
        asyspa_log::Phase::new(phase.name().unwrap_or_default(), reads)
    });
    Routing::new(channels.collect(), phases.collect())
}

/// The turns of a log. Turn i is the schedule's broadcast i, and a line is an event's index.
#[derive(Clone)]
pub struct Turns<'a> {
    log: &'a EventLog,
    schedule: &'a Schedule,
    /// The log's variable for each of the rule's, on starts and on updates.
    variables: [Vec<Option<VariableId>>; 2],
    reads_weights: bool,
    blind: Vec<usize>,
    later_sends: FxHashMap<usize, Vec<(usize, usize)>>,
}

impl<'a> Turns<'a> {
    /// `schedule` is routed by [`routing`], and `graph` is the one that the run was meant to use.
    pub fn new(
        log: &'a EventLog,
        schedule: &'a Schedule,
        rule: &Rule,
        graph: &Digraph,
    ) -> Result<Self, LogError> {
        let variables =
            rule.variables().iter().map(|name| log.variable(name)).collect::<Result<Vec<_>, _>>()?;
        Ok(Self {
            log,
            schedule,
            variables: [variables.clone(), variables],
            reads_weights: rule.channels().iter().any(|channel| !channel.pulled.is_empty())
                && log.has_weights()?,
            blind: blind_updates(log, schedule, rule, graph),
            later_sends: later_sends(schedule, rule),
        })
    }

    /// Reads nothing from the starts but the rule's inputs, as in a log that names no rule.
    pub fn with_plain_starts(mut self, rule: &Rule) -> Self {
        let inputs = rule.inputs(None);
        let others =
            self.variables[0].iter_mut().enumerate().filter(|(variable, _)| !inputs.contains(variable));
        others.for_each(|(_, id)| *id = None);
        self
    }

    /// Reads the messages alone.
    pub fn without_values(mut self) -> Self {
        self.variables.iter_mut().for_each(|ids| ids.fill(None));
        self
    }

    /// The log's schedule.
    pub fn schedule(&self) -> &'a Schedule {
        self.schedule
    }

    /// Whether the log gives one of the rule's variables anywhere.
    pub fn logs(&self, variable: usize) -> bool {
        self.variables[1][variable].is_some()
    }

    /// The number of turns: one for each node, and then one for each update.
    pub fn count(&self) -> usize {
        self.schedule.broadcasts()
    }

    /// Shows `visit` each turn in causal order. In a long log, another thread reads the next batch meanwhile.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(&Turn)) -> Result<(), LogError> {
        if self.count() <= BATCH_TURNS {
            let mut turn = Turn::default();
            return (0..self.count())
                .try_for_each(|number| self.read(number, &mut turn).map(|()| visit(&turn)));
        }
        let length = (BATCH_NUMBERS / self.log.dimension().max(1)).clamp(1, BATCH_TURNS);
        let read_batch = |first: usize, batch: &mut Vec<Turn>| {
            batch.resize_with(length.min(self.count().saturating_sub(first)), Turn::default);
            batch.iter_mut().zip(first..).try_for_each(|(turn, number)| self.read(number, turn))
        };
        let (mut batch, mut next) = (Vec::new(), Vec::new());
        read_batch(0, &mut batch)?;
        for first in (0..self.count()).step_by(length) {
            let mut read = Ok(());
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| read = read_batch(first + length, &mut next));
                batch.iter().for_each(&mut visit);
            });
            read?;
            std::mem::swap(&mut batch, &mut next);
        }
        Ok(())
    }

    /// Overwrites `turn` with the one of this number, which is below [`Self::count`].
    #[inline]
    pub fn read(&self, number: usize, turn: &mut Turn) -> Result<(), LogError> {
        let (log, schedule) = (self.log, self.schedule);
        let update = number.checked_sub(schedule.nodes());
        let event = update
            .map_or_else(|| schedule.init_event(number), |update| Some(schedule.updates()[update].event()));
        (turn.number, turn.node, turn.line) =
            (number as u64, schedule.sender(number), event.map(|event| event as u64));
        turn.phase = update.map(|update| schedule.phase(update));
        turn.blind = update.is_some_and(|update| self.blind.binary_search(&update).is_ok());
        turn.values.resize(self.variables[0].len(), Vec::new());
        let ids = &self.variables[usize::from(update.is_some())];
        match event.filter(|_| ids.iter().any(Option::is_some)) {
            Some(event) => log.read_variables(event, ids, &mut turn.values)?,
            None => turn.values.iter_mut().for_each(Vec::clear),
        }
        let share = |event: usize| if schedule.has_shares() { log.share(event) } else { None };
        turn.used.clear();
        for index in update.into_iter().flat_map(|update| schedule.used(update)) {
            let message = &schedule.messages()[index];
            let weight = self.reads_weights.then(|| log.weight(schedule.delivery_event(index)?)).flatten();
            let (sent_by, channel, send) =
                (message.broadcast() as u64, schedule.channel(index), message.send_event());
            let from = schedule.sender(message.broadcast());
            turn.used.push(Used {
                turn: sent_by,
                from,
                channel,
                share: share(send),
                weight,
                line: send as u64,
            });
        }
        turn.sent.clear();
        turn.sent.extend(schedule.sent(number).map(|index| {
            let (message, channel) = (&schedule.messages()[index], schedule.channel(index));
            Sent {
                to: message.to(),
                channel,
                share: share(message.send_event()),
                line: message.send_event() as u64,
            }
        }));
        turn.later_sends.clear();
        if !self.later_sends.is_empty() {
            turn.later_sends.extend(self.later_sends.get(&number).into_iter().flatten());
        }
        Ok(())
    }

    /// The precision that `rtol` declares, or else that which values from all over the log show.
    pub fn precision(&self, rule: &Rule, rtol: Option<f64>) -> Result<Precision, LogError> {
        if let Some(rtol) = rtol {
            return Ok(Precision::declared(rule, rtol));
        }
        let (mut sample, mut turn) = (Sample::new(rule), Turn::default());
        let (nodes, updates) = (self.schedule.nodes(), self.schedule.updates().len());
        // The first updates count too: they are all that a run which overflows has of finite values.
        for update in (0..updates).step_by((updates / SAMPLED_UPDATES) | 1).chain(1..updates.min(32)) {
            self.read(nodes + update, &mut turn)?;
            sample.add(&turn);
        }
        Ok(sample.precision())
    }
}

/// The updates, in order, that used something whose content the log does not give: a stray recv, or
/// part of a node's last broadcast that was cut short, whose equal shares are then not what they seem.
fn blind_updates(log: &EventLog, schedule: &Schedule, rule: &Rule, graph: &Digraph) -> Vec<usize> {
    let mut blind: Vec<usize> = schedule.strays().iter().filter_map(|stray| stray.used_by()).collect();
    let mut last = vec![None; schedule.nodes()];
    let mut unseen = last.len();
    for broadcast in (0..schedule.broadcasts()).rev() {
        let slot = &mut last[schedule.sender(broadcast)];
        unseen -= usize::from(slot.is_none());
        slot.get_or_insert(broadcast);
        if unseen == 0 {
            break;
        }
    }
    for channel in (0..rule.channels().len()).filter(|&channel| !rule.channels()[channel].pushed.is_empty()) {
        let sent =
            |broadcast| schedule.sent(broadcast).filter(move |&message| schedule.channel(message) == channel);
        let short: Vec<usize> = (last.iter().flatten().copied())
            .filter(|&last| {
                (1..graph.out_neighbours(schedule.sender(last)).len()).contains(&sent(last).count())
            })
            .collect();
        // On a graph that changes, a broadcast is only short beside the same node's others.
        let mut widest = vec![0; schedule.nodes()];
        for broadcast in (0..schedule.broadcasts()).filter(|_| !short.is_empty()) {
            let node = schedule.sender(broadcast);
            widest[node] =
                widest[node].max(if last[node] == Some(broadcast) { 0 } else { sent(broadcast).count() });
        }
        for last in short
            .into_iter()
            .filter(|&last| !(1..=sent(last).count()).contains(&widest[schedule.sender(last)]))
        {
            let messages = sent(last).map(|message| &schedule.messages()[message]);
            let unshared = messages.filter(|message| log.share(message.send_event()).is_none());
            blind.extend(unshared.filter_map(|message| message.used_by()));
        }
    }
    blind.sort_unstable();
    blind.dedup();
    blind
}

/// [`Turn::later_sends`] of the broadcasts that have any.
fn later_sends(schedule: &Schedule, rule: &Rule) -> FxHashMap<usize, Vec<(usize, usize)>> {
    let mut found: FxHashMap<usize, Vec<_>> = FxHashMap::default();
    for (channel, &variable) in
        rule.channels().iter().enumerate().flat_map(|(i, c)| c.pushed.iter().map(move |v| (i, v)))
    {
        let sets = |phase: &asyspa_rule::Phase| {
            phase.program().assignments().iter().any(|set| set.variable == variable)
        };
        let assigned: Vec<bool> = rule.phases().iter().map(sets).collect();
        let mut later = vec![0; schedule.nodes()];
        for broadcast in (0..schedule.broadcasts()).rev().take_while(|_| assigned.contains(&false)) {
            let later = &mut later[schedule.sender(broadcast)];
            let sends =
                schedule.sent(broadcast).filter(|&message| schedule.channel(message) == channel).count();
            if sends > 0 && *later > 0 {
                found.entry(broadcast).or_default().push((variable, *later));
            }
            let is_new =
                broadcast.checked_sub(schedule.nodes()).is_none_or(|update| assigned[schedule.phase(update)]);
            *later = if is_new { 0 } else { *later + sends };
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One node whose x, at its start and after each update, is the number of that turn.
    fn counting_log(turns: usize, dimension: usize) -> EventLog {
        let row = |turn: usize| {
            let (event, x) = (if turn == 0 { "init" } else { "update" }, vec![turn; dimension]);
            format!("{{\"time\": {turn}, \"node\": 0, \"event\": \"{event}\", \"x\": {x:?}}}\n")
        };
        let text = std::io::Cursor::new((0..turns).map(row).collect::<String>());
        asyspa_log::read_from("log.jsonl", text, &Default::default()).unwrap()
    }

    #[test]
    fn reading_ahead_shows_each_turn_once_and_in_order() {
        let rule = Rule::built_in("asyspa").unwrap();
        let x = rule.variable("x").unwrap();
        for (count, dimension) in
            [(BATCH_TURNS, 1), (BATCH_TURNS + 1, 1), (3 * BATCH_TURNS, 1), (BATCH_TURNS + 7, 300)]
        {
            let log = counting_log(count, dimension);
            let schedule = Schedule::new(&log).unwrap();
            let turns = Turns::new(&log, &schedule, &rule, &Digraph::new(1, []).unwrap()).unwrap();
            let mut seen = Vec::new();
            turns.for_each(|turn| seen.push(turn.values[x].clone())).unwrap();
            assert_eq!(seen, (0..count).map(|turn| vec![turn as f64; dimension]).collect::<Vec<_>>());
        }
    }
}
