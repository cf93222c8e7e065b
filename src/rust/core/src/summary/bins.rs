//! Histograms of distances, filled a vector at a time.

use crate::lookup::Lookup;
use crate::simd::{Lanes, Portable, WIDTH};

/// Bin `k` holds the distances above edge `k - 1`, up to and including edge `k`.
///
/// Distances are tallied in slots. Each lane of a vector has its own slot for distances past the
/// last edge, and for every bin too if that fits in the cache. Neighbouring lanes then never wait
/// for each other's stores, however tightly the points cluster.
#[derive(Debug)]
pub struct Bins {
    len: usize,
    reach: f64,
    copies: usize,
    spacing: Spacing,
}

#[derive(Debug)]
enum Spacing {
    Even { per_unit: f64, slack: f64 },
    Uneven(Lookup),
}

impl Bins {
    /// `edges` increase from zero or above. A distance within `resolution` of an edge is on it.
    pub fn new(edges: &[f64], resolution: f64) -> Self {
        const MOST_REPLICATED: usize = 2048;
        let last = edges[edges.len() - 1];
        let rounding = 2.0 * f64::EPSILON * last;
        let tolerance = resolution + 3.0 * rounding;
        let step = last / (edges.len() - 1) as f64;
        let on_grid = |(k, &edge): (usize, &f64)| (edge - k as f64 * step).abs() <= rounding;
        let spacing = if step > 2.0 * tolerance && edges.iter().enumerate().all(on_grid) {
            Spacing::Even { per_unit: 1.0 / step, slack: tolerance / step }
        } else {
            Spacing::Uneven(Lookup::new(edges.iter().map(|edge| edge + tolerance).collect()))
        };
        Self {
            len: edges.len(),
            reach: last + 2.0 * tolerance,
            copies: if edges.len() <= MOST_REPLICATED { WIDTH } else { 1 },
            spacing,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// No distance beyond this falls in any bin.
    pub fn reach(&self) -> f64 {
        self.reach
    }

    pub fn slot_count(&self) -> usize {
        self.len * self.copies + WIDTH
    }

    #[inline(always)]
    pub fn slotter<V: Lanes>(&self) -> Slotter<'_, V> {
        let lane = V::from_array([0.0, 1.0, 2.0, 3.0]);
        let (per_unit, slack, lookup) = match &self.spacing {
            Spacing::Even { per_unit, slack } => (*per_unit, *slack, None),
            Spacing::Uneven(lookup) => (0.0, 0.0, Some(lookup)),
        };
        Slotter {
            per_unit: V::splat(per_unit),
            slack: V::splat(slack),
            lookup,
            copies: V::splat(self.copies as f64),
            copy: if self.copies == WIDTH { lane } else { V::splat(0.0) },
            beyond: V::splat((self.len * self.copies) as f64) + lane,
        }
    }

    /// The bin of one distance, or the number of bins if it is past the last edge.
    #[inline(always)]
    pub fn bin_of(&self, distance: f64) -> usize {
        self.slotter().slots(Portable::splat(distance))[0] as usize / self.copies
    }

    /// The slots of each bin in turn.
    pub fn group<'a, T>(&self, slots: &'a [T]) -> impl Iterator<Item = &'a [T]> {
        slots.chunks_exact(self.copies).take(self.len)
    }
}

/// The rule from distances to slots, held in registers.
pub struct Slotter<'a, V> {
    per_unit: V,
    slack: V,
    lookup: Option<&'a Lookup>,
    copies: V,
    copy: V,
    beyond: V,
}

impl<V: Lanes> Slotter<'_, V> {
    #[inline(always)]
    pub fn slots(&self, distances: V) -> [u32; WIDTH] {
        let bins = match self.lookup {
            None => (distances * self.per_unit - self.slack).ceil(),
            Some(lookup) => {
                let mut lanes = distances.to_array();
                for lane in &mut lanes {
                    *lane = f64::from(lookup.count_below(*lane) as u32);
                }
                V::from_array(lanes)
            }
        };
        (bins * self.copies + self.copy).min(self.beyond).indices()
    }
}

/// Per bin, the total weight and, if `M` is 2, the total of weight times distance.
pub type Moments<const M: usize> = Vec<[f64; M]>;

/// Weighted distances, by slot.
pub struct Histogram<const M: usize> {
    slots: Moments<M>,
}

impl<const M: usize> Histogram<M> {
    pub fn new(bins: &Bins) -> Self {
        Self { slots: vec![[0.0; M]; bins.slot_count()] }
    }

    #[inline(always)]
    pub fn add<V: Lanes>(&mut self, slots: [u32; WIDTH], distances: V, weights: V) {
        let terms = [weights.to_array(), (weights * distances).to_array()];
        for lane in 0..WIDTH {
            let slot = &mut self.slots[slots[lane] as usize];
            for power in 0..M {
                slot[power] += terms[power][lane];
            }
        }
    }

    pub fn merge(&mut self, later: &Self) {
        add_moments(&mut self.slots, &later.slots, 1.0);
    }

    /// The totals of each bin, times `factor`.
    pub fn totals(&self, bins: &Bins, factor: f64) -> Moments<M> {
        let total = |slots: &[[f64; M]]| {
            std::array::from_fn(|power| factor * slots.iter().map(|slot| slot[power]).sum::<f64>())
        };
        bins.group(&self.slots).map(total).collect()
    }
}

pub fn add_moments<const M: usize>(totals: &mut [[f64; M]], terms: &[[f64; M]], factor: f64) {
    for (total, term) in totals.as_flattened_mut().iter_mut().zip(terms.as_flattened()) {
        *total += factor * term;
    }
}

/// Merges histograms that exist only if their correction was asked for.
pub fn merge_optional<const M: usize>(
    own: &mut Option<Histogram<M>>,
    later: &Option<Histogram<M>>,
) {
    if let (Some(own), Some(later)) = (own, later) {
        own.merge(later);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_distance_on_an_edge_belongs_to_that_edge() {
        for len in [11, 5001] {
            let even: Vec<f64> = (0..len).map(|k| k as f64 * 0.1).collect();
            let uneven: Vec<f64> = even.iter().map(|edge| edge * edge).collect();
            for edges in [even, uneven] {
                let bins = Bins::new(&edges, 0.0);
                for (k, &edge) in edges.iter().enumerate() {
                    assert_eq!(bins.bin_of(edge), k);
                    assert_eq!(bins.bin_of(edge + 1e-6), k + 1);
                }
                assert_eq!(bins.bin_of(f64::INFINITY), len);
            }
        }
    }
}
