//! A confirmed hypothesis in words.

use asyspa_model::words::{count, number};
use asyspa_replay::Used;

use super::change::{Parts, Shows};
use super::trial::Window;
use super::{Change, Hypothesis, Misdelivery};

/// One confirmed change.
pub(crate) struct Statement {
    pub id: &'static str,
    pub change: Change,
    /// The node that has the bug, unless all do.
    pub culprit: Option<usize>,
    /// What follows "as if", without a full stop.
    pub words: String,
    /// What to do about it.
    pub advice: Option<&'static str>,
    /// For a misdelivery, the message that it first happens to.
    pub message: Option<Used>,
}

impl Statement {
    /// An occasional bug was needed at `acts` updates.
    pub(super) fn of(window: &Window<'_>, hypothesis: &Hypothesis, acts: usize) -> Option<Self> {
        let (run, node) = (window.run, window.mismatch.node);
        let misdelivered = match hypothesis.change {
            Change::Misdelivery(_) if hypothesis.occasional => {
                window.read(&mut window.onset.clone(), std::slice::from_ref(hypothesis))?.0.affected
            }
            _ => None,
        };
        let fixed = || window.turn(hypothesis.from as usize).used.get(hypothesis.place?).copied();
        let message = misdelivered
            .map(|envelope| envelope.as_used())
            .or_else(|| hypothesis.place.and_then(|_| fixed()));
        let who = match hypothesis.node {
            Some(own) if own == node && !hypothesis.change.is_the_senders() => "it".to_owned(),
            Some(other) => format!("node {}", run.name(other)),
            None => "every node".to_owned(),
        };
        let when = match hypothesis.change {
            Change::Misdelivery(_) if acts == 1 => String::new(),
            _ if hypothesis.occasional => format!("at {} ", count(acts, "update")),
            _ => String::new(),
        };
        let words = format!("{when}{}", Wording { window, hypothesis, who, message }.words());
        Some(Self {
            id: hypothesis.change.id(),
            change: hypothesis.change.clone(),
            culprit: hypothesis.node,
            words,
            advice: advice(&hypothesis.change).or(message.and_then(|message| ids_advice(window, &message))),
            message,
        })
    }
}

fn advice(change: &Change) -> Option<&'static str> {
    Some(match change {
        Change::Divisor { .. } => "The divisor is the number of sends plus one, for the node itself.",
        Change::Live { .. } => "Copy the values when they are sent.",
        Change::Overwritten { .. } => "A message must be added to the buffer, and not overwrite it.",
        Change::AlwaysLate | Change::Misdelivery(Misdelivery::Late) => {
            "No mass is lost: log a recv where its message is added."
        }
        Change::Misdelivery(
            Misdelivery::Skipped | Misdelivery::Overtaken | Misdelivery::Repeated | Misdelivery::LoggedTwice,
        ) => "Without ids, messages are matched in order: log an id on each send and recv.",
        Change::Function { .. } => "Check the problem's order of nodes, and each node's data.",
        Change::LoggedAfterSplit { .. } => "Log it as it stands before the split.",
        _ => return None,
    })
}

/// A running sum makes up for a lost message, which without ids looks like a message too many.
fn ids_advice(window: &Window<'_>, message: &Used) -> Option<&'static str> {
    (window.run.rule().channels()[message.channel].cumulative && !window.run.has_id(message.line)).then_some(
        "A lost message looks like this, and is no fault under running sums: log an id on each send and recv.",
    )
}

struct Wording<'a> {
    window: &'a Window<'a>,
    hypothesis: &'a Hypothesis,
    who: String,
    message: Option<Used>,
}

