//! The largest or smallest of many values, with its place.

/// The most extreme value of a quantity, and the update or message where it first occurs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extreme<T> {
    /// The value.
    pub value: T,
    /// The update or message.
    pub at: usize,
}

/// Keeps `value` if it is above all before it.
#[inline]
pub fn keep_largest<T: PartialOrd>(most: &mut Option<Extreme<T>>, value: T, at: usize) {
    if most.as_ref().is_none_or(|most| value > most.value) {
        *most = Some(Extreme { value, at });
    }
}

/// Keeps `value` if it is below all before it.
#[inline]
pub fn keep_smallest<T: PartialOrd>(least: &mut Option<Extreme<T>>, value: T, at: usize) {
    if least.as_ref().is_none_or(|least| value < least.value) {
        *least = Some(Extreme { value, at });
    }
}
