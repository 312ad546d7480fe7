//! A schedule that keeps news from node 0 for as long as its limits allow.
//!
//! Only the graph and the update times are free. The delays follow from them: what reaches node 0
//! by the end travels as slowly as it may, and everything else as quickly as it can without doing so.

use asyspa_claims::{Form, Windows};
use asyspa_model::{Digraph, Time};
use rand::RngExt;

use crate::periodic::{between, bypassing, random_link, random_links, smaller};
use crate::space::Random;
use crate::{TickSchedule, Trip};

/// τ̲ in ticks, and a tick.
const UNIT: u32 = 25;
const TICK: Time = Time::from_nanos(40_000_000);
/// The largest τ̄, τ and length of the schedule, in ticks.
const LONGEST: u32 = 3 * UNIT;
const SPAN: u32 = GAPS as u32 * UNIT - UNIT;
const GAPS: usize = 32;
const NEVER: u32 = u32::MAX / 2;

/// Times are **ages**: ticks before the end.
#[derive(Clone, Debug)]
pub(crate) struct AdversarialSchedule {
    links: Vec<(usize, usize)>,
    /// For each node, the age of its last update, and then its gaps from the last to the first.
    gaps: Vec<[u32; GAPS]>,
    longest: u32,
    delay: u32,
    span: u32,
}

/// How far node 0 is behind at the end.
pub(crate) struct Lag {
    /// The largest l less that of node 0, at the end.
    pub spread: u32,
    /// How old node 0's news of each node is, summed, in units of τ̲.
    pub staleness: f64,
}

impl AdversarialSchedule {
    pub fn random(nodes: usize, random: &mut Random) -> Self {
        let (longest, delay) = (random.random_range(UNIT..=LONGEST), random.random_range(1..=LONGEST));
        let gaps = (0..nodes).map(|_| std::array::from_fn(|_| between(UNIT, longest, random))).collect();
        let mut candidate = Self { links: random_links(nodes, random), gaps, longest, delay, span: SPAN };
        candidate.clamp();
        candidate
    }

    pub fn nodes(&self) -> usize {
        self.gaps.len()
    }

    /// The bound nb that the limits give. The log's own τ̲, τ̄ and τ give no larger one.
    pub fn bound(&self, form: Form) -> Option<u64> {
        let [shortest, longest, delay] =
            [UNIT, self.longest, self.delay].map(|ticks| Time::from_nanos(ticks.into()));
        Windows::new(form, self.nodes(), shortest, longest, delay).nb
    }

    fn limits(&self, place: usize) -> (u32, u32) {
        if place == 0 { (0, self.longest - 1) } else { (UNIT, self.longest) }
    }

    fn clamp(&mut self) {
        for place in 0..GAPS {
            let (least, most) = self.limits(place);
            self.gaps.iter_mut().for_each(|gaps| gaps[place] = gaps[place].clamp(least, most));
        }
    }

    pub fn mutate(&mut self, random: &mut Random) {
        let (nodes, longest) = (self.nodes(), self.longest);
        let node = random.random_range(0..nodes);
        let reach = random.random_range(1..GAPS - 4);
        let place = random.random_range(0..reach);
        let (least, most) = self.limits(place);
        let step = if random.random() { random.random_range(1..=3) } else { random.random_range(1..=UNIT) };
        let moved = |value: u32, up: bool| if up { value + step } else { value.saturating_sub(step) };
        let (gaps, up) = (&mut self.gaps[node], random.random());
        match random.random_range(0..20) {
            0..3 => gaps[place] = between(least, most, random),
            3..6 => gaps[place] = moved(gaps[place], up).clamp(least, most),
            6..12 => {
                // Shifts a few updates, and leaves the earlier ones where they are.
                let other = place + random.random_range(1..=4);
                let total = gaps[place] + gaps[other];
                gaps[place] = moved(gaps[place], up)
                    .clamp(least.max(total.saturating_sub(longest)), most.min(total - UNIT));
                gaps[other] = total - gaps[place];
            }
            12 => gaps[place + 1..=random.random_range(place + 1..GAPS)].fill(between(UNIT, longest, random)),
            13..16 => respace(&mut gaps[place + 1..], random.random_range(1..=4), up, longest),
            16 => self.longest = moved(longest, up).clamp(UNIT, LONGEST),
            17 if random.random() => self.delay = moved(self.delay, up).clamp(1, LONGEST),
            17 => self.span = random.random_range(LONGEST..=SPAN),
            kind => {
                if kind == 18 {
                    self.links.swap_remove(random.random_range(0..self.links.len()));
                }
                let link = random_link(nodes, random);
                self.links.extend((up && !self.links.contains(&link)).then_some(link));
            }
        }
        if self.longest != longest {
            self.gaps.iter_mut().flatten().filter(|gap| **gap == longest).for_each(|gap| *gap = self.longest);
            self.clamp();
        }
    }

    /// The ages of each node's updates from its last to its first, followed by [`NEVER`].
    fn ages(&self) -> Vec<[u32; GAPS + 1]> {
        let of_node = |gaps: &[u32; GAPS]| {
            let (mut ages, mut age) = ([NEVER; GAPS + 1], 0);
            for place in 0..GAPS {
                age += gaps[place];
                if age > self.span {
                    break;
                }
                ages[place] = age;
            }
            ages
        };
        self.gaps.iter().map(of_node).collect()
    }

