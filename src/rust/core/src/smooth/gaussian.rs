//! The Gaussian kernel estimate of intensity, at the points of the pattern itself.

use super::edge_mass::EdgeMass;
use super::lattice::Lattice;
use super::{near_sums, Intensity};
use crate::geometry::{LinearMap, Window};
use crate::neighbours::neighbours_per_point;
use crate::runtime::{map_indices, Control};
use crate::{Error, Points, Result};
use std::f64::consts::TAU;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum EdgeCorrection {
    None,
    /// Divide the estimate by the mass inside the window of a kernel at that place.
    Uniform,
    /// Divide each point's kernel by its own mass inside the window.
    Diggle,
}

#[derive(Debug, Clone, Copy)]
pub struct GaussianOptions {
    /// The kernel's covariance matrix, which is positive definite.
    pub covariance: [[f64; 2]; 2],
    pub edge: EdgeCorrection,
    pub leave_one_out: bool,
}

pub struct GaussianIntensity {
    options: GaussianOptions,
    /// Makes the kernel a standard Gaussian.
    standardise: LinearMap,
    edge_mass: Option<EdgeMass>,
}

impl GaussianIntensity {
    pub fn new(window: &Window<2>, options: GaussianOptions, control: &Control) -> Result<Self> {
        let [[xx, xy], [_, yy]] = options.covariance;
        let (slope, residual) = (xy / xx, (yy - xy / xx * xy).sqrt());
        let standardise = LinearMap([[1.0 / xx.sqrt(), 0.0], [-slope / residual, 1.0 / residual]]);
        let edge_mass = match options.edge {
            EdgeCorrection::None => None,
            _ => Some(EdgeMass::new(window, &standardise, control)?),
        };
        Ok(Self { options, standardise, edge_mass })
    }

    pub fn at_points(&self, points: &Points<2>, control: &Control) -> Result<Vec<f64>> {
        let points: Points<2> = points.iter().map(|point| self.standardise.apply(point)).collect();
        let boost =
            |at: usize| self.edge_mass.as_ref().map_or(1.0, |mass| 1.0 / mass.at(points.get(at)));
        let (boosts, ones) = (map_indices(points.len(), control, boost)?, vec![1.0; points.len()]);
        let (weights, factors) = match self.options.edge {
            EdgeCorrection::Diggle => (boosts, ones),
            _ => (ones, boosts),
        };
        let sums = sums_over_others(&points, &weights, control)?;
        let (own_share, peak) =
            (f64::from(!self.options.leave_one_out), self.standardise.determinant() / TAU);
        Ok((0..points.len())
            .map(|at| (sums[at] + own_share * weights[at]) * factors[at] * peak)
            .collect())
    }
}

fn sums_over_others(points: &Points<2>, weights: &[f64], control: &Control) -> Result<Vec<f64>> {
    const CROWDED: f64 = 300.0;
    /// Taking a point's own term from a sum as small as this would leave too few good digits.
    const LEAST_TRUSTED: f64 = 0.01;
    let crowded = neighbours_per_point(points, 8.0) > CROWDED;
    let mut sums = vec![f64::NAN; points.len()];
    if let Some(lattice) = crowded.then(|| Lattice::covering(points)).flatten() {
        for (at, total) in lattice.sums(points, weights, control)?.into_iter().enumerate() {
            if total > (1.0 + LEAST_TRUSTED) * weights[at] {
                sums[at] = total - weights[at];
            }
        }
    }
    near_sums::fill_missing(points, weights, &mut sums, control)?;
    Ok(sums)
}

impl Intensity<2> for GaussianIntensity {
    fn reciprocals(&self, points: &Points<2>, control: &Control) -> Result<Vec<f64>> {
        // A lone point is in no pair, so its weight does not matter.
        if points.len() < 2 {
            return Ok(vec![1.0; points.len()]);
        }
        let values = self.at_points(points, control)?;
        // Pairs multiply two reciprocals, and the product must not overflow.
        let smallest = self.standardise.determinant() * 1e-120;
        match values.iter().filter(|&&value| value.is_nan() || value <= smallest).count() {
            0 => Ok(values.iter().map(|value| 1.0 / value).collect()),
            count => Err(Error::IsolatedPoints { count }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::points::squared_distance;
    use crate::testing::{polygon, uniform_points, unit_cube};

    fn estimate(
        window: &Window<2>,
        points: &Points<2>,
        covariance: [[f64; 2]; 2],
        edge: EdgeCorrection,
    ) -> Vec<f64> {
        let (options, control) =
            (GaussianOptions { covariance, edge, leave_one_out: true }, Control::default());
        GaussianIntensity::new(window, options, &control)
            .unwrap()
            .at_points(points, &control)
            .unwrap()
    }

    #[test]
    fn matches_brute_force_for_crowded_and_isolated_points() {
        let window = unit_cube();
        let cluster = uniform_points(&window, 1500, 1);
        let cluster = cluster.iter().map(|point| point.map(|value| value / 4.0));
        let points: Points<2> = cluster.chain(uniform_points(&window, 30, 2).iter()).collect();
        for sigma in [0.012f64, 0.03, 0.3, 50.0] {
            let variance = sigma * sigma;
            let found = estimate(
                &window,
                &points,
                [[variance, 0.0], [0.0, variance]],
                EdgeCorrection::None,
            );
            for (i, found) in found.into_iter().enumerate() {
                let others = (0..points.len()).filter(|&j| j != i);
                let heights = others.map(|j| {
                    (-squared_distance(points.get(i), points.get(j)) / (2.0 * variance)).exp()
                });
                assert!(
                    (found * TAU * variance / heights.sum::<f64>() - 1.0).abs() < 1e-7,
                    "{sigma} {i}"
                );
            }
        }
    }

    #[test]
    fn a_polygon_has_the_edge_correction_of_the_same_rectangle() {
        let square = polygon(&[&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]]);
        let points: Points<2> =
            uniform_points(&square, 300, 3).iter().chain([[0.5, 0.5]]).collect();
        for edge in [EdgeCorrection::Uniform, EdgeCorrection::Diggle] {
            let covariance = [[0.0025, 0.0], [0.0, 0.04]];
            let exact = estimate(&unit_cube(), &points, covariance, edge);
            for (found, exact) in estimate(&square, &points, covariance, edge).iter().zip(exact) {
                assert!((found / exact - 1.0).abs() < 5e-4, "{found} for {exact}");
            }
        }
    }
}
