//! What the boundary changes, summed over the centres that are within reach of it.

use super::tally::Tally;
use crate::geometry::Circles;
use crate::neighbours::{Accumulator, Neighbours};
use crate::simd::{padded, Lanes};

/// The tally's plain sums are what the border correction takes away: each pair, from the distance at
/// which its centre drops out. Its corrected sums are what the isotropic correction adds.
pub struct RimPairs<'a, const M: usize> {
    pub tally: Tally<'a, M>,
    /// One factor per sorted centre.
    pub weights: Option<&'a [f64]>,
    /// The distance from each sorted centre to the boundary.
    pub depths: &'a [f64],
    pub circles: Option<Circles<'a>>,
    pub wants_border: bool,
}

impl<const M: usize> RimPairs<'_, M> {
    /// Lists the pairs that are further apart than the centre is from the boundary. The closer ones
    /// all drop out at that depth and need no correction, so it returns only their total weight, and that
    /// only if it `weighs_inner`. A caller who knows the last two arguments gets a loop without their branches.
    #[inline(always)]
    fn list_outer_pairs<V: Lanes, const D: usize>(
        &mut self,
        centre: usize,
        neighbours: &Neighbours<D>,
        own_weight: Option<f64>,
        weighs_inner: bool,
    ) -> f64 {
        let (near, far) =
            (V::splat(self.depths[centre].powi(2)), V::splat(self.tally.bins.reach().powi(2)));
        let list = &mut self.tally.list;
        list.reserve(neighbours.count());
        let (start, room) = (list.len, list.squared.len());
        let (listed, listed_weights) = (&mut list.squared[..], &mut list.weights[..room]);
        let (mut len, mut inner) = (start as u32, V::splat(0.0));
        for at in neighbours.vectors() {
            let squared = neighbours.squared_distances::<V>(at);
            let past_boundary = near.less_than(squared);
            let outer = past_boundary.keep(squared.less_than(far)).bits();
            squared.pack(outer).store(listed, len as usize);
            let mut weights = V::splat(1.0);
            if let Some(own_weight) = own_weight {
                weights = V::splat(own_weight) * neighbours.weights(at);
                weights.pack(outer).store(listed_weights, len as usize);
            }
            if weighs_inner {
                inner = inner + V::select(past_boundary, V::splat(0.0), weights);
            }
            len += outer.count_ones();
        }
        list.len = len as usize;
        if own_weight.is_none() && weighs_inner {
            listed_weights[start..list.len].fill(1.0);
        }
        near.store(listed, list.len);
        inner.sum()
    }
}

impl<const D: usize, const M: usize> Accumulator<D> for RimPairs<'_, M> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<D>) {
        let start = self.tally.list.len;
        let inner_weight = match (self.weights, self.wants_border) {
            (None, false) => self.list_outer_pairs::<V, D>(centre, neighbours, None, false),
            (None, true) => self.list_outer_pairs::<V, D>(centre, neighbours, None, true),
            (Some(weights), _) => {
                self.list_outer_pairs::<V, D>(centre, neighbours, Some(weights[centre]), true)
            }
        };
        let list = &mut self.tally.list;
        let outer = start..start + padded(list.len - start);
        if let Some(circles) = self.circles.as_mut().filter(|_| !outer.is_empty()) {
            let (place, depth) = (&neighbours.centre(), self.depths[centre]);
            circles.shares_inside::<V>(
                place,
                depth,
                &list.squared[outer.clone()],
                &mut list.shares[outer],
            );
        }
        // The padding is at the centre's depth, so its first entry can stand for the inner pairs.
        if self.wants_border {
            (list.weights[list.len], list.shares[list.len]) = (inner_weight, 1.0);
            list.len += 1;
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

    fn batch_len(&self) -> usize {
        self.circles.as_ref().map_or(512, Circles::batch_len)
    }

    fn overhead(&self) -> usize {
        self.tally.overhead()
    }
}
