//! Kernel estimates of the pair correlation function.
//!
//! Pairs go into bins much narrower than the kernel, and each bin is smoothed as one mass at its
//! centroid. That makes the cost per pair independent of the bandwidth.

use super::estimator::{Design, Estimator};
use super::scale::Scale;
use super::summary::PairSummary;
use super::sums::PairSums;
use super::tolerance::estimates_for;
use crate::geometry::{unit_ball_volume, Window};
use crate::runtime::Control;
use crate::smooth::{HalfLineSmoother, Kernel, ZeroCorrection};
use crate::summary::bins::Bins;
use crate::summary::sample::{Counts, Marks};
use crate::summary::{Estimate, Statistic};
use crate::{Points, Result};
use std::borrow::Cow;

/// How a density of pair distances becomes a pair correlation.
pub enum Divisor {
    /// Divide by the size of the circle or sphere at the distance asked for.
    Radius,
    /// Divide each pair by that size at its own distance.
    Distance,
    /// Smooth on a scale along which pairs are uniform under a reference model, and multiply by
    /// that model's pair correlation at each distance asked for.
    Transformed { scale: Scale, reference: Vec<f64>, convert_bandwidth: bool },
}

pub struct PcfOptions {
    pub r: Vec<f64>,
    pub kernel: Kernel,
    /// The kernel's standard deviation for `n` points is `bandwidth / n^bandwidth_decay`.
    pub bandwidth: f64,
    pub bandwidth_decay: f64,
    pub divisor: Divisor,
    pub zero_correction: ZeroCorrection,
    /// A number of imaginary pairs added at every distance.
    pub shrinkage: f64,
    pub bins_per_half_width: f64,
}

pub struct PairCorrelation<'a, const D: usize> {
    estimator: Estimator<'a, D>,
    options: PcfOptions,
    /// The distances asked for, on the smoothing scale.
    targets: Vec<f64>,
}

impl PcfOptions {
    fn to_scale(&self, distance: f64) -> f64 {
        match &self.divisor {
            Divisor::Transformed { scale, .. } => scale.apply(distance),
            _ => distance,
        }
    }

    fn to_distance(&self, value: f64) -> f64 {
        match &self.divisor {
            Divisor::Transformed { scale, .. } => scale.invert(value),
            _ => value,
        }
    }

    fn smoother(&self, points: usize) -> HalfLineSmoother {
        let mut deviation = self.bandwidth / (points.max(2) as f64).powf(self.bandwidth_decay);
        if let Divisor::Transformed { convert_bandwidth: true, .. } = self.divisor {
            deviation = self.to_scale(3.0 * deviation);
        }
        HalfLineSmoother::new(self.kernel, deviation, self.zero_correction)
    }
}

impl<'a, const D: usize> PairCorrelation<'a, D> {
    pub fn new(
        window: &'a Window<D>,
        design: Design<'a, D>,
        options: PcfOptions,
        control: &Control,
    ) -> Result<Self> {
        let targets: Vec<f64> = options.r.iter().map(|&r| options.to_scale(r)).collect();
        // The smallest pattern has the widest kernel.
        let furthest = targets[targets.len() - 1] + 1.1 * options.smoother(2).support();
        let estimator = Estimator::new(window, design, options.to_distance(furthest), control)?;
        Ok(Self { estimator, options, targets })
    }

    /// The pair correlation, times the pair density.
    fn smooth(
        &self,
        smoother: &HalfLineSmoother,
        by_bin: &[[f64; 2]],
        control: &Control,
    ) -> Result<Vec<f64>> {
        let occupied = by_bin.iter().filter(|[mass, _]| *mass > 0.0);
        let masses: Vec<_> =
            occupied.map(|[mass, moment]| (self.options.to_scale(moment / mass), *mass)).collect();
        let mut values = smoother.density(masses, &self.targets, control)?;
        // One imaginary pair counts as the peak of an Epanechnikov kernel, whichever is in use.
        let extra = self.options.shrinkage * 0.75 / (smoother.deviation() * 5f64.sqrt());
        let unit_sphere = D as f64 * unit_ball_volume(D);
        for (at, value) in values.iter_mut().enumerate() {
            *value = match &self.options.divisor {
                Divisor::Radius => {
                    (*value + extra) / (unit_sphere * self.options.r[at].powi(D as i32 - 1))
                }
                Divisor::Distance => (*value + extra) / unit_sphere,
                Divisor::Transformed { reference, .. } => *value * reference[at] + extra,
            };
        }
        Ok(values)
    }
}

impl<const D: usize> PairSummary<D, 2> for PairCorrelation<'_, D> {
    fn estimator(&self) -> &Estimator<'_, D> {
        &self.estimator
    }

    fn distances(&self) -> &[f64] {
        &self.options.r
    }

    fn reach_for(&self, at: usize, neighbours: usize) -> f64 {
        self.options.to_distance(self.targets[at] + self.options.smoother(neighbours).support())
    }

    fn bins(&self, neighbours: usize) -> Cow<'_, Bins> {
        let mut edges = self
            .options
            .smoother(neighbours)
            .bin_edges(&self.targets, self.options.bins_per_half_width);
        edges.iter_mut().for_each(|edge| *edge = self.options.to_distance(*edge));
        Cow::Owned(Bins::new(&edges, self.estimator.window.resolution()))
    }

    fn distance_power(&self) -> u8 {
        if matches!(self.options.divisor, Divisor::Distance) {
            D as u8 - 1
        } else {
            0
        }
    }

    fn estimates(
        &self,
        counts: &Counts,
        sums: &PairSums<2>,
        control: &Control,
    ) -> Result<Vec<Estimate>> {
        let smoother = self.options.smoother(counts.neighbours);
        let pairs = if counts.is_scarce { 0.0 } else { counts.pairs };
        let density = if pairs > 0.0 { self.estimator.pair_density(counts) } else { f64::NAN };
        let estimate = |&correction| {
            let smoothed = self.smooth(&smoother, sums.by_bin(correction), control)?;
            Ok(Estimate::unlimited(
                smoothed.iter().map(|value| value / density).collect(),
                vec![pairs; smoothed.len()],
            ))
        };
        self.estimator.design.corrections.iter().map(estimate).collect()
    }
}

impl<const D: usize> Statistic<D> for PairCorrelation<'_, D> {
    fn evaluate(
        &self,
        points: &Points<D>,
        marks: &Marks,
        control: &Control,
    ) -> Result<Vec<Estimate>> {
        estimates_for(self, points, marks, control)
    }
}
