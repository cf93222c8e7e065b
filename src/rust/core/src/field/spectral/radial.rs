//! Isotropic functions in the plane, tabulated at even steps of the logarithm of distance or frequency.
//!
//! On such grids the Hankel transform is a convolution, and the trapezoid rule converges very quickly.

use super::SpectralKernel;
use crate::simd::dot;
use std::f64::consts::TAU;

const STEP: f64 = 0.02;
const LEAST_LOG_DISTANCE: f64 = -12.0;
const DISTANCES: usize = 950;
const LEAST_LOG_FREQUENCY: f64 = -11.0;
const FREQUENCIES: usize = 1300;

fn distance(index: usize) -> f64 {
    (LEAST_LOG_DISTANCE + STEP * index as f64).exp()
}

/// The weights of four values, one step apart, for the point `share` of a step beyond the second.
#[inline]
pub fn cubic_weights(share: f64) -> [f64; 4] {
    let [a, b, c, d] = [share + 1.0, share, share - 1.0, share - 2.0];
    [-b * c * d / 6.0, a * c * d / 2.0, -a * b * d / 2.0, a * b * c / 6.0]
}

/// A function of distance that vanishes far away.
#[derive(Debug, Clone)]
pub struct Radial {
    at_zero: f64,
    values: Vec<f64>,
}

impl Radial {
    pub fn new(at_zero: f64, function: impl Fn(f64) -> f64) -> Self {
        Self { at_zero, values: (0..DISTANCES).map(|index| function(distance(index))).collect() }
    }

    #[inline]
    pub fn at(&self, t: f64) -> f64 {
        let position = (t.ln() - LEAST_LOG_DISTANCE) / STEP;
        if position < 1.0 {
            return self.at_zero
                + (self.values[1] - self.at_zero) * (t / distance(1)).powf(self.power());
        }
        let index = position as usize;
        let Some(values) = self.values.get(index - 1..index.saturating_add(3)) else { return 0.0 };
        values.iter().zip(cubic_weights(position - index as f64)).map(|(a, b)| a * b).sum()
    }

    /// The power of the distance at which the function leaves its value at zero.
    fn power(&self) -> f64 {
        let growth = (self.values[51] - self.at_zero) / (self.values[1] - self.at_zero);
        if growth > 1.0 {
            (growth.ln() / (50.0 * STEP)).min(2.0)
        } else {
            2.0
        }
    }

    pub fn plus(mut self, other: &Self) -> Self {
        crate::simd::add_multiple(&mut self.values, 1.0, &other.values);
        Self { at_zero: self.at_zero + other.at_zero, ..self }
    }

    /// The mean of the square over a disc, as a function of its radius. The function must be one at zero.
    pub fn mean_square(&self) -> Self {
        // What the square lacks of one is small near zero, and so keeps its accuracy there.
        let lack = |index: usize| (1.0 - self.values[index].powi(2)) * distance(index).powi(2);
        let terms: Vec<f64> = (0..DISTANCES).map(lack).collect();
        let mut integral = 0.0;
        let mean = |index: usize| {
            integral = match terms.get(index.wrapping_sub(2)..index + 2) {
                Some(&[a, b, c, d]) => integral + STEP * (13.0 * (b + c) - a - d) / 24.0,
                _ if index < 2 => terms[index] / (2.0 + self.power()),
                _ => terms[index] / 2.0,
            };
            1.0 - 2.0 * integral / distance(index).powi(2)
        };
        Self { at_zero: 1.0, values: (0..DISTANCES).map(mean).collect() }
    }

    /// The distance beyond which the function stays under `level` in size.
    pub fn range(&self, level: f64) -> f64 {
        distance(self.values.iter().rposition(|value| value.abs() >= level).unwrap_or(0) + 1)
    }
}

/// A planar kernel's spectrum, ready for integrals of functions of the frequency and the spectrum there.
pub struct RadialSpectrum {
    nodes: Vec<[f64; 2]>,
    /// The Bessel function at each product of a frequency and a distance, until it is tapered to nothing.
    bessel_values: Vec<f64>,
}

impl RadialSpectrum {
    pub fn new(kernel: &SpectralKernel) -> Self {
        // The end of the spectrum may be a jump, which does least harm half way between two nodes.
        let end = kernel.support().min(1e6).ln();
        let first = end - STEP * (((end - LEAST_LOG_FREQUENCY) / STEP).floor() + 0.5);
        let frequency = |index: usize| (first + STEP * index as f64).exp();
        let nodes = (0..FREQUENCIES).map(frequency).map(|s| [s, kernel.spectrum(s)]);
        let phases = (0..).map(|index| TAU * frequency(index) * distance(0));
        // Its oscillations cancel beyond their first few, and must end before the steps are too long for them.
        let tapered = |x: f64| libm::j0(x) * libm::erfc((x - 85.0) / 12.0) / 2.0;
        Self {
            nodes: nodes.take_while(|&[_, value]| value > 1e-30).collect(),
            bessel_values: phases.take_while(|&x| x < 140.0).map(tapered).collect(),
        }
    }

    fn masses(&self, function: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        self.nodes.iter().map(|&[s, value]| TAU * STEP * s * s * function(s, value)).collect()
    }

    pub fn integral(&self, function: impl Fn(f64, f64) -> f64) -> f64 {
        self.masses(function).iter().sum()
    }

    pub fn transform(&self, function: impl Fn(f64, f64) -> f64) -> Radial {
        let masses = self.masses(function);
        let at = |index: usize| {
            let len = masses.len().min(self.bessel_values.len() - index);
            dot(&masses[..len], &self.bessel_values[index..][..len])
        };
        Radial { at_zero: masses.iter().sum(), values: (0..DISTANCES).map(at).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_square_of_a_gaussian_has_its_closed_form() {
        let mean = Radial::new(1.0, |t| (-t * t).exp()).mean_square();
        for t in [1e-3, 0.05, 0.7, 4.0, 300.0] {
            let expected = 1.0 + (-2.0f64 * t * t).exp_m1() / (2.0 * t * t);
            assert!(((1.0 - mean.at(t)) / expected - 1.0).abs() < 1e-6, "at {t}");
        }
    }
}
