//! Logs a simulated run as another program would: some of its fields, with some of their digits.

use std::io;

use asyspa_log::{LogBuilder, MessageRecord, Meta, Sink, UpdateRecord};
use asyspa_model::Time;

/// How a program computes and prints its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Double,
    /// `float32`, printed as the `float64` that it equals.
    Single,
    /// `float32`, printed with the fewest digits that identify it.
    ShortSingle,
    SixDigits,
    SixDecimals,
    FourDecimals,
}

impl Format {
    pub fn is_single(self) -> bool {
        matches!(self, Self::Single | Self::ShortSingle)
    }

    fn print(self, value: f64) -> f64 {
        let text = match self {
            Self::Double | Self::Single => return value,
            Self::ShortSingle => format!("{:e}", value as f32),
            Self::SixDigits => format!("{value:.5e}"),
            Self::SixDecimals => format!("{value:.6}"),
            Self::FourDecimals => format!("{value:.4}"),
        };
        text.parse().unwrap_or(value)
    }
}

/// What a program logs.
#[derive(Clone, Debug)]
pub struct Logging {
    pub format: Format,
    /// The variables that are left out.
    pub omitted: Vec<String>,
    /// One update in so many logs its values.
    pub stride: usize,
    pub has_ids: bool,
}

pub struct Printer<'a> {
    pub logging: &'a Logging,
    pub builder: LogBuilder,
    pub updates: usize,
    /// After how many updates one value is printed 0.01 too high, and which of that update's.
    pub misprint: Option<(usize, usize)>,
    /// The variable that was misprinted, and its node.
    pub misprinted: Option<(String, usize)>,
}

impl Printer<'_> {
    fn printed<'v>(&self, values: &UpdateRecord<'v>) -> Vec<(&'v str, Vec<f64>)> {
        let kept =
            values.variables.iter().filter(|(name, _)| !self.logging.omitted.iter().any(|o| o == name));
        kept.map(|&(name, value)| (name, value.iter().map(|&v| self.logging.format.print(v)).collect()))
            .collect()
    }

    fn message<'m>(&self, message: &MessageRecord<'m>) -> MessageRecord<'m> {
        let mut message = *message;
        message.id = message.id.filter(|_| self.logging.has_ids);
        message.weight = message.weight.map(|weight| self.logging.format.print(weight));
        message
    }
}

fn with_record<T>(
    printed: &[(&str, Vec<f64>)],
    phase: Option<&str>,
    write: impl FnOnce(&UpdateRecord) -> T,
) -> T {
    let variables: Vec<(&str, &[f64])> = printed.iter().map(|(name, value)| (*name, &value[..])).collect();
    let mut record = UpdateRecord::default();
    (record.variables, record.phase) = (&variables, phase);
    write(&record)
}

impl Sink for Printer<'_> {
    /// The audit is told of the run through its options, since the meta line would give the bug away.
    fn meta(&mut self, _: &Meta) -> io::Result<()> {
        Ok(())
    }

    fn init(&mut self, time: Time, node: usize, x: &[f64]) -> io::Result<()> {
        self.builder.init(time, node, x)
    }

    fn send(
        &mut self,
        time: Time,
        node: usize,
        peer: usize,
        id: Option<u64>,
        share: Option<f64>,
    ) -> io::Result<()> {
        self.builder.send(time, node, peer, id.filter(|_| self.logging.has_ids), share)
    }

    fn recv(&mut self, time: Time, node: usize, peer: usize, id: Option<u64>) -> io::Result<()> {
        self.builder.recv(time, node, peer, id.filter(|_| self.logging.has_ids))
    }

    fn update(&mut self, time: Time, node: usize, values: &UpdateRecord<'_>) -> io::Result<()> {
        let mut printed = self.printed(values);
        self.updates += 1;
        printed.retain(|_| self.updates.is_multiple_of(self.logging.stride));
        if let Some((_, place)) = self.misprint.filter(|(update, _)| update + 1 == self.updates) {
            let mut real: Vec<_> = printed.iter_mut().filter(|(name, _)| *name != "l").collect();
            if let Some((name, value)) = place.checked_rem(real.len()).map(|place| real.swap_remove(place)) {
                value[0] = self.logging.format.print(value[0] + 0.01);
                self.misprinted = Some(((*name).to_owned(), node));
            }
        }
        with_record(&printed, values.phase, |record| self.builder.update(time, node, record))
    }

    fn init_with(&mut self, time: Time, node: usize, values: &UpdateRecord<'_>) -> io::Result<()> {
        with_record(&self.printed(values), None, |record| self.builder.init_with(time, node, record))
    }

    fn send_with(
        &mut self,
        time: Time,
        node: usize,
        peer: usize,
        message: &MessageRecord<'_>,
    ) -> io::Result<()> {
        self.builder.send_with(time, node, peer, &self.message(message))
    }

    fn recv_with(
        &mut self,
        time: Time,
        node: usize,
        peer: usize,
        message: &MessageRecord<'_>,
    ) -> io::Result<()> {
        self.builder.recv_with(time, node, peer, &self.message(message))
    }
}
