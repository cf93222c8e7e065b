//! Candidate neighbours, copied side by side so that the inner loops run long and straight.

use crate::simd::{padded, Lanes, WIDTH};
use crate::Points;
use std::array::from_fn;
use std::ops::Range;

/// Stands in for a point that is not there. It is out of everyone's reach.
const NOWHERE: f64 = f64::INFINITY;

/// Candidate neighbours of one centre, in whole vectors. Some are out of reach, or infinitely far.
pub struct Neighbours<'a, const D: usize> {
    centre: [f64; D],
    axes: [&'a [f64]; D],
    weights: Option<&'a [f64]>,
}

impl<const D: usize> Neighbours<'_, D> {
    #[inline(always)]
    pub fn centre(&self) -> [f64; D] {
        self.centre
    }

    /// The number of candidates, which is a multiple of the vector width.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.axes[0].len()
    }

    /// Where each vector starts.
    #[inline(always)]
    pub fn vectors(&self) -> impl Iterator<Item = usize> {
        (0..self.count() / WIDTH).map(|vector| vector * WIDTH)
    }

    /// The steps from the centre to one vector of candidates.
    #[inline(always)]
    pub fn offsets<V: Lanes>(&self, at: usize) -> [V; D] {
        let mut offsets = [V::splat(0.0); D];
        for axis in 0..D {
            offsets[axis] =
                V::load(&self.axes[axis][..self.count()], at) - V::splat(self.centre[axis]);
        }
        offsets
    }

    #[inline(always)]
    pub fn squared_distances<V: Lanes>(&self, at: usize) -> V {
        squared_length(&self.offsets(at))
    }

    /// The weights of one vector of candidates: one, if the points have none.
    #[inline(always)]
    pub fn weights<V: Lanes>(&self, at: usize) -> V {
        match self.weights {
            Some(weights) => V::load(weights, at),
            None => V::splat(1.0),
        }
    }
}

#[inline(always)]
pub fn squared_length<V: Lanes, const D: usize>(offsets: &[V; D]) -> V {
    let mut total = offsets[0] * offsets[0];
    for axis in 1..D {
        total = total + offsets[axis] * offsets[axis];
    }
    total
}

pub(super) struct Batch<'a, const D: usize> {
    source: &'a Points<D>,
    source_weights: Option<&'a [f64]>,
    axes: [Vec<f64>; D],
    weights: Vec<f64>,
    len: usize,
}

impl<'a, const D: usize> Batch<'a, D> {
    pub fn new(source: &'a Points<D>, source_weights: Option<&'a [f64]>) -> Self {
        Self { source, source_weights, axes: from_fn(|_| Vec::new()), weights: Vec::new(), len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn clear(&mut self) {
        self.axes.iter_mut().for_each(Vec::clear);
        self.weights.clear();
        self.len = 0;
    }

    #[inline]
    pub fn push(&mut self, range: Range<usize>) {
        for axis in 0..D {
            self.axes[axis].extend_from_slice(&self.source.axes[axis][range.clone()]);
        }
        if let Some(weights) = self.source_weights {
            self.weights.extend_from_slice(&weights[range.clone()]);
        }
        self.len += range.len();
    }

    /// Pads the end, so that whole vectors can be read from any start.
    pub fn seal(&mut self) {
        self.axes.iter_mut().for_each(|axis| axis.extend([NOWHERE; WIDTH]));
        self.weights.extend([0.0; WIDTH]);
    }

    /// Takes one candidate out of reach, or brings it back as the source's point `index`.
    #[inline(always)]
    pub fn set(&mut self, at: usize, index: Option<usize>) {
        self.axes[0][at] = index.map_or(NOWHERE, |index| self.source.axes[0][index]);
    }

    /// The candidates from `start` on, as neighbours of the source's point `centre`.
    #[inline(always)]
    pub fn neighbours_of(&self, centre: usize, start: usize) -> Neighbours<'_, D> {
        let range = start..start + padded(self.len - start);
        Neighbours {
            centre: self.source.get(centre),
            axes: from_fn(|axis| &self.axes[axis][range.clone()]),
            weights: self.source_weights.map(|_| &self.weights[range.clone()]),
        }
    }
}
