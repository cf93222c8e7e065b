//! Regular grids in any dimension.

use crate::geometry::{Cuboid, Patches};
use std::array::from_fn;

/// Cells in the order of an image: the last axis runs fastest.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grid<const D: usize> {
    /// The outer corner of the first cell.
    pub low: [f64; D],
    pub step: [f64; D],
    pub size: [usize; D],
}

/// The position along each axis of the entry `index` of an array of this `size`.
#[inline]
pub(super) fn unravel<const D: usize>(mut index: usize, size: [usize; D]) -> [usize; D] {
    let mut cell = [0; D];
    for axis in (0..D).rev() {
        (index, cell[axis]) = (index / size[axis], index % size[axis]);
    }
    cell
}

/// The inverse of [`unravel`].
#[inline]
pub(super) fn ravel<const D: usize>(cell: [usize; D], size: [usize; D]) -> usize {
    (0..D).fold(0, |index, axis| index * size[axis] + cell[axis])
}

impl<const D: usize> Grid<D> {
    pub fn filling(frame: &Cuboid<D>, size: [usize; D]) -> Self {
        Self { low: frame.low, step: from_fn(|axis| frame.sides()[axis] / size[axis] as f64), size }
    }

    pub(crate) fn len(&self) -> usize {
        self.size.iter().product()
    }

    pub fn cell_volume(&self) -> f64 {
        self.step.iter().product()
    }

    #[inline]
    pub fn cell(&self, index: usize) -> [usize; D] {
        unravel(index, self.size)
    }

    /// The cell that holds a place, or else the nearest.
    #[inline]
    pub fn index_of(&self, place: [f64; D]) -> usize {
        let along =
            |k: usize| (((place[k] - self.low[k]) / self.step[k]) as usize).min(self.size[k] - 1);
        ravel(from_fn(along), self.size)
    }

    /// The point at these fractions of the sides of the cell `index`.
    #[inline]
    pub fn point_at(&self, index: usize, fractions: [f64; D]) -> [f64; D] {
        let cell = self.cell(index);
        from_fn(|axis| self.low[axis] + (cell[axis] as f64 + fractions[axis]) * self.step[axis])
    }

    /// The distance between two cells that are so many steps apart.
    pub fn lag_length(&self, lag: [usize; D]) -> f64 {
        (0..D).fold(0.0, |length: f64, axis| length.hypot(lag[axis] as f64 * self.step[axis]))
    }

    /// The longest distance between the centres of two cells.
    pub fn diameter(&self) -> f64 {
        self.lag_length(self.size.map(|count| count - 1))
    }

    /// The same cells, as patches.
    pub fn patches(&self) -> Patches<D> {
        let breaks = |axis: usize| {
            (0..=self.size[axis]).map(|k| self.low[axis] + k as f64 * self.step[axis]).collect()
        };
        Patches::new(from_fn(breaks), Vec::new())
    }

    pub(super) fn in_units_of(&self, unit: f64) -> Self {
        Self {
            low: self.low.map(|end| end / unit),
            step: self.step.map(|step| step / unit),
            ..*self
        }
    }
}
