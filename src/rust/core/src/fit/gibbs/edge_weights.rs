//! How a pseudolikelihood allows for the neighbours that are outside the window.

use crate::geometry::{Circles, Overlap, Window};
use crate::interaction::Weights;
use crate::neighbours::{Neighbour, Register};
use crate::points::squared_distance;
use crate::runtime::Control;
use crate::simd::{Lanes, Portable, WIDTH};
use crate::{Error, Result};
use std::array::from_fn;
use std::cell::RefCell;

/// No pair counts for more than this many.
const HEAVIEST: f64 = 100.0;

pub enum EdgeCorrection<'w, const D: usize> {
    None,
    Periodic,
    Translation { overlap: Overlap<D>, volume: f64 },
    Isotropic { window: &'w Window<D>, reach: f64 },
}

impl<'w, const D: usize> EdgeCorrection<'w, D> {
    pub fn translation(window: &Window<D>, reach: f64, control: &Control) -> Result<Self> {
        Ok(Self::Translation {
            overlap: Overlap::new(window, reach, control)?,
            volume: window.volume(),
        })
    }

    pub fn isotropic(window: &'w Window<D>, reach: f64) -> Result<Self> {
        let unavailable = Error::UnavailableCorrection { correction: "isotropic" };
        Circles::new(window, reach).map(|_| Self::Isotropic { window, reach }).ok_or(unavailable)
    }

    /// Whether two points weigh the same to each other.
    pub(super) fn is_symmetric(&self) -> bool {
        !matches!(self, Self::Isotropic { .. })
    }

    pub(super) fn weigher<'a>(&'a self, register: &'a Register<D>) -> Option<Weigher<'a, D>> {
        let circles = match self {
            Self::None | Self::Periodic => return None,
            Self::Translation { .. } => None,
            Self::Isotropic { window, reach } => Circles::new(window, *reach).map(RefCell::new),
        };
        Some(Weigher {
            correction: self,
            register,
            circles,
            place: [0.0; D],
            boundary_distance: 0.0,
            is_observed: false,
        })
    }
}

/// The weights of pairs around one place after another.
pub(super) struct Weigher<'a, const D: usize> {
    correction: &'a EdgeCorrection<'a, D>,
    register: &'a Register<D>,
    circles: Option<RefCell<Circles<'a>>>,
    place: [f64; D],
    boundary_distance: f64,
    is_observed: bool,
}

impl<const D: usize> Weigher<'_, D> {
    pub fn move_to(&mut self, place: [f64; D], is_observed: bool) {
        (self.place, self.boundary_distance, self.is_observed) =
            (place, self.boundary_distance_of(place), is_observed);
    }

    fn boundary_distance_of(&self, place: [f64; D]) -> f64 {
        match self.correction {
            EdgeCorrection::Isotropic { window, reach } => {
                window.boundary_distance_within(window.local(place), *reach)
            }
            _ => 0.0,
        }
    }

    fn position(&self, point: Option<&Neighbour>) -> [f64; D] {
        point.map_or(self.place, |point| self.register.place(point.slot))
    }
}

impl<const D: usize> Weights for Weigher<'_, D> {
    fn of(&self, centre: Option<&Neighbour>, other: Option<&Neighbour>) -> f64 {
        // As in spatstat, the circle of a pair with a dummy point is always about that point.
        let (centre, other) =
            if other.is_none() && !self.is_observed { (other, centre) } else { (centre, other) };
        let (from, to) = (self.position(centre), self.position(other));
        let share = match (self.correction, &self.circles) {
            (EdgeCorrection::Translation { overlap, volume }, _) => {
                overlap.at(&from_fn(|axis| Portable::splat(to[axis] - from[axis]))).to_array()[0]
                    / volume
            }
            (EdgeCorrection::Isotropic { window, .. }, Some(circles)) => {
                let boundary_distance = if centre.is_none() {
                    self.boundary_distance
                } else {
                    self.boundary_distance_of(from)
                };
                let (squared, mut shares) = (squared_distance(from, to), [1.0; WIDTH]);
                if squared > boundary_distance * boundary_distance {
                    let centre = window.local(from);
                    circles.borrow_mut().shares_inside::<Portable>(
                        &centre,
                        boundary_distance,
                        &[squared; WIDTH],
                        &mut shares,
                    );
                }
                shares[0]
            }
            _ => 1.0,
        };
        1.0 / share.max(1.0 / HEAVIEST)
    }
}
