//! The Gaussian kernel estimate of intensity, at the points of the pattern itself.

use super::edge_mass::EdgeMass;
use super::{Intensity, PlanarKernel, Profile};
use crate::geometry::Window;
use crate::runtime::Control;
use crate::{Error, Points, Result};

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
    kernel: PlanarKernel,
    edge_mass: Option<EdgeMass>,
}

impl GaussianIntensity {
    pub fn new(window: &Window<2>, options: GaussianOptions, control: &Control) -> Result<Self> {
        let kernel = PlanarKernel::new(Profile::Gaussian, options.covariance);
        let edge_mass = match options.edge {
            EdgeCorrection::None => None,
            _ => Some(EdgeMass::new(window, &kernel, control)?),
        };
        Ok(Self { options, kernel, edge_mass })
    }

    pub fn at_points(&self, points: &Points<2>, control: &Control) -> Result<Vec<f64>> {
        let ones = vec![1.0; points.len()];
        let boosts = match &self.edge_mass {
            Some(mass) => mass.at_points(points, control)?.into_iter().map(f64::recip).collect(),
            None => ones.clone(),
        };
        let GaussianOptions { edge, leave_one_out, .. } = self.options;
        let (weights, factors) =
            if edge == EdgeCorrection::Diggle { (boosts, ones) } else { (ones, boosts) };
        let sums = self.kernel.sums_at_points(points, vec![weights], leave_one_out, control)?;
        Ok(sums[0].iter().zip(factors).map(|(sum, factor)| sum * factor).collect())
    }
}

impl Intensity<2> for GaussianIntensity {
    fn reciprocals(&self, points: &Points<2>, control: &Control) -> Result<Vec<f64>> {
        // A lone point is in no pair, so its weight does not matter.
        if points.len() < 2 {
            return Ok(vec![1.0; points.len()]);
        }
        let values = self.at_points(points, control)?;
        // Pairs multiply two reciprocals, and the product must not overflow.
        let smallest = self.kernel.peak * 1e-120;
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
    use std::f64::consts::TAU;

    fn estimate(
        window: &Window<2>,
        points: &Points<2>,
        covariance: [[f64; 2]; 2],
        edge: EdgeCorrection,
    ) -> Vec<f64> {
        let (options, control) =
            (GaussianOptions { covariance, edge, leave_one_out: true }, Control::default());
        let intensity = GaussianIntensity::new(window, options, &control).unwrap();
        intensity.at_points(points, &control).unwrap()
    }

    #[test]
    fn matches_brute_force_for_crowded_and_isolated_points() {
        let window = unit_cube();
        let cluster = uniform_points(&window, 1500, 1);
        let cluster = cluster.iter().map(|point| point.map(|value| value / 4.0));
        let points: Points<2> = cluster.chain(uniform_points(&window, 30, 2).iter()).collect();
        for sigma in [0.012f64, 0.03, 0.3, 50.0] {
            let variance = sigma * sigma;
            let covariance = [[variance, 0.0], [0.0, variance]];
            let found = estimate(&window, &points, covariance, EdgeCorrection::None);
            for (i, found) in found.into_iter().enumerate() {
                let others = (0..points.len()).filter(|&j| j != i);
                let heights = others.map(|j| {
                    (-squared_distance(points.get(i), points.get(j)) / (2.0 * variance)).exp()
                });
                let expected = heights.sum::<f64>() / (TAU * variance);
                assert!((found / expected - 1.0).abs() < 1e-7, "{sigma} {i}");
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
