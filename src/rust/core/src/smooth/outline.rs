//! A round kernel's mass inside a polygon, as a sum over the edges that it reaches.
//!
//! Each edge and the kernel's centre make a triangle, whose signed mass is an integral along the edge.

use super::Profile;
use crate::geometry::{Polygon, Segment};
use std::f64::consts::TAU;

pub struct Outline {
    polygon: Polygon,
    profile: Profile,
}

/// The signed distance from `centre` to an edge's line, and how far along that line its ends are.
fn view(edge: &Segment, centre: [f64; 2]) -> (f64, [f64; 2]) {
    let [dx, dy] = edge.step().map(|part| part / edge.length());
    let [start, end] = [edge.from, edge.to].map(|[x, y]| [x - centre[0], y - centre[1]]);
    let along = [start, end].map(|[x, y]| x * dx + y * dy);
    let [x, y] = if along[0].abs() < along[1].abs() { start } else { end };
    (x * dy - y * dx, along)
}

fn subtended(gap: f64, [start, end]: [f64; 2]) -> f64 {
    gap.signum() * (end.atan2(gap.abs()) - start.atan2(gap.abs()))
}

impl Outline {
    /// `edges` are in coordinates where the kernel is standard.
    pub fn new(edges: Vec<Segment>, profile: Profile) -> Self {
        Self { polygon: Polygon::from_edges(edges), profile }
    }

    /// The kernel's mass within a distance, over the square of that distance.
    fn mass_per_square(&self, squared: f64) -> f64 {
        match self.profile {
            Profile::Gaussian => -(-squared / 2.0).exp_m1() / squared.max(f64::MIN_POSITIVE),
            Profile::Polynomial(power) => (0..=power).map(|k| (1.0 - squared).powi(k.into())).sum(),
        }
    }

    /// Gauss's rule of three points on short panels, which is exact for the polynomial kernels.
    fn along_edge(&self, gap: f64, [start, end]: [f64; 2]) -> f64 {
        const RULE: [(f64, f64); 3] =
            [(0.1127016653792583, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.8872983346207417, 5.0 / 18.0)];
        let panels = (2.0 * (end - start)) as usize + 1;
        let width = (end - start) / panels as f64;
        let terms = (0..panels).flat_map(|panel| {
            RULE.map(|(node, weight)| (start + (panel as f64 + node) * width, weight))
        });
        let mass = |along: f64| self.mass_per_square(gap * gap + along * along);
        gap * width * terms.map(|(along, weight)| weight * mass(along)).sum::<f64>()
    }

    pub fn mass(&self, centre: [f64; 2]) -> f64 {
        let reach: f64 = if self.profile == Profile::Gaussian { 6.5 } else { 1.0 };
        // On the boundary, only the edges themselves can say what angle the window fills.
        let mut angle = if self.polygon.is_clear_by(centre, 1e-6) {
            TAU * f64::from(self.polygon.contains(centre))
        } else {
            let views = self.polygon.edges().iter().map(|edge| view(edge, centre));
            views.map(|(gap, ends)| subtended(gap, ends)).sum()
        };
        for edge in self.polygon.edges_within(centre, reach) {
            let (gap, ends) = view(edge, centre);
            let half_chord = (reach * reach - gap * gap).max(0.0).sqrt();
            let ends = ends.map(|end| end.clamp(-half_chord, half_chord));
            angle += self.along_edge(gap, ends) - subtended(gap, ends);
        }
        angle / TAU
    }
}
