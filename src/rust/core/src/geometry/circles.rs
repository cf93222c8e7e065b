//! How much of a circle or sphere lies outside a window: the geometry of Ripley's isotropic correction.

use super::arcs::{inside_rectangle, Line};
use super::spheres::{inside_box, inside_interval};
use super::{planar, Cuboid, Polygon, Segment, Shape, Window};
use crate::points::squared_distance;
use crate::simd::{angle, padded, Lanes, WIDTH};
use std::f64::consts::TAU;

/// Measures circles about one centre after another. It holds working space, so each thread has one.
pub enum Circles<'w> {
    Rectangle { frame: Cuboid<2>, reach: f64 },
    Polygon(Box<PolygonCircles<'w>>),
    Interval { frame: Cuboid<1>, margin: f64 },
    Box { frame: Cuboid<3>, reach: f64 },
}

impl<'w> Circles<'w> {
    /// For radii up to `reach`. Gives `None` for a mask, and beyond three dimensions.
    pub fn new<const D: usize>(window: &'w Window<D>, reach: f64) -> Option<Self> {
        let frame = window.frame();
        match window.shape() {
            Shape::Cuboid if D == 1 => {
                Some(Self::Interval { frame: frame.recast(), margin: window.resolution() })
            }
            Shape::Cuboid if D == 2 => Some(Self::Rectangle { frame: frame.recast(), reach }),
            Shape::Cuboid if D == 3 => Some(Self::Box { frame: frame.recast(), reach }),
            Shape::Polygon(polygon) => {
                let circles = PolygonCircles::new(polygon, reach, window.boundary_margin());
                Some(Self::Polygon(Box::new(circles)))
            }
            _ => None,
        }
    }

    /// The most neighbours to take at once. A polygon's edges are measured once per batch.
    pub fn batch_len(&self) -> usize {
        if matches!(self, Self::Polygon(_)) {
            1 << 14
        } else {
            512
        }
    }

    /// Writes the share of each circle that lies inside the window. `boundary_distance` is the centre's distance
    /// to the boundary. `squared` fills whole vectors with squared radii up to the reach.
    #[inline(always)]
    pub fn shares_inside<V: Lanes>(
        &mut self,
        centre: &[f64],
        boundary_distance: f64,
        squared: &[f64],
        shares: &mut [f64],
    ) {
        match self {
            Self::Rectangle { frame, reach } => {
                inside_rectangle::<V>(frame, planar(centre), *reach, squared, shares)
            }
            Self::Polygon(circles) => {
                circles.shares_inside::<V>(planar(centre), boundary_distance, squared, shares)
            }
            Self::Interval { frame, margin } => {
                inside_interval(frame, *margin, centre, squared, shares)
            }
            Self::Box { frame, reach } => inside_box::<V>(frame, centre, *reach, squared, shares),
        }
    }
}

/// The angle outside a polygon is the signed sum, over its edges, of the angle that the part of the
/// edge within the circle subtends. Each term is continuous in the radius, so circles through
/// vertices and along edges need no special case.
pub struct PolygonCircles<'w> {
    polygon: &'w Polygon,
    reach: f64,
    boundary_margin: f64,
    /// The edges that can matter to any centre close to `anchor`.
    nearby: Vec<EdgeGroup>,
    anchor: [f64; 2],
    ladder: Ladder,
}

impl<'w> PolygonCircles<'w> {
    fn new(polygon: &'w Polygon, reach: f64, boundary_margin: f64) -> Self {
        Self {
            polygon,
            reach,
            boundary_margin,
            nearby: Vec::new(),
            anchor: [f64::INFINITY; 2],
            ladder: Ladder::default(),
        }
    }

    /// Centres come in spatial order, so one search of the tree serves many.
    fn look_around(&mut self, centre: [f64; 2]) {
        let leeway = self.reach / 4.0;
        if squared_distance(centre, self.anchor) > leeway * leeway {
            self.anchor = centre;
            let edges: Vec<Segment> =
                self.polygon.edges_within(centre, self.reach + leeway).copied().collect();
            self.nearby = edges.chunks(WIDTH).map(EdgeGroup::new).collect();
        }
    }

    #[inline(always)]
    fn shares_inside<V: Lanes>(
        &mut self,
        centre: [f64; 2],
        boundary_distance: f64,
        squared: &[f64],
        shares: &mut [f64],
    ) {
        self.look_around(centre);
        let furthest = self.reach * self.reach;
        self.ladder.sort(squared, boundary_distance * boundary_distance, furthest);
        for group in &self.nearby {
            let view = group.seen_from::<V>(centre);
            for lane in 0..group.len {
                if view.nearest[lane] < furthest {
                    self.ladder.add_edge::<V>(&view, lane);
                }
            }
        }
        let on_boundary = boundary_distance <= self.boundary_margin;
        let start = if on_boundary { TAU - self.winding_angle::<V>(centre) } else { 0.0 };
        self.ladder.unsort(start, shares);
    }

