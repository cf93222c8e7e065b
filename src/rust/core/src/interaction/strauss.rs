//! The Strauss interaction counts the pairs within a radius. Its piecewise form counts those between several.

use super::pairwise::{pairwise, peak, PairPotential};
use super::radii::{radius_of, squared_limit};
use super::{Built, Limits, Parameters, Step};

struct Strauss {
    /// They increase.
    limits: Vec<f64>,
}

pub(super) fn build(given: Parameters) -> Built {
    let (radii, is_open) = (given.numbers("radii")?, given.flag("is_open")?);
    pairwise(Strauss {
        limits: radii.iter().map(|&radius| squared_limit(radius, is_open)).collect(),
    })
}

impl PairPotential for Strauss {
    fn range(&self) -> f64 {
        radius_of(peak(self.limits.iter().copied()))
    }

    fn terms(&self) -> usize {
        self.limits.len()
    }

    #[inline(always)]
    fn visit(&self, _: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        let piece = self.limits.partition_point(|&limit| limit < squared);
        if piece < self.limits.len() {
            add(piece, 1.0);
        }
        true
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        let pieces = self.limits.iter().zip(coefficients);
        let empty = pieces.take_while(|(_, &coefficient)| coefficient == f64::NEG_INFINITY);
        Limits {
            per_neighbour: peak(coefficients.iter().copied()),
            exclusion: empty.last().map_or(0.0, |(&limit, _)| radius_of(limit)),
            ..Limits::default()
        }
    }

    fn as_step(&self, coefficients: &[f64]) -> Option<Step> {
        (self.limits.len() == 1).then(|| Step { limit: self.limits[0], potential: coefficients[0] })
    }
}
