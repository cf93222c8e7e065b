//! What the boundary changes, summed over the centres that are within reach of it.
//!
//! An *outer* pair is longer than its centre's distance to the boundary. The *inner* pairs need no
//! isotropic correction, and the border correction drops them all at that distance.

use super::rule::PairRule;
use super::tally::Tally;
use crate::geometry::Circles;
use crate::neighbours::{Accumulator, Neighbours};
use crate::simd::{padded, Lanes, WIDTH};

/// The tally's plain sums are what the border correction takes away: each pair, from the distance at
/// which its centre drops out. Its corrected sums are what the isotropic correction adds.
pub struct ZonePairs<'a, R, const D: usize, const M: usize> {
    pub tally: Tally<'a, R, D, M>,
    /// One for each sorted centre.
    pub boundary_distances: &'a [f64],
    pub circles: Option<Circles<'a>>,
    pub wants_border: bool,
}

impl<R: PairRule<D>, const D: usize, const M: usize> ZonePairs<'_, R, D, M> {
    /// Lists the outer pairs, and returns the total value of the inner ones if it `sums_inner`.
    /// A caller who knows the last two arguments gets a loop without their branches.
    #[inline(always)]
    fn list_outer_pairs<V: Lanes>(
        &mut self,
        centre: usize,
        neighbours: &Neighbours<D>,
        centre_weight: Option<f64>,
        sums_inner: bool,
    ) -> f64 {
        let (rule, list) = (self.tally.rule, &mut self.tally.list);
        let near = V::splat(self.boundary_distances[centre].powi(2));
        let far = V::splat(self.tally.bins.reach().powi(2));
        list.reserve(neighbours.count());
        let (start, room) = (list.len, list.squared.len());
        let (listed, listed_values) = (&mut list.squared[..], &mut list.values[..room]);
        let (mut len, mut inner) = (start as u32, V::splat(0.0));
        for at in neighbours.vectors() {
            let offsets = neighbours.offsets::<V>(at);
            let squared = rule.squared_norm(&offsets);
            let past_boundary = near.less_than(squared);
            let outer = past_boundary.keep(squared.less_than(far)).bits();
            squared.pack(outer).store(listed, len as usize);
            let mut values = V::splat(1.0);
            if let Some(weight) = centre_weight {
                values = V::splat(weight) * rule.value(&offsets, neighbours.weights(at));
                values.pack(outer).store(listed_values, len as usize);
            }
            if sums_inner {
                inner = inner + V::select(past_boundary, V::splat(0.0), values);
            }
            len += outer.count_ones();
        }
        list.len = len as usize;
        if centre_weight.is_none() && sums_inner {
            listed_values[start..list.len].fill(1.0);
        }
        near.store(listed, list.len);
        inner.sum()
    }

    /// Lists the inner pairs one by one, as if each just reached the boundary.
    #[inline(always)]
    fn list_inner_pairs<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<D>) {
        const ALL_LANES: usize = (1 << WIDTH) - 1;
        let (rule, list) = (self.tally.rule, &mut self.tally.list);
        let (start, near) = (list.len, self.boundary_distances[centre].powi(2));
        let weight = V::splat(rule.centre_weight(centre));
        for at in neighbours.vectors() {
            let offsets = neighbours.offsets::<V>(at);
            let inner = ALL_LANES ^ V::splat(near).less_than(rule.squared_norm(&offsets)).bits();
            let values = weight * rule.value(&offsets, neighbours.weights(at));
            values.pack(inner).store(&mut list.values, list.len);
            list.len += inner.count_ones() as usize;
        }
        list.squared[start..list.len].fill(near);
        list.shares[start..list.len].fill(1.0);
    }
}

impl<R: PairRule<D>, const D: usize, const M: usize> Accumulator<D> for ZonePairs<'_, R, D, M> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<D>) {
        let start = self.tally.list.len;
        let inner_total = match (self.tally.centre_weight(centre), self.wants_border) {
            (None, false) => self.list_outer_pairs::<V>(centre, neighbours, None, false),
            (None, true) => self.list_outer_pairs::<V>(centre, neighbours, None, true),
            (weight, _) => self.list_outer_pairs::<V>(centre, neighbours, weight, !R::HAS_CHANNELS),
        };
        let list = &mut self.tally.list;
        let outer = start..start + padded(list.len - start);
        if let Some(circles) = self.circles.as_mut().filter(|_| !outer.is_empty()) {
            circles.shares_inside::<V>(
                &neighbours.centre(),
                self.boundary_distances[centre],
                &list.squared[outer.clone()],
                &mut list.shares[outer],
            );
        }
        if self.wants_border && R::HAS_CHANNELS {
            self.list_inner_pairs::<V>(centre, neighbours);
        } else if self.wants_border {
            // The padding is at the boundary distance, so its first entry can stand for the inner pairs.
            (list.values[list.len], list.shares[list.len]) = (inner_total, 1.0);
            list.len += 1;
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

    fn batch_len(&self) -> usize {
        self.circles.as_ref().map_or(512, Circles::batch_len)
    }

    fn overhead(&self) -> usize {
        self.tally.overhead()
    }
}
