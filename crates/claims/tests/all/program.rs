//! A push-sum program written apart from the workbench's own, with bugs that can be switched on.

use std::fmt::Write;

use asyspa_claims::{Audit, Options};
use asyspa_model::Topology;
use asyspa_problems::{Problem, ProblemSpec};

pub const CENTERS: [[f64; 2]; 4] = [[-1.0, 0.3], [0.2, -1.1], [2.6, 4.1], [4.1, 1.7]];
/// The bugs start at this update of node 2.
const ONSET: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bug {
    None,
    Lose,
    Repeat,
    SplitBy(f64),
    EveryoneSplitsBy(f64),
    Overwrite,
    ForgetOwnShare,
    ForgetToDivide,
    ResetWeight,
    StepFromZ,
    StepUphill,
    Momentum,
    CountAlone,
    CountShort,
    OneTerm,
    DoubleStep,
    GradientAtW,
    NeighboursData,
    MeanGradient,
    Naive,
    Crash,
    Pause,
    Hold,
}

/// Four nodes with unequal rates, each sending to the next two, on f_i = ½‖x − c_i‖².
#[derive(Clone)]
pub struct Program {
    pub bug: Bug,
    pub updates: usize,
    pub stepsize: &'static str,
    /// The fields that an update logs, and `id` if messages log one.
    pub fields: &'static str,
    pub single: bool,
    pub print: fn(f64) -> String,
    /// A node's reading of the true time.
    pub clock: fn(usize, f64) -> f64,
    /// The longest delay, where the fastest node's gap is 1.
    pub delay: f64,
}

impl Default for Program {
    fn default() -> Self {
        Self {
            bug: Bug::None,
            updates: 600,
            stepsize: "0.05/sqrt(k)",
            fields: "id x y z grad l",
            single: false,
            print: |value| format!("{value:?}"),
            clock: |_, time| time,
            delay: 0.9,
        }
    }
}

#[derive(Clone, Copy)]
struct Packet {
    due: f64,
    from: usize,
    to: usize,
    id: usize,
    /// x, and then y.
    mass: [f64; 3],
    counter: u64,
}

struct State<'a> {
    program: &'a Program,
    text: String,
    packets: Vec<Packet>,
    sent: usize,
    mass: [[f64; 3]; 4],
    counters: [u64; 4],
    counts: [usize; 4],
}

impl Program {
    pub fn with(bug: Bug) -> Self {
        Self { bug, ..Self::default() }
    }

    pub fn log(&self) -> String {
        let mass = [[0.5, 0.25, 1.0], [-1.5, 2.0, 1.0], [0.75, 0.0, 1.0], [3.0, -2.0, 1.0]];
        let mut state = State {
            program: self,
            text: String::new(),
            packets: Vec::new(),
            sent: 0,
            mass,
            counters: [1; 4],
            counts: [0; 4],
        };
        for (node, mass) in mass.iter().enumerate() {
            state.write(0.0, node, "init", &format!(",\"x\":[{},{}]", mass[0], mass[1]));
            state.broadcast(0.0, node);
        }
        let mut due = [1.0, 1.13, 1.37, 1.71];
        for _ in 0..self.updates {
            let node = (0..4).min_by(|&a, &b| f64::total_cmp(&due[a], &due[b])).unwrap();
            state.update(due[node], node);
            due[node] += match state.bug(node) {
                Bug::Crash => f64::INFINITY,
                Bug::Pause if state.counts[node] == ONSET => 150.0,
                _ => [1.0, 1.301, 1.703, 2.309][node],
            };
        }
        state.text
    }

    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.stepsize = self.stepsize.parse().ok();
        let spec = ProblemSpec::new("quadratic").with("centers", serde_json::json!(CENTERS));
        options.problem = Some(Problem::new(&spec).unwrap());
        options
    }

    pub fn audit(&self) -> Audit {
        crate::support::audit_text(&self.log(), &self.options())
    }
}

