//! Increasing transformations of distance, on which a pair correlation can be smoothed.

use std::f64::consts::PI;

/// A function of the area of the disc with a given radius: linear between knots and past the last.
#[derive(Debug, Clone)]
pub struct Scale {
    areas: Vec<f64>,
    values: Vec<f64>,
}

impl Scale {
    /// There are at least two knots, the first at zero. `values` never decrease.
    pub fn new(radii: &[f64], values: Vec<f64>) -> Self {
        Self { areas: radii.iter().map(|radius| PI * radius * radius).collect(), values }
    }

    pub fn apply(&self, distance: f64) -> f64 {
        interpolate(&self.areas, &self.values, PI * distance * distance)
    }

    pub fn invert(&self, value: f64) -> f64 {
        (interpolate(&self.values, &self.areas, value) / PI).sqrt()
    }
}

fn interpolate(from: &[f64], to: &[f64], at: f64) -> f64 {
    let high = from.partition_point(|&knot| knot <= at).clamp(1, from.len() - 1);
    let width = from[high] - from[high - 1];
    if width > 0.0 {
        to[high - 1] + (at - from[high - 1]) / width * (to[high] - to[high - 1])
    } else {
        to[high]
    }
}
