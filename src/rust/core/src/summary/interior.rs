//! Sums over pairs that do not depend on where the boundary is.

use super::bins::{merge_optional, Bins, Histogram, Moments};
use crate::geometry::Overlap;
use crate::neighbours::{squared_length, Accumulator, Neighbours};
use crate::simd::Lanes;

/// Counts pairs. Whole numbers add faster than weights do, and never round.
pub struct PairCounter<'a> {
    bins: &'a Bins,
    counts: Vec<u64>,
}

impl<'a> PairCounter<'a> {
    pub fn new(bins: &'a Bins) -> Self {
        Self { bins, counts: vec![0; bins.slot_count()] }
    }

    pub fn totals<const M: usize>(&self, factor: f64) -> Moments<M> {
        let total = |slots: &[u64]| [factor * slots.iter().sum::<u64>() as i64 as f64; M];
        self.bins.group(&self.counts).map(total).collect()
    }
}

impl<const D: usize> Accumulator<D> for PairCounter<'_> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, _: usize, neighbours: &Neighbours<D>) {
        let (slotter, counts) = (self.bins.slotter::<V>(), &mut self.counts[..]);
        for at in neighbours.vectors() {
            for slot in slotter.slots(neighbours.squared_distances::<V>(at).sqrt()) {
                counts[slot as usize] += 1;
            }
        }
    }

    fn merge(&mut self, later: Self) {
        self.counts.iter_mut().zip(later.counts).for_each(|(own, more)| *own += more);
    }

    fn overhead(&self) -> usize {
        self.counts.len()
    }
}

/// What a pair contributes before any edge correction.
#[derive(Clone, Copy)]
pub struct PairWeights<'a> {
    /// One factor per sorted point. A pair has the product of its two.
    pub of_points: Option<&'a [f64]>,
    /// Whether to divide by the distance. Coincident points then contribute nothing.
    pub per_distance: bool,
}

impl PairWeights<'_> {
    #[inline(always)]
    pub fn of_centre(&self, centre: usize) -> f64 {
        self.of_points.map_or(1.0, |weights| weights[centre])
    }

    #[inline(always)]
    pub fn finish<V: Lanes>(&self, products: V, distances: V) -> V {
        if self.per_distance {
            (products / distances).keep(V::splat(0.0).less_than(distances))
        } else {
            products
        }
    }
}

/// The translation correction: the window's volume over its overlap with a shifted copy.
#[derive(Debug)]
pub struct Translation<const D: usize> {
    pub overlap: Overlap<D>,
    pub volume: f64,
    /// Smaller overlaps count as this, which caps the weight.
    pub least_overlap: f64,
}

/// Sums pair weights, uncorrected or with the translation correction or both.
pub struct WeightedPairs<'a, const D: usize, const M: usize> {
    pub bins: &'a Bins,
    pub weights: PairWeights<'a>,
    /// Sides of a torus on which to measure distances.
    pub period: Option<[f64; D]>,
    pub translation: Option<&'a Translation<D>>,
    pub plain: Option<Histogram<M>>,
    pub translated: Option<Histogram<M>>,
}

impl<const D: usize, const M: usize> Accumulator<D> for WeightedPairs<'_, D, M> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<D>) {
        let slotter = self.bins.slotter::<V>();
        let own_weight = V::splat(self.weights.of_centre(centre));
        for at in neighbours.vectors() {
            let mut offsets = neighbours.offsets::<V>(at);
            if let Some(period) = self.period {
                for axis in 0..D {
                    let gap = offsets[axis].abs();
                    offsets[axis] = gap.min(V::splat(period[axis]) - gap);
                }
            }
            let distances = squared_length(&offsets).sqrt();
            let slots = slotter.slots(distances);
            let weights = self.weights.finish(own_weight * neighbours.weights(at), distances);
            if let Some(plain) = &mut self.plain {
                plain.add(slots, distances, weights);
            }
            if let (Some(translated), Some(rule)) = (&mut self.translated, self.translation) {
                let overlaps = rule.overlap.at(&offsets).max(V::splat(rule.least_overlap));
                translated.add(slots, distances, weights * V::splat(rule.volume) / overlaps);
            }
        }
    }

    fn merge(&mut self, later: Self) {
        merge_optional(&mut self.plain, &later.plain);
        merge_optional(&mut self.translated, &later.translated);
    }

    fn overhead(&self) -> usize {
        M * self.bins.slot_count()
    }
}
