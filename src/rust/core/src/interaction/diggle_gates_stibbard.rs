//! The Diggle-Gates-Stibbard interaction: `log(sin(pi d / (2 rho))^2)` up to `rho`.

use super::pairwise::{pairwise, PairPotential};
use super::{Built, Limits, Parameters};
use std::f64::consts::FRAC_PI_2;

struct DiggleGatesStibbard {
    rho: f64,
}

pub(super) fn build(given: Parameters) -> Built {
    pairwise(DiggleGatesStibbard { rho: given.number("rho")? })
}

impl PairPotential for DiggleGatesStibbard {
    fn range(&self) -> f64 {
        self.rho
    }

    fn terms(&self) -> usize {
        1
    }

    #[inline(always)]
    fn visit(&self, _: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        if squared > 0.0 && squared < self.rho * self.rho {
            add(0, 2.0 * (FRAC_PI_2 * squared.sqrt() / self.rho).sin().ln());
        }
        squared > 0.0
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        Limits::repulsive_unless(coefficients[0] < 0.0)
    }
}
