//! The region in which a pattern is observed or simulated.

use super::{planar, Cuboid, Image, Mask, Polygon, Segment};
use crate::runtime::{map_indices, Control};
use crate::{Error, Points, Result};
use rayon::prelude::*;
use std::array::from_fn;

/// Polygons and masks occur only in the plane.
#[derive(Debug)]
pub enum Shape {
    /// The whole frame.
    Cuboid,
    Polygon(Box<Polygon>),
    Mask(Box<Mask>),
}

/// A window, moved so that its frame is centred on zero. All methods take such local coordinates,
/// which keeps areas and angles accurate for a small plot far out on a map grid.
#[derive(Debug)]
pub struct Window<const D: usize> {
    shape: Shape,
    original_frame: Cuboid<D>,
    frame: Cuboid<D>,
    volume: f64,
    admits_strays: bool,
}

fn centre<const D: usize>(frame: &Cuboid<D>) -> [f64; D] {
    frame.point_at([0.5; D])
}

fn to_centre<const D: usize>(frame: &Cuboid<D>) -> [f64; D] {
    centre(frame).map(|value| -value)
}

impl Window<2> {
    pub fn polygon(frame: Cuboid<2>, rings: Vec<Points<2>>) -> Self {
        let moved = |ring: Points<2>| ring.shifted(to_centre(&frame)).iter().collect();
        let polygon = Polygon::new(&rings.into_iter().map(moved).collect::<Vec<_>>());
        Self {
            volume: polygon.area(),
            shape: Shape::Polygon(Box::new(polygon)),
            ..Self::cuboid(frame)
        }
    }

    pub fn mask(frame: Cuboid<2>, inside: Image<bool>) -> Self {
        let window = Self::cuboid(frame);
        let mask = Mask::new(window.localise_image(inside), window.frame);
        Self { volume: mask.area(), shape: Shape::Mask(Box::new(mask)), ..window }
    }

    pub fn localise_image<T>(&self, image: Image<T>) -> Image<T> {
        let first = from_fn(|axis| image.first[axis] - centre(&self.original_frame)[axis]);
        Image { first, ..image }
    }
}

impl<const D: usize> Window<D> {
    pub fn cuboid(frame: Cuboid<D>) -> Self {
        Self {
            shape: Shape::Cuboid,
            original_frame: frame,
            frame: frame.shifted(to_centre(&frame)),
            volume: frame.volume(),
            admits_strays: false,
        }
    }

    /// Lets points lie outside a box, where they count as being on its boundary.
    pub fn admitting_strays(self) -> Self {
        Self { admits_strays: true, ..self }
    }

    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    pub fn frame(&self) -> &Cuboid<D> {
        &self.frame
    }

    /// The frame in the user's coordinates.
    pub fn original_frame(&self) -> &Cuboid<D> {
        &self.original_frame
    }

    /// The local coordinates of one of the user's places.
    #[inline]
    pub fn local(&self, place: [f64; D]) -> [f64; D] {
        let centre = centre(&self.original_frame);
        from_fn(|axis| place[axis] - centre[axis])
    }

    /// Whether one of the user's places is in the window. A polygon includes its boundary.
    #[inline]
    pub fn contains(&self, place: [f64; D]) -> bool {
        let margin = if matches!(self.shape, Shape::Mask(_)) { 0.0 } else { self.resolution() };
        let local = self.local(place);
        self.frame.signed_boundary_distance(local) >= -self.resolution()
            && self.reaches(self.frame.clamp(local), margin)
    }

    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// Distances closer than this are equal: the user's coordinates cannot tell them apart.
    pub fn resolution(&self) -> f64 {
        4.0 * f64::EPSILON * self.original_frame.magnitude()
    }

    /// How far outside a point may be and still count as on the boundary. Clipping libraries round
    /// vertices to about nine digits.
    pub fn boundary_margin(&self) -> f64 {
        1e-7 * self.frame.magnitude() + self.resolution()
    }

    /// Moves places to local coordinates, wherever they are.
    pub fn centred(&self, places: Points<D>) -> Points<D> {
        places.shifted(to_centre(&self.original_frame))
    }

