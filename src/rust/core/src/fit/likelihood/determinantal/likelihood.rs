//! Minus the log-likelihood of a determinantal process, less that of the Poisson process of the same intensity.
//!
//! The density is the determinant of a matrix `L` over the points, divided by a constant. Where the kernel has
//! the eigenvalue `e`, `L` has `e / (1 - e)`. Here it is divided by the intensity, so that it is the kernel's own
//! correlation plus a smoother remainder.

use super::surroundings::{LocalPeaks, Surroundings};
use super::torus::LowModes;
use super::{KernelCriterion, ScaleLoss};
use crate::dense::{for_columns, pivots};
use crate::field::{cubic_weights, Radial, RadialSpectrum, SpectralKernel};
use crate::neighbours::wrapped;
use crate::runtime::Control;
use crate::{Points, Result};
use nalgebra::DMatrix;

pub enum Edges {
    /// A rectangle with these sides is a torus, and the intensity is constant.
    Periodic { sides: [f64; 2], intensity: f64 },
    /// The process goes on outside the window, unseen.
    Open(Box<Surroundings>),
}

pub struct Likelihood {
    pub points: Points<2>,
    pub edges: Edges,
}

/// The spectrum of `L` and the logarithm of the constant, each over the intensity, where the kernel's
/// correlation has this `spectrum` and its largest eigenvalue is `peak`.
pub(super) fn spectra(spectrum: f64, peak: f64) -> [f64; 2] {
    [spectrum / (1.0 - peak * spectrum), -(-peak * spectrum).ln_1p() / peak]
}

struct Tables {
    correlation: Radial,
    spectrum: RadialSpectrum,
}

/// `L` or some terms of its series at one intensity, and what they add to a point's share of the log constant.
struct Level {
    entries: Radial,
    excess: f64,
}

impl Tables {
    /// The share `left_out` of each frequency is dealt with elsewhere.
    fn level(&self, peak: f64, left_out: impl Fn(f64) -> f64) -> Level {
        let remainder = |part: usize, s: f64, value: f64| {
            spectra(value, peak)[part] * (1.0 - left_out(s)) - value
        };
        Level {
            entries: self
                .spectrum
                .transform(|s, value| remainder(0, s, value))
                .plus(&self.correlation),
            excess: self.spectrum.integral(|s, value| remainder(1, s, value)),
        }
    }

    /// The term with one convolution, over the peak.
    fn second_term(&self) -> Level {
        Level {
            entries: self.spectrum.transform(|_, value| value * value),
            excess: self.spectrum.integral(|_, value| value * value / 2.0),
        }
    }

    /// The terms with two convolutions or more, over the peaks of the first two. The others have this `peak`.
    fn later_terms(&self, peak: f64) -> Level {
        Level {
            entries: self.spectrum.transform(|_, value| value.powi(3) / (1.0 - peak * value)),
            excess: self.spectrum.integral(|_, value| value.powi(3) * logarithm_tail(peak * value)),
        }
    }
}

/// The series of `-ln(1 - x)` from its third term on, over the cube of `x`.
fn logarithm_tail(x: f64) -> f64 {
    if x.abs() < 0.01 {
        1.0 / 3.0 + x * (0.25 + x * (0.2 + x / 6.0))
    } else {
        (-(-x).ln_1p() - x - x * x / 2.0) / x.powi(3)
    }
}

/// The later terms at even steps of `-ln(1 - peak)`, between which they change gently. One peak needs one level.
struct Ladder {
    levels: Vec<Level>,
    first: f64,
    step: f64,
}

impl Ladder {
    fn new(tables: &Tables, peaks: impl Iterator<Item = f64> + Clone) -> Self {
        let heights = peaks.map(|peak| -(-peak).ln_1p());
        let (first, last) =
            (heights.clone().fold(f64::INFINITY, f64::min), heights.fold(0.0, f64::max));
        let gaps = if last > first + 1e-9 { 3 + (4.0 * (last - first)) as usize } else { 0 };
        let step = (last - first) / gaps.max(1) as f64;
        let level = |k: usize| tables.later_terms(-(-first - step * k as f64).exp_m1());
        Self { levels: (0..=gaps).map(level).collect(), first, step }
    }

