//! K functions that count only the neighbours in a sector, a double cone or a cylinder.

use super::channels::{ChannelPass, PairRule};
use super::pair_sums::PairSummary;
use super::sample::{Census, Marks};
use super::{Estimate, KFunction, Statistic};
use crate::neighbours::{squared_length, SortedPoints};
use crate::runtime::Control;
use crate::simd::Lanes;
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
struct InRegion<'a, const D: usize> {
    /// The sorted points, which are the neighbours' tags.
    points: &'a Points<D>,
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

impl<const D: usize> PairRule<D> for InRegion<'_, D> {
    fn channels(&self) -> usize {
        1
    }

    #[inline(always)]
    fn gauge<V: Lanes>(&self, offsets: &[V; D]) -> V {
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
    fn terms(&self, centre: usize, tag: usize, mut add: impl FnMut(usize, f64)) {
        let coincide = self.points.axes.iter().all(|axis| axis[centre] == axis[tag]);
        add(0, if coincide { self.apex_share } else { 1.0 });
    }
}

impl<const D: usize> Statistic<D> for DirectionalK<'_, D> {
    fn evaluate(&self, points: &Points<D>, _: &Marks, control: &Control) -> Result<Vec<Estimate>> {
        let (estimator, bins) = (self.k.estimator(), self.k.bins(points.len()));
        let slack = 4.0 * estimator.window.resolution();
        let sorted =
            SortedPoints::new(points, bins.reach().hypot(self.region.breadth() + slack), control)?;
        let chosen = estimator
            .in_domain(sorted.points(), control)?
            .unwrap_or_else(|| vec![true; points.len()]);
        let tags: Vec<f64> = (0..points.len()).map(|at| at as f64).collect();
        let pass = ChannelPass {
            estimator,
            bins: &bins,
            distance_power: 0,
            neighbours: &sorted,
            tags: &tags,
            apart: None,
            chosen: &chosen,
        };
        let sums = pass.run(
            &InRegion {
                points: sorted.points(),
                apex_share: self.apex_share,
                region: self.region,
                slack,
            },
            |_, centre| chosen[centre],
            control,
        )?;
        let mut census = Census::of_pattern(points.len(), 2);
        census.pairs *= estimator.domain_volume() / estimator.window.volume();
        self.k.estimates(&census, &sums[0], control)
    }
}
