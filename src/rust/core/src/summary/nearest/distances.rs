//! Distributions of the distance to the nearest point: F from fixed places, G from the points, and J.

use crate::geometry::Window;
use crate::lookup::running_totals;
use crate::neighbours::{Nearest, NearestTree};
use crate::runtime::{map_indices, Control};
use crate::summary::bins::Bins;
use crate::summary::sample::{Centres, Counts, Marks, Sample, Selection};
use crate::summary::{Estimate, Statistic};
use crate::{Points, Result};

/// What to make of distances that the boundary may have cut short.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Censoring {
    Ignored,
    ReducedSample,
    KaplanMeier,
    /// The hazard rate of the Kaplan-Meier estimate.
    Hazard,
    /// Weights by the eroded volume: Hanisch's estimate of G, and Chiu and Stoyan's of F.
    Hanisch,
}

pub struct DistanceOptions<const D: usize> {
    pub r: Vec<f64>,
    pub estimates: Vec<Censoring>,
    /// Places in local coordinates, for F.
    pub probes: Option<Points<D>>,
    /// Whether to estimate G, from the centres. Its estimates come after those of F.
    pub from_centres: bool,
    pub selection: Selection,
    /// Distances are measured only from this part of the window.
    pub domain: Option<Window<D>>,
    /// Whether a place stays at risk to the end of the bin in which it meets the boundary.
    pub whole_bins: bool,
}

pub struct NearestDistances<'a, const D: usize> {
    window: &'a Window<D>,
    options: DistanceOptions<D>,
    bins: Bins,
    /// The probes, and their boundary distances.
    probes: Option<(NearestTree<D>, Vec<f64>)>,
    eroded_volumes: Vec<f64>,
}

/// Counts of places by bin. One more bin takes whatever is past the last.
struct Histograms {
    distances: Vec<f64>,
    /// The distances that are no longer than the place's boundary distance.
    uncensored: Vec<f64>,
    /// The last bin in which each place is at risk: the nearest point or the boundary ends that.
    at_risk: Vec<f64>,
    /// The last bin in which each place is in the eroded window, and the same for the uncensored ones.
    eroded: Vec<f64>,
    uncensored_eroded: Vec<f64>,
}

/// For each bin, the count in it and in all later ones.
fn remaining(counts: &[f64]) -> Vec<f64> {
    running_totals(counts.iter().rev().copied()).into_iter().rev().collect()
}

impl Histograms {
    fn new(bins: &Bins) -> Self {
        let zeros = || vec![0.0; bins.len() + 1];
        Self {
            distances: zeros(),
            uncensored: zeros(),
            at_risk: zeros(),
            eroded: zeros(),
            uncensored_eroded: zeros(),
        }
    }

    fn survival_factors(&self) -> impl Iterator<Item = f64> + '_ {
        let factor = |(events, at_risk): (&f64, f64)| {
            if at_risk > 0.0 {
                1.0 - events / at_risk
            } else {
                1.0
            }
        };
        self.uncensored.iter().zip(remaining(&self.at_risk)).map(factor)
    }

    fn estimate(&self, kind: Censoring, r: &[f64], eroded_volumes: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = match kind {
            Censoring::Ignored => {
                let totals = running_totals(self.distances.iter().copied());
                totals.iter().map(|total| total / totals[r.len()]).collect()
            }
            Censoring::ReducedSample => {
                let leaving =
                    |bin: usize| if bin > 0 { self.uncensored_eroded[bin - 1] } else { 0.0 };
                let reached =
                    running_totals((0..r.len()).map(|bin| self.uncensored[bin] - leaving(bin)));
                reached.iter().zip(remaining(&self.eroded)).map(|(part, all)| part / all).collect()
            }
            Censoring::KaplanMeier => {
                let mut survival = 1.0;
                let distribution = |factor| {
                    survival *= factor;
                    1.0 - survival
                };
                self.survival_factors().map(distribution).collect()
            }
            Censoring::Hazard => {
                let rate = |(bin, factor): (usize, f64)| {
                    let width = r[bin.max(1)] - r[bin.max(1) - 1];
                    if factor > 0.0 {
                        factor.ln().abs() / width
                    } else {
                        0.0
                    }
                };
                (0..r.len()).zip(self.survival_factors()).map(rate).collect()
            }
            Censoring::Hanisch => {
                let totals = running_totals(
                    self.uncensored
                        .iter()
                        .zip(eroded_volumes)
                        .map(|(events, volume)| events / volume),
                );
                let whole =
                    totals.iter().copied().filter(|total| total.is_finite()).fold(0.0, f64::max);
                totals.iter().map(|total| total / whole).collect()
            }
        };
        values.truncate(r.len());
        values
    }
}

impl<'a, const D: usize> NearestDistances<'a, D> {
    pub fn new(
        window: &'a Window<D>,
        options: DistanceOptions<D>,
        control: &Control,
    ) -> Result<Self> {
        let eroded_volumes = match options.estimates.contains(&Censoring::Hanisch) {
            true => window.eroded_volumes(options.domain.as_ref(), &options.r, control)?,
            false => Vec::new(),
        };
        let bins = Bins::new(&options.r, window.resolution());
        let mut prepared = Self { window, options, bins, probes: None, eroded_volumes };
        if let Some(probes) = prepared.options.probes.take() {
            prepared.probes = Some((
                NearestTree::new(&probes, control)?,
                prepared.boundary_distances(&probes, control)?,
            ));
        }
        Ok(prepared)
    }

