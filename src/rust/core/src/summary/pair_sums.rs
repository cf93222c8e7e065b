//! Edge-corrected sums over ordered pairs, by distance: the raw material of K and the pcf.

use super::bins::Bins;
use super::border::{weight_beyond, weights_vary_widely, DirectBorder};
use super::counter::PairCounter;
use super::estimator::Estimator;
use super::interior::WeightedPairs;
use super::rim::RimPairs;
use super::sample::{Census, Centres, Group, Marks, Sample};
use super::tally::{add_moments, Moments, Tally};
use super::tolerance::estimates_within;
use super::{Correction, Estimate};
use crate::geometry::Circles;
use crate::neighbours::{Pairs, SortedPoints, Traversal};
use crate::runtime::{map_indices, Control};
use crate::{Points, Result};
use std::borrow::Cow;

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
        census: &Census,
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
        let weights = neighbours.weights.as_ref().map(|weights| sorted.arrange(weights));
        let (estimator, distance_power, weights) =
            (self.estimator(), self.distance_power(), weights.as_deref());
        let (mut sums, each) = (PairSums::default(), control.part(1.0 / centres.len() as f64));
        for centres in centres {
            let centres = SortedCentres::new(centres, sorted, weights, bins.reach(), control)?;
            sums.add(
                &PairPasses { estimator, bins, distance_power, sorted, weights, centres }
                    .run(&each)?,
            );
        }
        Ok(sums)
    }

    fn estimates_for(
        &self,
        points: &Points<D>,
        marks: &Marks,
        control: &Control,
    ) -> Result<Vec<Estimate>>
    where
        Self: Sized,
    {
        const PAIRS_IN_NO_TIME: f64 = 2e7;
        let sample = self.estimator().sample(points, marks, &control.part(0.0))?;
        let Sample { neighbours, centres, census } = &sample;
        let bins = self.bins(census.neighbours);
        match self.estimator().design.tolerance {
            Some(tolerance) if census.pairs > PAIRS_IN_NO_TIME => {
                estimates_within(self, &sample, &bins, tolerance, control)
            }
            _ => self.estimates(census, &self.sums(&bins, neighbours, centres, control)?, control),
        }
    }
}

fn add_values(totals: &mut Vec<f64>, terms: &[f64]) {
    totals.resize(terms.len(), 0.0);
    totals.iter_mut().zip(terms).for_each(|(total, term)| *total += term);
}

impl<const M: usize> PairSums<M> {
    pub fn moments_mut(&mut self) -> [&mut Moments<M>; 4] {
        [&mut self.plain, &mut self.periodic, &mut self.translated, &mut self.isotropic]
    }

    /// Adds the sums of the same corrections from other centres.
    pub fn add(&mut self, other: &Self) {
        for (totals, terms) in self.moments_mut().into_iter().zip([
            &other.plain,
            &other.periodic,
            &other.translated,
            &other.isotropic,
        ]) {
            totals.resize(terms.len(), [0.0; M]);
            add_moments(totals, terms, 1.0);
        }
        add_values(&mut self.border, &other.border);
        add_values(&mut self.border_centres, &other.border_centres);
    }

    /// Multiplies the weights of the centres, and of their neighbours.
    pub fn scale(&mut self, centres: f64, neighbours: f64) {
        let moments = self.moments_mut().into_iter().flatten().flatten();
        moments.for_each(|sum| *sum *= centres * neighbours);
        self.border.iter_mut().for_each(|sum| *sum *= centres * neighbours);
        self.border_centres.iter_mut().for_each(|sum| *sum *= centres);
    }

    /// Adds empty bins up to `len`.
    pub fn pad(&mut self, len: usize) {
        self.moments_mut().into_iter().for_each(|by_bin| by_bin.resize(len, [0.0; M]));
        self.border.resize(len, 0.0);
        self.border_centres.resize(len, 0.0);
    }

    /// Gives the border sums other `centres`, with as many neighbours each as they have now.
    pub fn rebase_border(&mut self, centres: &[f64]) {
        for ((pairs, own), &wanted) in
            self.border.iter_mut().zip(&mut self.border_centres).zip(centres)
        {
            (*pairs, *own) = (if *own > 0.0 { *pairs / *own * wanted } else { 0.0 }, wanted);
        }
    }

    /// Rounding in a subtraction must not leave pairs where there are no centres.
    pub fn set_border(&mut self, pairs: Vec<f64>, centres: Vec<f64>) {
        self.border = pairs
            .iter()
            .zip(&centres)
            .map(|(&pairs, &centres)| if centres > 0.0 { pairs } else { 0.0 })
            .collect();
        self.border_centres = centres;
    }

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

struct SortedCentres<'a, const D: usize> {
    /// The centres, if they are not among the neighbours.
    apart: Option<SortedPoints<D>>,
    /// `None` stands for all the neighbours, with the same weights in both roles.
    chosen: Option<Vec<bool>>,
    weights: Option<Cow<'a, [f64]>>,
}

