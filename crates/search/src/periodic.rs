//! A schedule in a form that is easy to vary and to shrink: gaps and delays that repeat.

use asyspa_model::words::{count, list};
use asyspa_model::{Digraph, Time};
use rand::RngExt;
use rand::seq::{IndexedMutRandom, SliceRandom};

use crate::space::Random;
use crate::{TickSchedule, Trip};

const TICK: Time = Time::from_nanos(1_000_000_000);
/// The most ticks in a gap or a delay.
const LONGEST: u32 = 24;
/// The most gaps or delays before they repeat.
const PERIOD: usize = 6;

/// How large the schedules of a search may be.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub nodes: usize,
    /// The most updates of one node.
    pub rounds: u32,
}

impl Limits {
    pub fn describe(self) -> String {
        format!(
            "strongly connected graphs of 2 to {} nodes, with up to {} updates of each, and gaps and delays of up to \
             {LONGEST} ticks",
            self.nodes, self.rounds
        )
    }
}

#[derive(Clone, Debug)]
pub(crate) struct PeriodicSchedule {
    clocks: Vec<Clock>,
    links: Vec<Link>,
    /// The most updates of one node. The schedule ends when a node has made that many.
    rounds: u32,
}

#[derive(Clone, Debug)]
struct Clock {
    first: u32,
    gaps: Vec<u32>,
}

#[derive(Clone, Debug)]
struct Link {
    from: usize,
    to: usize,
    trips: Vec<Trip>,
}

impl Clock {
    fn ticks(&self) -> impl Iterator<Item = u32> {
        self.gaps.iter().cycle().scan(self.first, |tick, gap| Some(std::mem::replace(tick, *tick + gap)))
    }
}

/// Often one of the two limits, where the hard cases are.
pub(crate) fn between(least: u32, most: u32, random: &mut Random) -> u32 {
    [least, most, random.random_range(least..=most)][random.random_range(0..3)]
}

/// A ring through all nodes in a random order, and some more links.
pub(crate) fn random_links(nodes: usize, random: &mut Random) -> Vec<(usize, usize)> {
    let mut order: Vec<usize> = (0..nodes).collect();
    order.shuffle(random);
    let mut links: Vec<_> = (0..nodes).map(|place| (order[place], order[(place + 1) % nodes])).collect();
    for _ in 0..random.random_range(0..=nodes) {
        let link = random_link(nodes, random);
        links.extend((!links.contains(&link)).then_some(link));
    }
    links
}

pub(crate) fn random_link(nodes: usize, random: &mut Random) -> (usize, usize) {
    let from = random.random_range(0..nodes);
    (from, (from + random.random_range(1..nodes)) % nodes)
}

/// The links that are left when a node goes and its in-neighbours take over its out-neighbours, each
/// with the index of the old link that it began as.
pub(crate) fn bypassing(links: &[(usize, usize)], node: usize) -> Vec<((usize, usize), usize)> {
    let renumber = |other: usize| other - usize::from(other > node);
    let mut kept = Vec::new();
    for (index, &(from, to)) in links.iter().enumerate().filter(|(_, link)| link.0 != node) {
        let onward = links.iter().filter(|link| to == node && link.0 == node).map(|link| link.1);
        let ends = onward.chain([to]).filter(|&end| end != node && end != from);
        kept.extend(ends.map(|end| ((renumber(from), renumber(end)), index)));
    }
    kept.sort_unstable();
    kept.dedup_by_key(|&mut (link, _)| link);
    kept
}

impl PeriodicSchedule {
    pub fn random(limits: Limits, random: &mut Random) -> Self {
        let nodes = random.random_range(2..=limits.nodes);
        let shortest = random.random_range(1..=LONGEST / 3);
        let (longest, delay) = (between(shortest, 3 * shortest, random), between(0, 2 * shortest, random));
        let clock = |_| {
            let gaps =
                (0..random.random_range(1..=PERIOD)).map(|_| between(shortest, longest, random)).collect();
            Clock { first: random.random_range(1..=shortest), gaps }
        };
        let clocks = (0..nodes).map(clock).collect();
        let link = |(from, to)| Link { from, to, trips: Vec::new() };
        let mut links: Vec<Link> = random_links(nodes, random).into_iter().map(link).collect();
        for link in &mut links {
            let trips = 0..random.random_range(1..=PERIOD);
            link.trips = trips.map(|_| Trip::new(between(0, delay, random), random.random())).collect();
        }
        Self { clocks, links, rounds: random.random_range(2..=limits.rounds) }
    }

