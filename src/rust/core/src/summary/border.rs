//! The border correction, which counts a centre only at distances short of the boundary.

use super::bins::Bins;
use crate::neighbours::{Accumulator, Neighbours};
use crate::simd::Lanes;

/// For each bin, the total weight of the centres that are further than its edge from the boundary.
pub fn weight_beyond(bins: &Bins, centres: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    let mut by_bin = vec![0.0; bins.len() + 1];
    let mut deep = 0.0;
    for (depth, weight) in centres {
        if depth > bins.reach() {
            deep += weight;
        } else {
            by_bin[bins.bin_of(depth)] += weight;
        }
    }
    by_bin[bins.len()] += deep;
    for bin in (0..bins.len()).rev() {
        by_bin[bin] += by_bin[bin + 1];
    }
    by_bin.split_off(1)
}

/// Whether subtracting the pairs near the boundary from all pairs would lose too many digits.
pub fn weights_vary_widely(weights: &[f64]) -> bool {
    let least = weights.iter().copied().fold(f64::INFINITY, f64::min);
    weights.iter().any(|&weight| weight > 1e4 * least)
}

/// Cumulative border sums by addition alone, at the cost of a pass over the bins for each centre.
pub struct DirectBorder<'a> {
    pub bins: &'a Bins,
    pub depths: &'a [f64],
    pub weights: &'a [f64],
    pub totals: Vec<f64>,
}

impl<const D: usize> Accumulator<D> for DirectBorder<'_> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<D>) {
        let counted = self.bins.bin_of(self.depths[centre]);
        let mut around = vec![0.0; counted + 1];
        for at in neighbours.vectors() {
            let distances = neighbours.squared_distances::<V>(at).sqrt().to_array();
            for (distance, weight) in
                distances.into_iter().zip(neighbours.weights::<V>(at).to_array())
            {
                around[self.bins.bin_of(distance).min(counted)] += weight;
            }
        }
        let mut so_far = 0.0;
        for (total, weight) in self.totals[..counted].iter_mut().zip(around) {
            so_far += weight;
            *total += self.weights[centre] * so_far;
        }
    }

    fn merge(&mut self, later: Self) {
        self.totals.iter_mut().zip(later.totals).for_each(|(own, more)| *own += more);
    }

    fn batch_len(&self) -> usize {
        1 << 14
    }
}
