//! Boxes with sides along the axes, in any dimension.

use std::array::from_fn;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cuboid<const D: usize> {
    pub low: [f64; D],
    pub high: [f64; D],
}

impl<const D: usize> Cuboid<D> {
    /// The smallest box that holds `points`. With none, `low` exceeds `high`.
    #[inline]
    pub fn around(points: impl Iterator<Item = [f64; D]>) -> Self {
        let (mut low, mut high) = ([f64::INFINITY; D], [f64::NEG_INFINITY; D]);
        for point in points {
            for axis in 0..D {
                // Plain comparisons: `f64::min` also handles NaN, at twice the cost.
                let value = point[axis];
                low[axis] = if value < low[axis] { value } else { low[axis] };
                high[axis] = if value > high[axis] { value } else { high[axis] };
            }
        }
        Self { low, high }
    }

    /// The same box, for code that has found its dimension to be `N`.
    pub fn recast<const N: usize>(&self) -> Cuboid<N> {
        Cuboid { low: from_fn(|axis| self.low[axis]), high: from_fn(|axis| self.high[axis]) }
    }

    pub fn sides(&self) -> [f64; D] {
        from_fn(|axis| self.high[axis] - self.low[axis])
    }

    pub fn volume(&self) -> f64 {
        self.eroded_volume(0.0)
    }

    /// The volume of the part that is further than `distance` from the boundary.
    pub fn eroded_volume(&self, distance: f64) -> f64 {
        let eroded = self.sides().map(|side| (side - 2.0 * distance).max(0.0));
        eroded.iter().product()
    }

    /// The distance to the nearest face: negative outside.
    #[inline]
    pub fn signed_boundary_distance(&self, point: [f64; D]) -> f64 {
        let least = |a: f64, b: f64| if a < b { a } else { b };
        let along =
            |axis: usize| least(point[axis] - self.low[axis], self.high[axis] - point[axis]);
        (1..D).map(along).fold(along(0), least)
    }

    /// The point at these fractions of the sides.
    #[inline]
    pub fn point_at(&self, fractions: [f64; D]) -> [f64; D] {
        let sides = self.sides();
        from_fn(|axis| self.low[axis] + fractions[axis] * sides[axis])
    }

    #[inline]
    pub fn clamp(&self, point: [f64; D]) -> [f64; D] {
        from_fn(|axis| point[axis].max(self.low[axis]).min(self.high[axis]))
    }

    pub fn shifted(&self, offset: [f64; D]) -> Self {
        Self {
            low: from_fn(|axis| self.low[axis] + offset[axis]),
            high: from_fn(|axis| self.high[axis] + offset[axis]),
        }
    }

    /// The box with `margin` added on every side.
    pub fn grown(&self, margin: f64) -> Self {
        Self { low: self.low.map(|end| end - margin), high: self.high.map(|end| end + margin) }
    }

    /// The largest absolute coordinate, which sets the rounding error of everything inside.
    pub fn magnitude(&self) -> f64 {
        let corners = self.low.iter().chain(&self.high);
        corners.fold(0.0, |largest, value| value.abs().max(largest))
    }
}
