//! A density on a line, from few values of its logarithm.

use crate::fit::linear::solve;
use crate::Result;
use nalgebra::{DMatrix, DVector};
use std::ops::RangeInclusive;

/// The log density `at` one point, and whatever else was found there.
pub struct Node<T> {
    pub at: f64,
    pub log_density: f64,
    pub detail: T,
}

pub struct LineDensity<T> {
    /// In increasing order.
    pub nodes: Vec<Node<T>>,
    /// Of the nodes, for a mean under the density.
    pub weights: Vec<f64>,
    pub log_integral: f64,
    /// The distribution function at evenly spaced points from one end of the `support` to the other.
    cumulative: Vec<f64>,
    support: [f64; 2],
}

/// The interval of the increasing `knots` that holds `x`, and how far through it `x` is.
fn locate(knots: &[f64], x: f64) -> (usize, f64) {
    let index = knots.partition_point(|&knot| knot <= x).clamp(1, knots.len() - 1) - 1;
    let (low, high) = (knots[index], knots[index + 1]);
    (index, if x >= high { 1.0 } else { ((x - low) / (high - low)).max(0.0) })
}

/// A cubic spline through the nodes that matter, and one more on each side. Steep ones further out would make it
/// swing. At each end its third derivative is that of the cubic through the last four nodes.
struct Spline {
    knots: Vec<f64>,
    values: Vec<f64>,
    curvatures: DVector<f64>,
}

fn divided_difference(knots: &[f64], values: &[f64], nodes: RangeInclusive<usize>) -> f64 {
    let term = |i: usize| {
        values[i] / nodes.clone().filter(|&j| j != i).map(|j| knots[i] - knots[j]).product::<f64>()
    };
    nodes.clone().map(term).sum()
}

impl Spline {
    /// The highest of the `values` is zero.
    fn new(knots: &[f64], values: &[f64]) -> Self {
        let matters = |value: &f64| *value > -6.0;
        let first = values.iter().position(matters).unwrap_or(0).saturating_sub(1);
        let end = values
            .iter()
            .rposition(matters)
            .map_or(values.len(), |last| values.len().min(last + 2));
        let (knots, values) = (knots[first..end].to_vec(), values[first..end].to_vec());
        let size = knots.len();
        let (mut system, mut right) = (DMatrix::zeros(size, size), DVector::zeros(size));
        for k in 1..size - 1 {
            let width = knots[k + 1] - knots[k - 1];
            system[(k, k - 1)] = (knots[k] - knots[k - 1]) / width;
            system[(k, k)] = 2.0;
            system[(k, k + 1)] = (knots[k + 1] - knots[k]) / width;
            right[k] = 6.0 * divided_difference(&knots, &values, k - 1..=k + 1);
        }
        for (end, inner, four) in
            [(0, 1, 0..=3), (size - 1, size - 2, size.saturating_sub(4)..=size - 1)]
        {
            (system[(end, end)], system[(end, inner)]) = (1.0, -1.0);
            if size > 3 {
                right[end] =
                    6.0 * (knots[end] - knots[inner]) * divided_difference(&knots, &values, four);
            }
        }
        // Two knots leave the system singular, and the spline straight.
        let curvatures = solve(system, &right).unwrap_or_else(|| DVector::zeros(size));
        Self { knots, values, curvatures }
    }

    fn support(&self) -> [f64; 2] {
        [self.knots[0], self.knots[self.knots.len() - 1]]
    }

    fn at(&self, x: f64) -> f64 {
        let [low, high] = self.support();
        if x < low || x > high {
            return f64::NEG_INFINITY;
        }
        let (k, through) = locate(&self.knots, x);
        let bend = (self.knots[k + 1] - self.knots[k]).powi(2) / 6.0;
        let part = |k: usize, share: f64| {
            share * self.values[k] + (share.powi(3) - share) * bend * self.curvatures[k]
        };
        part(k, 1.0 - through) + part(k + 1, through)
    }
}

/// A step outwards from the node at one `end`, unless the density is negligible there or it is on its `bound`.
fn beyond(knots: &[f64], values: &[f64], [end, inner]: [usize; 2], bound: f64) -> Option<f64> {
    const NEGLIGIBLE: f64 = -5.5;
    let growth = if values[inner] - values[end] < 1.0 { 2.0 } else { 1.0 };
    let (step, room) = (growth * (knots[end] - knots[inner]), (bound - knots[end]).abs());
    let next = if step.abs() < room { knots[end] + step } else { bound };
    (values[end] > NEGLIGIBLE && room > 1e-9).then_some(next)
}

/// The middle of the steepest gap that is too coarse, or else of one where the spline suggests a hidden peak.
fn between(knots: &[f64], values: &[f64]) -> Option<f64> {
    let higher = |gap: usize| values[gap].max(values[gap + 1]);
    let fall = |gap: usize| (values[gap] - values[gap + 1]).abs();
    let middle = |gap: usize| knots[gap].midpoint(knots[gap + 1]);
    let is_coarse = |&gap: &usize| {
        let is_steep =
            (higher(gap) > -1.2 && fall(gap) > 6.0) || (higher(gap) > -6.0 && fall(gap) > 16.0);
        is_steep || (higher(gap) > -3.0 && knots[gap + 1] - knots[gap] > 1.5)
    };
    let (gaps, spline) = (0..knots.len() - 1, Spline::new(knots, values));
    let hides_peak = |&gap: &usize| spline.at(middle(gap)) > (higher(gap) + 1.0).max(-3.0);
    let steepest = gaps.clone().filter(is_coarse).max_by(|&a, &b| fall(a).total_cmp(&fall(b)));
    steepest.or_else(|| gaps.clone().find(hides_peak)).map(middle)
}