    pub fn nodes(&self) -> usize {
        self.clocks.len()
    }

    pub fn rounds(&self) -> u32 {
        self.rounds
    }

    pub fn mutate(&mut self, limits: Limits, random: &mut Random) {
        let nudged = |value: u32, least: u32, random: &mut Random| {
            let step = if random.random_bool(0.7) { 1 } else { random.random_range(1..=LONGEST / 2) };
            (if random.random() { value + step } else { value.saturating_sub(step) }).clamp(least, LONGEST)
        };
        let (node, link) = (random.random_range(0..self.nodes()), random.random_range(0..self.links.len()));
        let (clock, trips) = (&mut self.clocks[node], &mut self.links[link].trips);
        match random.random_range(0..11) {
            0 | 1 => clock.first = nudged(clock.first, 1, random),
            2 | 3 => clock.gaps.choose_mut(random).into_iter().for_each(|gap| *gap = nudged(*gap, 1, random)),
            4 | 5 => {
                let trip = trips.choose_mut(random).into_iter();
                trip.for_each(|trip| *trip = Trip::new(nudged(trip.delay, 0, random), random.random()));
            }
            6 if random.random() => resize(&mut clock.gaps, random),
            6 => resize(trips, random),
            7 => self.rounds = random.random_range(self.rounds / 2..=self.rounds * 2).clamp(2, limits.rounds),
            8 => {
                let ((from, to), trips) = (random_link(self.clocks.len(), random), trips.clone());
                match self.links.iter().position(|link| (link.from, link.to) == (from, to)) {
                    Some(index) => drop(self.links.remove(index)),
                    None => self.links.push(Link { from, to, trips }),
                }
            }
            9 => {
                // Lemma 1's bounds fall only when all gaps or all delays shrink together.
                let gap = clock.gaps[0];
                if random.random() {
                    self.map_ticks(|ticks| ticks.midpoint(gap), |delay| delay);
                } else {
                    self.map_ticks(|ticks| ticks, |delay| delay / 2);
                }
            }
            _ => {
                let mut simpler = self.simpler();
                if !simpler.is_empty() {
                    *self = simpler.swap_remove(random.random_range(0..simpler.len()));
                }
            }
        }
    }

    /// `None` unless the graph is strongly connected and the schedule could go on for ever.
    pub fn in_ticks(&self) -> Option<TickSchedule> {
        let graph = Digraph::new(self.nodes(), self.links.iter().map(|link| (link.from, link.to))).ok()?;
        let end = self.clocks.iter().filter_map(|clock| clock.ticks().nth(self.rounds as usize - 1)).min()?;
        let updates = self.clocks.iter().map(|clock| clock.ticks().take_while(|&tick| tick <= end).collect());
        let trip = |from, to, number: usize| {
            let link = self.links.iter().find(|link| (link.from, link.to) == (from, to));
            link.map(|link| link.trips[number % link.trips.len()]).unwrap_or_default()
        };
        let schedule = TickSchedule::new(graph, TICK, updates.collect(), trip).ok()?;
        (schedule.graph().is_strongly_connected() && schedule.is_extensible()).then_some(schedule)
    }

    pub fn without_node(&self, node: usize) -> Option<Self> {
        let ends: Vec<_> = self.links.iter().map(|link| (link.from, link.to)).collect();
        let link = |((from, to), old): (_, usize)| Link { from, to, trips: self.links[old].trips.clone() };
        let mut clocks = self.clocks.clone();
        clocks.remove(node);
        let links = bypassing(&ends, node).into_iter().map(link).collect();
        (clocks.len() >= 2).then_some(Self { clocks, links, rounds: self.rounds })
    }

