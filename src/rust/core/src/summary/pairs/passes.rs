//! The passes over pairs that make up the edge-corrected sums, for any rule.
//!
//! One pass gives the uncorrected sums and the translation correction, and one on the torus gives
//! the periodic correction. A pass over the boundary zone then amends the uncorrected sums for the
//! isotropic and border corrections, unless the latter must have a pass without subtraction.

use super::border::{weight_beyond, BorderPairs};
use super::boundary_zone::ZonePairs;
use super::counter::PairCounter;
use super::estimator::Estimator;
use super::interior::InteriorPairs;
use super::rule::PairRule;
use super::sums::{add_moments, cumulative, Moments, PairSums};
use super::tally::Tally;
use crate::geometry::Circles;
use crate::neighbours::{Pairs, SortedPoints, Traversal};
use crate::runtime::{map_indices, Control};
use crate::summary::bins::Bins;
use crate::summary::Correction;
use crate::{Points, Result};

pub struct PairPasses<'a, R, const D: usize> {
    pub estimator: &'a Estimator<'a, D>,
    pub bins: &'a Bins,
    /// Each pair is divided by this power of its distance.
    pub distance_power: u8,
    pub neighbours: &'a SortedPoints<D>,
    /// The centres, if they are not among the neighbours.
    pub apart: Option<&'a SortedPoints<D>>,
    pub rule: &'a R,
}

impl<'a, R: PairRule<D>, const D: usize> PairPasses<'a, R, D> {
    /// The passes over the pairs within one pattern.
    pub fn new(
        estimator: &'a Estimator<'a, D>,
        bins: &'a Bins,
        points: &'a SortedPoints<D>,
        rule: &'a R,
    ) -> Self {
        Self { estimator, bins, distance_power: 0, neighbours: points, apart: None, rule }
    }

    /// The sums of each of the rule's channels.
    pub fn run<const M: usize>(&self, control: &Control) -> Result<Vec<PairSums<M>>> {
        let wants = |correction| self.estimator.wants(correction);
        let adds_border = self.estimator.wants_border() && self.rule.may_cancel();
        let subtracts_border = self.estimator.wants_border() && !adds_border;
        let needs_zone = wants(Correction::Isotropic) || subtracts_border;
        let needs_plain = needs_zone || wants(Correction::None) || wants(Correction::Translation);
        let passes = [needs_plain, wants(Correction::Periodic), needs_zone, adds_border];
        let control = control.part(1.0 / passes.iter().filter(|&&needed| needed).count() as f64);

        let mut sums = vec![PairSums::default(); self.rule.channels()];
        if needs_plain {
            for (sums, [plain, translated]) in sums.iter_mut().zip(self.interior(None, &control)?) {
                (sums.plain, sums.translated) = (plain, translated);
            }
        }
        if wants(Correction::Periodic) {
            let period = Some(self.estimator.window.frame().sides());
            for (sums, [periodic, _]) in sums.iter_mut().zip(self.interior(period, &control)?) {
                sums.periodic = periodic;
            }
        }
        if needs_zone || adds_border {
            let (window, centres) = (self.estimator.window, self.centres());
            let boundary_distances = map_indices(centres.len(), &control, |at| {
                window.boundary_distance_within(centres.get(at), self.bins.reach())
            })?;
            if needs_zone {
                self.boundary_zone(&mut sums, &boundary_distances, subtracts_border, &control)?;
            }
            if adds_border {
                self.border_by_addition(&mut sums, &boundary_distances, &control)?;
            }
        }
        Ok(sums)
    }

    fn centres(&self) -> &Points<D> {
        self.apart.unwrap_or(self.neighbours).points()
    }

    /// Which points are centres, and pass the test `keep`.
    fn chosen(&self, keep: impl Fn(usize) -> bool) -> Vec<bool> {
        (0..self.centres().len()).map(|at| keep(at) && self.rule.is_centre(at)).collect()
    }

