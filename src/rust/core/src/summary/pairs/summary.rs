//! What K and the pair correlation have in common: each is made from one weighted sum over pairs.

use super::estimator::Estimator;
use super::passes::PairPasses;
use super::rule::PairRule;
use super::sums::PairSums;
use crate::neighbours::SortedPoints;
use crate::runtime::Control;
use crate::summary::bins::Bins;
use crate::summary::sample::{Centres, Counts, Group};
use crate::summary::Estimate;
use crate::Result;
use std::borrow::Cow;

/// A summary function that is made from sums over pairs, with `M` moments of distance in each bin.
pub trait PairSummary<const D: usize, const M: usize>: Sync {
    fn estimator(&self) -> &Estimator<'_, D>;

    /// The bins for a pattern with so many neighbours.
    fn bins(&self, neighbours: usize) -> Cow<'_, Bins>;

    /// Each pair is divided by this power of its distance.
    fn distance_power(&self) -> u8 {
        0
    }

    fn estimates(
        &self,
        counts: &Counts,
        sums: &PairSums<M>,
        control: &Control,
    ) -> Result<Vec<Estimate>>;

    /// The distances at which there are estimates.
    fn distances(&self) -> &[f64];

    /// The longest pair that matters to the estimate at one of those distances.
    fn reach_for(&self, at: usize, _neighbours: usize) -> f64 {
        self.distances()[at]
    }

    fn sums(
        &self,
        bins: &Bins,
        neighbours: &Group<D>,
        centres: &[Centres<D>],
        control: &Control,
    ) -> Result<PairSums<M>> {
        let sorted = &SortedPoints::new(&neighbours.points, bins.reach(), control)?;
        let arrange = |sorted: &SortedPoints<D>, weights: &Option<Vec<f64>>| {
            weights.as_ref().map(|weights| sorted.arrange(weights))
        };
        let weights = arrange(sorted, &neighbours.weights);
        let (mut sums, each) = (PairSums::default(), control.part(1.0 / centres.len() as f64));
        for centres in centres {
            let (apart, chosen, own_weights) = match centres {
                Centres::All => (None, None, None),
                Centres::Among { chosen, weights } => {
                    (None, Some(sorted.arrange(chosen)), arrange(sorted, weights))
                }
                Centres::Apart(group) => {
                    let apart = SortedPoints::new(&group.points, bins.reach(), control)?;
                    let own_weights = arrange(&apart, &group.weights);
                    (Some(apart), None, own_weights)
                }
            };
            let rule = WeightProduct {
                neighbours: weights.as_deref(),
                centres: own_weights.as_deref().or(weights.as_deref()),
                chosen,
            };
            let mut passes = PairPasses::new(self.estimator(), bins, sorted, &rule);
            (passes.apart, passes.distance_power) = (apart.as_ref(), self.distance_power());
            sums.add(&passes.run(&each)?[0]);
        }
        Ok(sums)
    }
}

/// A pair counts as the product of its points' weights, if they have any.
struct WeightProduct<'a> {
    neighbours: Option<&'a [f64]>,
    centres: Option<&'a [f64]>,
    /// `None` stands for all the points.
    chosen: Option<Vec<bool>>,
}

impl<const D: usize> PairRule<D> for WeightProduct<'_> {
    fn is_symmetric(&self) -> bool {
        self.chosen.is_none()
    }

    fn may_cancel(&self) -> bool {
        const WIDEST_SAFE_RATIO: f64 = 1e4;
        [self.centres, self.neighbours].into_iter().flatten().any(|weights| {
            let least = weights.iter().copied().fold(f64::INFINITY, f64::min);
            weights.iter().any(|&weight| weight > WIDEST_SAFE_RATIO * least)
        })
    }

    #[inline(always)]
    fn only_counts(&self) -> bool {
        self.centres.is_none()
    }

    fn tags(&self) -> Option<&[f64]> {
        self.neighbours
    }

    fn is_centre(&self, centre: usize) -> bool {
        self.chosen.as_ref().is_none_or(|chosen| chosen[centre])
    }

    #[inline(always)]
    fn centre_weight(&self, centre: usize) -> f64 {
        self.centres.map_or(1.0, |weights| weights[centre])
    }
}
