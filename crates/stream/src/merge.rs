//! Gives the queued turns in order of time, each after those whose messages it uses.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use asyspa_log::{Location, Routing};
use asyspa_model::Time;
use asyspa_replay::{Sent, routing};
use asyspa_rule::Rule;
use rustc_hash::FxHashMap;

use crate::clock::Clock;
use crate::link::{Content, Link};
use crate::merged::Recv;
use crate::{Arrival, ClockStep, Merged, Row, Stray, StrayKind, Unanswered};

/// The rows that wait may take about as much memory as this many numbers: 64 MiB.
pub(crate) const BACKLOG: usize = 8 << 20;

/// Whether more rows may come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Horizon {
    /// They will, so a turn waits for those that it needs.
    Open,
    /// They may, but every turn is wanted now. What they could change counts as unknown.
    Paused,
    /// They will not.
    Ended,
}

/// What a node has logged so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct NodeRows {
    /// Its latest row.
    pub last: Option<Row>,
    /// Whether any is a recv.
    pub has_recvs: bool,
    /// How many recvs of other nodes have no send of this one.
    pub unsent: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Node {
    /// Its turns that have not been given. Sends join the last.
    pub queue: VecDeque<Merged>,
    /// The recvs that wait for an update.
    pub recvs: Vec<Recv>,
    pub clock: Clock,
    pub rows: NodeRows,
    /// How many turns it has given.
    pub given: u64,
    /// For each channel, its number of links, and the most sends of any turn that it has given.
    pub widths: Vec<[usize; 2]>,
    /// So many of its next updates depend on something that was not kept.
    pub blind_updates: usize,
    /// Whether a turn of its own was given for lack of room, before its next had come.
    pub was_hurried: bool,
}

/// The rows of a run on their way into causal order.
#[derive(Clone)]
pub struct Merge<'r> {
    pub(crate) rule: &'r Rule,
    pub(crate) routing: Routing,
    /// The rule's variables that are read from a start.
    pub(crate) started: Vec<usize>,
    /// Whether a node's rows may come long after those of the others, as they do from a running job.
    pub(crate) is_live: bool,
    pub(crate) names: Vec<String>,
    pub(crate) numbers: FxHashMap<String, usize>,
    pub(crate) files: Vec<String>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) links: Vec<Link>,
    pub(crate) link_numbers: FxHashMap<[u32; 3], usize>,
    /// The time of each node's next turn, with the node and its count of given turns.
    pub(crate) heads: BinaryHeap<Reverse<(Time, usize, u64)>>,
    pub(crate) backlog: usize,
    pub(crate) dimension: usize,
    pub(crate) has_ids: bool,
    pub(crate) logged: Vec<bool>,
    pub(crate) clock_steps: Option<(ClockStep, u64)>,
    pub(crate) spare: Vec<Merged>,
    pub(crate) dropped: Vec<asyspa_replay::Used>,
    /// The latest time of any turn that has been given.
    pub(crate) frontier: Time,
    /// Each pushed variable that some phase does not assign, with its channel and the phases that do.
    deferred: Vec<(usize, usize, Vec<bool>)>,
    given: u64,
    wanted: Option<usize>,
    /// The nodes whose next turns wait for each other, each for the next.
    chain: Vec<usize>,
}

/// What keeps a turn from being given.
enum Wait {
    /// More rows of this node.
    Rows(usize),
    /// The next turn of this node.
    Turn(usize),
}

