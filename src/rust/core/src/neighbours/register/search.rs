//! Listing or counting the points of a register that are near a place.

use super::{CellVisitor, Found, Layout, Neighbour, Register, Slot, END};
use crate::simd::{dispatch, Lanes, Vectorised, WIDTH};

impl<const D: usize> Register<D> {
    /// Finds the points within range of `place`, but for the one in the slot `omitted`.
    #[inline]
    pub fn gather(&self, place: [f64; D], omitted: Option<Slot>, found: &mut Found) {
        // A little too much is found, and each interaction decides the ties.
        let limit = self.layout.range.powi(2) * (1.0 + 1e-12) + f64::MIN_POSITIVE;
        let catch = Listing { slots: &mut found.slots, len: 0 };
        let len = dispatch(Search { register: self, place, limit, catch }).len;
        found.neighbours.clear();
        for &slot in found.slots[..len].iter().filter(|&&slot| Some(slot) != omitted) {
            let step = self.step(place, slot);
            found.neighbours.push(Neighbour {
                offset: [step[0], if D > 1 { step[1 % D] } else { 0.0 }],
                squared: step.iter().map(|part| part * part).sum(),
                kind: if self.layout.is_typed { self.kinds[slot as usize] } else { 0 },
                slot,
            });
        }
    }

    #[inline]
    pub fn has_point_closer_than_range(&self, place: [f64; D]) -> bool {
        let catch = Counting { omitted: usize::MAX, count: 0 };
        dispatch(Search { register: self, place, limit: self.layout.range.powi(2), catch }).count
            > 0
    }

    /// How many of the points that `gather` finds have a squared distance of at most `limit`, which is not negative.
    #[inline(always)]
    pub fn count<V: Lanes>(&self, place: [f64; D], omitted: Option<Slot>, limit: f64) -> u32 {
        let catch = Counting { omitted: omitted.unwrap_or(Slot::MAX) as usize, count: 0 };
        let limit = f64::from_bits(limit.to_bits() + 1);
        Search { register: self, place, limit, catch }.run::<V>().count
    }
}

/// What is done with the points that a search finds.
trait Catch {
    /// `lanes` has a bit for each such point of the `block`.
    fn take(&mut self, block: usize, lanes: usize);
}

struct Listing<'a> {
    slots: &'a mut Vec<Slot>,
    len: usize,
}

/// For each set of lanes, their numbers, and then anything.
const LANES_OF: [[u32; WIDTH]; 1 << WIDTH] = {
    let (mut table, mut bits) = ([[0; WIDTH]; 1 << WIDTH], 0usize);
    while bits < table.len() {
        let (mut rest, mut at) = (bits, 0);
        while rest != 0 {
            table[bits][at] = rest.trailing_zeros();
            (rest, at) = (rest & (rest - 1), at + 1);
        }
        bits += 1;
    }
    table
};

impl Catch for Listing<'_> {
    #[inline(always)]
    fn take(&mut self, block: usize, lanes: usize) {
        if self.slots.len() < self.len + WIDTH {
            self.slots.resize(2 * self.len + 16 * WIDTH, 0);
        }
        let slots = LANES_OF[lanes % LANES_OF.len()].map(|lane| (block * WIDTH) as Slot + lane);
        self.slots[self.len..][..WIDTH].copy_from_slice(&slots);
        self.len += lanes.count_ones() as usize;
    }
}

struct Counting {
    omitted: usize,
    count: u32,
}

impl Catch for Counting {
    #[inline(always)]
    fn take(&mut self, block: usize, lanes: usize) {
        let omitted = usize::from(block == self.omitted / WIDTH) << (self.omitted % WIDTH);
        self.count += (lanes & !omitted).count_ones();
    }
}

/// A search for the points whose squared distance is below `limit`.
struct Search<'a, C, const D: usize> {
    register: &'a Register<D>,
    place: [f64; D],
    limit: f64,
    catch: C,
}

struct Sieve<'a, V, C, const D: usize> {
    register: &'a Register<D>,
    place: [V; D],
    /// Infinite unless the frame is periodic.
    periods: [V; D],
    limit: V,
    catch: C,
}

impl<V: Lanes, C: Catch, const D: usize> CellVisitor for Sieve<'_, V, C, D> {
    #[inline(always)]
    fn visit(&mut self, mut block: usize) {
        loop {
            let mut squared = V::splat(-0.0);
            for k in 0..D {
                let gap = (V::from_array(self.register.blocks[block].0[k]) - self.place[k]).abs();
                let gap = (self.periods[k] - gap).min(gap);
                // Not fused, so that a tie falls as it does for a `Neighbour`.
                squared = squared + gap * gap;
            }
            self.catch.take(block, squared.less_than(self.limit).bits());
            match self.register.next[block] {
                END => return,
                next => block = next as usize,
            }
        }
    }
}

impl<C: Catch, const D: usize> Vectorised for Search<'_, C, D> {
    type Output = C;

    #[inline(always)]
    fn run<V: Lanes>(self) -> C {
        let Self { register, place, limit, catch } = self;
        let Layout { frame, periodic, .. } = register.layout;
        let mut sieve = Sieve {
            register,
            place: [V::splat(0.0); D],
            periods: [V::splat(f64::INFINITY); D],
            limit: V::splat(limit),
            catch,
        };
        for k in 0..D {
            sieve.place[k] = V::splat(place[k]);
            if periodic {
                sieve.periods[k] = V::splat(frame.high[k] - frame.low[k]);
            }
        }
        register.for_cells(place, &mut sieve);
        sieve.catch
    }
}
