//! Summary functions of a point pattern.

mod bins;
mod marks;
mod nearest;
mod pairs;
mod sample;
#[cfg(test)]
mod tests;

pub use marks::*;
pub use nearest::*;
pub use pairs::*;
pub use sample::{Marks, Selection};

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
