//! Random point patterns.

mod cluster;
mod cox;
mod determinantal;
pub mod gibbs;
mod hard_core;
mod offspring;
mod poisson;
mod sequential;

pub use cluster::{Clusters, Weights};
pub use cox::{Condition, FieldCox, FineTrend, Link};
pub use determinantal::{Determinantal, Frequencies};
pub use hard_core::{Deletion, MaternThinning};
pub use offspring::Offspring;
pub(crate) use poisson::poisson_count;
pub use poisson::{Count, Independent, Placement, SurfacePlacement};
pub use sequential::{Inhibition, Sequential};

use crate::runtime::{Control, Stream};
use crate::{Points, Result};
use rand::RngExt;

/// A law of point patterns in one window.
pub trait Process<const D: usize>: Sync {
    /// One pattern, in the window's local coordinates. It depends on `stream` and nothing else.
    fn realise(&self, stream: Stream, control: &Control) -> Result<Realisation<D>>;

    /// The same pattern in one piece.
    fn simulate(&self, stream: Stream, control: &Control) -> Result<Points<D>> {
        let mut pieces = self.realise(stream, control)?.pieces;
        Ok(if pieces.len() == 1 { pieces.remove(0) } else { Points::joined(pieces.iter()) })
    }
}

pub struct Realisation<const D: usize> {
    /// The points, as the threads made them. Joining them takes about as long as drawing them.
    pub pieces: Vec<Points<D>>,
    /// The unobserved things that drove the pattern.
    pub latent: Latent<D>,
}

impl<const D: usize> From<Points<D>> for Realisation<D> {
    fn from(points: Points<D>) -> Self {
        Self { pieces: vec![points], latent: Latent::None }
    }
}

pub enum Latent<const D: usize> {
    None,
    /// The parents that have offspring in the window, their weights, and how many points each has.
    /// The points are in the order of their parents.
    Parents {
        centres: Points<D>,
        weights: Vec<f64>,
        sizes: Vec<usize>,
    },
    /// The random intensity in each pixel.
    Intensity(Vec<f64>),
    /// The type of each point, and what was kept of the run that made them.
    Gibbs {
        kinds: Vec<u32>,
        run: Box<gibbs::Run<D>>,
    },
}

/// For the `len` points that `stream` gave, rows drawn with replacement from `available` ones.
pub fn resampled_rows(available: usize, len: usize, stream: Stream) -> Vec<usize> {
    // No process has so many parts that it uses this child.
    let mut generator = stream.child(u32::MAX as usize).generator();
    (0..len).map(|_| generator.random_range(0..available as u32) as usize).collect()
}
