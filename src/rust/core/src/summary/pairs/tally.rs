//! Weighted histograms of pair distances.
//!
//! Pairs within reach wait in a shortlist, and are then binned in a few short loops. One long loop
//! would run at half the speed: the processor cannot overlap its iterations when each ends in a store
//! whose address comes from a square root.

use super::rule::PairRule;
use super::sums::{add_moments, Moments};
use crate::simd::{Lanes, SINGLE_WIDTH, WIDTH};
use crate::summary::bins::Bins;
use std::array::from_fn;

/// A shortlist is binned once it has this many pairs, while it is still in the fastest cache.
const SHORTLIST_LEN: usize = 256;

/// One over the share of a pair's possible positions that the window lets us see, up to a cap.
#[derive(Clone, Copy)]
struct EdgeWeights<V> {
    least_share: V,
    least_counted: V,
}

impl<V: Lanes> EdgeWeights<V> {
    /// Without a cap, a pair that has no share would have an infinite weight, so it gets none.
    #[inline(always)]
    fn new(cap: f64) -> Self {
        const NO_SHARE: f64 = 1e-12;
        let least_counted = if cap.is_finite() { f64::NEG_INFINITY } else { NO_SHARE };
        Self {
            least_share: V::splat((1.0 / cap).max(NO_SHARE)),
            least_counted: V::splat(least_counted),
        }
    }

    #[inline(always)]
    fn of(self, shares: V) -> V {
        let one = V::splat(1.0);
        (one / shares.max(self.least_share).min(one)).keep(self.least_counted.less_than(shares))
    }
}

/// Divides weights by a power of the distances. Coincident points then contribute nothing.
#[inline(always)]
fn per_distance<V: Lanes>(mut weights: V, distances: V, power: u8) -> V {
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
    pub values: Vec<f64>,
    /// The share of each pair's possible positions that the window lets us see.
    pub shares: Vec<f64>,
    pub slots: Vec<u32>,
    /// Only a rule with channels needs these.
    centres: Vec<u32>,
}

impl Shortlist {
    /// Makes room for `more` pairs and for padding.
    #[inline(always)]
    pub fn reserve(&mut self, more: usize) {
        if self.squared.len() < self.len + more + 2 * SINGLE_WIDTH {
            self.grow(SHORTLIST_LEN + 2 * more + 2 * SINGLE_WIDTH);
        }
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        for column in [&mut self.squared, &mut self.values, &mut self.shares] {
            column.resize(room, 1.0);
        }
        self.slots.resize(room, 0);
        self.centres.resize(room, 0);
    }

    /// Empties the list. Returns the number of pairs, in whole groups, whose slots are now known.
    #[inline(always)]
    pub fn take_slots<V: Lanes>(&mut self, bins: &Bins) -> usize {
        self.reserve(0);
        self.squared[self.len..][..SINGLE_WIDTH].fill(bins.squared_filler());
        let len = std::mem::take(&mut self.len).next_multiple_of(SINGLE_WIDTH);
        bins.fill_slots::<V>(&self.squared[..len], &mut self.slots[..len]);
        len
    }
}

/// Sums a rule's terms, and beside them the same terms with an edge correction.
pub struct Tally<'a, R, const D: usize, const M: usize> {
    pub bins: &'a Bins,
    pub rule: &'a R,
    pub list: Shortlist,
    distance_power: u8,
    weight_cap: f64,
    /// The edge weight is one over the share, less this.
    discount: f64,
    /// The plain and the corrected moments in each slot, one channel after another.
    cells: Vec<[[f64; M]; 2]>,
}

impl<'a, R: PairRule<D>, const D: usize, const M: usize> Tally<'a, R, D, M> {
    pub fn new(
        bins: &'a Bins,
        rule: &'a R,
        distance_power: u8,
        weight_cap: f64,
        discount: f64,
    ) -> Self {
        let cells = vec![[[0.0; M]; 2]; rule.channels() * bins.slot_count()];
        Self { bins, rule, list: Shortlist::default(), distance_power, weight_cap, discount, cells }
    }