    /// The angle that the window fills at `centre`: a full turn inside, less on the boundary.
    #[inline(always)]
    fn winding_angle<V: Lanes>(&self, centre: [f64; 2]) -> f64 {
        let mut total = 0.0;
        for edges in self.polygon.edges().chunks(WIDTH) {
            let view = EdgeGroup::new(edges).seen_from::<V>(centre);
            for lane in 0..edges.len() {
                total += view.whole_angle(lane);
            }
        }
        total
    }
}

/// Up to one vector's worth of edges.
struct EdgeGroup {
    len: usize,
    from: [[f64; WIDTH]; 2],
    to: [[f64; WIDTH]; 2],
    direction: [[f64; WIDTH]; 2],
}

/// A group of edges as seen from a centre. Angles run from the perpendicular to each edge's line.
struct EdgeView {
    /// The distance to the line: positive if the centre is on the window's side of it.
    gap: [f64; WIDTH],
    start_angle: [f64; WIDTH],
    end_angle: [f64; WIDTH],
    /// Squared distances to the nearest and furthest points of the edge.
    nearest: [f64; WIDTH],
    furthest: [f64; WIDTH],
}

impl EdgeView {
    #[inline(always)]
    fn whole_angle(&self, lane: usize) -> f64 {
        self.gap[lane].signum() * (self.end_angle[lane] - self.start_angle[lane])
    }
}

impl EdgeGroup {
    fn new(edges: &[Segment]) -> Self {
        let column = |value: &dyn Fn(&Segment, usize) -> f64| {
            [0, 1].map(|axis| {
                std::array::from_fn(|lane| value(&edges[lane.min(edges.len() - 1)], axis))
            })
        };
        Self {
            len: edges.len(),
            from: column(&|edge, axis| edge.from[axis]),
            to: column(&|edge, axis| edge.to[axis]),
            direction: column(&|edge, axis| edge.step()[axis] / edge.length()),
        }
    }

    /// A vertex's distance along each edge's line and across it, from `centre`.
    #[inline(always)]
    fn project<V: Lanes>(&self, vertex: &[[f64; WIDTH]; 2], centre: [f64; 2]) -> (V, V) {
        let x = V::from_array(vertex[0]) - V::splat(centre[0]);
        let y = V::from_array(vertex[1]) - V::splat(centre[1]);
        let (dx, dy) = (V::from_array(self.direction[0]), V::from_array(self.direction[1]));
        (x * dx + y * dy, x * dy - y * dx)
    }

    #[inline(always)]
    fn seen_from<V: Lanes>(&self, centre: [f64; 2]) -> EdgeView {
        let zero = V::splat(0.0);
        let (start, gap_at_start) = self.project::<V>(&self.from, centre);
        let (end, gap_at_end) = self.project::<V>(&self.to, centre);
        // The nearer vertex gives the smaller rounding error, and none for a centre on that vertex.
        let gap = V::select(start.abs().less_than(end.abs()), gap_at_start, gap_at_end);
        let closest = start.max(zero - end).max(zero);
        let remotest = start.abs().max(end.abs());
        EdgeView {
            gap: gap.to_array(),
            start_angle: signed_angle(start, gap.abs()).to_array(),
            end_angle: signed_angle(end, gap.abs()).to_array(),
            nearest: (closest * closest + gap * gap).to_array(),
            furthest: (remotest * remotest + gap * gap).to_array(),
        }
    }
}

#[inline(always)]
fn signed_angle<V: Lanes>(along: V, gap: V) -> V {
    let (size, zero) = (angle(along.abs(), gap), V::splat(0.0));
    V::select(along.less_than(zero), zero - size, size)
}

/// Squared radii sorted into rungs, so that an edge is measured only against the circles that may cross it.
#[derive(Default)]
struct Ladder {
    lowest: f64,
    rungs_per_unit: f64,
    /// Where each rung starts in `radii`, and where the last one ends.
    starts: Vec<u32>,
    /// The position in `radii` of each radius as it was given.
    positions: Vec<u32>,
    radii: Vec<f64>,
    /// Angles from the edges that each circle may cross.
    crossed: Vec<f64>,
    /// Angles from edges wholly inside this circle and all later ones.
    enclosed: Vec<f64>,
}

impl Ladder {
    #[inline(always)]
    fn rung(&self, radius: f64) -> usize {
        (((radius - self.lowest) * self.rungs_per_unit) as u32 as usize).min(self.starts.len() - 2)
    }

