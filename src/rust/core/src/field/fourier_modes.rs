//! Fields with the cardinal sine covariance, which has no circulant embedding.
//!
//! `sin|h| / |h|` is the mean of `cos(w . h)` over unit vectors `w` in space. A product rule for that
//! mean is exact to rounding once its order exceeds `|h|`, and gives the field as a finite sum of
//! Fourier modes with Gaussian amplitudes.

use super::grid::unravel;
use super::{Grid, Sampler};
use crate::runtime::{map_parallel, Control, Stream};
use crate::simd::add_multiple;
use crate::Result;
use rand_distr::{Distribution, StandardNormal};
use rayon::prelude::*;
use rustfft::num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// The most pairs of a mode and a cell of a slice.
const MOST_TERMS: f64 = 2e10;

/// The modes that share one frequency along the first axis.
struct Ring {
    polar_angle: f64,
    count: usize,
    deviation: f64,
}

pub(super) struct FourierModes<const D: usize> {
    grid: Grid<D>,
    rings: Vec<Ring>,
}

/// The order beyond which the Bessel functions of `length` are negligible.
fn order_for(length: f64) -> f64 {
    (length + 7.0 * length.cbrt() + 6.0).ceil()
}

/// The weight in Fejér's first rule, of `count` nodes on `[-1, 1]`, for the node `cos(angle)`.
fn fejer_weight(angle: f64, count: usize) -> f64 {
    let term = |k: usize| (2.0 * k as f64 * angle).cos() / (4 * k * k - 1) as f64;
    2.0 / count as f64 * (1.0 - 2.0 * (1..=count / 2).map(term).sum::<f64>())
}

impl<const D: usize> FourierModes<D> {
    /// The `grid` is in units of the scale. `None` if it is too many of those across.
    pub fn new(grid: &Grid<D>) -> Option<Self> {
        let order = order_for(grid.diameter());
        if order * order * (grid.len() / grid.size[0] + 16) as f64 > MOST_TERMS {
            return None;
        }
        // Opposite modes are alike, so half the sphere is enough.
        let half = (order as usize).div_ceil(2);
        let ring = |index: usize| {
            let polar_angle = (index as f64 + 0.5) * PI / (2 * half) as f64;
            let count = order_for(grid.diameter() * polar_angle.sin()) as usize;
            let share = fejer_weight(polar_angle, 2 * half) / count as f64;
            Ring { polar_angle, count, deviation: share.sqrt() }
        };
        Some(Self { grid: *grid, rings: (0..half).into_par_iter().map(ring).collect() })
    }

    /// The real and the imaginary part of one ring's sum, on the first slice of the grid.
    fn slice(&self, ring: &Ring, stream: Stream, control: &Control) -> Result<[Vec<f64>; 2]> {
        let Grid { step, size, .. } = self.grid;
        let mut sums = vec![Complex64::default(); self.grid.len() / size[0]];
        let mut generator = stream.generator();
        for mode in 0..ring.count {
            control.check()?;
            let (sin, cos) = (TAU * mode as f64 / ring.count as f64).sin_cos();
            let direction = [0.0, cos, sin, 0.0].map(|part| part * ring.polar_angle.sin());
            let [re, im] =
                [(); 2].map(|()| Distribution::<f64>::sample(&StandardNormal, &mut generator));
            let turn = Complex64::cis(direction[D - 1] * step[D - 1]);
            for (index, line) in sums.chunks_mut(size[D - 1]).enumerate() {
                let cell = unravel(index * size[D - 1], size);
                let phase: f64 =
                    (0..D).map(|axis| direction[axis] * step[axis] * cell[axis] as f64).sum();
                let mut value =
                    Complex64::new(re, im) * Complex64::from_polar(ring.deviation, phase);
                for sum in line {
                    *sum += value;
                    value *= turn;
                }
            }
        }
        Ok([sums.iter().map(|sum| sum.re).collect(), sums.iter().map(|sum| sum.im).collect()])
    }
}

impl<const D: usize> Sampler for FourierModes<D> {
    fn sample(&self, stream: Stream, control: &Control) -> Result<Vec<f64>> {
        let draw = |index: usize| self.slice(&self.rings[index], stream.child(index), control);
        let slices = map_parallel(self.rings.len(), draw)?;
        let mut values = vec![0.0; self.grid.len()];
        let fill = |(layer, values): (usize, &mut [f64])| {
            for (ring, [re, im]) in self.rings.iter().zip(&slices) {
                let (sin, cos) =
                    (ring.polar_angle.cos() * self.grid.step[0] * layer as f64).sin_cos();
                add_multiple(values, cos, re);
                add_multiple(values, -sin, im);
            }
            control.check()
        };
        values
            .par_chunks_mut(self.grid.len() / self.grid.size[0])
            .enumerate()
            .try_for_each(fill)?;
        Ok(values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_gives_the_cardinal_sine() {
        for length in [0.01, 2.0, 30.0, 400.0] {
            let grid = Grid { low: [0.0; 3], step: [length / 3f64.sqrt(); 3], size: [2; 3] };
            let modes = FourierModes::new(&grid).unwrap();
            for direction in [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.48, 0.6, 0.64]] {
                let [x, y, z] = direction.map(|part| part * length);
                let of_ring = |ring: &Ring| {
                    let (across, along) = ring.polar_angle.sin_cos();
                    let turns = (0..ring.count)
                        .map(|mode| (TAU * mode as f64 / ring.count as f64).sin_cos());
                    let sum: f64 = turns
                        .map(|(sin, cos)| (along * x + across * (cos * y + sin * z)).cos())
                        .sum();
                    sum * ring.deviation.powi(2)
                };
                let found: f64 = modes.rings.iter().map(of_ring).sum();
                assert!((found - length.sin() / length).abs() < 1e-8, "{found} at {length}");
            }
        }
    }
}
