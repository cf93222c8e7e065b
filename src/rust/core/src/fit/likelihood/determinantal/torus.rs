//! The low Fourier modes of a likelihood on a torus.
//!
//! The sum over all its frequencies converges slowly, so it is split as Ewald split the sums over a crystal. The
//! lowest are summed here. What they leave is smooth, so its transform dies out within half a side, and it can be
//! treated as if the torus were the plane.

use super::likelihood::spectra;
use crate::dense::for_columns;
use crate::field::SpectralKernel;
use crate::runtime::Control;
use crate::{Points, Result};
use nalgebra::DMatrix;
use rustfft::num_complex::Complex64;
use std::f64::consts::{PI, TAU};

pub(super) struct LowModes {
    kernel: SpectralKernel,
    pub unit: f64,
    /// In that unit.
    pub sides: [f64; 2],
    pub peak: f64,
    /// The spectrum may end so soon that nothing is left. Its end is not smooth.
    pub are_all: bool,
    /// The range of frequencies over which their share falls.
    fade: f64,
}

impl LowModes {
    pub fn new(kernel: SpectralKernel, sides: [f64; 2], unit: f64, intensity: f64) -> Self {
        const MOST_WAVES: f64 = 8000.0;
        let sides = sides.map(|side| side / unit);
        let are_all = PI * kernel.support().powi(2) * sides[0] * sides[1] < MOST_WAVES;
        Self {
            kernel,
            unit,
            sides,
            peak: intensity * unit * unit,
            are_all,
            fade: 2.0 / sides[0].min(sides[1]),
        }
    }

    pub fn share_of(&self, frequency: f64) -> f64 {
        if self.are_all {
            1.0
        } else {
            libm::erfc(frequency / self.fade - 3.2) / 2.0
        }
    }

    /// The cycles along each axis, with one for each two opposite frequencies, and their weight in each spectrum.
    fn modes(&self) -> Vec<([i32; 2], [f64; 2])> {
        let highest = if self.are_all { self.kernel.support() } else { 6.4 * self.fade };
        let [wide, high] = self.sides.map(|side| (highest * side) as i32);
        let weighted = |cycles: [i32; 2]| {
            let frequency =
                (f64::from(cycles[0]) / self.sides[0]).hypot(f64::from(cycles[1]) / self.sides[1]);
            let share = self.share_of(frequency) * if cycles == [0, 0] { 1.0 } else { 2.0 };
            let weights =
                spectra(self.kernel.spectrum(frequency), self.peak).map(|value| share * value);
            (frequency < highest && weights[0] > 1e-12).then_some((cycles, weights))
        };
        let all = (0..=wide).flat_map(|a| (-high..=high).map(move |b| [a, b]));
        all.filter(|&cycles| cycles >= [0, 0]).filter_map(weighted).collect()
    }

    /// Adds their part to the lower triangle of `L`, and gives their part of the log constant.
    pub fn add_to(
        &self,
        matrix: &mut DMatrix<f64>,
        points: &Points<2>,
        control: &Control,
    ) -> Result<f64> {
        let (modes, len) = (self.modes(), points.len());
        let turns = |point: [f64; 2], k: usize| TAU * point[k] / (self.unit * self.sides[k]);
        let steps: Vec<Complex64> =
            points.iter().map(|point| Complex64::cis(turns(point, 1))).collect();
        let (mut phases, mut latest) = (steps.clone(), None);
        for batch in modes.chunks(256) {
            let mut values = Vec::with_capacity(2 * batch.len() * len);
            for &([a, b], [weight, _]) in batch {
                let is_next = latest.replace([a, b]) == Some([a, b - 1]);
                for ((phase, step), point) in phases.iter_mut().zip(&steps).zip(points.iter()) {
                    let angle = || f64::from(a) * turns(point, 0) + f64::from(b) * turns(point, 1);
                    *phase = if is_next { *phase * step } else { Complex64::cis(angle()) };
                }
                let size = (weight / (self.sides[0] * self.sides[1])).sqrt();
                values.extend(phases.iter().map(|phase| size * phase.re));
                values.extend(phases.iter().map(|phase| size * phase.im));
            }
            let values = DMatrix::from_vec(len, 2 * batch.len(), values);
            for_columns(matrix, 96, |first, mut columns| {
                let own = values.rows(first, columns.ncols()).transpose();
                columns.rows_mut(first, len - first).gemm(
                    1.0,
                    &values.rows(first, len - first),
                    &own,
                    1.0,
                );
                control.check()
            })?;
        }
        Ok(self.peak * modes.iter().map(|(_, [_, weight])| weight).sum::<f64>())
    }
}