impl<'r> Merge<'r> {
    /// A merge of the nodes `names`, which more may join. `started` are the variables to read from a start.
    pub fn new(rule: &'r Rule, names: &[String], started: Vec<usize>, is_live: bool) -> Self {
        let pushed =
            rule.channels().iter().enumerate().flat_map(|(i, c)| c.pushed.iter().map(move |&v| (v, i)));
        let assigning = |variable: usize| -> Vec<bool> {
            let sets = |phase: &asyspa_rule::Phase| {
                phase.program().assignments().iter().any(|set| set.variable == variable)
            };
            rule.phases().iter().map(sets).collect()
        };
        let deferred = pushed.map(|(variable, channel)| (variable, channel, assigning(variable)));
        let mut merge = Self {
            rule,
            routing: routing(rule),
            started,
            is_live,
            names: Vec::new(),
            numbers: FxHashMap::default(),
            files: Vec::new(),
            nodes: Vec::new(),
            links: Vec::new(),
            link_numbers: FxHashMap::default(),
            heads: BinaryHeap::new(),
            backlog: 0,
            dimension: 0,
            has_ids: false,
            logged: vec![false; rule.variables().len()],
            clock_steps: None,
            spare: Vec::new(),
            dropped: Vec::new(),
            frontier: Time::from_nanos(i64::MIN),
            deferred: deferred.filter(|(.., phases)| phases.contains(&false)).collect(),
            given: 0,
            wanted: None,
            chain: Vec::new(),
        };
        names.iter().for_each(|name| _ = merge.node_named(name));
        merge
    }

    /// The next turn, or `None` if it needs more rows.
    #[inline]
    pub fn next_turn(&mut self, horizon: Horizon) -> Option<Merged> {
        let is_full = self.backlog > BACKLOG + 8 * self.nodes.len() * self.dimension * self.logged.len();
        let may_wait = horizon == Horizon::Open && !is_full;
        let mut node = loop {
            let &Reverse((_, node, given)) = self.heads.peek()?;
            if self.nodes[node].given == given {
                break node;
            }
            self.heads.pop();
        };
        self.chain.clear();
        loop {
            match self.prepare(node, may_wait) {
                Ok(()) => return self.give(node, horizon),
                Err(Wait::Rows(of)) => {
                    self.wanted = Some(of);
                    return None;
                }
                Err(Wait::Turn(sender)) => {
                    self.chain.push(node);
                    let cycle = self.chain.iter().position(|&waiting| waiting == sender);
                    node = cycle.map_or(sender, |start| self.break_cycle(start));
                }
            }
        }
    }

    /// Matches the recvs of a node's next turn.
    #[inline]
    fn prepare(&mut self, node: usize, may_wait: bool) -> Result<(), Wait> {
        if may_wait && !self.is_complete(node) {
            return Err(Wait::Rows(node));
        }
        let Some(mut head) = self.nodes[node].queue.front_mut().map(std::mem::take) else { return Ok(()) };
        let matched = self.match_recvs(&mut head, may_wait);
        self.nodes[node].queue[0] = head;
        matched
    }

    /// Whether no later row can add a send to a node's next turn, or change its shares.
    #[inline]
    fn is_complete(&self, node: usize) -> bool {
        let queue = &self.nodes[node].queue;
        let is_settled = |(_, channel, assigning): &(usize, usize, Vec<bool>)| {
            queue[0].turn.sent.iter().all(|sent| sent.channel != *channel)
                || queue.iter().skip(1).any(|later| later.turn.phase.is_none_or(|phase| assigning[phase]))
        };
        queue.len() > 1 && self.deferred.iter().all(is_settled)
    }

