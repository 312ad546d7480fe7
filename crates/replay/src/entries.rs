//! A number or a vector. A number takes no allocation and no loop, since most values are one.

use std::ops::{Deref, DerefMut};

#[derive(Debug, Default)]
pub(crate) struct Entries {
    number: f64,
    /// Empty for a number.
    vector: Vec<f64>,
}

impl Deref for Entries {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        if self.is_number() { std::slice::from_ref(&self.number) } else { &self.vector }
    }
}

impl DerefMut for Entries {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        if self.is_number() { std::slice::from_mut(&mut self.number) } else { &mut self.vector }
    }
}

impl Clone for Entries {
    #[inline]
    fn clone(&self) -> Self {
        Self { number: self.number, vector: if self.is_number() { Vec::new() } else { self.vector.clone() } }
    }

    #[inline]
    fn clone_from(&mut self, other: &Self) {
        self.map(other, |entry| entry);
    }
}

impl Entries {
    #[inline]
    pub fn is_number(&self) -> bool {
        self.vector.is_empty()
    }

    #[inline]
    pub fn set_number(&mut self, number: f64) {
        self.number = number;
        self.vector.clear();
    }

    /// `entries` is not empty.
    #[inline]
    pub fn set(&mut self, entries: &[f64]) {
        match *entries {
            [number] => self.set_number(number),
            _ => self.fill(entries.iter().copied()),
        }
    }

    /// Makes room for `length` entries, whose values are left to the caller.
    #[inline]
    pub fn resize(&mut self, length: usize) {
        self.vector.resize(if length == 1 { 0 } else { length }, 0.0);
    }

    /// Sets each entry to `change` of that of `other`.
    #[inline]
    pub fn map(&mut self, other: &Self, change: impl Fn(f64) -> f64) {
        if other.is_number() {
            self.set_number(change(other.number));
        } else {
            self.fill(other.vector.iter().map(|&entry| change(entry)));
        }
    }

    /// Sets each entry to `combine(left, right)`, where a number stands for every entry.
    #[inline]
    pub fn zip(&mut self, left: &Self, right: &Self, combine: impl Fn(f64, f64) -> f64) {
        match (left.is_number(), right.is_number()) {
            (_, true) => self.map(left, |a| combine(a, right.number)),
            (true, _) => self.map(right, |b| combine(left.number, b)),
            _ => self.fill(left.vector.iter().zip(&right.vector).map(|(&a, &b)| combine(a, b))),
        }
    }

    /// As [`Self::zip`], with its own entries on the left.
    #[inline]
    pub fn merge(&mut self, other: &Self, combine: impl Fn(f64, f64) -> f64) {
        let own = self.number;
        match (self.is_number(), other.is_number()) {
            (true, _) => self.map(other, |b| combine(own, b)),
            (_, true) => self.vector.iter_mut().for_each(|a| *a = combine(*a, other.number)),
            _ => self.vector.iter_mut().zip(&other.vector).for_each(|(a, &b)| *a = combine(*a, b)),
        }
    }

    /// The largest absolute entry, or NaN if any is NaN.
    #[inline]
    pub fn peak(&self) -> f64 {
        if self.is_number() { self.number.abs() } else { peak(self.vector.iter().copied()) }
    }

    /// The largest difference between two entries in the same place.
    #[inline]
    pub fn distance(&self, other: &Self) -> f64 {
        match (self.is_number(), other.is_number()) {
            (true, true) => (self.number - other.number).abs(),
            (true, false) => peak(other.vector.iter().map(|entry| entry - self.number)),
            (false, true) => peak(self.vector.iter().map(|entry| entry - other.number)),
            (false, false) => peak(self.vector.iter().zip(&other.vector).map(|(a, b)| a - b)),
        }
    }

    /// Out of line, so that the code for numbers stays small.
    #[inline(never)]
    fn fill(&mut self, entries: impl Iterator<Item = f64>) {
        self.vector.clear();
        self.vector.extend(entries);
    }
}

/// The largest absolute entry, or NaN if any is NaN. All errors of vectors are in this norm.
#[inline]
pub fn peak(entries: impl IntoIterator<Item = f64>) -> f64 {
    // Without their signs, floats are ordered as their bits are, with NaN on top.
    f64::from_bits(entries.into_iter().fold(0, |most, entry| entry.abs().to_bits().max(most)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(entries: &[f64]) -> Entries {
        let mut own = Entries::default();
        own.set(entries);
        own
    }

    #[test]
    fn any_number_of_nans_poisons_the_peak() {
        assert_eq!(peak([1.0, -3.0]), 3.0);
        assert!(peak([f64::NAN, f64::INFINITY]).is_nan() && peak([-f64::NAN, 1.0]).is_nan());
    }

    #[test]
    fn a_number_stands_for_every_entry() {
        let cases: [[&[f64]; 3]; 4] = [
            [&[5.0], &[7.0], &[-2.0]],
            [&[5.0], &[1.0, 8.0], &[4.0, -3.0]],
            [&[1.0, 8.0], &[5.0], &[-4.0, 3.0]],
            [&[1.0, 8.0], &[3.0, 2.0], &[-2.0, 6.0]],
        ];
        for [left, right, difference] in cases {
            let (mut zipped, mut merged) = (of(&[9.0; 3]), of(left));
            zipped.zip(&of(left), &of(right), |a, b| a - b);
            merged.merge(&of(right), |a, b| a - b);
            assert_eq!([&zipped[..], &merged[..]], [difference; 2]);
            assert_eq!(of(left).distance(&of(right)), of(difference).peak());
        }
    }
}
