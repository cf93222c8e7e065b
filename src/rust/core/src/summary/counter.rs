//! Counting pairs, which is all that K needs away from the boundary.
//!
//! Single precision handles twice as many pairs per instruction, and nearly always settles their bins.
//! A centre with any distance too close to an edge for that is done again in full precision.

use super::bins::Bins;
use super::tally::{Moments, Shortlist};
use crate::neighbours::{Accumulator, Neighbours};
use crate::simd::{Lanes, RoughLanes, ROUGH_ERROR, ROUGH_WIDTH};

pub struct PairCounter<'a> {
    bins: &'a Bins,
    list: Shortlist,
    rough_list: Vec<f32>,
    /// Whole numbers add faster than weights do, and never round.
    counts: Vec<u64>,
}

impl<'a> PairCounter<'a> {
    pub fn new(bins: &'a Bins) -> Self {
        Self {
            bins,
            list: Shortlist::default(),
            rough_list: Vec::new(),
            counts: vec![0; bins.slot_count()],
        }
    }

    pub fn totals<const M: usize>(&self, factor: f64) -> Moments<M> {
        let total = |slots: &[u64]| [factor * slots.iter().sum::<u64>() as i64 as f64; M];
        self.bins.group(&self.counts).map(total).collect()
    }

    /// Finds the slots of the pairs within reach, and returns how many there are, if all are sure.
    #[inline(always)]
    fn rough_slots<R: RoughLanes, const D: usize>(
        &mut self,
        neighbours: &Neighbours<D>,
    ) -> Option<usize> {
        let (centre, axes) = neighbours.rough()?;
        // Both ends of a pair are rounded, so the centre's offset counts twice, and the distance once
        // more. Subtracting, summing squares and taking the root add the rest.
        let absolute = 2.0 * ROUGH_ERROR * centre.iter().map(|value| value.abs()).sum::<f32>();
        let relative = (3.0 + D as f32 / 2.0) * ROUGH_ERROR;
        if absolute > 0.01 {
            return None;
        }
        if self.rough_list.len() < axes[0].len() + 2 * ROUGH_WIDTH {
            self.rough_list.resize(2 * axes[0].len() + 2 * ROUGH_WIDTH, 0.0);
        }
        let (listed, past_last) = (&mut self.rough_list[..], self.bins.len() as f32 - 0.25);
        let (reach, mut len) = (R::splat(past_last * past_last), 0u32);
        let vectors = axes.map(|axis| &axis[..axes[0].len()]);
        for at in (0..axes[0].len() / ROUGH_WIDTH).map(|vector| vector * ROUGH_WIDTH) {
            let mut squared = R::splat(-0.0);
            for axis in 0..D {
                squared = squared.add_squared_gap(
                    R::load(&vectors[axis][at..at + ROUGH_WIDTH]),
                    R::splat(centre[axis]),
                );
            }
            let close = squared.bits_below(reach);
            listed[len as usize..len as usize + ROUGH_WIDTH]
                .copy_from_slice(&squared.pack(close).to_array());
            len += close.count_ones();
        }
        listed[len as usize..][..ROUGH_WIDTH].fill(past_last * past_last);
        let len = (len as usize).next_multiple_of(ROUGH_WIDTH);
        self.bins
            .fill_rough_slots::<R>(&listed[..len], relative, absolute, &mut self.list.slots)
            .then_some(len)
    }

    #[inline(always)]
    fn exact_slots<V: Lanes, const D: usize>(&mut self, neighbours: &Neighbours<D>) -> usize {
        let (reach, listed) = (V::splat(self.bins.reach().powi(2)), &mut self.list.squared[..]);
        let mut len = 0;
        for at in neighbours.vectors() {
            let squared = neighbours.squared_distances::<V>(at);
            let close = squared.less_than(reach).bits();
            squared.pack(close).store(listed, len);
            len += close.count_ones() as usize;
        }
        self.list.len = len;
        self.list.take_slots::<V>(self.bins)
    }
}

impl<const D: usize> Accumulator<D> for PairCounter<'_> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, _: usize, neighbours: &Neighbours<D>) {
        self.list.reserve(neighbours.count());
        let len = match self.rough_slots::<V::Rough, D>(neighbours) {
            Some(len) => len,
            None => self.exact_slots::<V, D>(neighbours),
        };
        let counts = &mut self.counts[..];
        for slots in self.list.slots[..len].chunks_exact(ROUGH_WIDTH) {
            for &slot in slots {
                counts[slot as usize] += 1;
            }
        }
    }

    fn merge(&mut self, later: Self) {
        self.counts.iter_mut().zip(later.counts).for_each(|(own, more)| *own += more);
    }

    fn rough_scale(&self) -> Option<f64> {
        self.bins.rough_scale()
    }

    fn overhead(&self) -> usize {
        self.counts.len()
    }
}