    #[inline]
    fn match_recvs(&mut self, head: &mut Merged, may_wait: bool) -> Result<(), Wait> {
        while let Some(recv) = head.recvs.get(head.matched) {
            let (link, id) = (&mut self.links[recv.link], recv.id.as_ref());
            let is_cumulative = self.routing.channels[link.channel].cumulative;
            let is_forgotten = !link.goes_by(id) && link.recall();
            let mut stray = None;
            match link.find(id).filter(|_| !is_forgotten) {
                Some(place) if link.waiting[place].content == Content::Queued => {
                    return Err(Wait::Turn(link.from));
                }
                Some(place) => {
                    // A running sum delivers all before it.
                    for place in if is_cumulative {
                        std::iter::repeat_n(0, place + 1)
                    } else {
                        std::iter::repeat_n(place, 1)
                    } {
                        let Some(message) = link.take(place, recv.row.line) else { break };
                        head.turn.blind |=
                            !matches!(message.content, Content::Turn { is_in_doubt: false, .. });
                        if let Some(used) = link.used(&message, recv.weight) {
                            head.turn.used.push(used);
                            head.arrivals.push(Arrival { sent: message.send.time, recv: recv.row });
                        }
                    }
                    head.turn.blind |=
                        is_cumulative && std::iter::from_fn(|| link.recall().then_some(())).count() > 0;
                }
                None if is_forgotten => head.turn.blind = true,
                None => match link.repeats(id) {
                    Some(_) if is_cumulative => {}
                    Some(first) => stray = Some(StrayKind::ReceivedAgain(first)),
                    None if may_wait => return Err(Wait::Rows(link.from)),
                    None if link.recall() => head.turn.blind = true,
                    None => {
                        link.owe(recv.id.clone());
                        self.nodes[link.from].rows.unsent += 1;
                        stray = Some(StrayKind::Unsent);
                    }
                },
            }
            let (row, peer, channel) = (recv.row, link.from, link.channel);
            head.strays.extend(stray.map(|kind| Stray { kind, row, peer, channel, id: recv.id.clone() }));
            head.turn.blind |= stray.is_some();
            head.matched += 1;
        }
        Ok(())
    }

    /// The nodes of the chain from `start` on wait for each other. Unmatches the recv among them that
    /// runs furthest back in time, and returns its node.
    #[cold]
    fn break_cycle(&mut self, start: usize) -> usize {
        let awaited = |node: usize| {
            let head = &self.nodes[node].queue[0];
            let (recv, link) = (&head.recvs[head.matched], &self.links[head.recvs[head.matched].link]);
            let send = link.find(recv.id.as_ref()).map_or(recv.row, |place| link.waiting[place].send);
            let kind = StrayKind::Circular(send.line);
            (
                send.time - head.time,
                Stray { kind, row: recv.row, peer: link.from, channel: link.channel, id: recv.id.clone() },
            )
        };
        let worst =
            (start..self.chain.len()).max_by_key(|&place| awaited(self.chain[place]).0).unwrap_or(start);
        let (node, (_, stray)) = (self.chain[worst], awaited(self.chain[worst]));
        let head = &mut self.nodes[node].queue[0];
        head.strays.push(stray);
        (head.matched, head.turn.blind) = (head.matched + 1, true);
        self.chain.truncate(worst);
        node
    }

    #[inline]
    fn give(&mut self, index: usize, horizon: Horizon) -> Option<Merged> {
        let is_complete = self.is_complete(index);
        let room = (BACKLOG / 8 / self.links.len().max(1) / (8 + 2 * self.dimension)).max(64);
        let node = &mut self.nodes[index];
        let mut head = node.queue.pop_front()?;
        head.turn.number = self.given;
        (self.given, node.given, self.backlog) = (self.given + 1, node.given + 1, self.backlog - head.size);
        self.frontier = self.frontier.max(head.time);
        node.was_hurried |= !is_complete && horizon == Horizon::Open;
        head.turn.blind |= node.blind_updates > 0;
        node.blind_updates = node.blind_updates.saturating_sub(1);
        self.heads.extend(node.queue.front().map(|next| Reverse((next.time, index, node.given))));
        let sends_on = |turn: &asyspa_replay::Turn, channel| {
            turn.sent.iter().filter(|sent| sent.channel == channel).count()
        };
        for (variable, channel, assigning) in &self.deferred {
            let before_next =
                node.queue.iter().take_while(|later| later.turn.phase.is_some_and(|phase| !assigning[phase]));
            let later: usize = before_next.map(|later| sends_on(&later.turn, *channel)).sum();
            if later > 0 && sends_on(&head.turn, *channel) > 0 {
                head.turn.later_sends.push((*variable, later));
            }
        }
        for (channel, [links, widest]) in node.widths.iter_mut().enumerate() {
            let sends = sends_on(&head.turn, channel);
            // A broadcast that the log cuts short has smaller shares than it seems to.
            let is_whole = is_complete
                || self.rule.channels()[channel].pushed.is_empty()
                || match horizon {
                    Horizon::Ended => sends >= if *widest > 0 { *widest } else { *links },
                    _ => *widest > 0 && sends == *links && self.deferred.is_empty(),
                };
            *widest = sends.max(*widest);
            for (sent, &link) in
                head.turn.sent.iter().zip(&head.links).filter(|(sent, _)| sent.channel == channel)
            {
                head.dropped
                    .extend(self.links[link].stamp(head.turn.number, !is_whole && sent.share.is_none()));
                head.dropped.extend(self.links[link].make_room(room));
            }
        }
        head.dropped.append(&mut self.dropped);
        Some(head)
    }