impl<'a, const D: usize> SortedCentres<'a, D> {
    fn new(
        centres: &Centres<D>,
        neighbours: &SortedPoints<D>,
        neighbour_weights: Option<&'a [f64]>,
        reach: f64,
        control: &Control,
    ) -> Result<Self> {
        let arrange = |sorted: &SortedPoints<D>, weights: &Option<Vec<f64>>| {
            weights.as_ref().map(|weights| Cow::Owned(sorted.arrange(weights)))
        };
        Ok(match centres {
            Centres::All => {
                Self { apart: None, chosen: None, weights: neighbour_weights.map(Cow::Borrowed) }
            }
            Centres::Among { chosen, weights } => Self {
                apart: None,
                chosen: Some(neighbours.arrange(chosen)),
                weights: arrange(neighbours, weights),
            },
            Centres::Apart(group) => {
                let sorted = SortedPoints::new(&group.points, reach, control)?;
                Self {
                    chosen: Some(vec![true; group.points.len()]),
                    weights: arrange(&sorted, &group.weights),
                    apart: Some(sorted),
                }
            }
        })
    }
}

/// Sorted neighbours and centres, with everything that the passes over their pairs share.
struct PairPasses<'a, const D: usize> {
    estimator: &'a Estimator<'a, D>,
    bins: &'a Bins,
    distance_power: u8,
    sorted: &'a SortedPoints<D>,
    weights: Option<&'a [f64]>,
    centres: SortedCentres<'a, D>,
}

impl<const D: usize> PairPasses<'_, D> {
    /// Sums symmetric weights over all pairs, then amends them for the centres near the boundary.
    fn run<const M: usize>(&self, control: &Control) -> Result<PairSums<M>> {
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

    /// The pairs from the `chosen` centres, or else all unordered ones.
    fn traversal<'t>(
        &'t self,
        chosen: Option<&'t [bool]>,
        period: Option<[f64; D]>,
    ) -> Traversal<'t, D> {
        let pairs = chosen.map_or(Pairs::Unordered, |chosen| {
            Pairs::from_centres(self.centres.apart.as_ref(), chosen)
        });
        Traversal { sorted: self.sorted, pairs, weights: self.weights, period }
    }

    fn tally<const M: usize>(&self, discount: f64) -> Tally<'_, M> {
        Tally::new(self.bins, self.distance_power, self.estimator.design.weight_cap, discount)
    }

    /// The uncorrected sums, and those with the translation correction if it is wanted.
    fn symmetric_pass<const M: usize>(
        &self,
        period: Option<[f64; D]>,
        control: &Control,
    ) -> Result<(Moments<M>, Moments<M>)> {
        let orders = if self.centres.chosen.is_some() { 1.0 } else { 2.0 };
        let traversal = self.traversal(self.centres.chosen.as_deref(), period);
        let overlap = self.estimator.overlap.as_ref().filter(|_| period.is_none());
        let unweighted = M == 1 && self.weights.is_none();
        if unweighted && period.is_none() && overlap.is_none() {
            let counter = traversal.run(control, |_| PairCounter::new(self.bins))?;
            return Ok((counter.totals(orders), Vec::new()));
        }
        let sums = traversal.run(control, |_| WeightedPairs {
            tally: self.tally(0.0),
            weights: self.centres.weights.as_deref(),
            period,
            overlap,
            volume: self.estimator.window.volume(),
        })?;
        Ok(sums.tally.totals(orders).into())
    }

    fn is_centre(&self, index: usize) -> bool {
        self.centres.chosen.as_ref().is_none_or(|chosen| chosen[index])
    }

    fn rim_pass<const M: usize>(&self, sums: &mut PairSums<M>, control: &Control) -> Result<()> {
        let (window, points) =
            (self.estimator.window, self.centres.apart.as_ref().unwrap_or(self.sorted).points());
        let depths = map_indices(points.len(), control, |at| {
            window.depth_within(points.get(at), self.bins.reach())
        })?;
        let near_boundary = |at: usize| depths[at] <= self.bins.reach() && self.is_centre(at);
        let rim: Vec<bool> = (0..points.len()).map(near_boundary).collect();
        let isotropic = self.estimator.wants(Correction::Isotropic);
        let found = self.traversal(Some(&rim), None).run(control, |_| RimPairs::<M> {
            tally: self.tally(1.0),
            weights: self.centres.weights.as_deref(),

            depths: &depths,
            wants_border: self.estimator.wants_border(),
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
        let (centres, own_weights) =
            ((0..depths.len()).filter(|&at| self.is_centre(at)), self.centres.weights.as_deref());
        let weighted =
            centres.map(|at| (depths[at], own_weights.map_or(1.0, |weights| weights[at])));
        let pairs = match own_weights.zip(self.weights) {
            Some((own, others)) if weights_vary_widely(own) || weights_vary_widely(others) => {
                self.direct_border(depths, own, control)?
            }
            _ => cumulative(changes).iter().map(|pairs| pairs.max(0.0)).collect(),
        };
        sums.set_border(pairs, weight_beyond(self.bins, weighted));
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
        Ok(self.traversal(Some(&centres), None).run(control, start)?.totals)
    }
}
