//! Candidate neighbours, copied side by side so that the inner loops run long and straight.

use crate::simd::{padded, Lanes, SINGLE_WIDTH, WIDTH};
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
    single: Option<&'a SingleCopy<D>>,
    start: usize,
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
        // In this form the compiler can see that each vector is within the slices.
        let (count, mut next) = (self.count(), 0);
        std::iter::from_fn(move || {
            (next + WIDTH <= count).then(|| {
                next += WIDTH;
                next - WIDTH
            })
        })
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

    /// The centre and the candidates in single precision, the latter in whole single-precision vectors. They are
    /// measured from a nearby origin, on the scale that the accumulator asked for.
    #[inline(always)]
    pub fn single_precision(&self) -> Option<([f32; D], [&[f32]; D])> {
        let (single, len) = (self.single?, self.count().next_multiple_of(SINGLE_WIDTH));
        let centre = from_fn(|axis| single.convert(axis, self.centre[axis]));
        Some((centre, from_fn(|axis| &single.axes[axis][self.start..self.start + len])))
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
        total = offsets[axis].mul_add(offsets[axis], total);
    }
    total
}

struct SingleCopy<const D: usize> {
    scale: f64,
    origin: [f64; D],
    axes: [Vec<f32>; D],
}

impl<const D: usize> SingleCopy<D> {
    #[inline(always)]
    fn convert(&self, axis: usize, value: f64) -> f32 {
        ((value - self.origin[axis]) * self.scale) as f32
    }

    #[inline(always)]
    fn refill(&mut self, origin: [f64; D], axes: &[Vec<f64>; D]) {
        self.origin = origin;
        for axis in 0..D {
            let mut values = std::mem::take(&mut self.axes[axis]);
            values.resize(axes[axis].len(), 0.0);
            for (single, &value) in values.iter_mut().zip(&axes[axis]) {
                *single = self.convert(axis, value);
            }
            self.axes[axis] = values;
        }
    }
}

pub(super) struct Batch<'a, const D: usize> {
    source: &'a Points<D>,
    source_weights: Option<&'a [f64]>,
    axes: [Vec<f64>; D],
    weights: Vec<f64>,
    single: Option<SingleCopy<D>>,
    len: usize,
}

impl<'a, const D: usize> Batch<'a, D> {
    pub fn new(
        source: &'a Points<D>,
        source_weights: Option<&'a [f64]>,
        single_precision_scale: Option<f64>,
    ) -> Self {
        let single = single_precision_scale.map(|scale| SingleCopy {
            scale,
            origin: [0.0; D],
            axes: from_fn(|_| Vec::new()),
        });
        Self {
            source,
            source_weights,
            axes: from_fn(|_| Vec::new()),
            weights: Vec::new(),
            single,
            len: 0,
        }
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

    /// Pads the end, so that whole vectors can be read from any start. `near` is one of the centres.
    #[inline(always)]
    pub fn seal(&mut self, near: [f64; D]) {
        self.axes.iter_mut().for_each(|axis| axis.extend([NOWHERE; SINGLE_WIDTH]));
        self.weights.extend([0.0; WIDTH]);
        if let Some(single) = &mut self.single {
            single.refill(near, &self.axes);
        }
    }

    /// Takes one candidate out of reach, or brings it back as the source's point `index`.
    #[inline(always)]
    pub fn set(&mut self, at: usize, index: Option<usize>) {
        self.axes[0][at] = index.map_or(NOWHERE, |index| self.source.axes[0][index]);
        if let Some(single) = &mut self.single {
            single.axes[0][at] = single.convert(0, self.axes[0][at]);
        }
    }

    /// The candidates from `start` on, as neighbours of `centre`.
    #[inline(always)]
    pub fn neighbours_of(&self, centre: [f64; D], start: usize) -> Neighbours<'_, D> {
        let range = start..start + padded(self.len - start);
        Neighbours {
            centre,
            axes: from_fn(|axis| &self.axes[axis][range.clone()]),
            weights: self.source_weights.map(|_| &self.weights[range.clone()]),
            single: self.single.as_ref(),
            start,
        }
    }
}
