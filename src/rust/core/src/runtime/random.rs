//! Random streams: one seed per call, one stream per simulation or block.

use rand::{RngExt, SeedableRng};

pub type Generator = rand_xoshiro::Xoshiro256PlusPlus;

/// A name for an independent sequence of random numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stream(u64);

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(scramble(seed))
    }

    /// The stream of this one's `index`th part. It is the same whichever thread asks, and when.
    pub fn child(self, index: usize) -> Self {
        Self(scramble(self.0 ^ scramble(index as u64)))
    }

    pub fn generator(self) -> Generator {
        Generator::seed_from_u64(self.0)
    }
}

/// A one-to-one hash, so that neighbouring seeds give unrelated streams.
fn scramble(value: u64) -> u64 {
    rand_xoshiro::SplitMix64::seed_from_u64(value).random()
}

#[inline]
pub fn unit_cube_point<const D: usize>(generator: &mut Generator) -> [f64; D] {
    std::array::from_fn(|_| generator.random())
}
