//! The pair correlation and K function of cluster and log-Gaussian models in the plane.

use crate::field::Correlation;
use crate::process::Offspring;
use crate::runtime::Control;
use crate::Result;
use std::f64::consts::{PI, TAU};

/// The second-order properties of a model.
pub trait PairCurves: Sync {
    /// `g(r) - 1`.
    fn excess(&self, r: f64) -> f64;

    /// `K(r)` at distances in increasing order.
    fn k(&self, distances: &[f64], control: &Control) -> Result<Vec<f64>>;
}

#[derive(Debug, Clone, Copy)]
pub enum Family {
    Cluster(Offspring),
    LogGaussian(Correlation),
}

impl Family {
    pub(super) fn has_waves(self) -> bool {
        matches!(self, Self::LogGaussian(Correlation::CardinalSine))
    }
}

#[derive(Debug, Clone, Copy)]
pub enum PairModel {
    /// `kappa` is the intensity of the parents.
    Cluster {
        offspring: Offspring,
        kappa: f64,
        scale: f64,
    },
    LogGaussian {
        correlation: Correlation,
        variance: f64,
        scale: f64,
    },
}

/// The four-point Gauss-Legendre rule on `[0, 1]`.
const GAUSS: [(f64, f64); 4] = [
    (0.069_431_844_202_973_71, 0.173_927_422_568_726_93),
    (0.330_009_478_207_571_87, 0.326_072_577_431_273_07),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_07),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_93),
];

impl PairModel {
    /// The first parameter is kappa or the variance.
    pub fn new(family: Family, [first, scale]: [f64; 2]) -> Self {
        match family {
            Family::Cluster(offspring) => Self::Cluster { offspring, kappa: first, scale },
            Family::LogGaussian(correlation) => {
                Self::LogGaussian { correlation, variance: first, scale }
            }
        }
    }

    pub fn parameters(&self) -> [f64; 2] {
        match *self {
            Self::Cluster { kappa, scale, .. } => [kappa, scale],
            Self::LogGaussian { variance, scale, .. } => [variance, scale],
        }
    }

    /// The model whose pair correlation is `1 + peak` at zero.
    pub fn with_peak(family: Family, peak: f64, scale: f64) -> Self {
        let first = match family {
            Family::Cluster(offspring) => offspring.sibling_density(0.0) / (scale * scale * peak),
            Family::LogGaussian(_) => peak.ln_1p(),
        };
        Self::new(family, [first, scale])
    }
}

impl PairCurves for PairModel {
    #[inline]
    fn excess(&self, r: f64) -> f64 {
        match *self {
            Self::Cluster { offspring, kappa, scale } => {
                offspring.sibling_density(r / scale) / (kappa * scale * scale)
            }
            Self::LogGaussian { correlation, variance, scale } => {
                (variance * correlation.at(r / scale)).exp_m1()
            }
        }
    }

    fn k(&self, distances: &[f64], control: &Control) -> Result<Vec<f64>> {
        let (mut reached, mut total) = (0.0, 0.0);
        let value = |&r: &f64| {
            total = match *self {
                Self::Cluster { offspring, kappa, scale } => {
                    offspring.siblings_within(r / scale) / kappa
                }
                Self::LogGaussian { correlation, scale, .. } => {
                    total
                        + self.excess_between(
                            reached,
                            r,
                            scale,
                            Family::LogGaussian(correlation).has_waves(),
                        )
                }
            };
            reached = r;
            control.check().map(|()| PI * r * r + total)
        };
        distances.iter().map(value).collect()
    }
}

impl PairModel {
    /// The integral of the excess over an annulus. The panels shrink towards the cusp at zero, and
    /// follow the oscillations of the cardinal sine.
    fn excess_between(&self, mut from: f64, to: f64, scale: f64, has_waves: bool) -> f64 {
        const MOST_WAVE_PANELS: f64 = 1e5;
        let within_wave = (scale / 2.0).max((to - from) / MOST_WAVE_PANELS);
        let widest = if has_waves { within_wave } else { f64::INFINITY };
        let mut total = 0.0;
        while from < to {
            let end = to.min(
                from + (from / 5.0).max(1e-3 * scale.min(to)).min(widest).max(f64::MIN_POSITIVE),
            );
            let term = |(node, weight): (f64, f64)| {
                let r = from + node * (end - from);
                weight * TAU * r * self.excess(r)
            };
            total += (end - from) * GAUSS.into_iter().map(term).sum::<f64>();
            from = end;
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn log_gaussian_k_matches_its_series() {
        let model =
            PairModel::new(Family::LogGaussian(Correlation::Stable { alpha: 1.0 }), [3.0, 0.2]);
        let distances = [0.0, 0.001, 0.15, 0.15, 2.0, 500.0];
        for (r, found) in
            distances.into_iter().zip(model.k(&distances, &Control::default()).unwrap())
        {
            let term = |n: f64| {
                let z = n * r / 0.2;
                3f64.powf(n) / libm::tgamma(n + 1.0)
                    * TAU
                    * (0.2 / n).powi(2)
                    * (1.0 - (1.0 + z) * (-z).exp())
            };
            let excess: f64 = (1..60).map(|n| term(f64::from(n))).sum();
            assert!((found - PI * r * r - excess).abs() <= 1e-8 * excess, "at {r}");
        }
    }
}
