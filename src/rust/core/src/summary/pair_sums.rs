//! Edge-corrected sums over ordered pairs, by distance: the raw material of K and the pcf.

use super::bins::{add_moments, Bins, Histogram, Moments};
use super::border::{weight_beyond, weights_vary_widely, DirectBorder};
use super::estimator::{Estimator, Sample};
use super::interior::{PairCounter, PairWeights, WeightedPairs};
use super::rim::{OuterPairs, RimPairs};
use super::Correction;
use crate::geometry::Circles;
use crate::neighbours::{Pairs, SortedPoints, Traversal};
use crate::runtime::{map_indices, Control};
use crate::Result;

/// The sums of the corrections that were asked for. The others are empty.
#[derive(Default)]
pub struct PairSums<const M: usize> {
    pub plain: Moments<M>,
    pub periodic: Moments<M>,
    pub translated: Moments<M>,
    pub isotropic: Moments<M>,
    /// Cumulative, unlike the others: pairs up to each edge whose centre is deeper than that.
    pub border: Vec<f64>,
    /// The weight of the centres that are deeper than each edge.
    pub border_centres: Vec<f64>,
}

impl<const M: usize> PairSums<M> {
    /// The sums of a correction other than the border ones.
    pub fn by_bin(&self, correction: Correction) -> &[[f64; M]] {
        match correction {
            Correction::Periodic => &self.periodic,
            Correction::Translation => &self.translated,
            Correction::Isotropic => &self.isotropic,
            _ => &self.plain,
        }
    }
}

pub fn cumulative<const M: usize>(by_bin: &[[f64; M]]) -> Vec<f64> {
    let mut total = 0.0;
    let add = |bin: &[f64; M]| {
        total += bin[0];
        total
    };
    by_bin.iter().map(add).collect()
}

/// One pattern, sorted, with everything that the passes over its pairs share.
pub struct PairPasses<'a, const D: usize> {
    estimator: &'a Estimator<'a, D>,
    bins: &'a Bins,
    per_distance: bool,
    sorted: SortedPoints<D>,
    weights: Option<Vec<f64>>,
    centres: Option<Vec<bool>>,
}

impl<'a, const D: usize> PairPasses<'a, D> {
    pub fn new(
        estimator: &'a Estimator<D>,
        sample: &Sample<D>,
        bins: &'a Bins,
        per_distance: bool,
        control: &Control,
    ) -> Result<Self> {
        let sorted = SortedPoints::new(sample.points, bins.reach(), control)?;
        Ok(Self {
            weights: sample.weights.as_ref().map(|weights| sorted.arrange(weights)),
            centres: sample.centres.as_ref().map(|centres| sorted.arrange(centres)),
            estimator,
            bins,
            per_distance,
            sorted,
        })
    }

    /// Sums symmetric weights over all pairs, then amends them for the centres near the boundary.
    pub fn run<const M: usize>(&self, control: &Control) -> Result<PairSums<M>> {
        let wants = |correction| self.estimator.wants(correction);
        let needs_rim = wants(Correction::Isotropic) || self.estimator.wants_border();
        let needs_plain = needs_rim || wants(Correction::None);
        let passes =
            [needs_plain || wants(Correction::Translation), wants(Correction::Periodic), needs_rim];
        let control = control.part(1.0 / passes.iter().filter(|&&needed| needed).count() as f64);
        let mut sums = PairSums::default();
        if passes[0] {
            (sums.plain, sums.translated) = self.symmetric_pass(needs_plain, None, &control)?;
        }
        if passes[1] {
            let period = self.estimator.window.frame().sides();
            sums.periodic = self.symmetric_pass(true, Some(period), &control)?.0;
        }
        if passes[2] {
            self.rim_pass(&mut sums, &control)?;
        }
        Ok(sums)
    }

    fn traversal<'t>(&'t self, pairs: Pairs<'t>, period: Option<[f64; D]>) -> Traversal<'t, D> {
        Traversal { sorted: &self.sorted, pairs, weights: self.weights.as_deref(), period }
    }

