//! The edges of a window near a place, for interactions that measure areas.

use crate::geometry::{planar, Polygon, Segment, Shape, Window};
use crate::interaction::Outline;
use std::array::from_fn;
use std::sync::OnceLock;

pub(super) struct Edges<'w, const D: usize> {
    window: &'w Window<D>,
    /// For a window that is not a polygon already.
    traced: OnceLock<Polygon>,
}

impl<'w, const D: usize> Edges<'w, D> {
    pub fn new(window: &'w Window<D>) -> Self {
        Self { window, traced: OnceLock::new() }
    }

    /// `place` is in the user's coordinates.
    pub fn seen_from(&self, place: [f64; D]) -> View<'_, D> {
        View { edges: self, place: self.window.local(place) }
    }

    fn polygon(&self) -> &Polygon {
        match self.window.shape() {
            Shape::Polygon(polygon) => polygon,
            _ => self.traced.get_or_init(|| Polygon::from_edges(self.window.edges())),
        }
    }
}

pub(super) struct View<'a, const D: usize> {
    edges: &'a Edges<'a, D>,
    place: [f64; D],
}

impl<const D: usize> Outline for View<'_, D> {
    fn edges_within(&self, radius: f64) -> Vec<Segment> {
        let window = self.edges.window;
        let slack = match window.shape() {
            Shape::Mask(mask) => 2.0 * mask.image().step[0].max(mask.image().step[1]),
            _ => 0.0,
        };
        let is_inside = window.reaches(self.place, window.boundary_margin());
        if !is_inside || window.boundary_distance_within(self.place, radius) > radius + slack {
            return Vec::new();
        }
        let centre = planar(&self.place);
        let seen = |end: [f64; 2]| [end[0] - centre[0], end[1] - centre[1]];
        let edges = self.edges.polygon().edges_within(centre, radius);
        edges.map(|edge| Segment { from: seen(edge.from), to: seen(edge.to) }).collect()
    }

    fn contains(&self, offset: [f64; 2]) -> bool {
        self.edges.window.reaches(from_fn(|axis| self.place[axis] + offset[axis % 2]), 0.0)
    }
}
