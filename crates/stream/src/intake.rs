//! Queues a block of rows, each with its node.

use std::cmp::Reverse;

use asyspa_files::escape::quoted;
use asyspa_files::limits;
use asyspa_log::{EventKind, EventLog, LogError, VariableId};
use asyspa_model::Time;
use asyspa_replay::Sent;

use crate::link::{Content, Link};
use crate::merge::{BACKLOG, Node};
use crate::merged::Recv;
use crate::{Id, Merge, Merged, Row, Stray, StrayKind};

/// About the memory of a turn and of a message, in units of one number.
const TURN_SIZE: usize = 100;
const MESSAGE_SIZE: usize = 20;
/// The most recvs of one node that wait for an update.
const MOST_RECVS: usize = 1 << 18;

impl Merge<'_> {
    /// Queues the next `rows` of the file with this number.
    pub fn add(&mut self, file: usize, rows: &EventLog) -> Result<(), LogError> {
        if self.files.len() <= file {
            self.files.resize(file + 1, String::new());
        }
        self.files[file] = rows.location(0).file;
        self.check_sizes(rows)?;
        let nodes: Vec<usize> = rows.names().iter().map(|name| self.node_named(name)).collect();
        let (routing, rule) = (self.routing.clone(), self.rule);
        let router = routing.router(rows)?;
        let ids = rule.variables().iter().map(|name| rows.variable(name)).collect::<Result<Vec<_>, _>>()?;
        let on_starts: Vec<_> =
            (0..ids.len()).map(|v| ids[v].filter(|_| self.started.contains(&v))).collect();
        self.logged.iter_mut().zip(&ids).for_each(|(logged, id)| *logged |= id.is_some());
        let has_weights =
            rule.channels().iter().any(|channel| !channel.pulled.is_empty()) && rows.has_weights()?;
        for (index, event) in rows.events().iter().enumerate() {
            let mut row = Row {
                time: event.time(),
                node: nodes[event.node()],
                line: (file as u64) << 32 | event.line(),
            };
            self.check_order(&mut row, event.kind())?;
            let id = || match rows.id(index)? {
                number if number < 1 << 63 => Some(Id::Number(number)),
                _ => Some(Id::Text(rows.id_text(index)?.into())),
            };
            match (event.kind(), event.peer().map(|peer| nodes[peer])) {
                (EventKind::Init, _) => self.init(row, rows, index, &on_starts)?,
                (EventKind::Update, _) => self.update(row, router.index(rows, index)?, rows, index, &ids)?,
                (EventKind::Send, Some(to)) if to != row.node => {
                    let link = self.link(row.node, to, router.index(rows, index)?);
                    self.send(row, link, id(), rows.share(index));
                }
                (EventKind::Recv, Some(from)) if from != row.node => {
                    let link = self.link(from, row.node, router.index(rows, index)?);
                    self.recv(Recv {
                        row,
                        link,
                        id: id(),
                        weight: rows.weight(index).filter(|_| has_weights),
                    });
                }
                // A node's share to itself is implied, whether or not the log spells it out.
                _ => {}
            }
        }
        Ok(())
    }

    fn check_sizes(&mut self, rows: &EventLog) -> Result<(), LogError> {
        let (known, length) = (self.dimension, rows.dimension());
        let cause = if known > 1 && length > 1 && length != known {
            format!(
                "the vectors from here on have length {length}, and earlier ones {known}: log the same coordinates each time"
            )
        } else if self.nodes.len() > limits::NODES {
            format!(
                "more than the limit of {} nodes by here: is the node field really the name of a process?",
                limits::NODES
            )
        } else {
            self.dimension = known.max(length);
            return Ok(());
        };
        Err(LogError::Invalid { at: rows.location(0), cause })
    }

    #[inline]
    fn check_order(&mut self, row: &mut Row, kind: EventKind) -> Result<(), LogError> {
        let node = &mut self.nodes[row.node];
        let why = match node.clock.take(row, kind) {
            Ok(_) if node.was_hurried && row.time < self.frontier && !self.is_live => format!(
                "comes long after later rows of other nodes, as in a file that is grouped by node, and a stream holds \
                 back at most {} MiB of rows",
                BACKLOG >> 17
            ),
            Ok(step) => {
                node.was_hurried = false;
                step.inspect(|&step| self.clock_steps.get_or_insert((step, 0)).1 += 1);
                return Ok(());
            }
            Err(previous) => {
                format!(
                    "is earlier than its row at {}, so its rows are not in program order",
                    self.location(previous.line)
                )
            }
        };
        let cause = format!(
            "this row of node {} {why}: sort the log by time, give each node its own file, or audit it without \
             --stream and --follow",
            quoted(&self.names[row.node])
        );
        Err(LogError::Invalid { at: self.location(row.line), cause })
    }

    /// A new node begins with a start that nothing is known of.
    pub(crate) fn node_named(&mut self, name: &str) -> usize {
        self.numbers.get(name).copied().unwrap_or_else(|| {
            let node = self.nodes.len();
            self.numbers.insert(name.to_owned(), node);
            self.names.push(name.to_owned());
            self.nodes.push(Node { widths: vec![[0; 2]; self.rule.channels().len()], ..Node::default() });
            self.queue_turn(node, Time::from_nanos(i64::MIN));
            node
        })
    }

    #[inline]
    fn link(&mut self, from: usize, to: usize, channel: usize) -> usize {
        *self.link_numbers.entry([from as u32, to as u32, channel as u32]).or_insert_with(|| {
            self.nodes[from].widths[channel][0] += 1;
            self.links.push(Link::new(from, to, channel));
            self.links.len() - 1
        })
    }

    #[inline]
    fn queue_turn(&mut self, index: usize, time: Time) {
        let (mut next, node) = (self.spare.pop().unwrap_or_default(), &mut self.nodes[index]);
        next.clear();
        next.turn.values.resize(self.logged.len(), Vec::new());
        (next.turn.node, next.time) = (index, time);
        if node.queue.is_empty() {
            self.heads.push(Reverse((time, index, node.given)));
        }
        node.queue.push_back(next);
    }

    fn init(
        &mut self,
        row: Row,
        rows: &EventLog,
        index: usize,
        ids: &[Option<VariableId>],
    ) -> Result<(), LogError> {
        let node = &self.nodes[row.node];
        // The start of a silent node may have been given without its values.
        if node.queue.is_empty() && node.given == 1 {
            self.queue_turn(row.node, Time::from_nanos(i64::MIN));
        }
        match self.nodes[row.node].queue.back_mut().filter(|start| start.turn.line.is_none()) {
            Some(start) => {
                start.turn.line = Some(row.line);
                rows.read_variables(index, ids, &mut start.turn.values)
            }
            None => Err(LogError::Invalid {
                at: self.location(row.line),
                cause: format!(
                    "node {} starts here, but it was already running: audit one run at a time, and give each file once",
                    quoted(&self.names[row.node])
                ),
            }),
        }
    }

    #[inline]
    fn update(
        &mut self,
        row: Row,
        phase: usize,
        rows: &EventLog,
        index: usize,
        ids: &[Option<VariableId>],
    ) -> Result<(), LogError> {
        self.queue_turn(row.node, row.time);
        let (Node { queue, recvs, .. }, reads) =
            (&mut self.nodes[row.node], &self.routing.phases[phase].reads);
        let Some(Merged { turn, recvs: own, size, .. }) = queue.back_mut() else { return Ok(()) };
        (turn.line, turn.phase) = (Some(row.line), Some(phase));
        rows.read_variables(index, ids, &mut turn.values)?;
        if reads.len() == self.routing.channels.len() {
            std::mem::swap(own, recvs);
        } else {
            own.extend(recvs.extract_if(.., |recv| reads.contains(&self.links[recv.link].channel)));
        }
        *size = TURN_SIZE + MESSAGE_SIZE * own.len() + turn.values.iter().map(Vec::len).sum::<usize>();
        self.backlog += *size;
        Ok(())
    }

    #[inline]
    fn send(&mut self, row: Row, number: usize, id: Option<Id>, share: Option<f64>) {
        let (node, link) = (&mut self.nodes[row.node], &mut self.links[number]);
        let (to, channel) = (link.to, link.channel);
        match node.queue.back_mut() {
            Some(last) => {
                let before =
                    link.waiting.back().filter(|before| before.content == Content::Queued && id.is_some());
                if let Some(first) = before.filter(|before| before.id == id && last.links.contains(&number)) {
                    let kind = StrayKind::SentAgain(first.send.line);
                    return last.strays.push(Stray { kind, row, peer: to, channel, id });
                }
                last.turn.sent.push(Sent { to, channel, share, line: row.line });
                last.links.push(number);
                (last.size, self.backlog) = (last.size + MESSAGE_SIZE, self.backlog + MESSAGE_SIZE);
            }
            None => {
                // What the node kept is then not known either.
                node.blind_updates = self.rule.phases().len();
                self.dropped.extend(link.make_room(MOST_RECVS));
            }
        }
        node.rows.unsent -= u64::from(link.post(row, id, share, !node.queue.is_empty()));
    }

    #[inline]
    fn recv(&mut self, recv: Recv) {
        let index = recv.row.node;
        self.has_ids |= recv.id.is_some();
        self.nodes[index].rows.has_recvs = true;
        self.nodes[index].recvs.push(recv);
        if self.nodes[index].recvs.len().is_multiple_of(MOST_RECVS) {
            self.drop_old_recvs(index);
        }
    }
}
