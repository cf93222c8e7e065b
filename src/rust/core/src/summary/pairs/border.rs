//! The border correction, which counts a centre only at distances short of the boundary.

use super::rule::PairRule;
use super::sums::add_values;
use super::tally::Shortlist;
use crate::neighbours::{Accumulator, Neighbours};
use crate::simd::Lanes;
use crate::summary::bins::Bins;

/// For each bin, the total weight of the centres that are further than its edge from the boundary.
pub fn weight_beyond(bins: &Bins, centres: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    let mut by_bin = vec![0.0; bins.len() + 1];
    let mut interior = 0.0;
    for (boundary_distance, weight) in centres {
        if boundary_distance > bins.reach() {
            interior += weight;
        } else {
            by_bin[bins.bin_of(boundary_distance)] += weight;
        }
    }
    by_bin[bins.len()] += interior;
    for bin in (0..bins.len()).rev() {
        by_bin[bin] += by_bin[bin + 1];
    }
    by_bin.split_off(1)
}

/// Cumulative border sums by addition alone, so that a huge term leaves no trace once it is dropped.
///
/// A pair counts in the bins from its *entry* to just before its centre's *exit*. The highest bit in
/// which those two differ is their level. At that level they lie in the two halves of one aligned block
/// of bins, so the pair is noted at both ends, and running sums towards the middle spread it between them.
pub struct BorderPairs<'a, R, const D: usize> {
    bins: &'a Bins,
    rule: &'a R,
    boundary_distances: &'a [f64],
    list: Shortlist,
    levels: usize,
    /// By channel, then by level, then by bin. One more bin is the exit of those that never drop out.
    ends: Vec<f64>,
}

impl<'a, R: PairRule<D>, const D: usize> BorderPairs<'a, R, D> {
    pub fn new(bins: &'a Bins, rule: &'a R, boundary_distances: &'a [f64]) -> Self {
        let levels = bins.len().ilog2() as usize + 1;
        let ends = vec![0.0; rule.channels() * levels * (bins.len() + 1)];
        Self { bins, rule, boundary_distances, list: Shortlist::default(), levels, ends }
    }

    pub fn totals(&self, channel: usize) -> Vec<f64> {
        let mut totals = vec![0.0; self.bins.len() + 1];
        let by_level = self.ends.chunks(totals.len()).skip(channel * self.levels);
        for (level, ends) in by_level.take(self.levels).enumerate() {
            for (totals, ends) in totals.chunks_mut(2 << level).zip(ends.chunks(2 << level)) {
                let (middle, mut entered, mut staying) = (ends.len().min(1 << level), 0.0, 0.0);
                for bin in 0..middle {
                    entered += ends[bin];
                    totals[bin] += entered;
                }
                for bin in (middle..ends.len()).rev() {
                    totals[bin] += staying;
                    staying += ends[bin];
                }
            }
        }
        totals.truncate(self.bins.len());
        totals
    }
}

impl<R: PairRule<D>, const D: usize> Accumulator<D> for BorderPairs<'_, R, D> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<D>) {
        let Self { bins, rule, list, levels, ends, .. } = self;
        let boundary_distance = self.boundary_distances[centre];
        let limit = V::splat(boundary_distance.min(bins.reach()).powi(2));
        let weight = V::splat(rule.centre_weight(centre));
        list.reserve(neighbours.count());
        for at in neighbours.vectors() {
            let offsets = neighbours.offsets::<V>(at);
            let squared = rule.squared_norm(&offsets);
            let close = squared.less_than(limit).bits();
            squared.pack(close).store(&mut list.squared, list.len);
            let values = weight * rule.value(&offsets, neighbours.weights(at));
            values.pack(close).store(&mut list.values, list.len);
            list.len += close.count_ones() as usize;
        }
        let (pairs, exit) = (list.len, bins.bin_of(boundary_distance));
        list.take_slots::<V>(bins);
        for (&slot, &value) in list.slots[..pairs].iter().zip(&list.values) {
            let entry = bins.bin_of_slot(slot);
            if entry < exit {
                let level = (entry ^ exit).ilog2() as usize;
                rule.terms(centre, value, |channel, term| {
                    let first = (channel * *levels + level) * (bins.len() + 1);
                    ends[first + entry] += term;
                    ends[first + exit] += term;
                });
            }
        }
    }

    fn merge(&mut self, later: Self) {
        add_values(&mut self.ends, &later.ends);
    }

    fn overhead(&self) -> usize {
        self.ends.len() / 4
    }
}
