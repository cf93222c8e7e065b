//! How the axes after the first are cut into cells, and how a row's cells make up its key.

use crate::geometry::Cuboid;
use std::array::from_fn;

#[derive(Debug)]
pub(super) struct Cells<const D: usize> {
    low: [f64; D],
    side: f64,
    per_unit: f64,
    counts: [u64; D],
}

impl<const D: usize> Cells<D> {
    pub fn new(bounds: &Cuboid<D>, wanted_side: f64) -> Self {
        // Keys must fit in 64 bits, and cells must stay wider than rounding error.
        let most_cells = 2f64.powi((60 / (D - 1).max(1)).min(40) as i32);
        let side = wanted_side.max(2.0 * bounds.magnitude() / most_cells).max(f64::MIN_POSITIVE);
        let count = |axis: usize| (bounds.sides()[axis] / side) as u64 + 1;
        let counts = from_fn(|axis| if axis == 0 { 1 } else { count(axis) });
        Self { low: bounds.low, side, per_unit: 1.0 / side, counts }
    }

    pub fn key_count(&self) -> u64 {
        self.counts.iter().product()
    }

    #[inline]
    pub fn cell(&self, axis: usize, value: f64) -> u64 {
        (((value - self.low[axis]) * self.per_unit) as i64).min(self.counts[axis] as i64 - 1).max(0)
            as u64
    }

    /// The key of the cell `cell` on `axis`, given the key `prefix` of the axes before it.
    #[inline]
    pub fn extend_key(&self, prefix: u64, axis: usize, cell: u64) -> u64 {
        prefix * self.counts[axis] + cell
    }

    #[inline]
    pub fn key(&self, point: [f64; D]) -> u64 {
        (1..D).fold(0, |key, axis| self.extend_key(key, axis, self.cell(axis, point[axis])))
    }

    #[inline]
    pub fn extent(&self, axis: usize, cell: u64) -> [f64; 2] {
        [cell, cell + 1].map(|edge| self.low[axis] + edge as i64 as f64 * self.side)
    }
}
