//! A set of locations, stored one axis at a time.

use crate::{Error, Result};

/// Locations in `D` dimensions. Every axis has the same length, and every value is finite.
#[derive(Debug, Clone, PartialEq)]
pub struct Points<const D: usize> {
    pub(crate) axes: [Vec<f64>; D],
}

impl<const D: usize> Points<D> {
    /// Points are numbered with 32 bits.
    pub const MAX_LEN: usize = i32::MAX as usize;

    /// Takes coordinates from outside the engine, and checks them.
    pub fn new(axes: [Vec<f64>; D]) -> Result<Self> {
        if axes.iter().any(|axis| axis.len() != axes[0].len()) {
            return Err(Error::Internal("axes of unequal length".into()));
        }
        let first_bad = |axis: &Vec<f64>| axis.iter().position(|value| !value.is_finite());
        match axes.iter().filter_map(first_bad).min() {
            Some(index) => Err(Error::NonFinitePoint { index }),
            None => Ok(Self { axes }),
        }
    }

    pub fn len(&self) -> usize {
        self.axes[0].len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> [f64; D] {
        std::array::from_fn(|axis| self.axes[axis][index])
    }

    pub fn iter(&self) -> impl Iterator<Item = [f64; D]> + '_ {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The same points, moved by `offset`.
    pub fn shifted(mut self, offset: [f64; D]) -> Self {
        for (values, step) in self.axes.iter_mut().zip(offset) {
            values.iter_mut().for_each(|value| *value += step);
        }
        self
    }

    #[inline]
    pub(crate) fn push(&mut self, point: [f64; D]) {
        (0..D).for_each(|axis| self.axes[axis].push(point[axis]));
    }

    pub(crate) fn with_capacity(len: usize) -> Self {
        Self { axes: std::array::from_fn(|_| Vec::with_capacity(len)) }
    }

    /// All the points of the `parts`, in order.
    pub(crate) fn joined<'a>(parts: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let join = |axis: usize| {
            parts.clone().map(|part| &part.axes[axis][..]).collect::<Vec<_>>().concat()
        };
        Self { axes: std::array::from_fn(join) }
    }

    pub fn into_axes(self) -> [Vec<f64>; D] {
        self.axes
    }
}

impl<const D: usize> FromIterator<[f64; D]> for Points<D> {
    fn from_iter<I: IntoIterator<Item = [f64; D]>>(points: I) -> Self {
        let points = points.into_iter();
        let mut all = Self::with_capacity(points.size_hint().0);
        points.for_each(|point| all.push(point));
        all
    }
}

impl<const D: usize> Default for Points<D> {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

pub(crate) fn squared_distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|axis| (a[axis] - b[axis]).powi(2)).sum()
}

/// The values whose index `keep` accepts.
pub(crate) fn picked<T, C: FromIterator<T>>(
    values: impl IntoIterator<Item = T>,
    keep: impl Fn(usize) -> bool,
) -> C {
    let kept = values.into_iter().enumerate().filter(|&(index, _)| keep(index));
    kept.map(|(_, value)| value).collect()
}
