//! The number of triangles whose sides are all short.

use super::higher_order::{higher_order, JointStatistic};
use super::{Built, Limits, Parameters, Surroundings};

struct Triplets {
    radius: f64,
}

pub(super) fn build(given: Parameters) -> Built {
    higher_order(Triplets { radius: given.number("r")? })
}

impl JointStatistic for Triplets {
    fn range(&self) -> f64 {
        self.radius
    }

    fn change(&self, near: &Surroundings) -> f64 {
        let limit = self.radius * self.radius;
        let mut triangles = 0;
        for (index, one) in
            near.neighbours.iter().enumerate().filter(|(_, one)| one.squared <= limit)
        {
            for other in &near.neighbours[..index] {
                let closes = (other.squared <= limit) & (near.squared_between(one, other) <= limit);
                triangles += usize::from(closes);
            }
        }
        triangles as f64
    }

    fn limits(&self, coefficient: f64) -> Limits {
        let constant = if coefficient > 0.0 { f64::INFINITY } else { 0.0 };
        Limits { constant, per_triangle: (-coefficient).max(0.0), ..Limits::default() }
    }
}
