//! Fitting the kernel of a planar determinantal process, whose intensity is known.
//!
//! The scale is searched as the root of the largest eigenvalue, so the region where the process exists is an
//! interval. The shape has a search of its own around that one, since each shape needs new tables.

mod likelihood;
mod surroundings;
mod torus;

pub use likelihood::{Edges, Likelihood};
pub use surroundings::Surroundings;

use crate::field::{KernelFamily, Radial, SpectralKernel};
use crate::fit::optimise::{least_on_interval, Precision};
use crate::fit::{Criterion, PairCurves};
use crate::runtime::Control;
use crate::Result;
use std::f64::consts::PI;

/// A loss as a function of the kernel's unit of length.
pub type ScaleLoss<'a> = Box<dyn Fn(f64, &Control) -> Result<f64> + Sync + 'a>;

pub trait KernelCriterion: Sync {
    fn with_shape(&self, kernel: SpectralKernel) -> ScaleLoss<'_>;

    /// The most that the largest eigenvalue may be.
    fn highest_peak(&self) -> f64 {
        1.0
    }
}

/// The tables of a kernel's shape.
pub struct Repulsion {
    correlation: Radial,
    mean_square: Radial,
}

impl Repulsion {
    pub fn new(kernel: &SpectralKernel) -> Self {
        let correlation = kernel.planar_correlation();
        Self { mean_square: correlation.mean_square(), correlation }
    }
}

/// The tables, and the kernel's unit of length.
impl<Tables: std::borrow::Borrow<Repulsion> + Sync> PairCurves for (Tables, f64) {
    fn excess(&self, r: f64) -> f64 {
        -self.0.borrow().correlation.at(r / self.1).powi(2).min(1.0)
    }

    fn k(&self, distances: &[f64], _: &Control) -> Result<Vec<f64>> {
        let share = |r: f64| (1.0 - self.0.borrow().mean_square.at(r / self.1)).max(0.0);
        Ok(distances.iter().map(|&r| PI * r * r * share(r)).collect())
    }
}

impl KernelCriterion for Box<dyn Criterion> {
    fn with_shape(&self, kernel: SpectralKernel) -> ScaleLoss<'_> {
        let tables = Repulsion::new(&kernel);
        Box::new(move |unit, control| self.loss(&(&tables, unit), control))
    }
}

pub struct KernelSearch {
    pub family: KernelFamily,
    /// The highest intensity in the window.
    pub intensity: f64,
    /// The shapes to try first, in increasing order and with the ends of their range. One alone is fixed.
    pub shapes: Vec<f64>,
    /// Likewise for the root of the largest eigenvalue, as a share of its greatest value.
    pub shares: Vec<f64>,
    /// The scale, if that is fixed.
    pub alpha: Option<f64>,
    pub precision: Precision,
}

#[derive(Debug, Clone, Copy)]
pub struct KernelFit {
    pub alpha: f64,
    pub shape: f64,
    /// The largest eigenvalue.
    pub peak: f64,
    pub loss: f64,
    pub converged: bool,
}

impl KernelSearch {
    fn best_scale(
        &self,
        shape: f64,
        criterion: &dyn KernelCriterion,
        control: &Control,
    ) -> Result<KernelFit> {
        let kernel = SpectralKernel::new(self.family, shape, 2);
        let loss = criterion.with_shape(kernel);
        // Rounding must not take the estimate outside the region.
        let longest = (criterion.highest_peak() / self.intensity).sqrt() * (1.0 - 1e-12);
        let fit = |unit: f64, loss, converged| KernelFit {
            alpha: unit / kernel.unit(),
            shape,
            peak: self.intensity * unit * unit,
            loss,
            converged,
        };
        if let Some(unit) = self.alpha.map(|alpha| alpha * kernel.unit()) {
            return Ok(fit(
                unit,
                if unit <= longest { loss(unit, control)? } else { f64::INFINITY },
                true,
            ));
        }
        let at_share = |share: f64| {
            control.advance(1.0 / (self.shares.len() + 10) as f64);
            loss(share * longest, control).map(|value| (value, ()))
        };
        let (best, converged) = least_on_interval(at_share, &self.shares, self.precision)?;
        Ok(fit(best.at * longest, best.value, converged))
    }

    pub fn run(&self, criterion: &dyn KernelCriterion, control: &Control) -> Result<KernelFit> {
        if let [shape] = self.shapes[..] {
            return self.best_scale(shape, criterion, control);
        }
        let each = control.part(1.0 / (self.shapes.len() + 10) as f64);
        // The Bessel family's shape may be zero.
        let offset = f64::from(self.family == KernelFamily::Bessel);
        let (least, most) = (self.shapes[0], self.shapes[self.shapes.len() - 1]);
        let at_shape = |log: f64| {
            let shape = (log.exp() - offset).clamp(least, most);
            self.best_scale(shape, criterion, &each).map(|fit| (fit.loss, fit))
        };
        let grid: Vec<f64> = self.shapes.iter().map(|shape| (shape + offset).ln()).collect();
        let precision = Precision { tolerance: 10.0 * self.precision.tolerance, ..self.precision };
        let (best, converged) = least_on_interval(at_shape, &grid, precision)?;
        Ok(KernelFit { converged: converged && best.detail.converged, ..best.detail })
    }
}