    /// Moves a user's points to local coordinates, and checks that all are in the window.
    pub fn localise(&self, points: Points<D>, control: &Control) -> Result<Points<D>> {
        let points = self.centred(points);
        let margin = self.boundary_margin();
        if matches!(self.shape, Shape::Cuboid) {
            let bounds = Cuboid::around(points.iter());
            if self.admits_strays
                || (self.reaches(bounds.low, margin) && self.reaches(bounds.high, margin))
            {
                return Ok(points);
            }
        }
        let outside = map_indices(points.len(), control, |i| !self.reaches(points.get(i), margin))?;
        match outside.iter().position(|&outside| outside) {
            None => Ok(points),
            Some(first) => {
                let count = outside.iter().filter(|&&outside| outside).count();
                Err(Error::PointsOutside { count, first })
            }
        }
    }

    /// Moves points back to the user's coordinates. Rounding cannot take them out of the frame.
    pub fn globalise(&self, mut points: Points<D>) -> Points<D> {
        let Cuboid { low, high } = self.original_frame;
        for (axis, values) in points.axes.iter_mut().enumerate() {
            let (shift, low, high) = (centre(&self.original_frame)[axis], low[axis], high[axis]);
            values.iter_mut().for_each(|value| *value = (*value + shift).clamp(low, high));
        }
        points
    }

    pub fn globalise_pieces(&self, pieces: Vec<Points<D>>) -> Vec<Points<D>> {
        pieces.into_par_iter().map(|piece| self.globalise(piece)).collect()
    }

    /// The local coordinates in `other` of a point given in this window's.
    pub fn seen_from(&self, other: &Self, point: [f64; D]) -> [f64; D] {
        let (own, others) = (centre(&self.original_frame), centre(&other.original_frame));
        from_fn(|axis| point[axis] + (own[axis] - others[axis]))
    }

    /// Whether a point of this window is in its `part`.
    pub fn has_in(&self, part: &Self, point: [f64; D]) -> bool {
        part.reaches(self.seen_from(part, point), self.resolution())
    }

    /// Whether `point` is inside the window or within `margin` of it.
    #[inline]
    pub fn reaches(&self, point: [f64; D], margin: f64) -> bool {
        self.frame.signed_boundary_distance(point) >= -margin
            && match &self.shape {
                Shape::Cuboid => true,
                Shape::Mask(mask) => mask.reaches(planar(&point), margin),
                Shape::Polygon(polygon) => {
                    let near = || !polygon.is_clear_by(planar(&point), margin);
                    polygon.contains(planar(&point)) || (margin > 0.0 && near())
                }
            }
    }

    /// The distance from a point of the window to its boundary.
    #[inline(always)]
    pub fn boundary_distance(&self, point: [f64; D]) -> f64 {
        match &self.shape {
            Shape::Cuboid => self.frame.signed_boundary_distance(point).max(0.0),
            Shape::Polygon(polygon) => polygon.boundary_distance(planar(&point)),
            Shape::Mask(mask) => {
                let image = mask.boundary_distances();
                image.at(image.pixel_of(planar(&point)))
            }
        }
    }

    /// The same, but perhaps infinite where it exceeds `reach`, which is quicker to find in a polygon.
    #[inline(always)]
    pub fn boundary_distance_within(&self, point: [f64; D], reach: f64) -> f64 {
        match &self.shape {
            Shape::Polygon(polygon) if polygon.is_clear_by(planar(&point), reach) => f64::INFINITY,
            _ => self.boundary_distance(point),
        }
    }

    /// The same for the user's places. In a box it is taken in their own coordinates, so that a point at
    /// just the width of a border is not moved across it by rounding.
    pub fn boundary_distances_of(
        &self,
        places: &Points<D>,
        reach: f64,
        control: &Control,
    ) -> Result<Vec<f64>> {
        map_indices(places.len(), control, |index| match self.shape {
            Shape::Cuboid => {
                self.original_frame.signed_boundary_distance(places.get(index)).max(0.0)
            }
            _ => self.boundary_distance_within(self.local(places.get(index)), reach),
        })
    }

