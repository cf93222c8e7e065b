//! The kernels of determinantal processes (Lavancier, Moller and Rubak 2015).
//!
//! Lengths here are in the unit for which the spectrum of the correlation is one at the origin. A process with
//! intensity `lambda` then exists if `lambda` is at most one in that unit.

mod radial;

pub use radial::{cubic_weights, Radial, RadialSpectrum};

use super::matern;
use libm::lgamma;
use rustfft::num_complex::Complex64;
use std::f64::consts::{LN_2, PI, TAU};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum KernelFamily {
    Gauss,
    Matern,
    Cauchy,
    Bessel,
    PowerExponential,
}

#[derive(Debug, Clone, Copy)]
pub struct SpectralKernel {
    family: KernelFamily,
    shape: f64,
    dimension: f64,
    unit: f64,
}

impl SpectralKernel {
    /// The `shape` is `nu` or `sigma`, and the Gaussian kernel has none.
    pub fn new(family: KernelFamily, shape: f64, dimension: usize) -> Self {
        let (half, dimension) = (dimension as f64 / 2.0, dimension as f64);
        let log_peak = match family {
            KernelFamily::Gauss => half * PI.ln(),
            KernelFamily::Matern => lgamma(shape + half) - lgamma(shape) + half * (4.0 * PI).ln(),
            KernelFamily::Cauchy => lgamma(shape) - lgamma(shape + half) + half * PI.ln(),
            KernelFamily::Bessel => {
                half * (TAU / (shape + dimension)).ln() + lgamma(shape / 2.0 + half + 1.0)
                    - lgamma(shape / 2.0 + 1.0)
            }
            KernelFamily::PowerExponential => {
                lgamma(half + 1.0) - half * PI.ln() - lgamma(dimension / shape + 1.0)
            }
        };
        Self { family, shape, dimension, unit: (log_peak / dimension).exp() }
    }

    /// The kernel of the same family and shape in two dimensions.
    pub fn in_plane(&self) -> Self {
        Self::new(self.family, self.shape, 2)
    }

    /// The unit of length, as a multiple of the family's own scale `alpha`.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// The spectrum falls from one at the origin, and its integral is one.
    pub fn spectrum(&self, frequency: f64) -> f64 {
        let s = frequency / self.unit;
        match self.family {
            _ if s == 0.0 => 1.0,
            KernelFamily::Gauss => (-(PI * s).powi(2)).exp(),
            KernelFamily::Matern => {
                (-(self.shape + self.dimension / 2.0) * (TAU * s).powi(2).ln_1p()).exp()
            }
            KernelFamily::Cauchy => matern(self.shape, TAU * s),
            KernelFamily::Bessel if frequency >= self.support() => 0.0,
            KernelFamily::Bessel => {
                (1.0 - (frequency / self.support()).powi(2)).powf(self.shape / 2.0)
            }
            KernelFamily::PowerExponential => (-s.powf(self.shape)).exp(),
        }
    }

    /// The frequency beyond which the spectrum is zero.
    pub fn support(&self) -> f64 {
        match self.family {
            KernelFamily::Bessel => self.unit * ((self.shape + self.dimension) / 2.0).sqrt() / PI,
            _ => f64::INFINITY,
        }
    }

    /// The least frequency within which the spectrum has this `share` of its mass, or else the `highest`.
    /// The second number is the share that it has.
    pub fn bandwidth(&self, share: f64, highest: f64) -> [f64; 2] {
        let half = self.dimension / 2.0;
        let ball = (half * PI.ln() - lgamma(half + 1.0)).exp();
        let density =
            |s: f64| self.dimension * ball * s.powf(self.dimension - 1.0) * self.spectrum(s);
        let (mut reached, mut mass, end) = (0.0, 0.0, highest.min(self.support()));
        while mass < share && reached < end {
            let next = (1.3 * reached).max(0.1).min(end);
            mass += quadrature::integrate(density, reached, next, 1e-11).integral;
            reached = next;
        }
        [reached, if reached == self.support() { 1.0 } else { mass.min(1.0) }]
    }

    /// The correlation of the family's planar kernel.
    pub fn planar_correlation(&self) -> Radial {
        let closed_form =
            |at: &(dyn Fn(f64) -> f64 + Sync)| Radial::new(1.0, |t| at(t * self.unit));
        match self.family {
            KernelFamily::Gauss => closed_form(&|t| (-t * t).exp()),
            KernelFamily::Matern => closed_form(&|t| matern(self.shape, t)),
            KernelFamily::Cauchy => closed_form(&|t| (-(self.shape + 1.0) * (t * t).ln_1p()).exp()),
            KernelFamily::Bessel => closed_form(&|t| scaled_bessel(self.shape / 2.0 + 1.0, t)),
            KernelFamily::PowerExponential => {
                let spectrum = RadialSpectrum::new(self);
                let mass = spectrum.integral(|_, value| value);
                spectrum.transform(|_, value| value / mass)
            }
        }
    }
}

/// `J_order(x) / x^order` at `x = 2 t sqrt(order)`, divided by its limit at zero.
fn scaled_bessel(order: f64, t: f64) -> f64 {
    // Near zero the Bessel function underflows, and three terms of the series are exact to rounding.
    if t < 0.003 {
        let z = order * t * t;
        return 1.0 - z / (order + 1.0) * (1.0 - z / (2.0 * (order + 2.0)));
    }
    let x = 2.0 * t * order.sqrt();
    let value = complex_bessel::besselj(order, Complex64::from(x)).map_or(0.0, |value| value.re);
    value.signum() * (lgamma(order + 1.0) + order * (LN_2 - x.ln()) + value.abs().ln()).exp()
}

#[cfg(test)]
mod tests {
    use super::KernelFamily::*;
    use super::*;

    const SHAPES: [(KernelFamily, f64); 7] = [
        (Gauss, 0.0),
        (Matern, 0.8),
        (Matern, 50.0),
        (Cauchy, 1.5),
        (Bessel, 6.0),
        (Bessel, 100.0),
        (PowerExponential, 0.7),
    ];

    #[test]
    fn every_spectrum_has_a_mass_of_one() {
        for ((family, shape), dimension) in
            SHAPES.into_iter().flat_map(|s| [1, 2, 3].map(|d| (s, d)))
        {
            let kernel = SpectralKernel::new(family, shape, dimension);
            let [_, mass] = kernel.bandwidth(2.0, 1e6_f64.min(0.9999 * kernel.support()));
            assert!(mass > 1.0 - 1e-6, "{kernel:?} has {mass}");
            assert!(kernel.bandwidth(1.0 - 1e-4, 1e6)[1] <= 1.0);
        }
    }

    #[test]
    fn each_correlation_is_the_transform_of_its_spectrum() {
        for (family, shape) in SHAPES {
            let kernel = SpectralKernel::new(family, shape, 2);
            let found = RadialSpectrum::new(&kernel).transform(|_, value| value);
            let expected = kernel.planar_correlation();
            for t in [0.0, 1e-9, 1e-3, 0.2, 0.55, 1.0, 3.0, 1e4] {
                assert!((found.at(t) - expected.at(t)).abs() < 1e-6, "{kernel:?} at {t}");
            }
        }
    }
}
