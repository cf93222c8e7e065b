//! The Lennard-Jones interaction: `-(scale / d)^12` and `(scale / d)^6`, between a hard core and a cut-off.

use super::pairwise::{pairwise, PairPotential};
use super::{Built, Limits, Parameters};

struct LennardJones {
    scale: f64,
    hard_core: f64,
    cutoff: f64,
}

pub(super) fn build(given: Parameters) -> Built {
    let (hard_core, cutoff) = (given.number("hc")?, given.number("range")?);
    pairwise(LennardJones { scale: given.number("scale")?, hard_core, cutoff })
}

impl PairPotential for LennardJones {
    fn range(&self) -> f64 {
        self.cutoff
    }

    fn terms(&self) -> usize {
        2
    }

    #[inline(always)]
    fn visit(&self, _: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        let is_allowed = squared > self.hard_core * self.hard_core;
        if is_allowed && squared <= self.cutoff * self.cutoff {
            let sixth = (self.scale * self.scale / squared).powi(3);
            add(0, -sixth * sixth);
            add(1, sixth);
        }
        is_allowed
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        Limits::repulsive_unless(coefficients[0] < 0.0 || coefficients[1] > 0.0)
    }
}
