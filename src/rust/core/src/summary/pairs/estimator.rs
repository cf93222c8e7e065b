//! What the second-order statistics share: corrections, intensity weights and normalisation.

use crate::geometry::{Circles, Overlap, Shape, Window};
use crate::runtime::{map_indices, Control};
use crate::smooth::Intensity;
use crate::summary::sample::{Counts, Marks, Sample, Selection, Weights};
use crate::summary::Correction;
use crate::{Error, Points, Result};

/// How pairs are chosen and weighted.
pub struct Design<'a, const D: usize> {
    pub corrections: Vec<Correction>,
    /// No edge correction gives a pair more weight than this.
    pub weight_cap: f64,
    pub inhomogeneous: Option<Inhomogeneous<'a, D>>,
    /// The part of the window whose points are centres. Their neighbours may be anywhere.
    pub domain: Option<Window<D>>,
    pub selection: Selection,
    /// Whether `n` points count as `n^2` pairs, and not `n (n - 1)`.
    pub squares_count: bool,
    /// The relative error that an estimate may have, if it need not be exact.
    pub tolerance: Option<f64>,
}

pub struct Inhomogeneous<'a, const D: usize> {
    pub intensity: Box<dyn Intensity<D> + 'a>,
    /// That of the centres, if they are a subset with its own.
    pub centre_intensity: Option<Box<dyn Intensity<D> + 'a>>,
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

    /// Which of `points` are in the domain, if there is one.
    pub fn in_domain(&self, points: &Points<D>, control: &Control) -> Result<Option<Vec<bool>>> {
        let inside = |domain| {
            map_indices(points.len(), control, |at| self.window.has_in(domain, points.get(at)))
        };
        self.design.domain.as_ref().map(inside).transpose()
    }

    pub fn sample<'p>(
        &self,
        points: &'p Points<D>,
        marks: &Marks,
        control: &Control,
    ) -> Result<Sample<'p, D>> {
        let inhomogeneous = self.design.inhomogeneous.as_ref();
        let weigh = |points: &Points<D>, are_centres: bool| {
            let intensity = inhomogeneous.map(|given| {
                given.centre_intensity.as_ref().filter(|_| are_centres).unwrap_or(&given.intensity)
            });
            intensity.map(|intensity| intensity.reciprocals(points, control)).transpose()
        };
        let mut sample = Sample::new(points, marks, self.design.selection, &weigh)?;
        if let (Some(given), Some(weights)) = (inhomogeneous, &sample.neighbours.weights) {
            let renormalisation = if weights.len() > 1 {
                given.renormalisation.factor(self.window.volume(), weights)
            } else {
                1.0
            };
            sample.counts.weights = Some(Weights { total: weights.iter().sum(), renormalisation });
        }
        if let Some(chosen) = self.in_domain(&sample.neighbours.points, control)? {
            sample.restrict_centres(chosen);
        }
        if self.design.squares_count && sample.counts.pairs > 0.0 {
            sample.counts.pairs += sample.counts.neighbours as f64;
        }
        Ok(sample)
    }

    /// What a sum over all pairs is divided by: the expected pairs per unit of neighbourhood volume.
    pub fn pair_density(&self, counts: &Counts) -> f64 {
        match counts.weights {
            None => counts.pairs / self.window.volume(),
            Some(weights) => self.domain_volume() / weights.renormalisation,
        }
    }
}
