//! The law of a point's step from its parent, in units of the scale.

use crate::field::matern;
use crate::geometry::unit_disc_overlap;
use crate::runtime::{unit_cube_point, Generator};
use crate::{Error, Result};
use rand_distr::{Distribution, Gamma, StandardNormal};
use std::f64::consts::PI;

/// All but the ball are Gaussian with a random variance, which defines them in any dimension.
#[derive(Debug, Clone, Copy)]
pub enum Offspring {
    Gaussian,
    Ball,
    Cauchy,
    VarianceGamma { nu: f64, variance: Gamma<f64> },
}

impl Offspring {
    pub fn variance_gamma(nu: f64) -> Result<Self> {
        let variance =
            Gamma::new(nu + 1.0, 2.0).map_err(|error| Error::Internal(error.to_string()))?;
        Ok(Self::VarianceGamma { nu, variance })
    }

    #[inline(always)]
    pub fn step<const D: usize>(&self, generator: &mut Generator) -> [f64; D] {
        let normal = |generator: &mut Generator| -> f64 { StandardNormal.sample(generator) };
        let deviation = match self {
            Self::Gaussian => 1.0,
            Self::Cauchy => 1.0 / normal(generator).abs().max(1e-100),
            Self::VarianceGamma { variance, .. } => variance.sample(generator).sqrt(),
            Self::Ball => loop {
                let step = unit_cube_point::<D>(generator).map(|share| 2.0 * share - 1.0);
                if step.iter().map(|part| part * part).sum::<f64>() <= 1.0 {
                    return step;
                }
            },
        };
        // A plain loop, because `from_fn` is not inlined here.
        let mut step = [0.0; D];
        for part in &mut step {
            *part = deviation * Distribution::<f64>::sample(&StandardNormal, generator);
        }
        step
    }

    /// How far along any axis a step can go. A Gaussian one goes further less than once in 10^18.
    pub fn range(&self) -> f64 {
        match self {
            Self::Ball => 1.0,
            Self::Gaussian => 9.0,
            Self::Cauchy | Self::VarianceGamma { .. } => f64::INFINITY,
        }
    }

    /// In the plane, the chance that a step is shorter than `t`.
    pub fn within(&self, t: f64) -> f64 {
        match *self {
            Self::Gaussian => -(-t * t / 2.0).exp_m1(),
            Self::Ball => (t * t).min(1.0),
            Self::Cauchy => -(-0.5 * (t * t).ln_1p()).exp_m1(),
            Self::VarianceGamma { nu, .. } => 1.0 - matern(nu + 1.0, t),
        }
    }

    /// In the plane, the density of the step from one sibling to another, at the length `t`.
    #[inline]
    pub fn sibling_density(&self, t: f64) -> f64 {
        match *self {
            Self::Gaussian => (-t * t / 4.0).exp() / (4.0 * PI),
            Self::Ball => unit_disc_overlap(t) / (PI * PI),
            Self::Cauchy => (1.0 + t * t / 4.0).sqrt().powi(-3) / (8.0 * PI),
            Self::VarianceGamma { nu, .. } => {
                matern(2.0 * nu + 1.0, t) / (4.0 * PI * (2.0 * nu + 1.0))
            }
        }
    }

    /// In the plane, the chance that two siblings are closer than `t`.
    pub fn siblings_within(&self, t: f64) -> f64 {
        match *self {
            Self::Gaussian => self.within(t / 2f64.sqrt()),
            Self::Cauchy => self.within(t / 2.0),
            Self::VarianceGamma { nu, .. } => 1.0 - matern(2.0 * nu + 2.0, t),
            Self::Ball => {
                let z = (t / 2.0).min(1.0);
                let height = (1.0 - z * z).sqrt();
                2.0 / PI * (4.0 * z * z * z.acos() + z.asin() - z * height * (1.0 + 2.0 * z * z))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::points::squared_distance;
    use crate::runtime::Stream;
    use std::array::from_fn;

    fn all() -> [Offspring; 5] {
        let gamma = |nu| Offspring::variance_gamma(nu).unwrap();
        [Offspring::Gaussian, Offspring::Ball, Offspring::Cauchy, gamma(-0.25), gamma(1.5)]
    }

    #[test]
    fn steps_follow_the_formulas() {
        const DRAWS: usize = 200_000;
        let mut generator = Stream::new(1).generator();
        for law in all() {
            let pairs: Vec<[[f64; 2]; 2]> =
                (0..DRAWS).map(|_| from_fn(|_| law.step(&mut generator))).collect();
            for t in [0.4, 0.9, 1.7, 4.0] {
                let share = |is_near: &dyn Fn(&[[f64; 2]; 2]) -> bool| {
                    pairs.iter().filter(|pair| is_near(pair)).count() as f64 / DRAWS as f64
                };
                let near_parent = share(&|&[a, _]| squared_distance(a, [0.0; 2]) < t * t);
                let near_sibling = share(&|&[a, b]| squared_distance(a, b) < t * t);
                assert!((near_parent - law.within(t)).abs() < 0.004);
                assert!((near_sibling - law.siblings_within(t)).abs() < 0.004);
            }
        }
    }

    #[test]
    fn the_sibling_density_is_the_derivative() {
        for law in all() {
            for t in [0.05, 0.9, 1.7, 4.0] {
                let slope = (law.siblings_within(t + 1e-5) - law.siblings_within(t - 1e-5)) / 2e-5;
                let expected = 2.0 * PI * t * law.sibling_density(t);
                assert!((slope - expected).abs() < 1e-8, "{law:?} at {t}");
            }
        }
    }
}
