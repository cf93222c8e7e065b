//! Distances at which a potential jumps. They are kept as the largest squared distance that is within each.

use super::pairwise::peak;

/// A pair at exactly the `radius` is within it, unless it `is_open`. It is negative if there is no radius.
pub(super) fn squared_limit(radius: f64, is_open: bool) -> f64 {
    if radius.is_nan() || radius <= 0.0 {
        return -1.0;
    }
    let mut limit = radius * radius;
    while is_open && limit > 0.0 && limit.sqrt() >= radius {
        limit = f64::from_bits(limit.to_bits() - 1);
    }
    limit
}

pub(super) fn radius_of(limit: f64) -> f64 {
    limit.max(0.0).sqrt()
}

/// A radius for each two types. A single one serves for all.
pub(super) struct Radii {
    pub types: usize,
    pub limits: Vec<f64>,
}

impl Radii {
    /// `radii` is a square matrix, with a column for each type of the new point and NaN for none.
    pub fn new(radii: &[f64], is_open: bool) -> Self {
        let limits = radii.iter().map(|&radius| squared_limit(radius, is_open)).collect();
        Self { types: radii.len().isqrt(), limits }
    }

    #[inline(always)]
    pub fn cell(&self, [one, other]: [u32; 2]) -> usize {
        if self.types == 1 {
            0
        } else {
            one as usize * self.types + other as usize
        }
    }

    pub fn range(&self) -> f64 {
        radius_of(peak(self.limits.iter().copied()))
    }

    /// The least radius between points of the same type, counting those that are not `hard` as zero.
    pub fn exclusion(&self, hard: impl Fn(usize) -> bool) -> f64 {
        let radius = |cell| if hard(cell) { radius_of(self.limits[cell]) } else { 0.0 };
        (0..self.types).map(|kind| radius(kind * (self.types + 1))).fold(f64::INFINITY, f64::min)
    }
}