impl State<'_> {
    fn bug(&self, node: usize) -> Bug {
        match self.program.bug {
            bug @ (Bug::Naive | Bug::EveryoneSplitsBy(_)) => bug,
            bug if node == 2 && self.counts[node] >= ONSET => bug,
            _ => Bug::None,
        }
    }

    fn round(&self, value: f64) -> f64 {
        if self.program.single { f64::from(value as f32) } else { value }
    }

    fn logs(&self, field: &str) -> bool {
        self.program.fields.split(' ').any(|logged| logged == field)
    }

    fn write(&mut self, time: f64, node: usize, event: &str, rest: &str) {
        let time = (self.program.clock)(node, time);
        writeln!(self.text, "{{\"time\":{time:.9},\"node\":{node},\"event\":\"{event}\"{rest}}}").unwrap();
    }

    fn write_message(&mut self, time: f64, node: usize, event: &str, peer: usize, id: usize) {
        let id = if self.logs("id") { format!(",\"id\":{id}") } else { String::new() };
        self.write(time, node, event, &format!(",\"peer\":{peer}{id}"));
    }

    fn broadcast(&mut self, time: f64, node: usize) {
        let (bug, once) = (self.bug(node), self.counts[node] == ONSET);
        let divisor = match bug {
            Bug::SplitBy(divisor) | Bug::EveryoneSplitsBy(divisor) => divisor,
            Bug::Hold if once => return,
            _ => 3.0,
        };
        self.mass[node] = self.mass[node].map(|entry| self.round(entry / divisor));
        for &to in Topology::Ring(2).build(4, 0).out_neighbours(node) {
            self.sent += 1;
            self.write_message(time, node, "send", to, self.sent);
            let due = time + self.program.delay * (0.01 + 0.99 * (self.sent as f64 * 0.618_034).fract());
            let packet = Packet {
                due,
                from: node,
                to,
                id: self.sent,
                mass: self.mass[node],
                counter: self.counters[node],
            };
            let copies = match bug {
                Bug::Lose if once && to == 3 => 0,
                Bug::Repeat if once && to == 3 => 2,
                _ => 1,
            };
            self.packets.extend(std::iter::repeat_n(packet, copies));
        }
    }

    /// The node's buffer: its mass and the largest counter.
    fn receive(&mut self, time: f64, node: usize) -> ([f64; 3], u64) {
        let mut arrived: Vec<Packet> =
            self.packets.extract_if(.., |packet| packet.to == node && packet.due < time).collect();
        arrived.sort_by(|a, b| a.due.total_cmp(&b.due));
        let bug = self.bug(node);
        let mut sum =
            if bug == Bug::ForgetOwnShare && !arrived.is_empty() { [0.0; 3] } else { self.mass[node] };
        for (index, packet) in arrived.iter().enumerate() {
            self.write_message(packet.due, node, "recv", packet.from, packet.id);
            if bug != Bug::Overwrite
                || !arrived[index + 1..].iter().any(|later| later.from == packet.from && later.from == 0)
            {
                sum = [0, 1, 2].map(|entry| self.round(sum[entry] + packet.mass[entry]));
            }
        }
        (sum, arrived.iter().map(|packet| packet.counter).fold(self.counters[node], u64::max))
    }

    fn update(&mut self, time: f64, node: usize) {
        self.counts[node] += 1;
        let ([w0, w1, y], heard) = self.receive(time, node);
        let (bug, own, w) = (self.bug(node), self.counters[node], [w0, w1]);
        let y = if bug == Bug::ResetWeight { 1.0 } else { y };
        let z = if bug == Bug::ForgetToDivide { w } else { w.map(|w| self.round(w / y)) };
        let last = if matches!(bug, Bug::CountAlone | Bug::Naive) { own } else { heard };
        let rho: asyspa_model::Stepsize = self.program.stepsize.parse().unwrap();
        let terms = if bug == Bug::OneTerm { own..=own } else { own..=last };
        let step = terms.fold(0.0, |sum, k| self.round(sum + rho.at(k)))
            * if bug == Bug::DoubleStep { 2.0 } else { 1.0 };
        let (at, center) = (
            if bug == Bug::GradientAtW { w } else { z },
            CENTERS[node + usize::from(bug == Bug::NeighboursData)],
        );
        let grad = [0, 1].map(|entry| {
            self.round(at[entry] - center[entry]) / if bug == Bug::MeanGradient { 8.0 } else { 1.0 }
        });
        let x = [0, 1].map(|entry| match (bug, self.round(step * grad[entry])) {
            (Bug::StepFromZ, push) => z[entry] - push,
            (Bug::StepUphill, push) => w[entry] + push,
            (Bug::Momentum, push) => w[entry] - push + 0.01,
            (_, push) => self.round(w[entry] - push),
        });
        (self.mass[node], self.counters[node]) = ([x[0], x[1], y], last + u64::from(bug != Bug::CountShort));
        let print = self.program.print;
        let vector = |entries: [f64; 2]| format!("[{},{}]", print(entries[0]), print(entries[1]));
        let values = [
            ("x", vector(x)),
            ("y", print(y)),
            ("z", vector(z)),
            ("grad", vector(grad)),
            ("step", print(step)),
            ("l", self.counters[node].to_string()),
        ];
        let rest: String = values
            .iter()
            .filter(|(field, _)| self.logs(field))
            .map(|(field, value)| format!(",\"{field}\":{value}"))
            .collect();
        self.write(time, node, "update", &rest);
        self.broadcast(time, node);
    }
}
