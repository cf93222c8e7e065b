//! Kernel smoothing of several histograms at once, whose weights may have either sign.

use super::kernel::{dot, Kernel};
use crate::runtime::{map_indices, Control};
use crate::Result;

/// Each bin's weight is shared between its two edges, so as to keep its first moment. The kernel's
/// heights at those nodes then serve every histogram.
pub struct NodeSmoother {
    kernel: Kernel,
    half_width: f64,
    steps: usize,
    step: f64,
}

impl NodeSmoother {
    /// For values from zero to `longest`.
    pub fn new(kernel: Kernel, deviation: f64, longest: f64) -> Self {
        const MOST_STEPS: f64 = 65_536.0;
        let half_width = deviation / kernel.variance().sqrt();
        // Corners and jumps need finer bins than the smooth Gaussian does.
        let per_half_width = if kernel == Kernel::Gaussian { 24.0 } else { 512.0 };
        let steps = (per_half_width * longest / half_width).ceil().clamp(1.0, MOST_STEPS);
        Self { kernel, half_width, steps: steps as usize, step: longest / steps }
    }

    /// The number of equal bins, besides one for the value zero.
    pub fn steps(&self) -> usize {
        self.steps
    }

    fn node_weights(&self, histogram: &[[f64; 2]]) -> Vec<f64> {
        let mut nodes: Vec<f64> = histogram.iter().map(|[weight, _]| *weight).collect();
        for (bin, [weight, moment]) in histogram.iter().enumerate().skip(1) {
            let lower = weight * bin as f64 - moment / self.step;
            nodes[bin - 1] += lower;
            nodes[bin] -= lower;
        }
        nodes
    }

    /// Each histogram, of weights and of weights times values, smoothed at the `targets`.
    pub fn smooth<'a>(
        &self,
        histograms: impl Iterator<Item = &'a [[f64; 2]]>,
        targets: &[f64],
        control: &Control,
    ) -> Result<Vec<Vec<f64>>> {
        let nodes: Vec<Vec<f64>> =
            histograms.map(|histogram| self.node_weights(histogram)).collect();
        // A ratio of two sums needs the Gaussian's tails even where both are tiny.
        let support = self.half_width * if self.kernel == Kernel::Gaussian { 9.0 } else { 1.0 };
        let by_target: Vec<Vec<f64>> = map_indices(targets.len(), control, |at| {
            let first = (((targets[at] - support) / self.step).ceil() as usize).min(self.steps + 1);
            let end = (((targets[at] + support) / self.step) as usize).min(self.steps) + 1;
            let start = (first as f64 * self.step - targets[at]) / self.half_width;
            let heights =
                self.kernel.heights(start, self.step / self.half_width, end.saturating_sub(first));
            nodes.iter().map(|nodes| dot(&heights, &nodes[first..]) / self.half_width).collect()
        })?;
        Ok((0..nodes.len())
            .map(|each| by_target.iter().map(|values| values[each]).collect())
            .collect())
    }
}
