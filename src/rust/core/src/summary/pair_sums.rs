//! Edge-corrected sums over ordered pairs, by distance: the raw material of K and the pcf.

use super::bins::Bins;
use super::border::{weight_beyond, weights_vary_widely, DirectBorder};
use super::counter::PairCounter;
use super::estimator::{Estimator, Sample};
use super::interior::WeightedPairs;
use super::rim::RimPairs;
use super::tally::{add_moments, Moments, Tally};
use super::Correction;
use crate::geometry::Circles;
use crate::neighbours::{Pairs, SortedPoints, Traversal};
use crate::runtime::{map_indices, Control};
use crate::Result;

/// The sums of the corrections that were asked for. The others are not to be used.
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
            (sums.plain, sums.translated) = self.symmetric_pass(None, &control)?;
        }
        if passes[1] {
            let period = self.estimator.window.frame().sides();
            sums.periodic = self.symmetric_pass(Some(period), &control)?.0;
        }
        if passes[2] {
            self.rim_pass(&mut sums, &control)?;
        }
        Ok(sums)
    }

    fn traversal<'t>(&'t self, pairs: Pairs<'t>, period: Option<[f64; D]>) -> Traversal<'t, D> {
        Traversal { sorted: &self.sorted, pairs, weights: self.weights.as_deref(), period }
    }

    fn tally<const M: usize>(&self, discount: f64) -> Tally<'_, M> {
        Tally::new(self.bins, self.per_distance, self.estimator.design.weight_cap, discount)
    }

    /// The uncorrected sums, and those with the translation correction if it is wanted.
    fn symmetric_pass<const M: usize>(
        &self,
        period: Option<[f64; D]>,
        control: &Control,
    ) -> Result<(Moments<M>, Moments<M>)> {
        let (pairs, orders) = match &self.centres {
            Some(centres) => (Pairs::Around(centres), 1.0),
            None => (Pairs::Unordered, 2.0),
        };
        let traversal = self.traversal(pairs, period);
        let overlap = self.estimator.overlap.as_ref().filter(|_| period.is_none());
        let unweighted = M == 1 && !self.per_distance && self.weights.is_none();
        if unweighted && period.is_none() && overlap.is_none() {
            let counter = traversal.run(control, |_| PairCounter::new(self.bins))?;
            return Ok((counter.totals(orders), Vec::new()));
        }
        let sums = traversal.run(control, |_| WeightedPairs {
            tally: self.tally(0.0),
            weights: self.weights.as_deref(),
            period,
            overlap,
            volume: self.estimator.window.volume(),
        })?;
        Ok(sums.tally.totals(orders).into())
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
            tally: self.tally(1.0),
            weights: self.weights.as_deref(),
            depths: &depths,
            circles: Circles::new(window, self.bins.reach()).filter(|_| isotropic),
        })?;
        let [dropped, excess] = found.tally.totals(1.0);
        sums.isotropic = excess;
        add_moments(&mut sums.isotropic, &sums.plain, 1.0);
        if self.estimator.wants_border() {
            let mut kept = sums.plain.clone();
            add_moments(&mut kept, &dropped, -1.0);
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
        let weighted = centres
            .map(|at| (depths[at], self.weights.as_ref().map_or(1.0, |weights| weights[at])));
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
