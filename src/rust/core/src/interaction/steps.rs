//! Pair potentials that are constant between given distances.

use super::pairwise::peak;
use super::{Limits, PairPotential, Step};

/// Whether a pair at exactly some distance is within it.
#[derive(Debug, Clone, Copy)]
pub enum Ties {
    Within,
    Beyond,
}

impl Ties {
    /// The largest squared distance that is within `radius`. It is negative if there is no radius.
    fn limit(self, radius: f64) -> f64 {
        if radius.is_nan() || radius <= 0.0 {
            return -1.0;
        }
        let mut limit = radius * radius;
        while matches!(self, Self::Beyond) && limit > 0.0 && limit.sqrt() >= radius {
            limit = f64::from_bits(limit.to_bits() - 1);
        }
        limit
    }

    fn limits(self, radii: &[f64]) -> Vec<f64> {
        radii.iter().map(|&radius| self.limit(radius)).collect()
    }
}

fn radius_of(limit: f64) -> f64 {
    limit.max(0.0).sqrt()
}

/// The number of neighbours in each ring. One ring is the Strauss interaction.
pub struct Rings {
    limits: Vec<f64>,
}

impl Rings {
    /// The outer `radii` increase.
    pub fn new(radii: &[f64], ties: Ties) -> Self {
        Self { limits: ties.limits(radii) }
    }
}

impl PairPotential for Rings {
    fn range(&self) -> f64 {
        radius_of(peak(self.limits.iter().copied()))
    }

    fn terms(&self) -> usize {
        self.limits.len()
    }

    #[inline(always)]
    fn visit(&self, _: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        let ring = self.limits.partition_point(|&limit| limit < squared);
        if ring < self.limits.len() {
            add(ring, 1.0);
        }
        true
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        let rings = self.limits.iter().zip(coefficients);
        let empty = rings.take_while(|(_, &coefficient)| coefficient == f64::NEG_INFINITY);
        Limits {
            per_neighbour: peak(coefficients.iter().copied()),
            exclusion: empty.last().map_or(0.0, |(&limit, _)| radius_of(limit)),
            ..Limits::default()
        }
    }

    fn as_step(&self, coefficients: &[f64]) -> Option<Step> {
        (self.limits.len() == 1).then(|| Step { limit: self.limits[0], potential: coefficients[0] })
    }
}

/// A squared distance for each two types. A single one serves for all.
struct TypedLimits {
    types: usize,
    limits: Vec<f64>,
}

impl TypedLimits {
    fn new(radii: &[f64], ties: Ties) -> Self {
        Self { types: radii.len().isqrt(), limits: ties.limits(radii) }
    }

    #[inline(always)]
    fn cell(&self, [one, other]: [u32; 2]) -> usize {
        if self.types == 1 {
            0
        } else {
            one as usize * self.types + other as usize
        }
    }

    fn range(&self) -> f64 {
        radius_of(peak(self.limits.iter().copied()))
    }

    /// The least radius between points of the same type, counting those that are not `hard` as zero.
    fn exclusion(&self, hard: impl Fn(usize) -> bool) -> f64 {
        let radius = |cell| if hard(cell) { radius_of(self.limits[cell]) } else { 0.0 };
        (0..self.types).map(|kind| radius(kind * (self.types + 1))).fold(f64::INFINITY, f64::min)
    }
}

/// Distances within which pairs are forbidden. It has no statistic.
pub struct HardCore(TypedLimits);

impl HardCore {
    /// `radii` is a square matrix, with NaN for none.
    pub fn new(radii: &[f64], ties: Ties) -> Self {
        Self(TypedLimits::new(radii, ties))
    }
}

impl PairPotential for HardCore {
    fn range(&self) -> f64 {
        self.0.range()
    }

    fn terms(&self) -> usize {
        0
    }

    #[inline(always)]
    fn visit(&self, kinds: [u32; 2], squared: f64, _: impl FnMut(usize, f64)) -> bool {
        squared > self.0.limits[self.0.cell(kinds)]
    }

    fn limits(&self, _: &[f64]) -> Limits {
        Limits { exclusion: self.0.exclusion(|_| true), ..Limits::default() }
    }

    fn as_step(&self, _: &[f64]) -> Option<Step> {
        (self.0.types == 1).then(|| Step { limit: self.0.limits[0], potential: f64::NEG_INFINITY })
    }
}

/// The number of close pairs of each two types that have a radius.
pub struct TypedStrauss {
    radii: TypedLimits,
    term_of: Vec<usize>,
    terms: usize,
}

impl TypedStrauss {
    /// `radii` is a symmetric matrix, with NaN for none. The terms follow the columns of its upper triangle.
    pub fn new(radii: &[f64], ties: Ties) -> Self {
        let (types, mut term_of, mut terms) = (radii.len().isqrt(), vec![0; radii.len()], 0);
        for column in 0..types {
            for row in (0..=column).filter(|row| !radii[column * types + row].is_nan()) {
                (term_of[column * types + row], term_of[row * types + column]) = (terms, terms);
                terms += 1;
            }
        }
        Self { radii: TypedLimits::new(radii, ties), term_of, terms }
    }
}

impl PairPotential for TypedStrauss {
    fn range(&self) -> f64 {
        self.radii.range()
    }

    fn terms(&self) -> usize {
        self.terms
    }

    #[inline(always)]
    fn visit(&self, kinds: [u32; 2], squared: f64, mut add: impl FnMut(usize, f64)) -> bool {
        let cell = self.radii.cell(kinds);
        if squared <= self.radii.limits[cell] {
            add(self.term_of[cell], 1.0);
        }
        true
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        let is_hard =
            |cell: usize| coefficients.get(self.term_of[cell]) == Some(&f64::NEG_INFINITY);
        Limits {
            per_neighbour: peak(coefficients.iter().copied()),
            exclusion: self.radii.exclusion(is_hard),
            ..Limits::default()
        }
    }
}
