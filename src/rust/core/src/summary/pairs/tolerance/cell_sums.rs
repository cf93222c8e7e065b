//! Sums from cell to cell, whose mean is the sum from point to point under every edge correction.

use super::strata::{Curve, Strata};
use crate::runtime::{map_indices, Control, Stream};
use crate::summary::bins::Bins;
use crate::summary::pairs::{border::weight_beyond, summary::PairSummary, sums::PairSums};
use crate::summary::sample::{Centres, Group, Sample};
use crate::{Points, Result};
use std::borrow::Cow;
use std::ops::Range;

/// Fewer cells could all miss a part of the pattern that matters.
pub const LEAST_CELLS: f64 = 1024.0;

/// The centres of one kind, ready to be drawn.
struct CentreCells<const D: usize> {
    /// Their curve, if they are not among the neighbours.
    apart: Option<Curve<D>>,
    /// `None` stands for the neighbours' own.
    strata: Option<Strata>,
    /// How many times more often than its weight asks each centre is drawn.
    boosts: Option<Vec<f64>>,
}

pub struct CellSums<'a, const D: usize, const M: usize> {
    summary: &'a dyn PairSummary<D, M>,
    curve: Curve<D>,
    strata: Strata,
    centres: Vec<CentreCells<D>>,
    /// For the border corrections: the true weight of the centres beyond each edge from the boundary.
    pub border_centres: Vec<f64>,
}

/// The border corrections rest on ever fewer centres as the distance grows, so the inner ones are drawn
/// more often. `beyond` is the weight beyond each edge from the boundary.
fn border_boosts(boundary_distances: &[f64], beyond: &[f64], bins: &Bins) -> Option<Vec<f64>> {
    const STEP: f64 = 8.0;
    let boost = |left: &f64| match *left > 0.0 {
        true => STEP.powf((beyond[0] / left).log(STEP).floor().min(12.0)),
        false => 1.0,
    };
    let by_bin: Vec<f64> = [1.0].into_iter().chain(beyond.iter().map(boost)).collect();
    let is_needed = by_bin.iter().any(|&boost| boost > 1.0);
    is_needed
        .then(|| boundary_distances.iter().map(|&distance| by_bin[bins.bin_of(distance)]).collect())
}

fn weight_at(weights: &Option<Vec<f64>>, at: usize) -> f64 {
    weights.as_ref().map_or(1.0, |weights| weights[at])
}

impl<'a, const D: usize, const M: usize> CellSums<'a, D, M> {
    pub fn new(
        summary: &'a dyn PairSummary<D, M>,
        sample: &Sample<D>,
        bins: &Bins,
        control: &Control,
    ) -> Result<Self> {
        let curve = Curve::new(&sample.neighbours.points, control)?;
        let strata = Strata::new(curve.arrange(|at| weight_at(&sample.neighbours.weights, at)));
        let border_centres =
            vec![0.0; if summary.estimator().wants_border() { bins.len() } else { 0 }];
        let mut cells = Self { summary, curve, strata, centres: Vec::new(), border_centres };
        for centres in &sample.centres {
            cells.add_centres(centres, &sample.neighbours.weights, bins, control)?;
        }
        Ok(cells)
    }

    fn add_centres(
        &mut self,
        centres: &Centres<D>,
        neighbour_weights: &Option<Vec<f64>>,
        bins: &Bins,
        control: &Control,
    ) -> Result<()> {
        let (apart, chosen, weights) = match centres {
            Centres::All => (None, None, neighbour_weights),
            Centres::Among { chosen, weights } => (None, Some(chosen), weights),
            Centres::Apart(group) => {
                (Some(Curve::new(&group.points, control)?), None, &group.weights)
            }
        };
        let curve = apart.as_ref().unwrap_or(&self.curve);
        let is_chosen = |at: usize| chosen.is_none_or(|chosen| chosen[at]);
        let mut weights =
            curve.arrange(|at| if is_chosen(at) { weight_at(weights, at) } else { 0.0 });
        let mut boosts = None;
        if self.summary.estimator().wants_border() {
            let window = self.summary.estimator().window;
            let boundary_distances = map_indices(weights.len(), control, |at| {
                window.boundary_distance_within(curve.points.get(at), bins.reach())
            })?;
            let beyond = weight_beyond(
                bins,
                boundary_distances.iter().copied().zip(weights.iter().copied()),
            );
            self.border_centres.iter_mut().zip(&beyond).for_each(|(total, more)| *total += more);
            boosts = border_boosts(&boundary_distances, &beyond, bins);
        }
        for (weight, boost) in weights.iter_mut().zip(boosts.iter().flatten()) {
            *weight *= boost;
        }
        let is_alike = matches!(centres, Centres::All) && boosts.is_none();
        let strata = (!is_alike).then(|| Strata::new(weights));
        self.centres.push(CentreCells { apart, strata, boosts });
        Ok(())
    }

