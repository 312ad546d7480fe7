//! Packets as 64-bit words, for MPI. The first word says which packet follows.

use std::sync::Arc;

use super::port::{Packet, Report, Task};
use crate::{Payload, Stop};

/// The reasons for which a real run stops.
const STOPS: [Stop; 4] = [Stop::Interrupted, Stop::Updates, Stop::Time, Stop::Observer];

pub(super) fn stop_code(stop: Stop) -> u64 {
    STOPS.iter().position(|&known| known == stop).unwrap_or(0) as u64
}

pub(super) fn stop_of(code: u64) -> Option<Stop> {
    STOPS.get(usize::try_from(code).ok()?).copied()
}

pub(super) fn words(head: &[u64], numbers: &[f64]) -> Vec<u64> {
    head.iter().copied().chain(numbers.iter().map(|number| number.to_bits())).collect()
}

pub(super) fn numbers(words: &[u64]) -> Vec<f64> {
    words.iter().copied().map(f64::from_bits).collect()
}

pub(super) fn encode(packet: &Packet) -> Vec<u64> {
    match packet {
        Packet::Push { id, message } => words(&[0, *id, message.l, message.y.to_bits()], &message.x),
        Packet::Ack => vec![1],
        Packet::Poll { grant, task: Task::Count } => vec![2, *grant],
        Packet::Poll { grant, task: Task::Estimate } => vec![3, *grant],
        Packet::Poll { grant, task: Task::Evaluate(point) } => words(&[4, *grant], point),
        Packet::Report(report) => {
            words(&[5, report.updates, report.returned, report.exhausted.into()], &report.numbers)
        }
        Packet::Done(stop) => vec![6, stop_code(*stop)],
    }
}

pub(super) fn decode(words: &[u64]) -> Option<Packet> {
    Some(match *words {
        [0, id, l, y, ref x @ ..] => {
            Packet::Push { id, message: Arc::new(Payload { x: numbers(x), y: f64::from_bits(y), l }) }
        }
        [1] => Packet::Ack,
        [2, grant] => Packet::Poll { grant, task: Task::Count },
        [3, grant] => Packet::Poll { grant, task: Task::Estimate },
        [4, grant, ref point @ ..] => Packet::Poll { grant, task: Task::Evaluate(numbers(point).into()) },
        [5, updates, returned, exhausted, ref rest @ ..] => {
            Packet::Report(Report { updates, returned, exhausted: exhausted != 0, numbers: numbers(rest) })
        }
        [6, stop] => Packet::Done(stop_of(stop)?),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_packet_survives_the_wire() {
        let vector = vec![1.5, -1e300, f64::INFINITY];
        let poll = |task| Packet::Poll { grant: u64::MAX, task };
        let packets = [
            Packet::Push { id: 7, message: Arc::new(Payload { x: vector.clone(), y: 1e-310, l: 9 }) },
            Packet::Ack,
            poll(Task::Count),
            poll(Task::Estimate),
            poll(Task::Evaluate(vector.clone().into())),
            Packet::Report(Report { updates: 3, returned: 4, exhausted: true, numbers: vector }),
        ];
        for packet in packets.into_iter().chain(STOPS.map(Packet::Done)) {
            assert_eq!(decode(&encode(&packet)), Some(packet));
        }
    }
}
