//! Tests on eight bytes at once, for scanners whose tokens are too short for `memchr` to pay.

const ONES: u64 = u64::MAX / 255;
const HIGH: u64 = ONES * 0x80;

/// Eight bytes of text, the first in the lowest place. Each test returns the top bit of every byte
/// that passes, so that `trailing_zeros() / 8` is the place of the first.
#[derive(Clone, Copy, Debug)]
pub struct Word(pub u64);

impl Word {
    /// The bytes from `at` on, if there are eight.
    #[inline]
    pub fn at(text: &[u8], at: usize) -> Option<Self> {
        text.get(at..)?.first_chunk().map(|bytes| Self(u64::from_le_bytes(*bytes)))
    }

    /// The bytes that are `limit` or more, for a limit of at most 128.
    #[inline]
    pub fn at_least(self, limit: u8) -> u64 {
        (((self.0 | HIGH) - ONES * u64::from(limit)) | self.0) & HIGH
    }

    /// The bytes that are less than `limit`, which is at most 128.
    #[inline]
    pub fn below(self, limit: u8) -> u64 {
        self.at_least(limit) ^ HIGH
    }

    /// The bytes that are `byte`.
    #[inline]
    pub fn equal(self, byte: u8) -> u64 {
        Self(self.0 ^ (ONES * u64::from(byte))).below(1)
    }
}

#[cfg(test)]
mod tests {
    use super::Word;

    #[test]
    fn each_byte_is_tested_apart_from_its_neighbours() {
        for (byte, neighbour, limit) in (0..=255)
            .flat_map(|b| [0, 44, 255].map(|n| (b, n)))
            .flat_map(|(b, n)| (0..=128).map(move |l| (b, n, l)))
        {
            let word = Word::at(&[neighbour, byte, neighbour, 0, 0, 0, 0, 0], 0).unwrap();
            assert_eq!(word.below(limit) & 0x8000 != 0, byte < limit);
            assert_eq!(word.equal(limit) & 0x8000 != 0, byte == limit);
        }
    }
}
