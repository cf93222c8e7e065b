//! K or the pair correlation for many pairs of types, from one pass over the pairs of points.

use crate::neighbours::SortedPoints;
use crate::points::picked;
use crate::runtime::Control;
use crate::summary::pairs::{PairPasses, PairRule, PairSummary};
use crate::summary::sample::{Counts, Marks};
use crate::summary::{Estimate, Statistic};
use crate::{Points, Result};

/// The first column of marks numbers the types from zero. The estimates run through the corrections,
/// then through the `targets`, then through all the types as centres.
pub struct TypeTable<S, const M: usize> {
    /// Its bins must not depend on the number of points.
    pub summary: S,
    pub type_count: usize,
    /// The types of the neighbours.
    pub targets: Vec<usize>,
    /// A type with fewer points has no estimates.
    pub least: usize,
}

/// The channels are a table with a row for each type of centre and a column for each target.
struct ByType<'a> {
    targets: &'a [usize],
    /// The column of each type, if it is a target.
    columns: &'a [Option<usize>],
    /// The column of each sorted neighbour.
    tags: &'a [f64],
    centre_types: &'a [usize],
}

impl<const D: usize> PairRule<D> for ByType<'_> {
    const HAS_CHANNELS: bool = true;

    fn is_symmetric(&self) -> bool {
        true
    }

    fn channels(&self) -> usize {
        self.columns.len() * self.targets.len()
    }

    fn reversed(&self, channel: usize) -> usize {
        let width = self.targets.len();
        let (from, to) = (channel / width, self.targets[channel % width]);
        self.columns[from].map_or(channel, |column| to * width + column)
    }

    fn tags(&self) -> Option<&[f64]> {
        Some(self.tags)
    }

    fn border_weight(&self, channel: usize, centre: usize) -> f64 {
        f64::from(channel / self.targets.len() == self.centre_types[centre])
    }

    #[inline(always)]
    fn terms(&self, centre: usize, column: f64, mut add: impl FnMut(usize, f64)) {
        add(self.centre_types[centre] * self.targets.len() + column as u32 as usize, 1.0);
    }
}

impl<S, const M: usize> TypeTable<S, M> {
    fn counts_by_cell(&self, types: &[usize]) -> impl Iterator<Item = Counts> + '_ {
        let mut counts = vec![0; self.type_count];
        types.iter().for_each(|&each| counts[each] += 1);
        let cells =
            (0..self.type_count).flat_map(|from| self.targets.iter().map(move |&to| (from, to)));
        cells.map(move |(from, to)| match from == to {
            true => Counts::of_pattern(counts[to], self.least),
            false => Counts::of_subsets(counts[from], counts[to], 0, self.least),
        })
    }
}

impl<const D: usize, const M: usize, S: PairSummary<D, M>> Statistic<D> for TypeTable<S, M> {
    fn evaluate(
        &self,
        points: &Points<D>,
        marks: &Marks,
        control: &Control,
    ) -> Result<Vec<Estimate>> {
        let types: Vec<usize> = marks[0].iter().map(|&number| number as usize).collect();
        let bins = self.summary.bins(points.len()).unreplicated();
        let columns: Vec<_> = (0..self.type_count)
            .map(|each| self.targets.iter().position(|&to| to == each))
            .collect();
        let arrange = |are_targets: bool| -> Result<(SortedPoints<D>, Vec<usize>)> {
            let keep = |at: usize| columns[types[at]].is_some() == are_targets;
            let sorted = SortedPoints::new(&picked(points.iter(), keep), bins.reach(), control)?;
            let types = sorted.arrange(&picked::<_, Vec<_>>(types.iter().copied(), keep));
            Ok((sorted, types))
        };
        let ((neighbours, own_types), (others, other_types)) = (arrange(true)?, arrange(false)?);
        let tags: Vec<f64> =
            own_types.iter().map(|&each| columns[each].unwrap_or(0) as f64).collect();
        let sum_from = |apart: Option<&SortedPoints<D>>, types: &[usize]| {
            let (summary, targets) = (&self.summary, &self.targets);
            let rule = ByType { targets, columns: &columns, tags: &tags, centre_types: types };
            let mut passes = PairPasses::new(summary.estimator(), &bins, &neighbours, &rule);
            (passes.apart, passes.distance_power) = (apart, summary.distance_power());
            passes.run::<M>(&control.part(types.len() as f64 / points.len() as f64))
        };
        let mut sums = sum_from(None, &own_types)?;
        if !other_types.is_empty() {
            let more = sum_from(Some(&others), &other_types)?;
            sums.iter_mut().zip(&more).for_each(|(own, more)| own.add(more));
        }
        let mut estimates = Vec::new();
        for (counts, sums) in self.counts_by_cell(&types).zip(sums) {
            estimates.extend(self.summary.estimates(&counts, &sums, control)?);
        }
        Ok(estimates)
    }
}