impl Wording<'_> {
    fn words(&self) -> String {
        let (run, who) = (self.window.run, &self.who);
        let name = |variable: usize| &run.rule().variables()[variable];
        match self.hypothesis.change {
            Change::Divisor { parts, sent, kept } => self.divisor(parts, sent, kept),
            Change::Stale { variable, before_update } => {
                let what = variable.map_or("values", |variable| name(variable));
                let when = if before_update { "its update" } else { "the step" };
                format!("{who} sent its stale {what}, from before {when}")
            }
            Change::Live { variable, shows } => format!(
                "a message were a reference to its sender's live {}, and not a copy: {who} reads {}",
                variable.map_or("state", |variable| name(variable)),
                if shows == Shows::Mixed {
                    "the already mixed value of the senders before it"
                } else {
                    "the sender's newest value"
                },
            ),
            Change::Overwritten { per_sender, from } => format!(
                "{who} kept only {}, and so ignored a message{}",
                if per_sender { "each sender's newest message" } else { "the newest message" },
                from.or(self.overwritten_sender(per_sender))
                    .map(|sender| format!(" from node {}", run.name(sender)))
                    .unwrap_or_default(),
            ),
            Change::Reused { all } => format!(
                "{who} reused {}, and added them again: the buffer is not cleared after an update",
                if all { "all its earlier messages" } else { "the messages of its previous update" },
            ),
            Change::Mailbox { overwrites } => format!(
                "{who} added each sender's last message again at every update{}: the mailbox is never emptied",
                if overwrites { ", and no other" } else { "" }
            ),
            Change::OwnShareDropped => format!("{who} dropped the share that it keeps for itself"),
            Change::Averaged { .. } => format!("{who} averaged the shares, where it must add them"),
            Change::WeightInferred { peers } => format!(
                "{who} inferred the weight that it receives from its earlier number of peers, {peers}, and did not add the weights in its messages"
            ),
            Change::EqualCoefficients => {
                format!("{who} mixed equally, and not with the logged shares or weights")
            }
            Change::Transposed => format!(
                "{who} gave each message the share or weight of the link in the other direction: the mixing matrix is transposed"
            ),
            Change::AlwaysLate => {
                format!("{who} used each message late, one update after its recv is logged")
            }
            Change::Misdelivery(misdelivery) => self.misdelivery(misdelivery),
            Change::Equation(ref edit) => {
                let meaning = edit.meaning.as_ref().map(|meaning| format!(": {meaning}"));
                format!("{who} computed `{}`{}", edit.equation, meaning.unwrap_or_default())
            }
            Change::Function { offset } => format!(
                "it took the gradient of node {}'s function",
                run.name((self.window.mismatch.node + offset) % run.nodes()),
            ),
            Change::LoggedOffset { variable, by } => {
                format!(
                    "{who} logged {} one {}, and computed with the right value",
                    name(variable),
                    if by < 0.0 { "short" } else { "too high" }
                )
            }
            Change::LoggedAfterSplit { variable } => {
                format!("{who} logged {} after the split", name(variable))
            }
            Change::Misprint { variable } => {
                format!(
                    "only the logged {} were off: the later values follow from what the rule gives",
                    name(variable)
                )
            }
        }
    }

    fn divisor(&self, parts: Parts, sent: bool, kept: bool) -> String {
        let (run, who) = (self.window.run, &self.who);
        let pushed = run.rule().channels().iter().flat_map(|channel| &channel.pushed);
        let pushed = asyspa_model::words::list(pushed.map(|&variable| &run.rule().variables()[variable]));
        let sender = self.hypothesis.node.map(|sender| {
            let turn = self.window.turn(self.window.onset.next);
            let used = turn.used.iter().rfind(|used| used.from == sender);
            let links = &self.window.onset.inboxes[turn.node].links;
            let sent = used.and_then(|used| links.iter().find_map(|link| link.sent_at(used.line)));
            let newest = self.window.onset.nodes[sender].newest.as_ref();
            sent.map(|envelope| &envelope.sender).or(newest).map_or(0, |broadcast| broadcast.sends)
        });
        match (parts, sender) {
            _ if !kept => format!("{who} sent {pushed} undivided, and divided only what it keeps"),
            _ if !sent => format!("{who} kept {pushed} undivided, and divided only what it sends"),
            (Parts::Exactly(1), _) => format!("{who} sent and kept {pushed} undivided"),
            (_, Some(sends)) => {
                let (used, right) = (parts.of(sends), sends + 1);
                let factor = number(right as f64 / used as f64);
                format!(
                    "{who} split by {used} and not by {right}, so that each share has {factor} times the weight it should"
                )
            }
            (Parts::Off(offset), None) => {
                format!(
                    "every node's divisor were {} too {}",
                    offset.abs(),
                    if offset < 0 { "small" } else { "large" }
                )
            }
            (Parts::Exactly(parts), None) => {
                format!("every node split into {}", count(parts, "part"))
            }
        }
    }

    fn misdelivery(&self, misdelivery: Misdelivery) -> String {
        let run = self.window.run;
        let who = if self.hypothesis.place.is_some() { &self.who } else { "it" };
        let to = if who == "it" { String::new() } else { format!(" to {who}") };
        let from =
            self.message.map(|message| format!(" from node {}", run.name(message.from))).unwrap_or_default();
        match misdelivery {
            Misdelivery::Late => format!("it used a message{from} late, one update after its recv is logged"),
            Misdelivery::Early => {
                format!("it also used a message{from} whose recv is logged later or not at all")
            }
            Misdelivery::Ignored => format!("it ignored a message{from} whose recv it logs"),
            Misdelivery::Skipped => {
                format!("a message{from}{to} were lost, or else overtaken, and the next came in its place")
            }
            Misdelivery::Overtaken => {
                format!("a message{from} were overtaken by the next, which is no fault of the run")
            }
            Misdelivery::Repeated => format!("{who} received a message{from} a second time"),
            Misdelivery::LoggedTwice => format!("it logged a message{from} a second time, and used it once"),
        }
    }

    /// The sender of the first message that a later one takes the place of.
    fn overwritten_sender(&self, per_sender: bool) -> Option<usize> {
        let (run, turn) = (self.window.run, self.window.turn(self.window.onset.next));
        let mut used = turn.used.clone();
        used.sort_by_key(|used| run.arrival(used.turn, used.line));
        let senders: Vec<usize> = used.iter().map(|used| used.from).collect();
        (0..senders.len())
            .find(|&i| senders[i + 1..].iter().any(|&later| later == senders[i] || !per_sender))
            .map(|i| senders[i])
    }
}
