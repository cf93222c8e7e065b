//! A hard core forbids the pairs within a radius, which may depend on their types. It has no statistic.

use super::pairwise::{pairwise, PairPotential};
use super::radii::Radii;
use super::{Built, Limits, Parameters, Step};

struct HardCore(Radii);

pub(super) fn build(given: Parameters) -> Built {
    pairwise(HardCore(Radii::new(given.numbers("radii")?, given.flag("is_open")?)))
}

impl PairPotential for HardCore {
    fn range(&self) -> f64 {
        self.0.range()
    }

    fn terms(&self) -> usize {
        0
    }

    #[inline(always)]
    fn visit(&self, kinds: [u32; 2], squared: f64, _: impl FnMut(usize, f64)) -> bool {
        squared > self.0.limits[self.0.cell(kinds)]
    }

    fn limits(&self, _: &[f64]) -> Limits {
        Limits { exclusion: self.0.exclusion(|_| true), ..Limits::default() }
    }

    fn as_step(&self, _: &[f64]) -> Option<Step> {
        (self.0.types == 1).then(|| Step { limit: self.0.limits[0], potential: f64::NEG_INFINITY })
    }
}
