//! Directed line segments: the edges of planar windows.

use super::Cuboid;
use rstar::{PointDistance, RTreeObject, AABB};

/// An edge, with the window on its left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Segment {
    pub from: [f64; 2],
    pub to: [f64; 2],
}

/// A linear map of the plane, as the rows of its matrix.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LinearMap(pub [[f64; 2]; 2]);

impl LinearMap {
    pub const IDENTITY: Self = Self([[1.0, 0.0], [0.0, 1.0]]);

    #[inline]
    pub fn apply(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        self.0.map(|row| row[0] * x + row[1] * y)
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self(self.0.map(|row| row.map(|value| value * factor)))
    }

    pub fn determinant(&self) -> f64 {
        self.0[0][0] * self.0[1][1] - self.0[0][1] * self.0[1][0]
    }

    /// The images of `edges`. The determinant must be positive to keep the window on their left.
    pub fn apply_to_edges(&self, edges: &[Segment]) -> Vec<Segment> {
        let image =
            |edge: &Segment| Segment { from: self.apply(edge.from), to: self.apply(edge.to) };
        edges.iter().map(image).collect()
    }
}

impl Segment {
    /// The edges of a closed ring of vertices. Repeated vertices give no edge.
    pub fn ring(vertices: &[[f64; 2]]) -> impl Iterator<Item = Self> + '_ {
        let ends = vertices.iter().zip(vertices.iter().cycle().skip(1));
        ends.filter(|(from, to)| from != to).map(|(&from, &to)| Self { from, to })
    }

    /// The smallest box around closed rings of edges.
    pub fn bounds(edges: &[Self]) -> Cuboid<2> {
        Cuboid::around(edges.iter().map(|edge| edge.from))
    }

    #[inline]
    pub fn step(&self) -> [f64; 2] {
        [self.to[0] - self.from[0], self.to[1] - self.from[1]]
    }

    pub fn length(&self) -> f64 {
        let [dx, dy] = self.step();
        dx.hypot(dy)
    }

    pub fn bottom(&self) -> f64 {
        self.from[1].min(self.to[1])
    }

    pub fn top(&self) -> f64 {
        self.from[1].max(self.to[1])
    }

    /// Where a segment that is not horizontal reaches height `y`.
    #[inline]
    pub fn x_at(&self, y: f64) -> f64 {
        let [dx, dy] = self.step();
        self.from[0] + dx * ((y - self.from[1]) / dy)
    }
}

impl RTreeObject for Segment {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.from, self.to)
    }
}

impl PointDistance for Segment {
    #[inline]
    fn distance_2(&self, point: &[f64; 2]) -> f64 {
        let [dx, dy] = self.step();
        let (x, y) = (point[0] - self.from[0], point[1] - self.from[1]);
        let along = ((x * dx + y * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
        (x - along * dx).powi(2) + (y - along * dy).powi(2)
    }
}
