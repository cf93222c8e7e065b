//! Weighted sums over pairs that do not depend on where the boundary is.

use super::tally::Tally;
use crate::geometry::Overlap;
use crate::neighbours::{squared_length, Accumulator, Neighbours};
use crate::simd::Lanes;

/// Sums pair weights, uncorrected and, given an `overlap`, with the translation correction.
pub struct WeightedPairs<'a, const D: usize, const M: usize> {
    pub tally: Tally<'a, M>,
    /// One factor per sorted centre, which multiplies those of its neighbours.
    pub weights: Option<&'a [f64]>,
    /// Sides of a torus on which to measure distances.
    pub period: Option<[f64; D]>,
    pub overlap: Option<&'a Overlap<D>>,
    pub volume: f64,
}

impl<const D: usize, const M: usize> WeightedPairs<'_, D, M> {
    /// The last three arguments repeat fields, so that a caller who knows them gets a loop without
    /// their branches.
    #[inline(always)]
    fn list_pairs<V: Lanes>(
        &mut self,
        neighbours: &Neighbours<D>,
        own_weight: Option<f64>,
        period: Option<[f64; D]>,
        overlap: Option<&Overlap<D>>,
    ) {
        let (reach, per_volume) =
            (V::splat(self.tally.bins.reach().powi(2)), V::splat(1.0 / self.volume));
        let list = &mut self.tally.list;
        list.reserve(neighbours.count());
        let room = list.squared.len();
        let (listed, weights, shares) =
            (&mut list.squared[..], &mut list.weights[..room], &mut list.shares[..room]);
        let mut len = list.len as u32;
        for at in neighbours.vectors() {
            let mut offsets = neighbours.offsets::<V>(at);
            if let Some(period) = period {
                for axis in 0..D {
                    let gap = offsets[axis].abs();
                    offsets[axis] = gap.min(V::splat(period[axis]) - gap);
                }
            }
            let squared = squared_length(&offsets);
            let close = squared.less_than(reach).bits();
            squared.pack(close).store(listed, len as usize);
            if let Some(own_weight) = own_weight {
                (V::splat(own_weight) * neighbours.weights(at))
                    .pack(close)
                    .store(weights, len as usize);
            }
            if let Some(overlap) = overlap {
                (overlap.at(&offsets) * per_volume).pack(close).store(shares, len as usize);
            }
            len += close.count_ones();
        }
        list.len = len as usize;
    }
}

impl<const D: usize, const M: usize> Accumulator<D> for WeightedPairs<'_, D, M> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<D>) {
        match (self.weights.map(|weights| weights[centre]), self.period, self.overlap) {
            (None, None, Some(&Overlap::Cuboid { sides })) => {
                self.list_pairs::<V>(neighbours, None, None, Some(&Overlap::Cuboid { sides }));
            }
            (Some(weight), None, Some(&Overlap::Cuboid { sides })) => {
                self.list_pairs::<V>(
                    neighbours,
                    Some(weight),
                    None,
                    Some(&Overlap::Cuboid { sides }),
                );
            }
            (weight, period, overlap) => self.list_pairs::<V>(neighbours, weight, period, overlap),
        }
        self.tally.flush_if_full::<V>();
    }

    #[inline(always)]
    fn finish<V: Lanes>(&mut self) {
        self.tally.flush::<V>();
    }

    fn merge(&mut self, later: Self) {
        self.tally.merge(&later.tally);
    }

    fn overhead(&self) -> usize {
        self.tally.overhead()
    }
}
