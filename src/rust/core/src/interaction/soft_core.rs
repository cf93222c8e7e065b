//! The soft core interaction: `-(scale / d)^power`, between a hard core and a cut-off.

use super::pairwise::{pairwise, PairPotential};
use super::{Built, Limits, Parameters};

struct Softcore {
    scale: f64,
    power: f64,
    hard_core: f64,
    cutoff: f64,
}

pub(super) fn build(given: Parameters) -> Built {
    let (scale, power) = (given.number("scale")?, given.number("power")?);
    let (hard_core, cutoff) = (given.number("hc")?, given.number("range")?);
    pairwise(Softcore { scale, power, hard_core, cutoff })
}

impl PairPotential for Softcore {
    fn range(&self) -> f64 {
        self.cutoff
    }

    fn terms(&self) -> usize {
        1
    }

    #[inline(always)]
    fn visit(&self, _: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        let is_allowed = squared > self.hard_core * self.hard_core;
        if is_allowed && squared <= self.cutoff * self.cutoff {
            let (ratio, half) = (self.scale * self.scale / squared, self.power / 2.0);
            // Whole powers are the usual ones, and many times quicker.
            let whole = half as i32;
            add(0, -if f64::from(whole) == half { ratio.powi(whole) } else { ratio.powf(half) });
        }
        is_allowed
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        Limits { exclusion: self.hard_core, ..Limits::repulsive_unless(coefficients[0] < 0.0) }
    }
}
