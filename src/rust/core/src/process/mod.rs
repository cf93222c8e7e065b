//! Random point patterns.

mod poisson;

pub use poisson::{Count, ImagePlacement, Independent, Placement};

use crate::runtime::{Control, Stream};
use crate::{Points, Result};
use rand::RngExt;

/// A law of point patterns in one window.
pub trait Process<const D: usize>: Sync {
    /// One pattern, in the window's local coordinates. It depends on `stream` and nothing else.
    fn simulate(&self, stream: Stream, control: &Control) -> Result<Points<D>>;
}

/// For the `len` points that `stream` gave, rows drawn with replacement from `available` ones.
pub fn resampled_rows(available: usize, len: usize, stream: Stream) -> Vec<usize> {
    // No process has so many parts that it uses this child.
    let mut generator = stream.child(u32::MAX as usize).generator();
    (0..len).map(|_| generator.random_range(0..available as u32) as usize).collect()
}
