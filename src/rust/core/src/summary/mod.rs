//! Summary functions of a point pattern.

mod bins;
mod border;
mod cell_sums;
mod channels;
mod counter;
mod directions;
mod distances;
mod estimator;
mod interior;
mod k;
mod mark_functions;
mod marks;
mod pair_sums;
mod pcf;
mod rim;
mod sample;
mod scale;
mod second_moment;
mod strata;
mod tally;
#[cfg(test)]
mod tests;
mod thinned;
mod tolerance;
mod types;

pub use directions::{DirectionalK, Region};
pub use distances::{Censoring, DistanceOptions, JFunction, NearestDistances};
pub use estimator::{Design, Inhomogeneous, Renormalisation};
pub use k::{KFunction, KOptions};
pub use mark_functions::{MarkFunction, MarkFunctions};
pub use marks::{Bandwidth, MarkCorrelation, MarkK, MarkSmoothing};
pub use pcf::{Divisor, PairCorrelation, PcfOptions};
pub use sample::{Marks, Selection};
pub use scale::Scale;
pub use second_moment::second_moment_measure;
pub use thinned::{Floor, ThinnedDistances};
pub use types::TypeTable;

use crate::runtime::Control;
use crate::{Points, Result};

/// A function of distance, prepared for one window and ready for any number of patterns in it.
pub trait Statistic<const D: usize>: Sync {
    /// One estimate per edge correction. `points` are in the window's local coordinates.
    fn evaluate(
        &self,
        points: &Points<D>,
        marks: &Marks,
        control: &Control,
    ) -> Result<Vec<Estimate>>;
}

/// The values of a summary function under one edge correction.
#[derive(Debug, Clone, PartialEq)]
pub struct Estimate {
    pub values: Vec<f64>,
    /// The weight of each value when estimates from several patterns are pooled.
    pub sample_sizes: Vec<f64>,
    /// The correction does not hold from this distance on, and the values there are NaN.
    pub limit: f64,
}

impl Estimate {
    fn unlimited(values: Vec<f64>, sample_sizes: Vec<f64>) -> Self {
        Self { values, sample_sizes, limit: f64::INFINITY }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Correction {
    None,
    Periodic,
    Border,
    ModifiedBorder,
    Translation,
    Isotropic,
}

impl Correction {
    fn is_border(self) -> bool {
        matches!(self, Self::Border | Self::ModifiedBorder)
    }
}
