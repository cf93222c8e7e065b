//! The named smoothing kernels on the line, each with half-width one.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, SQRT_2, TAU};

/// The Gaussian's half-width is its standard deviation. The others vanish beyond their half-width.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kernel {
    Gaussian,
    Rectangular,
    Triangular,
    Epanechnikov,
    Biweight,
    Cosine,
    OptimalCosine,
}

pub fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x / SQRT_2)
}

/// The sum of `values` times the first `weights`. Eight running sums fit the vector registers.
pub fn dot(values: &[f64], weights: &[f64]) -> f64 {
    let (values, weights) = (values.chunks_exact(8), weights[..values.len()].chunks_exact(8));
    let rest: f64 = values.remainder().iter().zip(weights.remainder()).map(|(a, b)| a * b).sum();
    let mut sums = [0.0; 8];
    for (values, weights) in values.zip(weights) {
        (0..8).for_each(|lane| sums[lane] += values[lane] * weights[lane]);
    }
    rest + sums.iter().sum::<f64>()
}

impl Kernel {
    pub fn variance(self) -> f64 {
        match self {
            Self::Gaussian => 1.0,
            Self::Rectangular => 1.0 / 3.0,
            Self::Triangular => 1.0 / 6.0,
            Self::Epanechnikov => 1.0 / 5.0,
            Self::Biweight => 1.0 / 7.0,
            Self::Cosine => 1.0 / 3.0 - 2.0 / (PI * PI),
            Self::OptimalCosine => 1.0 - 8.0 / (PI * PI),
        }
    }

    /// Where the kernel is cut off. The Gaussian loses two billionths of its mass.
    pub fn support(self) -> f64 {
        if self == Self::Gaussian {
            6.0
        } else {
            1.0
        }
    }

    /// The density at a point of the support.
    #[inline]
    pub fn density(self, u: f64) -> f64 {
        match self {
            Self::Gaussian => (-u * u / 2.0).exp() / TAU.sqrt(),
            Self::Rectangular => 0.5,
            Self::Triangular => 1.0 - u.abs(),
            Self::Epanechnikov => 0.75 * (1.0 - u * u),
            Self::Biweight => 15.0 / 16.0 * (1.0 - u * u).powi(2),
            Self::Cosine => (1.0 + (PI * u).cos()) / 2.0,
            Self::OptimalCosine => FRAC_PI_4 * (FRAC_PI_2 * u).cos(),
        }
    }

    /// The density at `len` points of the support, from `start` on.
    pub fn heights(self, start: f64, step: f64, len: usize) -> Vec<f64> {
        if self != Self::Gaussian {
            return (0..len).map(|k| self.density(start + k as f64 * step).max(0.0)).collect();
        }
        // The ratio of each height to the last shrinks by a constant factor, which saves the exponentials.
        let (mut height, mut ratio, shrink) =
            (self.density(start), (-step * (start + step / 2.0)).exp(), (-step * step).exp());
        let next = |_| {
            let current = height;
            (height, ratio) = (height * ratio, ratio * shrink);
            current
        };
        (0..len).map(next).collect()
    }

    /// The integrals of `1`, `u` and `u^2` times the density, up to `upper >= 0`.
    pub fn moments_up_to(self, upper: f64) -> [f64; 3] {
        let left = self.moments_from_zero(self.support());
        let right = self.moments_from_zero(upper.min(self.support()));
        [left[0] + right[0], right[1] - left[1], left[2] + right[2]]
    }

    fn moments_from_zero(self, u: f64) -> [f64; 3] {
        let polynomial = |terms: &[(f64, i32)]| {
            [1, 2, 3].map(|order| {
                terms.iter().map(|&(c, p)| c * u.powi(p + order) / f64::from(p + order)).sum()
            })
        };
        let cosine = |height: f64, rate: f64| {
            let (sin, cos) = (rate * u).sin_cos();
            let (zeroth, first) = (sin / rate, u * sin / rate + (cos - 1.0) / (rate * rate));
            [zeroth, first, u * u * zeroth + 2.0 * (u * cos - zeroth) / (rate * rate)]
                .map(|moment| height * moment)
        };
        match self {
            Self::Gaussian => {
                let (mass, height) = (normal_cdf(u) - 0.5, self.density(u));
                [mass, self.density(0.0) - height, mass - u * height]
            }
            Self::Rectangular => polynomial(&[(0.5, 0)]),
            Self::Triangular => polynomial(&[(1.0, 0), (-1.0, 1)]),
            Self::Epanechnikov => polynomial(&[(0.75, 0), (-0.75, 2)]),
            Self::Biweight => polynomial(&[(15.0 / 16.0, 0), (-15.0 / 8.0, 2), (15.0 / 16.0, 4)]),
            Self::Cosine => {
                let (flat, oscillating) = (polynomial(&[(0.5, 0)]), cosine(0.5, PI));
                [0, 1, 2].map(|order| flat[order] + oscillating[order])
            }
            Self::OptimalCosine => cosine(FRAC_PI_4, FRAC_PI_2),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Kernel::*;

    #[test]
    fn moments_match_numerical_integration() {
        for kernel in
            [Gaussian, Rectangular, Triangular, Epanechnikov, Biweight, Cosine, OptimalCosine]
        {
            for upper in [0.0, 0.4, kernel.support()] {
                let step = (upper + kernel.support()) / 1e5;
                let nodes = || (0..100_000).map(|k| upper - (f64::from(k) + 0.5) * step);
                for (order, found) in kernel.moments_up_to(upper).into_iter().enumerate() {
                    let sum: f64 = nodes().map(|u| u.powi(order as i32) * kernel.density(u)).sum();
                    assert!((found - sum * step).abs() < 1e-8, "{kernel:?} {upper} {order}");
                }
            }
            let [mass, _, variance] = kernel.moments_up_to(9.0);
            assert!((mass - 1.0).abs() < 1e-8 && (variance - kernel.variance()).abs() < 1e-7);
        }
    }
}