    /// Maps uniform points of the unit cube to uniform points of the window.
    #[inline(always)]
    pub fn point_at(&self, fractions: [f64; D]) -> [f64; D] {
        let placed = match &self.shape {
            Shape::Cuboid => return self.frame.point_at(fractions),
            Shape::Polygon(polygon) => polygon.point_at(planar(&fractions)),
            Shape::Mask(mask) => mask.point_at(planar(&fractions)),
        };
        from_fn(|axis| placed[axis])
    }

    /// Closed rings of edges that enclose a planar window.
    pub fn edges(&self) -> Vec<Segment> {
        match &self.shape {
            Shape::Polygon(polygon) => polygon.edges().to_vec(),
            Shape::Mask(mask) => mask.edges(),
            Shape::Cuboid => {
                let ([left, bottom], [right, top]) =
                    (planar(&self.frame.low), planar(&self.frame.high));
                Segment::ring(&[[left, bottom], [right, bottom], [right, top], [left, top]])
                    .collect()
            }
        }
    }

    /// For each of the increasing `distances`, the volume of `part` (by default the whole window) that lies further
    /// than that from this window's boundary.
    pub fn eroded_volumes(
        &self,
        part: Option<&Self>,
        distances: &[f64],
        control: &Control,
    ) -> Result<Vec<f64>> {
        let reach = distances[distances.len() - 1] + 2.0 * self.resolution();
        let mut sampled = match (&self.shape, part) {
            (Shape::Cuboid, None) => {
                return Ok(distances.iter().map(|&r| self.frame.eroded_volume(r)).collect());
            }
            (Shape::Mask(mask), None) => {
                let pixels = mask.boundary_distances().values.iter().zip(&mask.image().values);
                pixels.filter_map(|(&r, &inside)| inside.then_some(r)).collect()
            }
            _ => self.sample_boundary_distances(part.unwrap_or(self), reach, control)?,
        };
        sampled.sort_unstable_by(f64::total_cmp);
        let each = part.unwrap_or(self).volume / sampled.len() as f64;
        let within = |r: f64| sampled.partition_point(|&d| d <= r + self.resolution());
        Ok(distances.iter().map(|&r| (sampled.len() - within(r)) as f64 * each).collect())
    }

    /// Boundary distances on a lattice rule over `part`, which is far more even than random points
    /// and, unlike pixels, fills a thin window as well as a round one.
    fn sample_boundary_distances(
        &self,
        part: &Self,
        reach: f64,
        control: &Control,
    ) -> Result<Vec<f64>> {
        const SAMPLES: usize = 1 << 16;
        let irrational = |axis: usize| ((4.0 + (axis * axis) as f64).sqrt() - axis as f64) / 2.0;
        map_indices(SAMPLES, control, |index| {
            let count = index as f64 + 0.5;
            let fractions = from_fn(|axis| match axis {
                0 => count / SAMPLES as f64,
                _ => (count * irrational(axis)).fract(),
            });
            self.boundary_distance_within(part.seen_from(self, part.point_at(fractions)), reach)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{picture_frame, uniform_points};

    #[test]
    fn knows_a_polygon_with_a_hole() {
        let window = picture_frame();
        assert_eq!(window.volume(), 96.0);
        assert!(window.reaches([3.0, 0.0], 0.0) && !window.reaches([0.5, 0.0], 0.0));
        assert!(window.reaches([1.0, 0.5], 1e-9) && window.reaches([5.0, 5.0], 1e-9));
        assert_eq!(window.boundary_distance([2.5, 0.0]), 1.5);
    }

    #[test]
    fn places_points_inside_only() {
        let window = picture_frame();
        let points = uniform_points(&window, 5000, 1);
        assert!(points.iter().all(|point| window.reaches(point, 0.0)));
    }

    #[test]
    fn erodes_a_polygon_as_the_formula_does() {
        let distances = [0.0, 0.3, 1.0, 1.9];
        let found = picture_frame().eroded_volumes(None, &distances, &Control::default());
        for (r, found) in distances.iter().zip(found.unwrap()) {
            let exact = (10.0 - 2.0 * r).powi(2) - (4.0 + 8.0 * r + std::f64::consts::PI * r * r);
            assert!((found - exact).abs() < 0.03, "{found} for {exact}");
        }
    }
}
