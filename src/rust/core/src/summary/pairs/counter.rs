//! Counting pairs, which is all that K needs away from the boundary.
//!
//! Single precision handles twice as many pairs per instruction, and nearly always settles their bins.
//! A centre with any distance too close to an edge for that is done again in full precision.

use super::sums::Moments;
use super::tally::Shortlist;
use crate::neighbours::{Accumulator, Neighbours};
use crate::simd::{Lanes, SingleLanes, SINGLE_ERROR, SINGLE_WIDTH};
use crate::summary::bins::Bins;

/// More than a batch of candidates, and a power of two, so that a mask can stand in for a bounds check.
const ROOM: usize = 1024;

pub struct PairCounter<'a> {
    bins: &'a Bins,
    exact: Shortlist,
    single: Box<[f32; ROOM + SINGLE_WIDTH]>,
    /// The slots of several centres' pairs wait here, to be counted in one long loop.
    waiting: Box<[u32; 2 * ROOM]>,
    waiting_len: usize,
    /// Whole numbers add faster than weights do, and never round.
    counts: Vec<u64>,
}

#[inline(always)]
fn count_slots(slots: &[u32], counts: &mut [u64]) {
    for group in slots.chunks_exact(SINGLE_WIDTH) {
        for &slot in group {
            counts[slot as usize] += 1;
        }
    }
}

impl<'a> PairCounter<'a> {
    pub fn new(bins: &'a Bins) -> Self {
        Self {
            bins,
            exact: Shortlist::default(),
            single: Box::new([0.0; ROOM + SINGLE_WIDTH]),
            waiting: Box::new([0; 2 * ROOM]),
            waiting_len: 0,
            counts: vec![0; bins.slot_count()],
        }
    }

    pub fn totals<const M: usize>(&self, factor: f64) -> Moments<M> {
        let total = |slots: &[u64]| [factor * slots.iter().sum::<u64>() as i64 as f64; M];
        self.bins.totals(&self.counts, total)
    }

    /// Lists the squared distances within reach, and returns their number in whole vectors.
    #[inline(always)]
    fn list_in_single_precision<R: SingleLanes, const D: usize>(
        &mut self,
        centre: [f32; D],
        axes: [&[f32]; D],
    ) -> usize {
        let (listed, past_last) = (&mut *self.single, (self.bins.len() as f32 - 0.25).powi(2));
        let (reach, mut len) = (R::splat(past_last), 0);
        let mut vectors = axes.map(|axis| axis.chunks_exact(SINGLE_WIDTH));
        'candidates: loop {
            let mut squared = R::splat(-0.0);
            for axis in 0..D {
                let Some(vector) = vectors[axis].next() else { break 'candidates };
                squared = squared.add_squared_gap(R::load(vector), R::splat(centre[axis]));
            }
            let close = squared.bits_below(reach);
            listed[len % ROOM..][..SINGLE_WIDTH].copy_from_slice(&squared.pack(close).to_array());
            len += close.count_ones() as usize;
        }
        listed[len % ROOM..][..SINGLE_WIDTH].fill(past_last);
        len.next_multiple_of(SINGLE_WIDTH)
    }

    /// Adds the slots of the pairs within reach to those waiting, if all are sure. Says if they were.
    #[inline(always)]
    fn queue_in_single_precision<R: SingleLanes, const D: usize>(
        &mut self,
        neighbours: &Neighbours<D>,
    ) -> bool {
        let Some((centre, axes)) = neighbours.single_precision() else { return false };
        // Both ends of a pair are rounded, so the centre's offset counts twice, and the distance once
        // more. Subtracting, summing squares and taking the root add the rest.
        let absolute = 2.0 * SINGLE_ERROR * centre.iter().map(|value| value.abs()).sum::<f32>();
        let relative = (3.0 + D as f32 / 2.0) * SINGLE_ERROR;
        if absolute > 0.01 || axes[0].len() >= ROOM {
            return false;
        }
        let len = self.list_in_single_precision::<R, D>(centre, axes);
        let slots = &mut self.waiting[self.waiting_len..][..len];
        let sure = self.bins.fill_single_slots::<R>(&self.single[..len], relative, absolute, slots);
        self.waiting_len += if sure { len } else { 0 };
        sure
    }

    #[inline(always)]
    fn count_waiting(&mut self) {
        count_slots(&self.waiting[..std::mem::take(&mut self.waiting_len)], &mut self.counts);
    }

    #[inline(always)]
    fn count_exactly<V: Lanes, const D: usize>(&mut self, neighbours: &Neighbours<D>) {
        self.exact.reserve(neighbours.count());
        let (reach, listed) = (V::splat(self.bins.reach().powi(2)), &mut self.exact.squared[..]);
        let mut len = 0;
        for at in neighbours.vectors() {
            let squared = neighbours.squared_distances::<V>(at);
            let close = squared.less_than(reach).bits();
            squared.pack(close).store(listed, len);
            len += close.count_ones() as usize;
        }
        self.exact.len = len;
        let len = self.exact.take_slots::<V>(self.bins);
        count_slots(&self.exact.slots[..len], &mut self.counts);
    }
}

impl<const D: usize> Accumulator<D> for PairCounter<'_> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, _: usize, neighbours: &Neighbours<D>) {
        if self.waiting_len > ROOM {
            self.count_waiting();
        }
        if !self.queue_in_single_precision::<V::Single, D>(neighbours) {
            self.count_exactly::<V, D>(neighbours);
        }
    }

    #[inline(always)]
    fn finish<V: Lanes>(&mut self) {
        self.count_waiting();
    }

    fn merge(&mut self, later: Self) {
        self.counts.iter_mut().zip(later.counts).for_each(|(own, more)| *own += more);
    }

    fn single_precision_scale(&self) -> Option<f64> {
        self.bins.single_precision_scale()
    }

    fn overhead(&self) -> usize {
        self.counts.len()
    }
}
