//! How the points of a Gibbs process act on each other.
//!
//! The density of a pattern is the product of its points' activities, times `exp(coefficients . statistics)`.
//! An interaction says how the statistics change when a point is added. Samplers and estimators ask it
//! nothing else.

mod higher_order;
mod hybrid;
mod pairwise;
mod radii;

pub use hybrid::Hybrid;

use crate::geometry::Segment;
use crate::neighbours::{wrapped, Found, Neighbour, Register, Slot};
use crate::{Error, Result};

/// Declares a module for each interaction, and finds its function `build` by the module's name.
macro_rules! interactions {
    ($($module:ident,)*) => {
        $(mod $module;)*

        fn build(name: &str, parameters: Parameters) -> Built {
            match name {
                $(stringify!($module) => $module::build(parameters),)*
                _ => Err(Error::Internal(format!("there is no interaction `{name}`"))),
            }
        }
    };
}

interactions! {
    area,
    connected_component,
    diggle_gates_stibbard,
    diggle_gratton,
    fiksel,
    geyer,
    hard_core,
    hierarchical,
    lennard_jones,
    multitype_strauss,
    penttinen,
    saturated_piece,
    soft_core,
    strauss,
    tabulated,
    triplets,
}

type Built = Result<Box<dyn Interaction>>;

/// The irregular parameters of an interaction, by name.
#[derive(Clone, Copy)]
pub struct Parameters<'a>(pub &'a [(&'a str, &'a [f64])]);

impl<'a> Parameters<'a> {
    fn numbers(self, name: &str) -> Result<&'a [f64]> {
        let found = self.0.iter().find(|(key, values)| *key == name && !values.is_empty());
        let missing = || Error::Internal(format!("an interaction lacks its parameter `{name}`"));
        found.map(|&(_, values)| values).ok_or_else(missing)
    }

    fn number(self, name: &str) -> Result<f64> {
        Ok(self.numbers(name)?[0])
    }

    fn flag(self, name: &str) -> Result<bool> {
        Ok(self.number(name)? != 0.0)
    }
}

/// The whole pattern, for an interaction that looks beyond the neighbours of the new point.
pub trait Pattern {
    /// Finds the neighbours of one of its points.
    fn gather(&self, slot: Slot, found: &mut Found);
}

/// The points of a register but for those that are `omitted`.
pub struct Remainder<'a, const D: usize> {
    pub register: &'a Register<D>,
    pub omitted: &'a [Slot],
}

impl<const D: usize> Pattern for Remainder<'_, D> {
    fn gather(&self, slot: Slot, found: &mut Found) {
        self.register.gather(self.register.place(slot), Some(slot), found);
        found.neighbours.retain(|point| !self.omitted.contains(&point.slot));
    }
}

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
    pub pattern: Option<&'a dyn Pattern>,
}

impl<'a> Surroundings<'a> {
    pub fn plain(kind: u32, neighbours: &'a [Neighbour]) -> Self {
        Self { kind, neighbours, period: None, weights: None, outline: None, pattern: None }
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

impl Limits {
    /// For a potential that repels, unless it `attracts` without bound.
    fn repulsive_unless(attracts: bool) -> Self {
        Self { per_neighbour: if attracts { f64::INFINITY } else { 0.0 }, ..Self::default() }
    }

    fn between_zero_and(extreme: f64) -> Self {
        Self { least: extreme.min(0.0), constant: extreme.max(0.0), ..Self::default() }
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

trait Interaction: Send + Sync {
    /// Points further apart than this are not neighbours.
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

    /// Whether each type is modelled given the earlier ones, so that these do not feel it.
    fn is_hierarchical(&self) -> bool {
        false
    }

    /// Whether the change depends on the neighbours alone.
    fn is_local(&self) -> bool {
        true
    }

    /// If it does not, these include every other point that has a share in it.
    fn distant_influences(&self, _near: &Surroundings) -> Vec<Neighbour> {
        Vec::new()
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
