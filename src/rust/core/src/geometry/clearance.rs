//! A coarse map of a polygon, which answers for most places without a look at any edge.

use super::Segment;

/// Square cells that cover the polygon.
#[derive(Debug)]
pub struct Clearance {
    low: [f64; 2],
    side: f64,
    size: [usize; 2],
    /// How many rows or columns each cell is from the nearest that an edge may touch.
    steps: Vec<u16>,
    inside: Vec<bool>,
}

impl Clearance {
    pub fn new(edges: &[Segment], contains: impl Fn([f64; 2]) -> bool) -> Self {
        let bounds = Segment::bounds(edges);
        let side = bounds.sides().into_iter().fold(0.0, f64::max)
            / (16.0 * (edges.len() as f64).sqrt()).min(256.0);
        let size = bounds.sides().map(|length| (length / side) as usize + 1);
        let cells = size[0] * size[1];
        let mut map = Self {
            low: bounds.low,
            side,
            size,
            steps: vec![u16::MAX; cells],
            inside: vec![false; cells],
        };
        edges.iter().for_each(|edge| map.mark(edge));
        map.spread();
        for cell in (0..cells).filter(|&cell| map.steps[cell] > 0) {
            let [column, row] = [cell / size[1], cell % size[1]];
            let centre =
                [map.low[0] + (column as f64 + 0.5) * side, map.low[1] + (row as f64 + 0.5) * side];
            // No edge runs between two clear cells that touch.
            map.inside[cell] = if row > 0 && map.steps[cell - 1] > 0 {
                map.inside[cell - 1]
            } else {
                contains(centre)
            };
        }
        map
    }

    #[inline]
    fn along(&self, axis: usize, value: f64) -> usize {
        (((value - self.low[axis]) / self.side) as u32 as usize).min(self.size[axis] - 1)
    }

    /// Marks the cells that the box around each short piece of the edge meets.
    fn mark(&mut self, edge: &Segment) {
        let pieces = (edge.length() / self.side) as usize + 1;
        for piece in 0..pieces {
            let [columns, rows] = [0, 1].map(|axis| {
                let [a, b] = [piece, piece + 1]
                    .map(|end| edge.from[axis] + edge.step()[axis] * end as f64 / pieces as f64);
                let rounding = 1e-6 * self.side;
                self.along(axis, a.min(b) - rounding)..=self.along(axis, a.max(b) + rounding)
            });
            columns.for_each(|column| self.steps[column * self.size[1]..][rows.clone()].fill(0));
        }
    }

    /// Two sweeps in opposite directions, each passing the counts on to the cells ahead.
    fn spread(&mut self) {
        let rows = self.size[1];
        for _ in 0..2 {
            for cell in 0..self.steps.len() {
                let (row, mut least) = (cell % rows, u16::MAX);
                if cell >= rows {
                    let behind = &self.steps[cell - rows - row..]
                        [row.saturating_sub(1)..(row + 2).min(rows)];
                    least = behind.iter().copied().fold(least, u16::min);
                }
                least = if row > 0 { least.min(self.steps[cell - 1]) } else { least };
                self.steps[cell] = self.steps[cell].min(least.saturating_add(1));
            }
            self.steps.reverse();
        }
    }

    /// For a place in a clear cell: whether it is inside, and a distance that the boundary is beyond.
    #[inline]
    pub fn at(&self, point: [f64; 2]) -> Option<(bool, f64)> {
        let is_covered = |axis: usize| {
            (0.0..self.size[axis] as f64 * self.side).contains(&(point[axis] - self.low[axis]))
        };
        let cell = self.along(0, point[0]) * self.size[1] + self.along(1, point[1]);
        let steps = self.steps[cell];
        (steps > 0 && is_covered(0) && is_covered(1))
            .then(|| (self.inside[cell], f64::from(steps - 1) * self.side))
    }
}

#[cfg(test)]
mod tests {
    use super::super::Polygon;
    use crate::testing::{uniform_points, unit_cube};

    #[test]
    fn a_star_is_mapped_as_its_edges_say() {
        let vertex = |k: u32| {
            let (sin, cos) = (f64::from(k) * std::f64::consts::TAU / 14.0).sin_cos();
            let radius = [0.45, 0.15][k as usize % 2];
            [radius * cos, radius * sin]
        };
        let star = Polygon::new(&[(0..14).map(vertex).collect()]);
        for point in uniform_points(&unit_cube(), 20_000, 1).iter() {
            assert_eq!(star.contains(point), star.has_odd_crossings(point));
            let distance = star.boundary_distance(point);
            assert!(
                !star.is_clear_by(point, 1.001 * distance)
                    && star.is_clear_by(point, 0.999 * distance)
            );
        }
    }
}