impl<T> LineDensity<T> {
    /// Adds nodes outwards from `start` until the density is negligible, and then wherever a spline is in doubt.
    pub fn explore(
        mut evaluate: impl FnMut(f64) -> Result<(f64, T)>,
        start: f64,
        step: f64,
        [low, high]: [f64; 2],
    ) -> Result<Self> {
        const MOST_NODES: usize = 40;
        let step = step.min((high - low) / 2.0);
        let centre = start.max(low + step).min(high - step);
        let mut wanted = vec![centre, (centre - step).max(low), (centre + step).min(high)];
        let mut nodes = Vec::new();
        loop {
            for at in wanted.drain(..) {
                let (log_density, detail) = evaluate(at)?;
                nodes.push(Node { at, log_density, detail });
            }
            nodes.sort_by(|a, b| a.at.total_cmp(&b.at));
            let top = nodes.iter().map(|node| node.log_density).fold(f64::NEG_INFINITY, f64::max);
            let (knots, values): (Vec<f64>, Vec<f64>) =
                nodes.iter().map(|node| (node.at, node.log_density - top)).unzip();
            let last = nodes.len() - 1;
            let next = beyond(&knots, &values, [0, 1], low)
                .or_else(|| beyond(&knots, &values, [last, last - 1], high))
                .or_else(|| between(&knots, &values));
            match next {
                Some(at) if nodes.len() < MOST_NODES => wanted.push(at),
                _ => {
                    return Ok(Self::integrated(nodes, &knots, &Spline::new(&knots, &values), top))
                }
            }
        }
    }

    /// By the midpoint rule, where the log density is `top` plus the `spline`.
    fn integrated(nodes: Vec<Node<T>>, knots: &[f64], spline: &Spline, top: f64) -> Self {
        const CELLS: usize = 400;
        let support @ [low, high] = spline.support();
        let width = (high - low) / CELLS as f64;
        let (mut weights, mut cumulative, mut total) = (vec![0.0; nodes.len()], vec![0.0], 0.0);
        for cell in 0..CELLS {
            let middle = low + (cell as f64 + 0.5) * width;
            let (mass, (k, through)) = (spline.at(middle).exp(), locate(knots, middle));
            weights[k] += mass * (1.0 - through);
            weights[k + 1] += mass * through;
            total += mass;
            cumulative.push(total);
        }
        weights.iter_mut().chain(&mut cumulative).for_each(|value| *value /= total);
        Self { nodes, weights, log_integral: top + (total * width).ln(), cumulative, support }
    }

    pub fn quantile(&self, chance: f64) -> f64 {
        let ((cell, through), [low, high]) = (locate(&self.cumulative, chance), self.support);
        low + (high - low) * (cell as f64 + through) / (self.cumulative.len() - 1) as f64
    }

    /// Interpolates linearly between the `value`s of the two nodes around `x`.
    pub fn interpolate(&self, x: f64, value: impl Fn(&T) -> DVector<f64>) -> DVector<f64> {
        let (k, through) = locate(&self.nodes.iter().map(|node| node.at).collect::<Vec<_>>(), x);
        value(&self.nodes[k].detail).lerp(&value(&self.nodes[k + 1].detail), through)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::prelude::*;

    const WHOLE_LINE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

    proptest! {
        #![proptest_config(seeded(50))]

        #[test]
        fn a_normal_density_is_found_from_afar(mean in -5.0..5.0f64, sd in 0.02..1.5f64) {
            let law = LineDensity::explore(|z| Ok((-((z - mean) / sd).powi(2) / 2.0, ())), 0.0, 0.3, WHOLE_LINE).unwrap();
            prop_assert!((law.log_integral - (sd * std::f64::consts::TAU.sqrt()).ln()).abs() < 2e-3);
            prop_assert!((law.quantile(0.841_344_7) - mean - sd).abs() < 0.01 * sd);
        }
    }

    #[test]
    fn skewness_and_bounds_are_followed() {
        for (shape, start) in
            [2.0, 30.0, 1e4].into_iter().flat_map(|shape| [(shape, -3.0), (shape, 11.0)])
        {
            let law =
                LineDensity::explore(|z| Ok((shape * z - z.exp(), ())), start, 0.3, WHOLE_LINE)
                    .unwrap();
            assert!((law.log_integral - libm::lgamma(shape)).abs() < 0.03);
            // The median of a gamma law is a third below its shape.
            assert!((law.quantile(0.5).exp() - shape + 1.0 / 3.0).abs() < 0.025 * shape.sqrt());
        }
        let tail = LineDensity::explore(|z| Ok((-z * z / 2.0, ())), 0.0, 0.3, [1.0, 9.0]).unwrap();
        assert!((tail.quantile(0.5) / 1.409_608_7 - 1.0).abs() < 0.002);
    }
}
