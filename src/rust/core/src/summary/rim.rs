//! What the boundary changes, summed over the centres that are within reach of it.

use super::bins::{merge_optional, Bins, Histogram};
use super::interior::PairWeights;
use crate::geometry::{planar, Circles};
use crate::neighbours::{Accumulator, Neighbours};
use crate::simd::{padded, Lanes, WIDTH};
use std::f64::consts::TAU;

pub struct RimPairs<'a, const M: usize> {
    pub bins: &'a Bins,
    pub weights: PairWeights<'a>,
    /// The distance from each sorted point to the boundary.
    pub depths: &'a [f64],
    pub circles: Option<Circles<'a>>,
    pub weight_cap: f64,
    /// What the isotropic correction adds to the uncorrected sums.
    pub excess: Option<Histogram<M>>,
    /// What the border correction takes away: each pair, from where its centre drops out.
    pub deficit: Option<Histogram<M>>,
    pub outer: OuterPairs,
}

/// The pairs of one centre that are within reach, but further apart than it is from the boundary.
#[derive(Default)]
pub struct OuterPairs {
    radii: Vec<f64>,
    weights: Vec<f64>,
    angles: Vec<f64>,
}

impl OuterPairs {
    /// Returns the number of outer pairs in whole vectors, and the weight of the inner ones.
    #[inline(always)]
    fn gather<V: Lanes, const D: usize>(
        &mut self,
        neighbours: &Neighbours<D>,
        depth: f64,
        reach: f64,
    ) -> (usize, V) {
        if self.radii.len() < neighbours.count() + WIDTH {
            for buffer in [&mut self.radii, &mut self.weights, &mut self.angles] {
                buffer.resize(2 * neighbours.count() + WIDTH, 0.0);
            }
        }
        let (radii, packed_weights) = (&mut self.radii[..], &mut self.weights[..]);
        let (near, far) = (V::splat(depth * depth), V::splat(reach * reach));
        let (mut len, mut inner) = (0, V::splat(0.0));
        for at in neighbours.vectors() {
            let (squared, weights) =
                (neighbours.squared_distances::<V>(at), neighbours.weights::<V>(at));
            let past_boundary = near.less_than(squared);
            let bits = past_boundary.keep(squared.less_than(far)).bits();
            inner = inner + V::select(past_boundary, V::splat(0.0), weights);
            squared.pack(bits).store(radii, len);
            weights.pack(bits).store(packed_weights, len);
            len += bits.count_ones() as usize;
        }
        far.store(radii, len);
        V::splat(0.0).store(packed_weights, len);
        for at in (0..padded(len)).step_by(WIDTH) {
            V::load(radii, at).sqrt().store(radii, at);
        }
        (padded(len), inner)
    }
}

impl<const D: usize, const M: usize> Accumulator<D> for RimPairs<'_, M> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<D>) {
        let (depth, own_weight) = (self.depths[centre], V::splat(self.weights.of_centre(centre)));
        let (len, inner) = self.outer.gather::<V, D>(neighbours, depth, self.bins.reach());
        let OuterPairs { radii, weights, angles } = &mut self.outer;
        let slotter = self.bins.slotter::<V>();
        if let Some(deficit) = &mut self.deficit {
            deficit.add(slotter.slots(V::splat(depth)), V::splat(depth), own_weight * inner);
        }
        if let Some(circles) = self.circles.as_mut().filter(|_| len > 0) {
            let centre = planar(&neighbours.centre());
            circles.angles_outside::<V>(centre, depth, &radii[..len], &mut angles[..len]);
        }
        let (turn, least_inside) = (V::splat(TAU), V::splat(TAU / self.weight_cap));
        for at in (0..len).step_by(WIDTH) {
            let distances = V::load(radii, at);
            let slots = slotter.slots(distances);
            let weights = self.weights.finish(own_weight * V::load(weights, at), distances);
            if let Some(deficit) = &mut self.deficit {
                deficit.add(slots, distances, weights);
            }
            if let Some(excess) = &mut self.excess {
                let inside = (turn - V::load(angles, at)).max(least_inside).min(turn);
                excess.add(slots, distances, weights * (turn - inside) / inside);
            }
        }
    }

    fn merge(&mut self, later: Self) {
        merge_optional(&mut self.excess, &later.excess);
        merge_optional(&mut self.deficit, &later.deficit);
    }

    /// A polygon's edges are measured once per batch, so its batches are long.
    fn batch_len(&self) -> usize {
        match self.circles {
            Some(Circles::Polygon(_)) => 1 << 14,
            _ => 512,
        }
    }

    fn overhead(&self) -> usize {
        M * self.bins.slot_count()
    }
}
