//! Penttinen's interaction: the share by which two discs overlap, or two balls in space.

use super::pairwise::{pairwise, PairPotential};
use super::{Built, Limits, Parameters};
use crate::geometry::unit_disc_overlap;
use std::f64::consts::FRAC_1_PI;

struct Penttinen {
    radius: f64,
    in_space: bool,
}

pub(super) fn build(given: Parameters) -> Built {
    pairwise(Penttinen { radius: given.number("r")?, in_space: given.flag("in_space")? })
}

impl PairPotential for Penttinen {
    fn range(&self) -> f64 {
        2.0 * self.radius
    }

    fn terms(&self) -> usize {
        1
    }

    #[inline(always)]
    fn visit(&self, _: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        let z = squared.sqrt() / self.range();
        if z < 1.0 && self.in_space {
            add(0, (1.0 - z).powi(2) * (1.0 + z / 2.0));
        } else if z < 1.0 {
            add(0, (FRAC_1_PI * unit_disc_overlap(2.0 * z)).max(0.0));
        }
        true
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        Limits { per_neighbour: coefficients[0].max(0.0), ..Limits::default() }
    }
}
