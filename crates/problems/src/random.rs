//! The random numbers behind generated problems and data sets.
//!
//! A log names a generated data set by its seed alone, so these streams are part of the log format.
//! The `rand` crates may change theirs in any minor release, which is why they are not used here.

use std::sync::LazyLock;

/// Blackman and Vigna's xoshiro256++.
pub(crate) struct Random([u64; 4]);

impl Random {
    /// Fills the state from SplitMix64.
    pub fn new(mut seed: u64) -> Self {
        Self(std::array::from_fn(|_| {
            seed = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
            let mixed = (seed ^ (seed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
            mixed ^ (mixed >> 31)
        }))
    }

    fn bits(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        self.0 = [a ^ d ^ b, b ^ c ^ a, c ^ a ^ (b << 17), (d ^ b).rotate_left(45)];
        a.wrapping_add(d).rotate_left(23).wrapping_add(a)
    }

    /// Uniform on [0, 1).
    pub fn uniform(&mut self) -> f64 {
        (self.bits() >> 11) as f64 * (f64::EPSILON / 2.0)
    }

    /// Standard normal, by Marsaglia and Tsang's ziggurat.
    pub fn normal(&mut self) -> f64 {
        let widths = &*WIDTHS;
        loop {
            let bits = self.bits();
            let (layer, across) = (bits as usize % LAYERS, 2.0 * fraction(bits) - 1.0);
            let x = across * widths[layer];
            if x.abs() < widths[layer + 1] {
                return x;
            }
            if layer == 0 {
                return self.tail().copysign(across);
            }
            let (bottom, top) = (density(widths[layer]), density(widths[layer + 1]));
            if top + (bottom - top) * self.uniform() < density(x) {
                return x;
            }
        }
    }

    /// A normal number above [`TAIL`].
    fn tail(&mut self) -> f64 {
        let mut exponential = || -libm::log(fraction(self.bits()) + f64::EPSILON / 2.0);
        loop {
            let excess = exponential() / TAIL;
            if 2.0 * exponential() >= excess * excess {
                return TAIL + excess;
            }
        }
    }
}

/// The top 52 bits as a number in [0, 1).
fn fraction(bits: u64) -> f64 {
    (bits >> 12) as f64 * f64::EPSILON
}

fn density(x: f64) -> f64 {
    libm::exp(-x * x / 2.0)
}

const LAYERS: usize = 256;
/// Where the lowest layer's tail begins.
const TAIL: f64 = 3.654_152_885_361_009;
/// The area of each layer.
const AREA: f64 = 0.004_928_673_233_99;

/// The half-width of each layer, from the lowest up.
static WIDTHS: LazyLock<[f64; LAYERS + 1]> = LazyLock::new(|| {
    let mut widths = [0.0; LAYERS + 1];
    (widths[0], widths[1]) = (AREA / density(TAIL), TAIL);
    for layer in 2..LAYERS {
        let below = widths[layer - 1];
        widths[layer] = (-2.0 * libm::log(AREA / below + density(below))).sqrt();
    }
    widths
});