    /// The simpler schedules on the same nodes, the boldest first.
    pub fn simpler(&self) -> Vec<Self> {
        let mut all = Vec::new();
        let mut add = |change: &dyn Fn(&mut Self)| {
            let mut changed = self.clone();
            change(&mut changed);
            all.push(changed);
        };
        for rounds in smaller(self.rounds, 2) {
            add(&|periodic| periodic.rounds = rounds);
        }
        if self.clocks.iter().any(|clock| clock.gaps.iter().any(|&gap| gap > 1)) {
            add(&|periodic| periodic.map_ticks(|ticks| ticks.div_ceil(2), |delay| delay / 2));
            add(&|periodic| periodic.map_ticks(|ticks| ticks.max(2) - 1, |delay| delay.saturating_sub(1)));
        }
        if self.clocks.iter().all(|clock| clock.first > 1) {
            add(&|periodic| periodic.clocks.iter_mut().for_each(|clock| clock.first -= 1));
        }
        for (node, clock) in self.clocks.iter().enumerate() {
            for (place, &gap) in clock.gaps.iter().enumerate() {
                if clock.gaps.len() > 1 {
                    add(&|periodic| _ = periodic.clocks[node].gaps.remove(place));
                }
                smaller(gap, 1).for_each(|gap| add(&|periodic| periodic.clocks[node].gaps[place] = gap));
            }
            smaller(clock.first, 1).for_each(|first| add(&|periodic| periodic.clocks[node].first = first));
        }
        for (index, link) in self.links.iter().enumerate() {
            if self.links.len() > self.nodes() {
                add(&|periodic| _ = periodic.links.remove(index));
            }
            for (place, trip) in link.trips.iter().enumerate() {
                if link.trips.len() > 1 {
                    add(&|periodic| _ = periodic.links[index].trips.remove(place));
                }
                if trip.late {
                    add(&|periodic| periodic.links[index].trips[place].late = false);
                }
                smaller(trip.delay, 0)
                    .for_each(|delay| add(&|periodic| periodic.links[index].trips[place].delay = delay));
            }
        }
        all
    }

    fn map_ticks(&mut self, gap: impl Fn(u32) -> u32, delay: impl Fn(u32) -> u32) {
        for clock in &mut self.clocks {
            clock.gaps.iter_mut().chain([&mut clock.first]).for_each(|ticks| *ticks = gap(*ticks));
        }
        self.links
            .iter_mut()
            .flat_map(|link| &mut link.trips)
            .for_each(|trip| trip.delay = delay(trip.delay));
    }

    /// Says when the nodes update.
    pub fn describe(&self) -> String {
        let Some(schedule) = self.in_ticks() else { return String::new() };
        let sentence = |(node, ticks): (usize, &Vec<u32>)| match ticks.as_slice() {
            [first, second, third, .., last] if ticks.len() > 8 => {
                format!(
                    "Node {node} makes {}, at {first}, {second}, {third}, …, {last} s.",
                    count(ticks.len(), "update")
                )
            }
            _ => format!("Node {node} updates at {} s.", list(ticks)),
        };
        schedule.updates().iter().enumerate().map(sentence).collect::<Vec<_>>().join(" ")
    }
}

/// Values from `least` up to just below `value`, ever closer to it.
pub(crate) fn smaller(value: u32, least: u32) -> impl Iterator<Item = u32> {
    let steps = std::iter::successors(Some(value.saturating_sub(least)), |step| Some(step / 2));
    steps.take_while(|&step| step > 0).map(move |step| value - step)
}

/// Repeats one entry, or drops one.
fn resize<T: Copy>(entries: &mut Vec<T>, random: &mut Random) {
    let place = random.random_range(0..entries.len());
    if entries.len() == 1 || (entries.len() < PERIOD && random.random()) {
        entries.insert(place, entries[place]);
    } else {
        entries.remove(place);
    }
}
