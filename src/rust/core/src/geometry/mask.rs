//! Windows made of whole pixels.

use super::{Cuboid, Image, PixelSampler, Segment};
use std::sync::OnceLock;

#[derive(Debug)]
pub struct Mask {
    inside: Image<bool>,
    frame: Cuboid<2>,
    boundary_distances: OnceLock<Image<f64>>,
    sampler: OnceLock<PixelSampler>,
}

impl Mask {
    pub fn new(inside: Image<bool>, frame: Cuboid<2>) -> Self {
        Self { inside, frame, boundary_distances: OnceLock::new(), sampler: OnceLock::new() }
    }

    pub fn image(&self) -> &Image<bool> {
        &self.inside
    }

    pub fn area(&self) -> f64 {
        let count = self.inside.values.iter().filter(|&&inside| inside).count();
        count as f64 * self.inside.pixel_area()
    }

    /// Whether a pixel of the window comes within `margin` of `point` along both axes.
    pub fn reaches(&self, [x, y]: [f64; 2], margin: f64) -> bool {
        let covered = |dx: f64, dy: f64| self.inside.at(self.inside.pixel_of([x + dx, y + dy]));
        let either_side = |dx: f64| covered(dx, -margin) || covered(dx, margin);
        either_side(-margin) || either_side(margin)
    }

    /// For each pixel, the distance from its centre to the frame or to the centre of the nearest
    /// pixel outside the window. This is the usual meaning of boundary distance in a mask.
    pub fn boundary_distances(&self) -> &Image<f64> {
        self.boundary_distances.get_or_init(|| {
            let image = &self.inside;
            let pixels = image.pixels().zip(squared_distances_to_outside(image));
            let distance = |(pixel, squared): ([usize; 2], f64)| {
                squared.sqrt().min(self.frame.signed_boundary_distance(image.centre(pixel)))
            };
            image.with_values(pixels.map(distance).collect())
        })
    }

    #[inline]
    pub fn point_at(&self, fractions: [f64; 2]) -> [f64; 2] {
        let build = || PixelSampler::new(&self.inside, f64::from);
        self.sampler.get_or_init(build).point_at(fractions)
    }

    /// The outline of each vertical run of pixels. Shared sides run both ways and so cancel.
    pub fn edges(&self) -> Vec<Segment> {
        let image = &self.inside;
        let mut edges = Vec::new();
        for (column, values) in image.values.chunks(image.size[1]).enumerate() {
            let mut row = 0;
            for run in values.chunk_by(|a, b| a == b) {
                if run[0] {
                    let [x, y] = image.centre([column, row]);
                    let (left, bottom) = (x - image.step[0] / 2.0, y - image.step[1] / 2.0);
                    let right = left + image.step[0];
                    let top = bottom + image.step[1] * run.len() as f64;
                    let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
                    edges.extend(Segment::ring(&corners));
                }
                row += run.len();
            }
        }
        edges
    }
}

/// The exact Euclidean distance transform (Felzenszwalb and Huttenlocher), one axis at a time.
fn squared_distances_to_outside(image: &Image<bool>) -> Vec<f64> {
    let start = |&inside: &bool| if inside { f64::INFINITY } else { 0.0 };
    let mut squared: Vec<f64> = image.values.iter().map(start).collect();
    let rows = image.size[1];
    for column in squared.chunks_mut(rows) {
        lower_envelope(column, image.step[1]);
    }
    for row in 0..rows {
        let mut line: Vec<f64> = squared[row..].iter().step_by(rows).copied().collect();
        lower_envelope(&mut line, image.step[0]);
        for (slot, value) in squared[row..].iter_mut().step_by(rows).zip(line) {
            *slot = value;
        }
    }
    squared
}

/// Replaces `line[i]` with the least of `line[j] + (step (i - j))^2`.
fn lower_envelope(line: &mut [f64], step: f64) {
    struct Parabola {
        vertex: f64,
        height: f64,
        lowest_from: f64,
    }
    let mut hull: Vec<Parabola> = Vec::new();
    for (index, &height) in line.iter().enumerate().filter(|(_, h)| h.is_finite()) {
        let vertex = index as f64;
        let overtakes = |other: &Parabola| {
            let lead = (height - other.height) / (step * step * (vertex - other.vertex));
            (lead + vertex + other.vertex) / 2.0
        };
        while hull.last().is_some_and(|last| overtakes(last) <= last.lowest_from) {
            hull.pop();
        }
        let lowest_from = hull.last().map_or(f64::NEG_INFINITY, overtakes);
        hull.push(Parabola { vertex, height, lowest_from });
    }
    let mut current = 0;
    for (index, slot) in line.iter_mut().enumerate() {
        let position = index as f64;
        while hull.get(current + 1).is_some_and(|next| next.lowest_from < position) {
            current += 1;
        }
        if let Some(lowest) = hull.get(current) {
            *slot = lowest.height + (step * (position - lowest.vertex)).powi(2);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::points::squared_distance;
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn distances_match_brute_force(values in prop::collection::vec(prop::bool::weighted(0.93), 13 * 9)) {
            let image = Image { first: [0.0, 0.0], step: [0.3, 0.7], size: [13, 9], values };
            for (pixel, found) in image.pixels().zip(squared_distances_to_outside(&image)) {
                let outside = image.pixels().filter(|&other| !image.at(other));
                let gaps = outside.map(|other| squared_distance(image.centre(other), image.centre(pixel)));
                let expected = gaps.fold(f64::INFINITY, f64::min);
                prop_assert!(found == expected || (found - expected).abs() < 1e-12);
            }
        }
    }
}