    fn pair_weights(&self) -> PairWeights<'_> {
        PairWeights { of_points: self.weights.as_deref(), per_distance: self.per_distance }
    }

    fn histogram<const M: usize>(&self, wanted: bool) -> Option<Histogram<M>> {
        wanted.then(|| Histogram::new(self.bins))
    }

    fn totals<const M: usize>(&self, histogram: Option<Histogram<M>>, factor: f64) -> Moments<M> {
        histogram.map_or_else(Vec::new, |histogram| histogram.totals(self.bins, factor))
    }

    /// The uncorrected sums, if `plain`, and those with the translation correction.
    fn symmetric_pass<const M: usize>(
        &self,
        plain: bool,
        period: Option<[f64; D]>,
        control: &Control,
    ) -> Result<(Moments<M>, Moments<M>)> {
        let (pairs, orders) = match &self.centres {
            Some(centres) => (Pairs::Around(centres), 1.0),
            None => (Pairs::Unordered, 2.0),
        };
        let traversal = self.traversal(pairs, period);
        let translation = self.estimator.translation.as_ref().filter(|_| period.is_none());
        let unweighted = M == 1 && !self.per_distance && self.weights.is_none();
        if unweighted && period.is_none() && translation.is_none() {
            let counter = traversal.run(control, |_| PairCounter::new(self.bins))?;
            return Ok((counter.totals(orders), Vec::new()));
        }
        let sums = traversal.run(control, |_| WeightedPairs {
            bins: self.bins,
            weights: self.pair_weights(),
            period,
            translation,
            plain: self.histogram(plain),
            translated: self.histogram(translation.is_some()),
        })?;
        Ok((self.totals(sums.plain, orders), self.totals(sums.translated, orders)))
    }

    fn is_centre(&self, index: usize) -> bool {
        self.centres.as_ref().is_none_or(|centres| centres[index])
    }

    fn rim_pass<const M: usize>(&self, sums: &mut PairSums<M>, control: &Control) -> Result<()> {
        let (window, points) = (self.estimator.window, self.sorted.points());
        let depths =
            map_indices(points.len(), control, |at| window.boundary_distance(points.get(at)))?;
        let near_boundary = |at: usize| depths[at] <= self.bins.reach() && self.is_centre(at);
        let rim: Vec<bool> = (0..points.len()).map(near_boundary).collect();
        let isotropic = self.estimator.wants(Correction::Isotropic);
        let found = self.traversal(Pairs::Around(&rim), None).run(control, |_| RimPairs::<M> {
            bins: self.bins,
            weights: self.pair_weights(),
            depths: &depths,
            circles: Circles::new(window, self.bins.reach()).filter(|_| isotropic),
            weight_cap: self.estimator.design.weight_cap,
            excess: self.histogram(isotropic),
            deficit: self.histogram(self.estimator.wants_border()),
            outer: OuterPairs::default(),
        })?;
        sums.isotropic = self.totals(found.excess, 1.0);
        add_moments(&mut sums.isotropic, &sums.plain, 1.0);
        if self.estimator.wants_border() {
            let mut kept = self.totals(found.deficit, -1.0);
            add_moments(&mut kept, &sums.plain, 1.0);
            self.finish_border(sums, &kept, &depths, &control.part(0.0))?;
        }
        Ok(())
    }

    /// `changes` holds the pairs that enter each bin, less those whose centre drops out there.
    fn finish_border<const M: usize>(
        &self,
        sums: &mut PairSums<M>,
        changes: &[[f64; M]],
        depths: &[f64],
        control: &Control,
    ) -> Result<()> {
        let centres = (0..depths.len()).filter(|&at| self.is_centre(at));
        let weighted = centres.map(|at| (depths[at], self.pair_weights().of_centre(at)));
        sums.border_centres = weight_beyond(self.bins, weighted);
        sums.border = match self.weights.as_deref() {
            Some(weights) if weights_vary_widely(weights) => {
                self.direct_border(depths, weights, control)?
            }
            _ => cumulative(changes),
        };
        // Rounding in the subtraction must not leave pairs where there are none.
        for (pairs, &centres) in sums.border.iter_mut().zip(&sums.border_centres) {
            *pairs = if centres > 0.0 { pairs.max(0.0) } else { 0.0 };
        }
        Ok(())
    }

    fn direct_border(
        &self,
        depths: &[f64],
        weights: &[f64],
        control: &Control,
    ) -> Result<Vec<f64>> {
        let centres: Vec<bool> = (0..depths.len()).map(|at| self.is_centre(at)).collect();
        let start = |_| DirectBorder {
            bins: self.bins,
            depths,
            weights,
            totals: vec![0.0; self.bins.len()],
        };
        Ok(self.traversal(Pairs::Around(&centres), None).run(control, start)?.totals)
    }
}