    #[inline(always)]
    fn sort(&mut self, radii: &[f64], lowest: f64, highest: f64) {
        let len = radii.len();
        self.lowest = lowest;
        self.rungs_per_unit = len as f64 / (highest - lowest).max(f64::MIN_POSITIVE);
        refill(&mut self.starts, len + 2, 0);
        refill(&mut self.radii, len + WIDTH, highest);
        refill(&mut self.crossed, len + WIDTH, 0.0);
        refill(&mut self.enclosed, len + WIDTH, 0.0);
        refill(&mut self.positions, len, 0);
        for index in 0..len {
            let rung = self.rung(radii[index]);
            self.positions[index] = rung as u32;
            self.starts[rung] += 1;
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        for (position, &radius) in self.positions.iter_mut().zip(radii) {
            let start = &mut self.starts[*position as usize];
            *start -= 1;
            *position = *start;
            self.radii[*start as usize] = radius;
        }
    }

    #[inline(always)]
    fn add_edge<V: Lanes>(&mut self, view: &EdgeView, lane: usize) {
        // Starting on a whole vector lets each load take over the last edge's store directly.
        let first = self.starts[self.rung(view.nearest[lane])] as usize / WIDTH * WIDTH;
        let last = padded(self.starts[self.rung(view.furthest[lane]) + 1] as usize);
        let (line, sign) = (Line::new(view.gap[lane].abs()), V::splat(view.gap[lane].signum()));
        let (start, end) = (V::splat(view.start_angle[lane]), V::splat(view.end_angle[lane]));
        let zero = V::splat(0.0);
        for at in (first..last).step_by(WIDTH) {
            let arc = line.half_arc(V::load(&self.radii, at));
            let within = (end.min(arc) - start.max(zero - arc)).max(zero);
            (V::load(&self.crossed, at) + sign * within).store(&mut self.crossed, at);
        }
        self.enclosed[last] += view.whole_angle(lane);
    }

    #[inline(always)]
    fn unsort(&mut self, start: f64, shares: &mut [f64]) {
        let mut enclosed = start;
        for (crossed, step) in self.crossed.iter_mut().zip(&self.enclosed) {
            enclosed += step;
            *crossed += enclosed;
        }
        for (share, &position) in shares.iter_mut().zip(&self.positions) {
            *share = 1.0 - self.crossed[position as usize] * (1.0 / TAU);
        }
    }
}

fn refill<T: Copy>(values: &mut Vec<T>, len: usize, value: T) {
    values.clear();
    values.resize(len, value);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Portable;
    use crate::testing::{picture_frame, polygon, uniform_points};

    fn angles_outside(window: &Window<2>, centre: [f64; 2]) -> (Vec<f64>, Vec<f64>) {
        let boundary_distance = window.boundary_distance(centre);
        let radii: Vec<f64> = (1..=24)
            .rev()
            .map(|k| boundary_distance + (12.0 - boundary_distance) * f64::from(k) / 24.0)
            .collect();
        let mut shares = vec![0.0; radii.len()];
        let mut circles = Circles::new(window, 12.0).unwrap();
        let squared: Vec<f64> = radii.iter().map(|radius| radius * radius).collect();
        circles.shares_inside::<Portable>(&centre, boundary_distance, &squared, &mut shares);
        (radii, shares.iter().map(|share| TAU * (1.0 - share)).collect())
    }

    #[test]
    fn agree_with_walking_round_the_circle() {
        const STEPS: usize = 20_000;
        let window = picture_frame();
        let on_boundary = [[5.0, 5.0], [1.0, 1.0], [-1.0, 0.3], [2.0, -5.0]];
        for [x, y] in uniform_points(&window, 10, 3).iter().chain(on_boundary) {
            let (radii, found) = angles_outside(&window, [x, y]);
            for (radius, found) in radii.iter().zip(found) {
                let directions =
                    (0..STEPS).map(|k| (TAU * (k as f64 + 0.5) / STEPS as f64).sin_cos());
                let outside = directions.filter(|(sin, cos)| {
                    !window.reaches([x + radius * cos, y + radius * sin], 0.0)
                });
                let expected = TAU * outside.count() as f64 / STEPS as f64;
                assert!((found - expected).abs() < 2e-3, "{found} for {expected}");
            }
        }
    }

    #[test]
    fn agree_between_a_rectangle_and_the_same_polygon() {
        let rectangle = Window::cuboid(Cuboid { low: [0.0, 0.0], high: [10.0, 4.0] });
        let polygon = polygon(&[&[[0.0, 0.0], [10.0, 0.0], [10.0, 4.0], [0.0, 4.0]]]);
        for centre in uniform_points(&rectangle, 50, 4).iter().chain([[5.0, 2.0], [-5.0, 0.7]]) {
            for (a, b) in
                angles_outside(&rectangle, centre).1.iter().zip(angles_outside(&polygon, centre).1)
            {
                assert!((a - b).abs() < 1e-12);
            }
        }
    }
}
