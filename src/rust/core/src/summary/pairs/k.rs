//! Ripley's K function, its inhomogeneous version, and their L transforms.

use super::estimator::{Design, Estimator};
use super::summary::PairSummary;
use super::sums::{cumulative, PairSums};
use super::tolerance::estimates_for;
use crate::geometry::{to_ball_radii, Overlap, Window};
use crate::runtime::Control;
use crate::summary::bins::Bins;
use crate::summary::sample::{Counts, Marks, Roles};
use crate::summary::{Correction, Estimate, Statistic};
use crate::{Points, Result};
use std::borrow::Cow;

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
    /// How far pairs may reach at right angles to their distance, as they do in a cylinder.
    pub breadth: f64,
}

pub struct KFunction<'a, const D: usize> {
    estimator: Estimator<'a, D>,
    options: KOptions,
    bins: Bins,
    eroded_volumes: Vec<f64>,
}

/// An estimate is `pairs / divisor`, and it pools with the weight `sample_size`.
#[derive(Clone, Copy)]
struct Denominator {
    divisor: f64,
    sample_size: f64,
}

impl Denominator {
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
        let estimator =
            Estimator::new(window, design, bins.reach().hypot(options.breadth), control)?;
        let eroded_volumes = match estimator.wants(Correction::ModifiedBorder) {
            true => window.eroded_volumes(estimator.design.domain.as_ref(), &options.r, control)?,
            false => Vec::new(),
        };
        Ok(Self { estimator, options, bins, eroded_volumes })
    }

    /// The distance at which a pair may first be a shift that leaves no overlap.
    fn overlap_limit(&self) -> f64 {
        let shift =
            self.estimator.overlap.as_ref().map_or(f64::INFINITY, Overlap::shortest_empty_shift);
        shift * (1.0 - (self.options.breadth / shift).powi(2)).max(0.0).sqrt()
    }

    /// The denominator for sums over all centres, and that per unit of weight for sums over some.
    fn denominators(&self, counts: &Counts) -> (Denominator, Denominator) {
        let (len, density) = (counts.neighbours as f64, self.estimator.pair_density(counts));
        let per_centre = |partners: f64| Denominator {
            divisor: len / self.estimator.window.volume(),
            sample_size: partners,
        };
        let unit = Denominator { divisor: 1.0, sample_size: 1.0 };
        match (counts.weights, counts.roles) {
            _ if counts.is_scarce => (unit.times(0.0), unit.times(0.0)),
            (Some(weights), _) => (unit.times(density), unit.times(1.0 / weights.renormalisation)),
            (None, Roles::Distinct { centres, partners }) => {
                (per_centre(partners).times(centres), per_centre(partners))
            }
            (None, Roles::Alike) => (
                Denominator { divisor: density, sample_size: counts.pairs },
                per_centre((len - 1.0).max(0.0)),
            ),
        }
    }

    fn denominators_by_distance(
        &self,
        correction: Correction,
        counts: &Counts,
        sums: &PairSums<1>,
    ) -> Vec<Denominator> {
        let (whole, per_weight) = self.denominators(counts);
        let share = |volume: &f64| whole.times(volume / self.estimator.domain_volume());
        match (correction, counts.weights, counts.roles) {
            (Correction::Border, ..) => {
                sums.border_centres.iter().map(|&weight| per_weight.times(weight)).collect()
            }
            (Correction::ModifiedBorder, ..) => self.eroded_volumes.iter().map(share).collect(),
            (Correction::None, Some(weights), Roles::Alike) if self.options.plain_by_weight => {
                vec![per_weight.times(weights.total); self.bins.len()]
            }
            _ => vec![whole; self.bins.len()],
        }
    }

    fn estimate(
        &self,
        correction: Correction,
        limit: Option<f64>,
        counts: &Counts,
        sums: &PairSums<1>,
    ) -> Estimate {
        let mut values = match correction.is_border() {
            true => sums.border.clone(),
            false => cumulative(sums.by_bin(correction)),
        };
        let denominators = self.denominators_by_distance(correction, counts, sums);
        values.iter_mut().zip(&denominators).for_each(|(value, each)| *value /= each.divisor);
        if counts.is_scarce {
            values.fill(f64::NAN);
        }
        if self.options.as_radius {
            to_ball_radii::<D>(&mut values);
        }
        let limit = limit.unwrap_or(self.overlap_limit());
        values[self.options.r.partition_point(|&r| r < limit)..].fill(f64::NAN);
        let sample_sizes = denominators.iter().map(|each| each.sample_size).collect();
        Estimate { values, sample_sizes, limit }
    }
}

impl<const D: usize> PairSummary<D, 1> for KFunction<'_, D> {
    fn estimator(&self) -> &Estimator<'_, D> {
        &self.estimator
    }

    fn distances(&self) -> &[f64] {
        &self.options.r
    }

    fn bins(&self, _: usize) -> Cow<'_, Bins> {
        Cow::Borrowed(&self.bins)
    }

    fn estimates(&self, counts: &Counts, sums: &PairSums<1>, _: &Control) -> Result<Vec<Estimate>> {
        let wanted = self.estimator.design.corrections.iter().zip(&self.options.limits);
        Ok(wanted
            .map(|(&correction, &limit)| self.estimate(correction, limit, counts, sums))
            .collect())
    }
}

impl<const D: usize> Statistic<D> for KFunction<'_, D> {
    fn evaluate(
        &self,
        points: &Points<D>,
        marks: &Marks,
        control: &Control,
    ) -> Result<Vec<Estimate>> {
        estimates_for(self, points, marks, control)
    }
}
