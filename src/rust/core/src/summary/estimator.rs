//! What the second-order statistics share: corrections, intensity weights and normalisation.

use super::Correction;
use crate::geometry::{Circles, Overlap, Shape, Window};
use crate::runtime::{map_indices, Control};
use crate::smooth::Intensity;
use crate::{Error, Points, Result};

/// How pairs are chosen and weighted.
pub struct Design<'a, const D: usize> {
    pub corrections: Vec<Correction>,
    /// No edge correction gives a pair more weight than this.
    pub weight_cap: f64,
    pub inhomogeneous: Option<Inhomogeneous<'a, D>>,
    /// The part of the window whose points are centres. Their neighbours may be anywhere.
    pub domain: Option<Window<D>>,
}

pub struct Inhomogeneous<'a, const D: usize> {
    pub intensity: Box<dyn Intensity<D> + 'a>,
    pub renormalisation: Renormalisation,
}

/// Rescaling by the ratio of the window's volume to its estimate, the sum of reciprocal intensities.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Renormalisation {
    Power(i32),
    /// The square of that ratio, estimated from pairs of distinct points only.
    DistinctPairs,
}

impl Renormalisation {
    fn factor(self, volume: f64, weights: &[f64]) -> f64 {
        match self {
            Self::Power(power) => (volume / weights.iter().sum::<f64>()).powi(power),
            Self::DistinctPairs => {
                let add = |(earlier, pairs): (f64, f64), weight: &f64| {
                    (earlier + weight, pairs + earlier * weight)
                };
                volume * volume / (2.0 * weights.iter().fold((0.0, 0.0), add).1)
            }
        }
    }
}

/// A design, prepared for one window.
pub struct Estimator<'a, const D: usize> {
    pub window: &'a Window<D>,
    pub design: Design<'a, D>,
    pub overlap: Option<Overlap<D>>,
}

/// One pattern with its weights.
pub struct Sample<'a, const D: usize> {
    pub points: &'a Points<D>,
    /// Reciprocal intensities, if the pattern is treated as inhomogeneous.
    pub weights: Option<Vec<f64>>,
    pub centres: Option<Vec<bool>>,
    pub centre_count: f64,
    pub renormalisation: f64,
}

impl<const D: usize> Sample<'_, D> {
    /// The number of ordered pairs of distinct points that start from a centre.
    pub fn pair_count(&self) -> f64 {
        self.centre_count * self.points.len().saturating_sub(1) as f64
    }
}

impl<'a, const D: usize> Estimator<'a, D> {
    /// Prepares for pairs no further apart than `reach`.
    pub fn new(
        window: &'a Window<D>,
        design: Design<'a, D>,
        reach: f64,
        control: &Control,
    ) -> Result<Self> {
        let mut estimator = Self { window, design, overlap: None };
        if estimator.wants(Correction::Isotropic) && Circles::new(window, reach).is_none() {
            return Err(Error::UnavailableCorrection { correction: "isotropic" });
        }
        if estimator.wants(Correction::Periodic) && !matches!(window.shape(), Shape::Cuboid) {
            return Err(Error::UnavailableCorrection { correction: "periodic" });
        }
        if estimator.wants(Correction::Translation) {
            estimator.overlap = Some(Overlap::new(window, reach, control)?);
        }
        Ok(estimator)
    }

    pub fn wants(&self, correction: Correction) -> bool {
        self.design.corrections.contains(&correction)
    }

    pub fn wants_border(&self) -> bool {
        self.design.corrections.iter().any(|correction| correction.is_border())
    }

    /// The volume of the region that holds the centres.
    pub fn domain_volume(&self) -> f64 {
        self.design.domain.as_ref().unwrap_or(self.window).volume()
    }

    pub fn sample<'p>(&self, points: &'p Points<D>, control: &Control) -> Result<Sample<'p, D>> {
        let mut sample = Sample {
            points,
            weights: None,
            centres: None,
            centre_count: points.len() as f64,
            renormalisation: 1.0,
        };
        if let Some(Inhomogeneous { intensity, renormalisation }) = &self.design.inhomogeneous {
            let weights = intensity.reciprocals(points, control)?;
            if points.len() > 1 {
                sample.renormalisation = renormalisation.factor(self.window.volume(), &weights);
            }
            sample.weights = Some(weights);
        }
        if let Some(domain) = &self.design.domain {
            let inside = |at: usize| {
                domain.reaches(
                    self.window.seen_from(domain, points.get(at)),
                    self.window.resolution(),
                )
            };
            let centres = map_indices(points.len(), control, inside)?;
            sample.centre_count = centres.iter().filter(|&&centre| centre).count() as f64;
            sample.centres = Some(centres);
        }
        Ok(sample)
    }

    /// What a sum over all pairs is divided by: the expected pairs per unit of neighbourhood volume.
    pub fn pair_density(&self, sample: &Sample<D>) -> f64 {
        match sample.weights {
            None => sample.pair_count() / self.window.volume(),
            Some(_) => self.domain_volume() / sample.renormalisation,
        }
    }
}
