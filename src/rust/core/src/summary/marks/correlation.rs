//! The mark correlation function.

use super::functions::MarkFunctions;
use crate::geometry::Window;
use crate::lookup::running_totals;
use crate::neighbours::{Pairs, SortedPoints, Traversal};
use crate::runtime::Control;
use crate::smooth::{Kernel, NodeSmoother};
use crate::summary::bins::Bins;
use crate::summary::pairs::{Design, Estimator, PairCounter};
use crate::summary::{Estimate, Marks, Statistic};
use crate::{Points, Result};

#[derive(Debug, Clone, Copy)]
pub enum Bandwidth {
    /// The kernel's standard deviation.
    Given(f64),
    /// This multiple of `min(sd, IQR / 1.34) / N^0.2`, for the distances of the `N` ordered pairs.
    RuleOfThumb(f64),
}

pub struct MarkSmoothing {
    /// Only pairs up to the last of these distances are smoothed.
    pub r: Vec<f64>,
    pub kernel: Kernel,
    pub bandwidth: Bandwidth,
}

/// For each column of marks: one estimate per correction, and then the curve for independent marks.
/// Last comes an estimate whose only value is the bandwidth.
pub struct MarkCorrelation<'a> {
    estimator: Estimator<'a, 2>,
    functions: MarkFunctions,
    smoothing: MarkSmoothing,
    /// Fine bins for the rule of thumb.
    survey: Bins,
}

const SURVEY_BINS: usize = 2047;

fn even_bins(last: f64, steps: usize, window: &Window<2>) -> Bins {
    let edges: Vec<f64> = (0..=steps).map(|k| last * k as f64 / steps as f64).collect();
    Bins::new(&edges, window.resolution())
}

/// The lesser of the standard deviation and the scaled interquartile range, over `N^0.2`.
/// `counts` are of `[distance, pairs]`, and a spread of nothing gives way to the next best scale.
fn spread_for_smoothing(counts: &[[f64; 2]]) -> f64 {
    let total: f64 = counts.iter().map(|[_, pairs]| pairs).sum();
    let mean = counts.iter().map(|[distance, pairs]| distance * pairs).sum::<f64>() / total;
    let squares: f64 =
        counts.iter().map(|[distance, pairs]| (distance - mean).powi(2) * pairs).sum();
    let cumulative = running_totals(counts.iter().map(|&[_, pairs]| pairs));
    let ranked = |rank: f64| {
        let bin = cumulative.partition_point(|&pairs| pairs <= rank);
        counts.get(bin).map_or(f64::NAN, |&[distance, _]| distance)
    };
    let quantile = |share: f64| {
        let rank = share * (total - 1.0);
        ranked(rank.floor()) + rank.fract() * (ranked(rank.ceil()) - ranked(rank.floor()))
    };
    let deviation = (squares / (total - 1.0)).sqrt();
    let scales = [deviation.min((quantile(0.75) - quantile(0.25)) / 1.34), deviation, mean];
    scales.into_iter().find(|&scale| scale > 1e-9 * mean).unwrap_or(1.0) * total.powf(-0.2)
}

impl<'a> MarkCorrelation<'a> {
    pub fn new(
        window: &'a Window<2>,
        design: Design<'a, 2>,
        functions: MarkFunctions,
        smoothing: MarkSmoothing,
        control: &Control,
    ) -> Result<Self> {
        let survey = even_bins(smoothing.r[smoothing.r.len() - 1], SURVEY_BINS, window);
        let estimator = Estimator::new(window, design, survey.reach(), control)?;
        Ok(Self { estimator, functions, smoothing, survey })
    }

    fn longest(&self) -> f64 {
        self.smoothing.r[self.smoothing.r.len() - 1]
    }

    fn bandwidth(&self, sorted: &SortedPoints<2>, control: &Control) -> Result<f64> {
        let multiple = match self.smoothing.bandwidth {
            Bandwidth::Given(deviation) => return Ok(deviation),
            Bandwidth::RuleOfThumb(multiple) => multiple,
        };
        let traversal = Traversal { sorted, pairs: Pairs::Unordered, weights: None, period: None };
        let counts = traversal.run(control, |_| PairCounter::new(&self.survey))?.totals::<1>(2.0);
        let middle = |bin: usize| (bin as f64 - 0.5).max(0.0) * self.longest() / SURVEY_BINS as f64;
        let counts: Vec<_> =
            counts.iter().enumerate().map(|(bin, &[pairs])| [middle(bin), pairs]).collect();
        let deviation = multiple * spread_for_smoothing(&counts);
        // Without pairs there is no estimate, whatever the bandwidth.
        Ok(if deviation.is_finite() { deviation } else { self.longest() })
    }
}

impl Statistic<2> for MarkCorrelation<'_> {
    fn evaluate(
        &self,
        points: &Points<2>,
        marks: &Marks,
        control: &Control,
    ) -> Result<Vec<Estimate>> {
        let sorted = SortedPoints::new(points, self.survey.reach(), control)?;
        let deviation = self.bandwidth(&sorted, &control.part(0.1))?;
        let smoother = NodeSmoother::new(self.smoothing.kernel, deviation, self.longest());
        let bins = even_bins(self.longest(), smoother.steps(), self.estimator.window);
        let sums =
            self.functions.sums(&self.estimator, &bins, &sorted, marks, &control.part(0.9))?;
        let corrections = &self.estimator.design.corrections;
        let histograms = sums
            .iter()
            .flat_map(|sums| corrections.iter().map(|&correction| sums.by_bin(correction)));
        let smoothed = smoother.smooth(histograms, &self.smoothing.r, control)?;
        let (weights, columns) = smoothed.split_at(corrections.len());
        let ratio = |(totals, weights): (&Vec<f64>, &Vec<f64>)| {
            let means = totals.iter().zip(weights).map(|(total, weight)| total / weight);
            Estimate::unlimited(means.collect(), weights.clone())
        };
        let complete = |(column, totals): (usize, &[Vec<f64>])| {
            let means = totals.iter().zip(weights).map(ratio).collect();
            self.functions.complete(column, marks, means, self.smoothing.r.iter().map(|_| 1.0))
        };
        let estimates = columns.chunks(corrections.len()).enumerate().flat_map(complete);
        Ok(estimates.chain([Estimate::unlimited(vec![deviation], Vec::new())]).collect())
    }
}