    /// After the last turn, the recvs that no update follows, as if one turn used them all.
    pub fn last_recvs(&mut self) -> Merged {
        let mut all = Merged::default();
        self.nodes.iter_mut().for_each(|node| all.recvs.append(&mut node.recvs));
        // Nothing is queued any more, so nothing is waited for.
        drop(self.match_recvs(&mut all, false));
        all
    }

    /// Makes room among a node's recvs that no update has followed, by dropping the older half.
    #[cold]
    pub(crate) fn drop_old_recvs(&mut self, index: usize) {
        let node = &mut self.nodes[index];
        let mut old =
            Merged { recvs: node.recvs.drain(..node.recvs.len() / 2).collect(), ..Merged::default() };
        node.blind_updates = node.queue.len() + self.rule.phases().len();
        drop(self.match_recvs(&mut old, false));
        self.nodes[index].recvs.splice(..0, old.recvs.drain(old.matched..));
        self.dropped.append(&mut old.turn.used);
    }

    /// Takes back a turn, to use its buffers again.
    #[inline]
    pub fn recycle(&mut self, merged: Merged) {
        self.spare.push(merged);
    }

    /// The node whose rows the next turn waits for.
    pub fn wanted(&self) -> Option<&str> {
        self.wanted.map(|node| self.names[node].as_str())
    }

    /// The names of the nodes, peers included.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// What a node has logged so far.
    pub fn rows(&self, node: usize) -> NodeRows {
        NodeRows { last: self.nodes[node].clock.last, ..self.nodes[node].rows }
    }

    /// The file and line of a row.
    pub fn location(&self, line: u64) -> Location {
        Location::new(self.files.get((line >> 32) as usize).cloned().unwrap_or_default(), line & 0xffff_ffff)
    }

    /// The links `(from, to)` that some send or recv names. One may come once for each channel.
    pub fn links(&self) -> impl Iterator<Item = (usize, usize)> {
        self.links.iter().map(|link| (link.from, link.to))
    }

    /// The length of the logged vectors.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Whether any recv has an id.
    pub fn has_ids(&self) -> bool {
        self.has_ids
    }

    /// Whether one of the rule's variables has been logged.
    pub fn logs(&self, variable: usize) -> bool {
        self.logged[variable]
    }

    /// Whether a message has arrived after one that was sent later on its link.
    pub fn reorders(&self) -> bool {
        self.links.iter().any(|link| link.reorders)
    }

    /// The first place where a clock is set back, and how many there are.
    pub fn clock_steps(&self) -> Option<(ClockStep, u64)> {
        self.clock_steps
    }

    /// The messages of the turns given so far that no recv has been matched to.
    pub fn unanswered(&self) -> impl Iterator<Item = Unanswered> {
        self.links.iter().flat_map(Link::unanswered)
    }

    /// The messages that the turns given so far have sent and not used, each after its turn.
    pub fn in_flight(&self) -> Vec<(u64, Sent)> {
        let taken = self.nodes.iter().filter_map(|node| node.queue.front());
        let taken = taken.flat_map(|head| head.turn.used.iter().map(|used| (*used, head.turn.node)));
        let waiting = self.links.iter().flat_map(|link| {
            link.waiting.iter().filter_map(move |message| Some((link.used(message, None)?, link.to)))
        });
        let as_sent = |(used, to): (asyspa_replay::Used, usize)| {
            (used.turn, Sent { to, channel: used.channel, share: used.share, line: used.line })
        };
        taken.chain(waiting).map(as_sent).collect()
    }
}
