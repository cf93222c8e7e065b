//! Ripley's K function, its inhomogeneous version, and their L transforms.

use super::bins::Bins;
use super::estimator::{Estimator, Sample};
use super::pair_sums::{cumulative, PairPasses, PairSums};
use super::{Correction, Design, Estimate, Statistic};
use crate::geometry::{unit_ball_volume, Overlap, Window};
use crate::runtime::Control;
use crate::{Points, Result};

pub struct KOptions {
    /// Increasing distances.
    pub r: Vec<f64>,
    /// For each correction, the distance from which it does not hold. `None` stands for the
    /// shortest shift that leaves no overlap, which only the translation correction knows.
    pub limits: Vec<Option<f64>>,
    /// Whether to give L, the radius of the ball whose volume is K.
    pub as_radius: bool,
    /// Whether uncorrected inhomogeneous sums are divided by the total weight of the centres, which
    /// estimates the volume, and not by the volume itself.
    pub plain_by_weight: bool,
}

pub struct KFunction<'a, const D: usize> {
    estimator: Estimator<'a, D>,
    options: KOptions,
    bins: Bins,
    eroded_volumes: Vec<f64>,
}

/// An estimate is `pairs / divisor`, and it pools with the weight `sample_size`.
#[derive(Clone, Copy)]
struct Norm {
    divisor: f64,
    sample_size: f64,
}

impl Norm {
    fn times(self, factor: f64) -> Self {
        Self { divisor: self.divisor * factor, sample_size: self.sample_size * factor }
    }
}

impl<'a, const D: usize> KFunction<'a, D> {
    pub fn new(
        window: &'a Window<D>,
        design: Design<'a, D>,
        options: KOptions,
        control: &Control,
    ) -> Result<Self> {
        let bins = Bins::new(&options.r, window.resolution());
        let estimator = Estimator::new(window, design, bins.reach(), control)?;
        let eroded_volumes = match estimator.wants(Correction::ModifiedBorder) {
            true => window.eroded_volumes(estimator.design.domain.as_ref(), &options.r, control)?,
            false => Vec::new(),
        };
        Ok(Self { estimator, options, bins, eroded_volumes })
    }

    /// The norm for sums over all centres, and the norm per unit of weight for sums over some.
    fn norms(&self, sample: &Sample<D>) -> (Norm, Norm) {
        let (len, density) = (sample.points.len() as f64, self.estimator.pair_density(sample));
        if sample.weights.is_some() {
            let unit = Norm { divisor: 1.0, sample_size: 1.0 };
            return (unit.times(density), unit.times(1.0 / sample.renormalisation));
        }
        let per_centre = Norm {
            divisor: len / self.estimator.window.volume(),
            sample_size: (len - 1.0).max(0.0),
        };
        match sample.centres {
            Some(_) => (per_centre.times(sample.centre_count), per_centre),
            None => (Norm { divisor: density, sample_size: sample.pair_count() }, per_centre),
        }
    }

    fn norms_by_distance(
        &self,
        correction: Correction,
        sample: &Sample<D>,
        sums: &PairSums<1>,
    ) -> Vec<Norm> {
        let (whole, per_weight) = self.norms(sample);
        let share = |volume: &f64| whole.times(volume / self.estimator.domain_volume());
        match (correction, &sample.weights) {
            (Correction::Border, _) => {
                sums.border_centres.iter().map(|&weight| per_weight.times(weight)).collect()
            }
            (Correction::ModifiedBorder, _) => self.eroded_volumes.iter().map(share).collect(),
            (Correction::None, Some(weights))
                if self.options.plain_by_weight && sample.centres.is_none() =>
            {
                vec![per_weight.times(weights.iter().sum()); self.bins.len()]
            }
            _ => vec![whole; self.bins.len()],
        }
    }

    fn estimate(
        &self,
        correction: Correction,
        limit: Option<f64>,
        sample: &Sample<D>,
        sums: &PairSums<1>,
    ) -> Estimate {
        let mut values = match correction.is_border() {
            true => sums.border.clone(),
            false => cumulative(sums.by_bin(correction)),
        };
        let norms = self.norms_by_distance(correction, sample, sums);
        values.iter_mut().zip(&norms).for_each(|(value, norm)| *value /= norm.divisor);
        if self.options.as_radius {
            let ball = unit_ball_volume(D);
            let root = |power: f64| if D == 2 { power.sqrt() } else { power.powf(1.0 / D as f64) };
            values.iter_mut().for_each(|value| *value = root(*value / ball));
        }
        let empty_shift = self.estimator.overlap.as_ref().map(Overlap::shortest_empty_shift);
        let limit = limit.or(empty_shift).unwrap_or(f64::INFINITY);
        values[self.options.r.partition_point(|&r| r < limit)..].fill(f64::NAN);
        Estimate {
            values,
            sample_sizes: norms.iter().map(|norm| norm.sample_size).collect(),
            limit,
        }
    }
}

impl<const D: usize> Statistic<D> for KFunction<'_, D> {
    fn evaluate(&self, points: &Points<D>, control: &Control) -> Result<Vec<Estimate>> {
        let sample = self.estimator.sample(points, &control.part(0.0))?;
        let sums =
            PairPasses::new(&self.estimator, &sample, &self.bins, false, control)?.run(control)?;
        let wanted = self.estimator.design.corrections.iter().zip(&self.options.limits);
        Ok(wanted
            .map(|(&correction, &limit)| self.estimate(correction, limit, &sample, &sums))
            .collect())
    }
}