    /// `None` if the values of pairs need not be listed.
    #[inline(always)]
    pub fn centre_weight(&self, centre: usize) -> Option<f64> {
        (!self.rule.only_counts()).then(|| self.rule.centre_weight(centre))
    }

    /// Takes note that the pairs listed from `start` on are those of this `centre`.
    #[inline(always)]
    pub fn finish_centre<V: Lanes>(&mut self, centre: usize, start: usize) {
        if R::HAS_CHANNELS {
            self.list.centres[start..self.list.len].fill(centre as u32);
        }
        if self.list.len >= SHORTLIST_LEN {
            self.flush::<V>();
        }
    }

    #[inline(always)]
    pub fn flush<V: Lanes>(&mut self) {
        let pairs = self.list.len;
        let len = self.list.take_slots::<V>(self.bins);
        let Shortlist { squared, values, shares, slots, centres, .. } = &self.list;
        let (squared, values, shares, slots) =
            (&squared[..len], &values[..len], &shares[..len], &slots[..len]);
        let (one, edge_weights, discount) =
            (V::splat(1.0), EdgeWeights::new(self.weight_cap), V::splat(self.discount));
        let (cells, slot_count) = (&mut self.cells[..], self.bins.slot_count());
        for at in (0..len / WIDTH).map(|vector| vector * WIDTH) {
            let distances = if M > 1 { V::load(squared, at).sqrt() } else { one };
            let mut plain = if R::HAS_CHANNELS { one } else { V::load(values, at) };
            if M > 1 {
                plain = per_distance(plain, distances, self.distance_power);
            }
            let corrected = plain * (edge_weights.of(V::load(shares, at)) - discount);
            let factors = [
                [plain.to_array(), (plain * distances).to_array()],
                [corrected.to_array(), (corrected * distances).to_array()],
            ];
            for lane in 0..WIDTH {
                let mut add = |channel: usize, term: f64| {
                    let cell = &mut cells[channel * slot_count + slots[at + lane] as usize];
                    *cell = from_fn(|kind| {
                        from_fn(|power| cell[kind][power] + term * factors[kind][power][lane])
                    });
                };
                if !R::HAS_CHANNELS {
                    add(0, 1.0);
                } else if at + lane < pairs {
                    self.rule.terms(centres[at + lane] as usize, values[at + lane], add);
                }
            }
        }
    }

    pub fn merge(&mut self, later: &Self) {
        add_moments(self.cells.as_flattened_mut(), later.cells.as_flattened());
    }

    /// The cost of creating and merging one of these, counted in pairs.
    pub fn overhead(&self) -> usize {
        M * self.cells.len()
    }

    /// Each pair was met in one order only, so a channel and its reverse each get half of both.
    pub fn average_orders(&mut self) {
        let len = 2 * M * self.bins.slot_count();
        let sums = self.cells.as_flattened_mut().as_flattened_mut();
        for channel in (0..self.rule.channels()).filter(|&each| each < self.rule.reversed(each)) {
            let (earlier, reversed) = sums.split_at_mut(self.rule.reversed(channel) * len);
            for (own, other) in earlier[channel * len..][..len].iter_mut().zip(reversed) {
                *own = (*own + *other) / 2.0;
                *other = *own;
            }
        }
    }

    pub fn plain_totals(&self, channel: usize, factor: f64) -> Moments<M> {
        self.totals(channel, factor, |[plain, _]| plain)
    }

    pub fn corrected_totals(&self, channel: usize, factor: f64) -> Moments<M> {
        self.totals(channel, factor, |[_, corrected]| corrected)
    }

    /// The totals of one `kind` in each bin, times `factor`.
    fn totals(
        &self,
        channel: usize,
        factor: f64,
        kind: impl Fn([[f64; M]; 2]) -> [f64; M],
    ) -> Moments<M> {
        let total = |cells: &[[[f64; M]; 2]]| {
            from_fn(|power| factor * cells.iter().map(|&cell| kind(cell)[power]).sum::<f64>())
        };
        self.bins.totals(&self.cells[channel * self.bins.slot_count()..], total)
    }
}
