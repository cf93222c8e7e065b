//! Polygons with any number of pieces and holes.

use super::clearance::Clearance;
use super::trapezoids::Trapezoids;
use super::Segment;
use rstar::{PointDistance, RTree};
use std::sync::OnceLock;

/// A polygon. Each of its indexes is built when first needed.
#[derive(Debug)]
pub struct Polygon {
    edges: Vec<Segment>,
    tree: OnceLock<RTree<Segment>>,
    bands: OnceLock<Bands>,
    clearance: OnceLock<Clearance>,
    trapezoids: OnceLock<Trapezoids>,
}

impl Polygon {
    /// Outer rings run anticlockwise and holes clockwise. Rings do not cross.
    pub fn new(rings: &[Vec<[f64; 2]>]) -> Self {
        Self::from_edges(rings.iter().flat_map(|ring| Segment::ring(ring)).collect())
    }

    pub fn from_edges(edges: Vec<Segment>) -> Self {
        Self {
            edges,
            tree: OnceLock::new(),
            bands: OnceLock::new(),
            clearance: OnceLock::new(),
            trapezoids: OnceLock::new(),
        }
    }

    pub fn edges(&self) -> &[Segment] {
        &self.edges
    }

    pub fn area(&self) -> f64 {
        let strip = |edge: &Segment| (edge.from[0] + edge.to[0]) * edge.step()[1];
        self.edges.iter().map(strip).sum::<f64>() / 2.0
    }

    fn clearance(&self) -> &Clearance {
        self.clearance
            .get_or_init(|| Clearance::new(&self.edges, |point| self.has_odd_crossings(point)))
    }

    /// A point on the boundary may fall on either side.
    pub fn contains(&self, point: [f64; 2]) -> bool {
        self.clearance()
            .at(point)
            .map_or_else(|| self.has_odd_crossings(point), |(inside, _)| inside)
    }

    /// Whether the boundary is further than `distance` from `point`.
    pub fn is_clear_by(&self, point: [f64; 2], distance: f64) -> bool {
        self.clearance().at(point).is_some_and(|(_, least)| least > distance)
            || self.edges_within(point, distance).next().is_none()
    }

    pub(super) fn has_odd_crossings(&self, [x, y]: [f64; 2]) -> bool {
        let bands = self.bands.get_or_init(|| Bands::new(&self.edges));
        let passes_on_right =
            |edge: &&Segment| (edge.from[1] > y) != (edge.to[1] > y) && edge.x_at(y) > x;
        bands.edges_at(y).iter().filter(passes_on_right).count() % 2 == 1
    }

    fn tree(&self) -> &RTree<Segment> {
        self.tree.get_or_init(|| RTree::bulk_load(self.edges.clone()))
    }

    pub fn edges_within(&self, point: [f64; 2], radius: f64) -> impl Iterator<Item = &Segment> {
        self.tree().locate_within_distance(point, radius * radius)
    }

    pub fn boundary_distance(&self, point: [f64; 2]) -> f64 {
        let nearest = self.tree().nearest_neighbor(point);
        nearest.map_or(f64::INFINITY, |edge| edge.distance_2(&point).sqrt())
    }

    /// Maps the unit square onto the polygon, keeping areas in proportion.
    #[inline]
    pub fn point_at(&self, fractions: [f64; 2]) -> [f64; 2] {
        let trapezoids = self.trapezoids.get_or_init(|| Trapezoids::new(&self.edges));
        trapezoids.point_at(fractions)
    }
}

/// Edges filed under the horizontal bands that they cross. A horizontal ray meets one band only,
/// where it would meet a whole row of the tree's nodes.
#[derive(Debug)]
struct Bands {
    bottom: f64,
    per_unit: f64,
    members: Vec<Vec<Segment>>,
}

impl Bands {
    fn new(edges: &[Segment]) -> Self {
        let bounds = Segment::bounds(edges);
        // With bands as tall as the mean edge, each edge is filed about twice.
        let climb: f64 = edges.iter().map(|edge| edge.step()[1].abs()).sum();
        let per_unit = edges.len() as f64 / climb;
        let count = ((bounds.sides()[1] * per_unit) as usize).min(edges.len()) + 1;
        let mut bands = Self { bottom: bounds.low[1], per_unit, members: vec![Vec::new(); count] };
        for edge in edges {
            for band in bands.band(edge.bottom())..=bands.band(edge.top()) {
                bands.members[band].push(*edge);
            }
        }
        bands
    }

    fn band(&self, y: f64) -> usize {
        (((y - self.bottom) * self.per_unit) as usize).min(self.members.len() - 1)
    }

    fn edges_at(&self, y: f64) -> &[Segment] {
        &self.members[self.band(y)]
    }
}