    /// For each node, the age of its last update that node 0 must hear of by the end.
    fn heard(&self, ages: &[[u32; GAPS + 1]]) -> Vec<u32> {
        let mut heard = vec![NEVER; self.nodes()];
        heard[0] = ages[0][0];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &(from, to) in &self.links {
                let in_time = ages[from].iter().find(|&&age| age >= heard[to] + self.delay);
                if let Some(&age) = in_time.filter(|&&age| age < heard[from]) {
                    (heard[from], changed) = (age, true);
                }
            }
        }
        heard
    }

    /// Whether every node reaches every other, without building a graph.
    fn is_connected(&self) -> bool {
        let (mut after, mut before) = (1u32, 1u32);
        for _ in 1..self.nodes() {
            for &(from, to) in &self.links {
                after |= (after >> from & 1) << to;
                before |= (before >> to & 1) << from;
            }
        }
        (after & before).count_ones() as usize == self.nodes()
    }

    /// Counts as Algorithm 2 does. `None` unless the graph is strongly connected.
    pub fn lag(&self) -> Option<Lag> {
        let ages = self.is_connected().then(|| self.ages())?;
        let heard = self.heard(&ages);
        let mut levels = vec![[1; GAPS + 1]; self.nodes()];
        // For each node, the place of its latest update so far.
        let mut latest: Vec<usize> =
            ages.iter().map(|ages| ages.partition_point(|&age| age != NEVER)).collect();
        let mut order = Vec::with_capacity(GAPS * self.nodes());
        for (node, ages) in ages.iter().enumerate() {
            order.extend(ages[..latest[node]].iter().map(|age| age << 8 | node as u32));
        }
        order.sort_unstable();
        for &key in order.iter().rev() {
            let (age, node) = (key >> 8, (key & 255) as usize);
            let sent_by = age + if age >= heard[node] { self.delay } else { 1 };
            let mut level = levels[node][latest[node]];
            for &(from, to) in &self.links {
                if to == node {
                    let mut place = latest[from];
                    while ages[from][place] < sent_by {
                        place += 1;
                    }
                    level = level.max(levels[from][place]);
                }
            }
            latest[node] -= 1;
            levels[node][latest[node]] = level + 1;
        }
        let staleness = heard.iter().map(|&age| age.min(self.span)).sum::<u32>();
        let spread = levels.iter().map(|levels| levels[0]).max()? - levels[0][0];
        Some(Lag { spread, staleness: f64::from(staleness) / f64::from(UNIT) })
    }

    pub fn in_ticks(&self) -> Option<TickSchedule> {
        let ages = self.ages();
        let (heard, end) = (self.heard(&ages), self.span + 1);
        let ticks =
            |ages: &[u32; GAPS + 1]| ages.iter().rev().filter_map(|&age| end.checked_sub(age)).collect();
        let updates: Vec<Vec<u32>> = ages.iter().map(ticks).collect();
        let trip = |from: usize, to: usize, number: usize| {
            let age = number.checked_sub(1).map_or(0, |update| end - updates[from][update]);
            Trip::new(if age > heard[to] { self.delay.min(age - heard[to] + 1) } else { 0 }, false)
        };
        TickSchedule::new(
            Digraph::new(self.nodes(), self.links.iter().copied()).ok()?,
            TICK,
            updates.clone(),
            trip,
        )
        .ok()
    }

    /// The schedule without a node other than node 0.
    pub fn without_node(&self, node: usize) -> Option<Self> {
        let links = bypassing(&self.links, node).into_iter().map(|(link, _)| link).collect();
        let mut gaps = self.gaps.clone();
        gaps.remove(node);
        (gaps.len() >= 2).then_some(Self { links, gaps, ..*self })
    }

    /// The schedule with a node less, a later start or a link less.
    pub fn simpler(&self) -> Vec<Self> {
        let later = smaller(self.span, LONGEST).map(|span| Self { span, ..self.clone() });
        let sparser = (0..self.links.len()).map(|link| {
            let mut candidate = self.clone();
            candidate.links.remove(link);
            candidate
        });
        (1..self.nodes()).filter_map(|node| self.without_node(node)).chain(later).chain(sparser).collect()
    }
}

/// Spreads the time of the first `count` gaps over one more or one fewer, if the limits allow it.
fn respace(gaps: &mut [u32], count: usize, more: bool, longest: u32) {
    let parts = if more { count + 1 } else { count - 1 };
    let mut total: u32 = gaps[..count].iter().sum();
    if !(parts as u32 * UNIT..=parts as u32 * longest).contains(&total) {
        return;
    }
    if more {
        gaps.rotate_right(1);
    } else {
        gaps.copy_within(1.., 0);
    }
    for (place, gap) in gaps[..parts].iter_mut().enumerate() {
        *gap = UNIT.max(total.saturating_sub((parts - 1 - place) as u32 * longest));
        total -= *gap;
    }
}

#[cfg(test)]
mod tests {
    use asyspa_claims::{Options, audit};
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn the_fast_count_is_the_audits() {
        let random = &mut Random::seed_from_u64(1);
        for nodes in (2..=7).cycle().take(30) {
            let mut candidate = AdversarialSchedule::random(nodes, random);
            for _ in 0..200 {
                let mut next = candidate.clone();
                next.mutate(random);
                candidate = if next.is_connected() { next } else { candidate };
            }
            let audit = audit(&candidate.in_ticks().unwrap().log().unwrap(), &Options::default()).unwrap();
            let levels: Vec<u64> = audit.final_states.iter().map(|(_, state)| state.l).collect();
            assert_eq!(u64::from(candidate.lag().unwrap().spread), levels.iter().max().unwrap() - levels[0]);
            assert!(audit.bounds.printed.nb <= candidate.bound(Form::Printed));
        }
    }
}
