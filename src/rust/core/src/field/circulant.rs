//! Circulant embedding: the grid as part of a torus, on which the Fourier modes are independent.

use super::grid::{ravel, unravel};
use super::transform::CornerTransform;
use super::{Grid, Sampler, TOLERANCE};
use crate::fourier::fast_length;
use crate::runtime::{map_indices, Control, Stream};
use crate::Result;
use rand_distr::{Distribution, StandardNormal};
use std::array::from_fn;

/// The sizes of torus that are worth trying: the least, and then some that are rounder and larger.
pub(super) fn torus_sizes<const D: usize>(grid: &Grid<D>) -> Vec<[usize; D]> {
    const MOST_GROWTH: f64 = 4.5;
    let reaching = |share: f64| -> [f64; D] {
        let steps = |axis: usize| (share * grid.diameter() / grid.step[axis]).ceil();
        from_fn(|axis| 2.0 * steps(axis).max(grid.size[axis] as f64 - 1.0).max(1.0))
    };
    let volume = |sides: &[f64; D]| sides.iter().product::<f64>();
    let affordable = |sides: &[f64; D]| volume(sides) <= MOST_GROWTH * volume(&reaching(0.0));
    let sides = [0.0, 0.125, 0.25, 0.5, 1.0, 1.4].map(reaching).into_iter().filter(affordable);
    let mut sizes: Vec<_> =
        sides.map(|sides| sides.map(|side| fast_length(side as usize))).collect();
    sizes.dedup();
    sizes
}

pub(super) struct Embedding<const D: usize> {
    size: [usize; D],
    wanted: [usize; D],
    transform: CornerTransform<D>,
    /// The standard deviations of the modes up to half way along each axis. The rest mirror these.
    deviations: Vec<f64>,
}

fn half<const D: usize>(size: [usize; D]) -> [usize; D] {
    size.map(|len| len / 2 + 1)
}

/// Writes one line of an array that is even along every axis, from the `corner` that defines it.
fn mirror<const D: usize>(corner: &[f64], size: [usize; D], line: usize, values: &mut [f64]) {
    let (cell, kept) = (unravel(line * size[D - 1], size), half(size)[D - 1]);
    let start = ravel(from_fn(|axis| cell[axis].min(size[axis] - cell[axis])), half(size));
    let (rising, falling) = values.split_at_mut(kept);
    rising.copy_from_slice(&corner[start..start + kept]);
    falling.iter_mut().rev().zip(&rising[1..]).for_each(|(slot, &value)| *slot = value);
}

impl<const D: usize> Embedding<D> {
    /// `None` if the covariance is not positive definite on a torus of this `size`.
    pub fn new(
        covariance: impl Fn(f64) -> f64 + Sync,
        grid: &Grid<D>,
        size: [usize; D],
        control: &Control,
    ) -> Result<Option<Self>> {
        let (corner, cells) = (half(size), size.iter().product::<usize>() as f64);
        let at_lag = |index| covariance(grid.lag_length(unravel(index, corner)));
        let covariances = map_indices(corner.iter().product(), control, at_lag)?;
        let transform = CornerTransform::new(size);
        let fill = |line, values: &mut [f64]| mirror(&covariances, size, line, values);
        let eigenvalues = transform.run(corner, fill, control)?;
        // Each stands for at most 2^D modes, and dropping a mode moves no covariance by more than its variance.
        let negative: f64 = eigenvalues.iter().map(|value| (-value).max(0.0)).sum();
        if negative * (1 << D) as f64 / cells > TOLERANCE {
            return Ok(None);
        }
        let deviations = eigenvalues.iter().map(|value| (value.max(0.0) / cells).sqrt()).collect();
        Ok(Some(Self { size, wanted: grid.size, transform, deviations }))
    }
}

impl<const D: usize> Sampler for Embedding<D> {
    /// The real and imaginary parts of transformed real noise add up to the field, because the
    /// spectrum is even. That takes half the random numbers of the complex method.
    fn sample(&self, stream: Stream, control: &Control) -> Result<Vec<f64>> {
        let fill = |line, values: &mut [f64]| {
            mirror(&self.deviations, self.size, line, values);
            let mut generator = stream.child(line).generator();
            for value in values {
                let noise: f64 = StandardNormal.sample(&mut generator);
                *value *= noise;
            }
        };
        self.transform.run(self.wanted, fill, control)
    }
}
