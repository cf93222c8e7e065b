//! Weighted histograms of pair distances.
//!
//! Pairs within reach wait in a shortlist, and are then binned in a few short loops. One long loop
//! would run at half the speed: the processor cannot overlap its iterations when each ends in a store
//! whose address comes from a square root.

use super::bins::Bins;
use crate::simd::{Lanes, ROUGH_WIDTH, WIDTH};

/// A shortlist is binned once it has this many pairs, while it is still in the fastest cache.
const SHORTLIST_LEN: usize = 256;

/// Per bin, the total weight and, if `M` is 2, the total of weight times distance.
pub type Moments<const M: usize> = Vec<[f64; M]>;

pub fn add_moments<const M: usize>(totals: &mut [[f64; M]], terms: &[[f64; M]], factor: f64) {
    for (total, term) in totals.as_flattened_mut().iter_mut().zip(terms.as_flattened()) {
        *total += factor * term;
    }
}

/// One over the share of a pair's possible positions that the window lets us see, up to a cap.
#[derive(Clone, Copy)]
pub struct EdgeWeights<V> {
    least_share: V,
    least_counted: V,
}

impl<V: Lanes> EdgeWeights<V> {
    /// Without a cap, a pair that has no share would have an infinite weight, so it gets none.
    #[inline(always)]
    pub fn new(cap: f64) -> Self {
        const NO_SHARE: f64 = 1e-12;
        let least_counted = if cap.is_finite() { f64::NEG_INFINITY } else { NO_SHARE };
        Self {
            least_share: V::splat((1.0 / cap).max(NO_SHARE)),
            least_counted: V::splat(least_counted),
        }
    }

    #[inline(always)]
    pub fn of(self, shares: V) -> V {
        let one = V::splat(1.0);
        (one / shares.max(self.least_share).min(one)).keep(self.least_counted.less_than(shares))
    }
}

/// Divides weights by a power of the distances. Coincident points then contribute nothing.
#[inline(always)]
pub fn per_distance<V: Lanes>(mut weights: V, distances: V, power: u8) -> V {
    for _ in 0..power {
        weights = (weights / distances).keep(V::splat(0.0).less_than(distances));
    }
    weights
}

/// Pairs that wait to be binned. The columns have room past `len`.
#[derive(Default)]
pub struct Shortlist {
    pub len: usize,
    pub squared: Vec<f64>,
    /// These stay at one unless they are written.
    pub weights: Vec<f64>,
    /// The share of each pair's possible positions that the window lets us see.
    pub shares: Vec<f64>,
    pub slots: Vec<u32>,
}

impl Shortlist {
    /// Makes room for `more` pairs and for padding.
    #[inline(always)]
    pub fn reserve(&mut self, more: usize) {
        if self.squared.len() < self.len + more + 2 * ROUGH_WIDTH {
            self.grow(SHORTLIST_LEN + 2 * more + 2 * ROUGH_WIDTH);
        }
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        for column in [&mut self.squared, &mut self.weights, &mut self.shares] {
            column.resize(room, 1.0);
        }
        self.slots.resize(room, 0);
    }

    /// Empties the list. Returns the number of pairs, in whole groups, whose slots are now known.
    #[inline(always)]
    pub fn take_slots<V: Lanes>(&mut self, bins: &Bins) -> usize {
        self.reserve(0);
        self.squared[self.len..][..ROUGH_WIDTH].fill(bins.squared_filler());
        let len = std::mem::take(&mut self.len).next_multiple_of(ROUGH_WIDTH);
        bins.fill_slots::<V>(&self.squared[..len], &mut self.slots[..len]);
        len
    }
}

/// Sums each pair's weight, and beside it that weight with an edge correction.
pub struct Tally<'a, const M: usize> {
    pub bins: &'a Bins,
    pub list: Shortlist,
    distance_power: u8,
    weight_cap: f64,
    /// The edge weight is one over the share, less this.
    discount: f64,
    cells: Vec<[[f64; M]; 2]>,
}

impl<'a, const M: usize> Tally<'a, M> {
    pub fn new(bins: &'a Bins, distance_power: u8, weight_cap: f64, discount: f64) -> Self {
        let cells = vec![[[0.0; M]; 2]; bins.slot_count()];
        Self { bins, list: Shortlist::default(), distance_power, weight_cap, discount, cells }
    }

    #[inline(always)]
    pub fn flush_if_full<V: Lanes>(&mut self) {
        if self.list.len >= SHORTLIST_LEN {
            self.flush::<V>();
        }
    }

    #[inline(always)]
    pub fn flush<V: Lanes>(&mut self) {
        let len = self.list.take_slots::<V>(self.bins);
        let Shortlist { squared, weights, shares, slots, .. } = &self.list;
        let (squared, weights, shares, slots) =
            (&squared[..len], &weights[..len], &shares[..len], &slots[..len]);
        let (one, edge_weights, discount) =
            (V::splat(1.0), EdgeWeights::new(self.weight_cap), V::splat(self.discount));
        let cells = &mut self.cells[..];
        for at in (0..len / WIDTH).map(|vector| vector * WIDTH) {
            let distances = if M > 1 { V::load(squared, at).sqrt() } else { one };
            let mut plain = V::load(weights, at);
            if M > 1 {
                plain = per_distance(plain, distances, self.distance_power);
            }
            let corrected = plain * (edge_weights.of(V::load(shares, at)) - discount);
            let terms = [
                [plain.to_array(), (plain * distances).to_array()],
                [corrected.to_array(), (corrected * distances).to_array()],
            ];
            for lane in 0..WIDTH {
                let cell = &mut cells[slots[at + lane] as usize];
                *cell = std::array::from_fn(|kind| {
                    std::array::from_fn(|power| cell[kind][power] + terms[kind][power][lane])
                });
            }
        }
    }

    pub fn merge(&mut self, later: &Self) {
        add_moments(self.cells.as_flattened_mut(), later.cells.as_flattened(), 1.0);
    }

    /// The cost of creating and merging one of these, counted in pairs.
    pub fn overhead(&self) -> usize {
        M * self.cells.len()
    }

    /// The plain and the corrected totals of each bin, times `factor`.
    pub fn totals(&self, factor: f64) -> [Moments<M>; 2] {
        [0, 1].map(|kind| {
            let total = |cells: &[[[f64; M]; 2]]| {
                std::array::from_fn(|power| {
                    factor * cells.iter().map(|cell| cell[kind][power]).sum::<f64>()
                })
            };
            self.bins.totals(&self.cells, total)
        })
    }
}
