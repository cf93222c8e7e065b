//! Estimates within a relative error, for patterns with too many pairs to meet them all.
//!
//! The distances are settled from the longest down, about an octave at a time. Several independent sums
//! from cell to cell have no bias, so their spread measures the error of their mean, and the cells are
//! refined until that is well within the tolerance. Once exact sums are as quick, they do all the rest.

mod cell_sums;
mod strata;

use super::counter::PairCounter;
use super::summary::PairSummary;
use super::sums::{cumulative, PairSums};
use crate::neighbours::{Pairs, SortedPoints, Traversal};
use crate::runtime::{map_tasks, Control, Stream};
use crate::summary::bins::Bins;
use crate::summary::sample::{Centres, Marks, Sample};
use crate::summary::Estimate;
use crate::{Points, Result};
use cell_sums::{CellSums, LEAST_CELLS};
use rand::RngExt;
use std::ops::Range;

const REPLICATES: usize = 12;

/// The tolerance must be this many standard errors.
const MARGIN: f64 = 5.0;

/// Drawing and sorting a point costs as much as meeting this many pairs.
const POINT_COST: f64 = 100.0;

/// How many pairs the two methods would meet.
struct Costs {
    /// The share of all pairs that is within each edge.
    shares: Vec<f64>,
    centres: f64,
    neighbours: f64,
    /// Whether exact sums meet each pair in one order only.
    is_symmetric: bool,
}

impl Costs {
    fn new<const D: usize>(sample: &Sample<D>, bins: &Bins, control: &Control) -> Result<Self> {
        let (neighbours, mut generator) = (&*sample.neighbours.points, Stream::new(0).generator());
        let centres = match sample.centres.last() {
            Some(Centres::Apart(group)) => &*group.points,
            _ => neighbours,
        };
        let len = (neighbours.len() / 16).clamp(256, 4096);
        let mut trial = |points: &Points<D>| {
            let some = (0..len).map(|_| points.get(generator.random_range(0..points.len())));
            SortedPoints::new(&some.collect(), bins.reach(), control)
        };
        let (from, sorted, chosen) = (trial(centres)?, trial(neighbours)?, vec![true; len]);
        let traversal = Traversal::new(&sorted, Pairs::Across(&from, &chosen), None);
        let counter = traversal.run(control, |_| PairCounter::new(bins))?;
        Ok(Self {
            shares: cumulative::<1>(&counter.totals(1.0 / (len * len) as f64)),
            centres: sample.counts.pairs / neighbours.len() as f64,
            neighbours: neighbours.len() as f64,
            is_symmetric: matches!(sample.centres[..], [Centres::All]),
        })
    }

    fn exact(&self, bins: &Bins) -> f64 {
        self.shares[bins.len() - 1] * self.centres * self.neighbours
            / if self.is_symmetric { 2.0 } else { 1.0 }
    }

    fn by_cells(&self, bins: &Bins, cells: f64) -> f64 {
        let pairs =
            self.shares[bins.len() - 1] * cells.min(self.centres) * cells.min(self.neighbours);
        REPLICATES as f64 * (pairs + 2.0 * POINT_COST * cells)
    }

    /// The cells for a first trial, which is a small part of what the tolerance usually needs.
    fn first_cells(&self, bins: &Bins, tolerance: f64) -> f64 {
        (0.2 / (tolerance * tolerance * self.shares[bins.len() - 1])).sqrt().max(LEAST_CELLS)
    }
}

struct Approximation<'a, const D: usize, const M: usize> {
    summary: &'a dyn PairSummary<D, M>,
    sample: &'a Sample<'a, D>,
    bins: &'a Bins,
    tolerance: f64,
    costs: Costs,
    /// Made on first use, since exact sums are often quicker throughout.
    cells: Option<CellSums<'a, D, M>>,
    trials: usize,
}

/// The estimates of `summary`: exact, unless it has a tolerance and the pattern is large.
pub fn estimates_for<const D: usize, const M: usize>(
    summary: &dyn PairSummary<D, M>,
    points: &Points<D>,
    marks: &Marks,
    control: &Control,
) -> Result<Vec<Estimate>> {
    const PAIRS_IN_NO_TIME: f64 = 2e7;
    let sample = summary.estimator().sample(points, marks, &control.part(0.0))?;
    let Sample { neighbours, centres, counts } = &sample;
    let bins = summary.bins(counts.neighbours);
    match summary.estimator().design.tolerance {
        Some(tolerance) if counts.pairs > PAIRS_IN_NO_TIME => {
            estimates_within(summary, &sample, &bins, tolerance, control)
        }
        _ => {
            summary.estimates(counts, &summary.sums(&bins, neighbours, centres, control)?, control)
        }
    }
}

