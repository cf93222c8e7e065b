//! Summary functions of a point pattern.

mod bins;
mod border;
mod counter;
mod estimator;
mod interior;
mod k;
mod pair_sums;
mod pcf;
mod rim;
mod scale;
mod tally;
#[cfg(test)]
mod tests;

pub use estimator::{Design, Inhomogeneous, Renormalisation};
pub use k::{KFunction, KOptions};
pub use pcf::{Divisor, PairCorrelation, PcfOptions};
pub use scale::Scale;

use crate::runtime::Control;
use crate::{Points, Result};

/// A function of distance, prepared for one window and ready for any number of patterns in it.
pub trait Statistic<const D: usize>: Sync {
    /// One estimate per edge correction. `points` are in the window's local coordinates.
    fn evaluate(&self, points: &Points<D>, control: &Control) -> Result<Vec<Estimate>>;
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
