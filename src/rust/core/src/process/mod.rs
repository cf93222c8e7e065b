//! Random point patterns.

mod poisson;

pub use poisson::{Count, ImagePlacement, Independent, Placement};

use crate::runtime::{Control, Stream};
use crate::{Points, Result};

/// A law of point patterns in one window.
pub trait Process<const D: usize>: Sync {
    /// One pattern, in the window's local coordinates. It depends on `stream` and nothing else.
    fn simulate(&self, stream: Stream, control: &Control) -> Result<Points<D>>;
}