    /// The pairs from the `chosen` centres, or else all unordered ones.
    fn traversal<'t>(
        &'t self,
        chosen: Option<&'t [bool]>,
        period: Option<[f64; D]>,
    ) -> Traversal<'t, D> {
        let pairs =
            chosen.map_or(Pairs::Unordered, |chosen| Pairs::from_centres(self.apart, chosen));
        Traversal { sorted: self.neighbours, pairs, weights: self.rule.tags(), period }
    }

    fn tally<const M: usize>(&self, discount: f64) -> Tally<'_, R, D, M> {
        let weight_cap = self.estimator.design.weight_cap;
        Tally::new(self.bins, self.rule, self.distance_power, weight_cap, discount)
    }

    /// For each channel, the uncorrected sums and, if it is wanted, the translation correction.
    fn interior<const M: usize>(
        &self,
        period: Option<[f64; D]>,
        control: &Control,
    ) -> Result<Vec<[Moments<M>; 2]>> {
        let is_unordered = self.apart.is_none() && self.rule.is_symmetric();
        let orders = if is_unordered { 2.0 } else { 1.0 };
        let chosen = (!is_unordered).then(|| self.chosen(|_| true));
        let traversal = self.traversal(chosen.as_deref(), period);
        let overlap = self.estimator.overlap.as_ref().filter(|_| period.is_none());
        if M == 1 && self.rule.only_counts() && period.is_none() && overlap.is_none() {
            let counter = traversal.run(control, |_| PairCounter::new(self.bins))?;
            return Ok(vec![[counter.totals(orders), Vec::new()]]);
        }
        let volume = self.estimator.window.volume();
        let start = |_| InteriorPairs { tally: self.tally(0.0), period, overlap, volume };
        let mut tally = traversal.run(control, start)?.tally;
        if is_unordered {
            tally.average_orders();
        }
        let totals = |channel| {
            let translated = overlap.map(|_| tally.corrected_totals(channel, orders));
            [tally.plain_totals(channel, orders), translated.unwrap_or_default()]
        };
        Ok((0..self.rule.channels()).map(totals).collect())
    }

    fn boundary_zone<const M: usize>(
        &self,
        sums: &mut [PairSums<M>],
        boundary_distances: &[f64],
        wants_border: bool,
        control: &Control,
    ) -> Result<()> {
        let (reach, isotropic) = (self.bins.reach(), self.estimator.wants(Correction::Isotropic));
        let in_zone = self.chosen(|at| boundary_distances[at] <= reach);
        let start = |_| ZonePairs::<R, D, M> {
            tally: self.tally(1.0),
            boundary_distances,
            circles: Circles::new(self.estimator.window, reach).filter(|_| isotropic),
            wants_border,
        };
        let tally = self.traversal(Some(&in_zone), None).run(control, start)?.tally;
        for (channel, sums) in sums.iter_mut().enumerate() {
            if isotropic {
                sums.isotropic = tally.corrected_totals(channel, 1.0);
                add_moments(&mut sums.isotropic, &sums.plain);
            }
            if wants_border {
                // The pairs that enter each bin, less those whose centre drops out there.
                let mut changes = tally.plain_totals(channel, -1.0);
                add_moments(&mut changes, &sums.plain);
                let pairs = cumulative(&changes).iter().map(|pairs| pairs.max(0.0)).collect();
                sums.set_border(pairs, self.border_centres(channel, boundary_distances));
            }
        }
        Ok(())
    }

    fn border_by_addition<const M: usize>(
        &self,
        sums: &mut [PairSums<M>],
        boundary_distances: &[f64],
        control: &Control,
    ) -> Result<()> {
        let start = |_| BorderPairs::new(self.bins, self.rule, boundary_distances);
        let found = self.traversal(Some(&self.chosen(|_| true)), None).run(control, start)?;
        for (channel, sums) in sums.iter_mut().enumerate() {
            sums.set_border(
                found.totals(channel),
                self.border_centres(channel, boundary_distances),
            );
        }
        Ok(())
    }

    fn border_centres(&self, channel: usize, boundary_distances: &[f64]) -> Vec<f64> {
        let weigh = |(at, &distance)| (distance, self.rule.border_weight(channel, at));
        let centres = boundary_distances.iter().enumerate().map(weigh);
        weight_beyond(self.bins, centres.filter(|&(_, weight)| weight > 0.0))
    }
}