    #[inline]
    fn at(&self, peak: f64, value: impl Fn(&Level) -> f64) -> f64 {
        if let [level] = &self.levels[..] {
            return value(level);
        }
        let position = (-(-peak).ln_1p() - self.first) / self.step;
        let index = (position as usize).clamp(1, self.levels.len() - 3);
        let weights = cubic_weights(position - index as f64);
        self.levels[index - 1..]
            .iter()
            .zip(weights)
            .map(|(level, weight)| weight * value(level))
            .sum()
    }
}

/// Minus infinity unless the matrix is positive definite.
fn log_determinant(mut matrix: DMatrix<f64>, control: &Control) -> Result<f64> {
    let sum_of_logs = |pivots: Vec<f64>| pivots.iter().map(|pivot| pivot.ln()).sum();
    Ok(pivots(&mut matrix, control)?.map_or(f64::NEG_INFINITY, sum_of_logs))
}

impl Likelihood {
    /// The lower triangle of a matrix over the points, from the step between two and their numbers.
    fn matrix(
        &self,
        entry: impl Fn([f64; 2], [usize; 2]) -> f64 + Sync,
        control: &Control,
    ) -> Result<DMatrix<f64>> {
        let len = self.points.len();
        let mut matrix = DMatrix::zeros(len, len);
        for_columns(&mut matrix, 32, |first, mut columns| {
            for j in first..first + columns.ncols() {
                let [x, y] = self.points.get(j);
                for i in j..len {
                    let other = self.points.get(i);
                    columns[(i, j - first)] = entry([other[0] - x, other[1] - y], [i, j]);
                }
            }
            control.check()
        })?;
        Ok(matrix)
    }

    fn on_torus(&self, tables: &Tables, modes: &LowModes, control: &Control) -> Result<f64> {
        let level = (!modes.are_all).then(|| tables.level(modes.peak, |s| modes.share_of(s)));
        let entry = |step: [f64; 2], _| {
            let [x, y] = [0, 1].map(|k| wrapped(step[k] / modes.unit, modes.sides[k]));
            level.as_ref().map_or(0.0, |level| level.entries.at((x * x + y * y).sqrt()))
        };
        let mut matrix = self.matrix(entry, control)?;
        let constant = modes.add_to(&mut matrix, &self.points, control)?;
        let mean_count = modes.peak * modes.sides[0] * modes.sides[1];
        let excess = constant + mean_count * level.as_ref().map_or(-1.0, |level| level.excess);
        Ok(excess - log_determinant(matrix, control)?)
    }

    fn in_window(
        &self,
        tables: &Tables,
        unit: f64,
        surroundings: &Surroundings,
        control: &Control,
    ) -> Result<f64> {
        let [at_points, at_nodes] = surroundings.local_peaks(&tables.correlation, unit);
        let second = tables.second_term();
        let ladder =
            Ladder::new(tables, at_points.iter().chain(&at_nodes).map(|peaks| peaks.later));
        // With the geometric mean of two points' peaks, every term of the series stays positive definite.
        let roots: Vec<[f64; 2]> =
            at_points.iter().map(|peaks| [peaks.first.sqrt(), peaks.later.sqrt()]).collect();
        let entry = |[x, y]: [f64; 2], [i, j]: [usize; 2]| {
            let distance = (x * x + y * y).sqrt() / unit;
            let [first, later] = [0, 1].map(|k| roots[i][k] * roots[j][k]);
            let rest = ladder.at(later, |level| level.entries.at(distance));
            tables.correlation.at(distance) + first * (second.entries.at(distance) + first * rest)
        };
        let excesses = at_nodes.iter().map(|&LocalPeaks { first, later }| {
            first * (second.excess + first * ladder.at(later, |level| level.excess))
        });
        let excess = surroundings.mean_count * excesses.sum::<f64>() / at_nodes.len() as f64;
        Ok(excess - log_determinant(self.matrix(entry, control)?, control)?)
    }
}

impl KernelCriterion for Likelihood {
    fn with_shape(&self, kernel: SpectralKernel) -> ScaleLoss<'_> {
        let tables = Tables {
            correlation: kernel.planar_correlation(),
            spectrum: RadialSpectrum::new(&kernel),
        };
        Box::new(move |unit, control| match &self.edges {
            Edges::Periodic { sides, intensity } => {
                self.on_torus(&tables, &LowModes::new(kernel, *sides, unit, *intensity), control)
            }
            Edges::Open(surroundings) => self.in_window(&tables, unit, surroundings, control),
        })
    }

    /// With an eigenvalue of one there is no density.
    fn highest_peak(&self) -> f64 {
        0.999
    }
}
