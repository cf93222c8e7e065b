//! How the points of a Gibbs process act on each other.
//!
//! The density of a pattern is the product of its points' activities, times `exp(coefficients . statistics)`.
//! An interaction says how the statistics change when a point is added. Samplers and estimators ask it
//! nothing else, and it sees nothing of the pattern but the neighbours of that point.

mod area;
mod geyer;
mod hybrid;
mod pairwise;
mod single;
mod smooth;
mod steps;
mod table;
mod triplets;

pub use area::Area;
pub use geyer::Geyer;
pub use hybrid::Hybrid;
pub use pairwise::{PairPotential, Pairwise};
pub use single::Single;
pub use smooth::{DiggleGratton, LennardJones, Penttinen, Softcore};
pub use steps::{HardCore, Rings, Ties, TypedStrauss};
pub use table::Table;
pub use triplets::Triplets;

use crate::geometry::Segment;
use crate::neighbours::{wrapped, Neighbour};

/// Edge weights, which make up for the neighbours that a window hides.
pub trait Weights {
    /// The weight of one point as a neighbour of another. `None` is the new point.
    fn of(&self, centre: Option<&Neighbour>, other: Option<&Neighbour>) -> f64;
}

/// The window of an observed pattern, as seen from the new point.
pub trait Outline {
    /// Every edge that comes within `radius`, with the window on its left.
    fn edges_within(&self, radius: f64) -> Vec<Segment>;

    fn contains(&self, offset: [f64; 2]) -> bool;
}

/// The surroundings of a new point. They hold every point within range, and perhaps others.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub kind: u32,
    pub neighbours: &'a [Neighbour],
    /// The sides of a periodic frame.
    pub period: Option<[f64; 2]>,
    pub weights: Option<&'a dyn Weights>,
    /// If there is one, only the area inside it counts.
    pub outline: Option<&'a dyn Outline>,
}

impl<'a> Surroundings<'a> {
    pub fn plain(kind: u32, neighbours: &'a [Neighbour]) -> Self {
        Self { kind, neighbours, period: None, weights: None, outline: None }
    }

    /// With only the first `len` neighbours.
    fn first(&self, len: usize) -> Self {
        Self { neighbours: &self.neighbours[..len], ..*self }
    }

    #[inline(always)]
    fn weight(&self, centre: Option<&Neighbour>, other: Option<&Neighbour>) -> f64 {
        self.weights.map_or(1.0, |weights| weights.of(centre, other))
    }

    #[inline(always)]
    fn squared_between(&self, one: &Neighbour, other: &Neighbour) -> f64 {
        let step = [0, 1].map(|k| one.offset[k] - other.offset[k]);
        let [x, y] = self.period.map_or(step, |sides| [0, 1].map(|k| wrapped(step[k], sides[k])));
        x * x + y * y
    }
}

/// What bounds the log factor by which an interaction multiplies the conditional intensity.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub least: f64,
    /// It is at most `constant`, plus `per_neighbour` for each point in range, less `per_triangle` for each
    /// two of these that are in range of each other.
    pub constant: f64,
    pub per_neighbour: f64,
    pub per_triangle: f64,
    /// No two points of one type are closer than this.
    pub exclusion: f64,
}

/// Those of repulsion.
impl Default for Limits {
    fn default() -> Self {
        Self {
            least: f64::NEG_INFINITY,
            constant: 0.0,
            per_neighbour: 0.0,
            per_triangle: 0.0,
            exclusion: 0.0,
        }
    }
}

/// A pair potential that is the same up to some distance, whatever the types, and zero beyond it.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    /// The largest squared distance that is within it.
    pub limit: f64,
    pub potential: f64,
}

impl Step {
    #[inline(always)]
    pub fn log_factor(&self, neighbours: u32) -> f64 {
        if self.potential.is_finite() {
            // No branch then depends on the neighbours.
            self.potential * f64::from(neighbours)
        } else {
            weigh(self.potential, f64::from(neighbours))
        }
    }
}

pub trait Interaction: Send + Sync {
    /// Points further apart than this do not interact.
    fn range(&self) -> f64;

    /// The number of sufficient statistics.
    fn terms(&self) -> usize;

    /// Adds the change in the statistics that a new point makes. Returns whether that point is allowed.
    fn add_change(&self, near: &Surroundings, statistics: &mut [f64]) -> bool;

    /// Adds the part of that change that is due to one neighbour.
    fn add_share(&self, near: &Surroundings, neighbour: usize, statistics: &mut [f64]);

    /// The change times the coefficients. It is minus infinity for a point that is not allowed.
    fn log_factor(&self, coefficients: &[f64], near: &Surroundings) -> f64;

    /// Bounds on the log factor, if the first `certain` neighbours are there and any of the rest may be.
    fn log_factor_span(
        &self,
        coefficients: &[f64],
        near: &Surroundings,
        certain: usize,
    ) -> [f64; 2];

    fn limits(&self, coefficients: &[f64]) -> Limits;

    /// If it is one step, the neighbours need only be counted.
    fn as_step(&self, _coefficients: &[f64]) -> Option<Step> {
        None
    }
}

/// A coefficient of minus infinity does nothing to a statistic of zero.
#[inline(always)]
fn weigh(coefficient: f64, statistic: f64) -> f64 {
    if statistic == 0.0 {
        0.0
    } else {
        coefficient * statistic
    }
}

#[cfg(test)]
mod tests;