    /// Distances beyond the last bin are all alike, but those just beyond it must be told apart.
    fn reach(&self) -> f64 {
        let r = &self.options.r;
        2.0 * self.bins.reach() - r[r.len() - 2]
    }

    /// NaN stands for a place outside the domain.
    fn boundary_distances(&self, places: &Points<D>, control: &Control) -> Result<Vec<f64>> {
        let (domain, reach) = (self.options.domain.as_ref(), self.reach());
        map_indices(places.len(), control, |at| {
            match domain.is_none_or(|domain| self.window.has_in(domain, places.get(at))) {
                true => self.window.boundary_distance_within(places.get(at), reach),
                false => f64::NAN,
            }
        })
    }

    fn last_eroded_bin(&self, to_boundary: f64) -> usize {
        if self.options.whole_bins {
            return self.bins.bin_of(to_boundary);
        }
        let to_boundary = to_boundary + self.window.resolution();
        if to_boundary >= self.reach() {
            self.bins.len()
        } else {
            self.options.r.partition_point(|&r| r <= to_boundary) - 1
        }
    }

    fn count(&self, histograms: &mut Histograms, nearest: &[Nearest], boundary_distances: &[f64]) {
        let resolution = self.window.resolution();
        for (nearest, &to_boundary) in
            nearest.iter().zip(boundary_distances).filter(|(_, to_boundary)| !to_boundary.is_nan())
        {
            let (bin, last) =
                (self.bins.bin_of(nearest.distance), self.last_eroded_bin(to_boundary));
            let is_uncensored = nearest.distance <= to_boundary + resolution;
            histograms.distances[bin] += 1.0;
            histograms.eroded[last] += 1.0;
            histograms.at_risk[if is_uncensored { bin } else { bin.min(last) }] += 1.0;
            histograms.uncensored[bin] += f64::from(is_uncensored);
            histograms.uncensored_eroded[last] += f64::from(is_uncensored);
        }
    }

    fn count_from_centres(
        &self,
        sample: &Sample<D>,
        tree: &NearestTree<D>,
        control: &Control,
    ) -> Result<Histograms> {
        let (mut histograms, points) = (Histograms::new(&self.bins), &*sample.neighbours.points);
        let nearest_to = |places: &NearestTree<D>| tree.nearest_to(places, self.reach(), control);
        for centres in &sample.centres {
            let (nearest, places) = match centres {
                Centres::Apart(group) => {
                    (nearest_to(&NearestTree::new(&group.points, control)?)?, &*group.points)
                }
                _ => (nearest_to(tree)?, points),
            };
            let mut boundary_distances = self.boundary_distances(places, control)?;
            if let Centres::Among { chosen, .. } = centres {
                for at in (0..chosen.len()).filter(|&at| !chosen[at]) {
                    boundary_distances[at] = f64::NAN;
                }
            }
            self.count(&mut histograms, &nearest, &boundary_distances);
        }
        Ok(histograms)
    }

    /// With nothing to find, no distance is ever reached.
    fn estimates(
        &self,
        histograms: &Histograms,
        counts: &Counts,
        finds_nothing: bool,
    ) -> Vec<Estimate> {
        let r = &self.options.r;
        let values = |kind| match (counts.is_scarce, finds_nothing) {
            (true, _) => vec![f64::NAN; r.len()],
            (_, true) => vec![0.0; r.len()],
            _ => histograms.estimate(kind, r, &self.eroded_volumes),
        };
        let kinds = self.options.estimates.iter();
        kinds.map(|&kind| Estimate::unlimited(values(kind), Vec::new())).collect()
    }
}

impl<const D: usize> Statistic<D> for NearestDistances<'_, D> {
    fn evaluate(
        &self,
        points: &Points<D>,
        marks: &Marks,
        control: &Control,
    ) -> Result<Vec<Estimate>> {
        let sample = Sample::new(points, marks, self.options.selection, &|_, _| Ok(None))?;
        let tree = NearestTree::new(&sample.neighbours.points, control)?;
        let mut estimates = Vec::new();
        if let Some((probes, boundary_distances)) = &self.probes {
            let mut histograms = Histograms::new(&self.bins);
            self.count(
                &mut histograms,
                &tree.nearest_to(probes, self.reach(), control)?,
                boundary_distances,
            );
            let is_empty = sample.counts.neighbours == 0;
            estimates.extend(self.estimates(&histograms, &sample.counts, is_empty));
        }
        if self.options.from_centres {
            let histograms = self.count_from_centres(&sample, &tree, control)?;
            let has_no_pair = sample.counts.pairs == 0.0;
            estimates.extend(self.estimates(&histograms, &sample.counts, has_no_pair));
        }
        control.advance(1.0);
        Ok(estimates)
    }
}

/// `(1 - G) / (1 - F)`, from the first estimate of each.
pub struct JFunction<'a, const D: usize> {
    pub f: Box<dyn Statistic<D> + 'a>,
    pub g: Box<dyn Statistic<D> + 'a>,
}

impl<const D: usize> Statistic<D> for JFunction<'_, D> {
    fn evaluate(
        &self,
        points: &Points<D>,
        marks: &Marks,
        control: &Control,
    ) -> Result<Vec<Estimate>> {
        let control = control.part(0.5);
        let (f, g) =
            (self.f.evaluate(points, marks, &control)?, self.g.evaluate(points, marks, &control)?);
        let ratio = |(&f, g): (&f64, &f64)| if f == 1.0 { f64::NAN } else { (1.0 - g) / (1.0 - f) };
        let values = f[0].values.iter().zip(&g[0].values).map(ratio).collect();
        Ok(vec![Estimate::unlimited(values, Vec::new())])
    }
}