/// The estimates of `summary`, each within the relative `tolerance` of the exact one.
fn estimates_within<const D: usize, const M: usize>(
    summary: &dyn PairSummary<D, M>,
    sample: &Sample<D>,
    bins: &Bins,
    tolerance: f64,
    control: &Control,
) -> Result<Vec<Estimate>> {
    let (r, quiet) = (summary.distances(), control.part(0.0));
    let costs = Costs::new(sample, bins, &quiet)?;
    let mut work =
        Approximation { summary, sample, bins, tolerance, costs, cells: None, trials: 0 };
    let (mut open, mut share, mut parts) = (r.len(), 1.0, Vec::new());
    while open > 0 {
        let band = r.partition_point(|&each| each <= r[open - 1] / 2.0).min(open - 1)..open;
        let (estimates, first) = match work.by_cells(&band, &quiet)? {
            Some(estimates) => (estimates, band.start),
            None => (work.exactly(open, &control.part(share))?, 0),
        };
        control.advance(if first > 0 { share / 4.0 } else { 0.0 });
        parts.push((estimates, open));
        (open, share) = (first, 0.75 * share);
    }
    let (mut whole, _) = parts.remove(0);
    for (part, end) in parts {
        for (whole, part) in whole.iter_mut().zip(part) {
            whole.values[..end].copy_from_slice(&part.values[..end]);
            whole.sample_sizes[..end].copy_from_slice(&part.sample_sizes[..end]);
        }
    }
    Ok(whole)
}

impl<const D: usize, const M: usize> Approximation<'_, D, M> {
    /// The bins that the first `count` distances need.
    fn bins_for(&self, count: usize) -> Bins {
        self.bins.up_to(self.summary.reach_for(count - 1, self.sample.counts.neighbours))
    }

    /// Estimates that hold for the first `count` distances.
    fn exactly(&self, count: usize, control: &Control) -> Result<Vec<Estimate>> {
        let Sample { neighbours, centres, counts } = self.sample;
        let mut sums = self.summary.sums(&self.bins_for(count), neighbours, centres, control)?;
        sums.pad(self.bins.len());
        self.summary.estimates(counts, &sums, control)
    }

    /// Estimates that hold in the `band`, unless exact sums would be as quick.
    fn by_cells(
        &mut self,
        band: &Range<usize>,
        control: &Control,
    ) -> Result<Option<Vec<Estimate>>> {
        let bins = self.bins_for(band.end);
        let mut cells = self.costs.first_cells(&bins, self.tolerance);
        // The trials before the last, and the shorter distances, cost about as much again.
        while 2.0 * self.costs.by_cells(&bins, cells) < self.costs.exact(&bins)
            && cells < self.costs.neighbours.max(self.costs.centres)
        {
            let (estimates, excess) = self.trial(band, &bins, cells, control)?;
            if excess <= 1.0 {
                return Ok(Some(estimates));
            }
            // The error falls at least in proportion to the number of cells.
            cells *= if excess.is_finite() { (1.15 * excess).min(16.0) } else { 4.0 };
        }
        Ok(None)
    }

    /// Gives the estimates from so many `cells`, and their largest error in the band over the tolerance.
    fn trial(
        &mut self,
        band: &Range<usize>,
        bins: &Bins,
        cells: f64,
        control: &Control,
    ) -> Result<(Vec<Estimate>, f64)> {
        let source = match &mut self.cells {
            Some(source) => &*source,
            empty => empty.insert(CellSums::new(self.summary, self.sample, self.bins, control)?),
        };
        self.trials += 1;
        let (stream, cells) = (Stream::new(self.trials as u64), source.cells_for(cells, band));
        let draws = map_tasks(REPLICATES, control, |k, control| {
            source.draw(cells, bins, stream.child(k), control)
        })?;
        let mut mean = PairSums::default();
        draws.iter().for_each(|draw| mean.add(draw));
        mean.scale(1.0 / REPLICATES as f64, 1.0);
        let estimate = |mut sums: PairSums<M>| {
            sums.pad(self.bins.len());
            sums.rebase_border(&source.border_centres);
            self.summary.estimates(&self.sample.counts, &sums, control)
        };
        let (estimates, replicates) =
            (estimate(mean)?, draws.into_iter().map(estimate).collect::<Result<Vec<_>>>()?);
        let mut worst = 0.0f64;
        for (k, correction) in self.summary.estimator().design.corrections.iter().enumerate() {
            for at in band
                .clone()
                .filter(|&at| !correction.is_border() || source.border_centres[at] > 0.0)
            {
                let values = replicates.iter().map(|replicate| replicate[k].values[at]);
                worst = worst.max(relative_error(estimates[k].values[at], values));
            }
        }
        Ok((estimates, MARGIN * worst / self.tolerance))
    }
}

/// The standard error of the `mean` of the `replicates`, as a share of it.
fn relative_error(mean: f64, replicates: impl Iterator<Item = f64> + Clone) -> f64 {
    // Agreeing on zero proves nothing: the few pairs that there are may all have been missed.
    if replicates.clone().any(|value| value == 0.0 || value.is_finite() != mean.is_finite()) {
        return f64::INFINITY;
    }
    if !mean.is_finite() {
        return 0.0;
    }
    let squares: f64 = replicates.map(|value| (value / mean - 1.0).powi(2)).sum();
    (squares / (REPLICATES * (REPLICATES - 1)) as f64).sqrt()
}