    /// Shares out the work of so many `cells` a side, for the distances in a `band`. Where a border correction
    /// has few centres left, its error comes from their neighbours.
    pub fn cells_for(&self, cells: f64, band: &Range<usize>) -> [usize; 2] {
        let mut remaining = self.border_centres.iter().take(band.end).skip(band.start);
        let fewest = remaining.rfind(|&&weight| weight > 0.0);
        let tilt = fewest
            .map_or(1.0, |fewest| (self.border_centres[0] / fewest / 4.0).sqrt().clamp(1.0, 32.0));
        [
            (cells / tilt).max(LEAST_CELLS) as usize,
            (cells * tilt).min(self.curve.points.len() as f64) as usize,
        ]
    }

    /// One independent draw of the sums in the given `bins`, with so many cells of centres and of neighbours.
    pub fn draw(
        &self,
        [centre_cells, neighbour_cells]: [usize; 2],
        bins: &Bins,
        stream: Stream,
        control: &Control,
    ) -> Result<PairSums<M>> {
        let (mut generator, mut total) = (stream.generator(), PairSums::default());
        let (neighbours, neighbour_weight) = self.strata.draw(neighbour_cells, &mut generator);
        let points: Points<D> = neighbours.iter().map(|&at| self.curve.points.get(at)).collect();
        for kind in &self.centres {
            let (centres, centre_weight) =
                kind.strata.as_ref().unwrap_or(&self.strata).draw(centre_cells, &mut generator);
            let curve = kind.apart.as_ref().unwrap_or(&self.curve);
            let unboosted =
                |boosts: &Vec<f64>| centres.iter().map(|&at| 1.0 / boosts[at]).collect();
            let drawn = Group {
                points: Cow::Owned(centres.iter().map(|&at| curve.points.get(at)).collect()),
                weights: kind.boosts.as_ref().map(unboosted),
            };
            let ones = drawn.weights.as_ref().map(|_| vec![1.0; points.len()]);
            let others = Group { points: Cow::Borrowed(&points), weights: ones };
            let mut sums = self.summary.sums(bins, &others, &[Centres::Apart(drawn)], control)?;
            if kind.apart.is_none() && self.summary.distance_power() == 0 {
                self.remove_self_pairs(&mut sums, bins, &centres, &neighbours, &kind.boosts);
            }
            sums.scale(centre_weight, neighbour_weight);
            total.add(&sums);
        }
        Ok(total)
    }

    /// A point that was drawn in both roles has been paired with itself.
    fn remove_self_pairs(
        &self,
        sums: &mut PairSums<M>,
        bins: &Bins,
        centres: &[usize],
        mut neighbours: &[usize],
        boosts: &Option<Vec<f64>>,
    ) {
        let (window, mut found) = (self.summary.estimator().window, Vec::new());
        for &centre in centres {
            neighbours = &neighbours[neighbours.iter().take_while(|&&at| at < centre).count()..];
            let copies = neighbours.iter().take_while(|&&at| at == centre).count();
            if copies > 0 {
                let distance =
                    window.boundary_distance_within(self.curve.points.get(centre), bins.reach());
                found.push((distance, copies as f64 / weight_at(boosts, centre)));
            }
        }
        let weight: f64 = found.iter().map(|&(_, weight)| weight).sum();
        for first in sums.moments_mut().into_iter().filter_map(|by_bin| by_bin.first_mut()) {
            first[0] = (first[0] - weight).max(0.0);
        }
        let self_pairs = weight_beyond(bins, found.into_iter());
        sums.border
            .iter_mut()
            .zip(self_pairs)
            .for_each(|(pairs, own)| *pairs = (*pairs - own).max(0.0));
    }
}
