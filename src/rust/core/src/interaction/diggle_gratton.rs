//! The Diggle-Gratton interaction: `log((d - delta) / (rho - delta))` up to `rho`, with a hard core at `delta`.

use super::pairwise::{pairwise, PairPotential};
use super::{Built, Limits, Parameters};

struct DiggleGratton {
    delta: f64,
    rho: f64,
}

pub(super) fn build(given: Parameters) -> Built {
    pairwise(DiggleGratton { delta: given.number("delta")?, rho: given.number("rho")? })
}

impl PairPotential for DiggleGratton {
    fn range(&self) -> f64 {
        self.rho
    }

    fn terms(&self) -> usize {
        1
    }

    #[inline(always)]
    fn visit(&self, _: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        let distance = squared.sqrt();
        if distance > self.delta && distance < self.rho {
            add(0, ((distance - self.delta) / (self.rho - self.delta)).ln());
        }
        distance > self.delta
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        Limits { exclusion: self.delta, ..Limits::repulsive_unless(coefficients[0] < 0.0) }
    }
}
