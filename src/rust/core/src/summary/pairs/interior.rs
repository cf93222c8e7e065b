//! Sums over pairs that do not depend on where the boundary is.

use super::rule::PairRule;
use super::tally::Tally;
use crate::geometry::Overlap;
use crate::neighbours::{Accumulator, Neighbours};
use crate::simd::Lanes;

/// Sums a rule's terms, uncorrected and, given an `overlap`, with the translation correction.
pub struct InteriorPairs<'a, R, const D: usize, const M: usize> {
    pub tally: Tally<'a, R, D, M>,
    /// Sides of a torus on which to measure distances.
    pub period: Option<[f64; D]>,
    pub overlap: Option<&'a Overlap<D>>,
    pub volume: f64,
}

/// The steps to the nearest copies of some points on a circle of this `length`.
#[inline(always)]
fn wrapped<V: Lanes>(steps: V, length: f64) -> V {
    let turn = V::select(steps.less_than(V::splat(0.0)), V::splat(length), V::splat(-length));
    steps + turn.keep(V::splat(length / 2.0).less_than(steps.abs()))
}

impl<R: PairRule<D>, const D: usize, const M: usize> InteriorPairs<'_, R, D, M> {
    /// A caller who knows the last three arguments gets a loop without their branches.
    #[inline(always)]
    fn list_pairs<V: Lanes>(
        &mut self,
        neighbours: &Neighbours<D>,
        centre_weight: Option<f64>,
        period: Option<[f64; D]>,
        overlap: Option<&Overlap<D>>,
    ) {
        let (rule, list) = (self.tally.rule, &mut self.tally.list);
        let reach = V::splat(self.tally.bins.reach().powi(2));
        let per_volume = V::splat(1.0 / self.volume);
        list.reserve(neighbours.count());
        let room = list.squared.len();
        let (listed, values, shares) =
            (&mut list.squared[..], &mut list.values[..room], &mut list.shares[..room]);
        let mut len = list.len as u32;
        for at in neighbours.vectors() {
            let mut offsets = neighbours.offsets::<V>(at);
            if let Some(period) = period {
                for axis in 0..D {
                    offsets[axis] = wrapped(offsets[axis], period[axis]);
                }
            }
            let squared = rule.squared_norm(&offsets);
            let close = squared.less_than(reach).bits();
            squared.pack(close).store(listed, len as usize);
            if let Some(weight) = centre_weight {
                let weighted = V::splat(weight) * rule.value(&offsets, neighbours.weights(at));
                weighted.pack(close).store(values, len as usize);
            }
            if let Some(overlap) = overlap {
                (overlap.at(&offsets) * per_volume).pack(close).store(shares, len as usize);
            }
            len += close.count_ones();
        }
        list.len = len as usize;
    }
}

impl<R: PairRule<D>, const D: usize, const M: usize> Accumulator<D> for InteriorPairs<'_, R, D, M> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<D>) {
        let start = self.tally.list.len;
        match (self.tally.centre_weight(centre), self.period, self.overlap) {
            (None, None, Some(&Overlap::Cuboid { sides })) => {
                self.list_pairs::<V>(neighbours, None, None, Some(&Overlap::Cuboid { sides }));
            }
            (Some(weight), None, Some(&Overlap::Cuboid { sides })) => {
                let overlap = Overlap::Cuboid { sides };
                self.list_pairs::<V>(neighbours, Some(weight), None, Some(&overlap));
            }
            (None, Some(period), _) => self.list_pairs::<V>(neighbours, None, Some(period), None),
            (weight, period, overlap) => self.list_pairs::<V>(neighbours, weight, period, overlap),
        }
        self.tally.finish_centre::<V>(centre, start);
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
