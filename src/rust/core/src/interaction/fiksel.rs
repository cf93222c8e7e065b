//! Fiksel's interaction: `exp(-kappa d)` up to a radius.

use super::pairwise::{pairwise, PairPotential};
use super::{Built, Limits, Parameters};

struct Fiksel {
    radius: f64,
    kappa: f64,
}

pub(super) fn build(given: Parameters) -> Built {
    pairwise(Fiksel { radius: given.number("r")?, kappa: given.number("kappa")? })
}

impl PairPotential for Fiksel {
    fn range(&self) -> f64 {
        self.radius
    }

    fn terms(&self) -> usize {
        1
    }

    #[inline(always)]
    fn visit(&self, _: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        if squared <= self.radius * self.radius {
            add(0, (-self.kappa * squared.sqrt()).exp());
        }
        true
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        // With a negative `kappa`, the potential is largest at the radius.
        let largest = (-self.kappa * self.radius).exp().max(1.0);
        Limits { per_neighbour: (coefficients[0] * largest).max(0.0), ..Limits::default() }
    }
}
