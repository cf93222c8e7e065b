//! K functions that count only the neighbours in a sector, a double cone or a cylinder.

use super::k::KFunction;
use super::passes::PairPasses;
use super::rule::PairRule;
use super::summary::PairSummary;
use crate::neighbours::{squared_length, SortedPoints};
use crate::runtime::Control;
use crate::simd::Lanes;
use crate::summary::sample::{Counts, Marks};
use crate::summary::{Estimate, Statistic};
use crate::{Points, Result};

/// A closed region about each centre. Directions are unit vectors.
#[derive(Debug, Clone, Copy)]
pub enum Region<const D: usize> {
    /// Anticlockwise from `begin` to `end`, in the plane. `has_zero` settles the angle zero, which a
    /// sector that ends at a full turn lacks.
    Sector { begin: [f64; 2], end: [f64; 2], is_reflex: bool, has_zero: bool },
    /// Within the angle that has this `sine` of the axis, either way along it.
    Cone { axis: [f64; D], sine: f64 },
    /// Within `radius` of the axis. Distances are measured along the axis.
    Cylinder { axis: [f64; D], radius: f64 },
}

impl<const D: usize> Region<D> {
    /// How far the region reaches at right angles to the distances.
    pub fn breadth(&self) -> f64 {
        match self {
            Self::Cylinder { radius, .. } => *radius,
            _ => 0.0,
        }
    }
}

/// `k` must be prepared for the region's breadth.
pub struct DirectionalK<'a, const D: usize> {
    pub k: KFunction<'a, D>,
    pub region: Region<D>,
    /// What a pair of coincident points counts for. It has no direction, so it is shared among them all.
    pub apex_share: f64,
}

/// A neighbour within `slack` of the region's boundary is on it.
struct InRegion<const D: usize> {
    /// Which of the sorted points are centres, if not all.
    chosen: Option<Vec<bool>>,
    apex_share: f64,
    region: Region<D>,
    slack: f64,
}

/// The square of each offset's part along `axis`, and the length of its part across.
#[inline(always)]
fn decompose<V: Lanes, const D: usize>(offsets: &[V; D], axis: &[f64; D]) -> (V, V) {
    let (mut along, mut across) = (V::splat(0.0), *offsets);
    for each in 0..D {
        along = offsets[each].mul_add(V::splat(axis[each]), along);
    }
    for each in 0..D {
        across[each] = across[each] - along * V::splat(axis[each]);
    }
    (along * along, squared_length(&across).sqrt())
}

/// How far each offset is to the left of `direction`.
#[inline(always)]
fn leftwards<V: Lanes>(offsets: &[V], direction: [f64; 2]) -> V {
    V::splat(direction[0]) * offsets[1] - V::splat(direction[1]) * offsets[0]
}

impl<const D: usize> PairRule<D> for InRegion<D> {
    fn is_symmetric(&self) -> bool {
        self.chosen.is_none() && !matches!(self.region, Region::Sector { .. })
    }

    fn is_centre(&self, centre: usize) -> bool {
        self.chosen.as_ref().is_none_or(|chosen| chosen[centre])
    }

    #[inline(always)]
    fn squared_norm<V: Lanes>(&self, offsets: &[V; D]) -> V {
        let (squared, zero, slack) = (squared_length(offsets), V::splat(0.0), V::splat(self.slack));
        let (squared, excess) = match &self.region {
            &Region::Sector { begin, end, is_reflex, has_zero } => {
                let offsets: &[V] = offsets;
                let (before, after) = (zero - leftwards(offsets, begin), leftwards(offsets, end));
                let excess = if is_reflex { before.min(after) } else { before.max(after) };
                let at_zero = offsets[1].abs().max(slack + slack - offsets[0]).less_than(slack);
                (squared, V::select(at_zero, if has_zero { zero } else { slack }, excess))
            }
            Region::Cone { axis, sine } => {
                (squared, decompose(offsets, axis).1 - V::splat(*sine) * squared.sqrt())
            }
            Region::Cylinder { axis, radius } => {
                let (along, across) = decompose(offsets, axis);
                (along, across - V::splat(*radius))
            }
        };
        V::select(excess.less_than(slack), squared, V::splat(f64::INFINITY))
    }

    #[inline(always)]
    fn value<V: Lanes>(&self, offsets: &[V; D], _: V) -> V {
        let are_apart = V::splat(0.0).less_than(squared_length(offsets));
        V::select(are_apart, V::splat(1.0), V::splat(self.apex_share))
    }
}

impl<const D: usize> Statistic<D> for DirectionalK<'_, D> {
    fn evaluate(&self, points: &Points<D>, _: &Marks, control: &Control) -> Result<Vec<Estimate>> {
        let (estimator, bins) = (self.k.estimator(), self.k.bins(points.len()));
        let slack = 4.0 * estimator.window.resolution();
        let sorted =
            SortedPoints::new(points, bins.reach().hypot(self.region.breadth() + slack), control)?;
        let chosen = estimator.in_domain(sorted.points(), control)?;
        let rule = InRegion { chosen, apex_share: self.apex_share, region: self.region, slack };
        let sums = PairPasses::new(estimator, &bins, &sorted, &rule).run(control)?;
        let mut counts = Counts::of_pattern(points.len(), 2);
        counts.pairs *= estimator.domain_volume() / estimator.window.volume();
        self.k.estimates(&counts, &sums[0], control)
    }
}
