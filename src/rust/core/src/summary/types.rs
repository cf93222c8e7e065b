//! K or the pair correlation for many pairs of types, from one pass over the pairs of points.

use super::channels::{ChannelPass, PairRule};
use super::pair_sums::PairSummary;
use super::sample::{Census, Marks};
use super::{Estimate, Statistic};
use crate::neighbours::SortedPoints;
use crate::points::picked;
use crate::runtime::Control;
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

/// A neighbour's tag is its type's place among the targets.
struct ByType {
    /// The first channel of each sorted centre's type.
    rows: Vec<usize>,
    channels: usize,
}

impl<const D: usize> PairRule<D> for ByType {
    fn channels(&self) -> usize {
        self.channels
    }

    #[inline(always)]
    fn terms(&self, centre: usize, tag: usize, mut add: impl FnMut(usize, f64)) {
        add(self.rows[centre] + tag, 1.0);
    }
}

impl<S, const M: usize> TypeTable<S, M> {
    fn censuses(&self, types: &[usize]) -> impl Iterator<Item = Census> + '_ {
        let mut counts = vec![0; self.type_count];
        types.iter().for_each(|&each| counts[each] += 1);
        let cells =
            (0..self.type_count).flat_map(|from| self.targets.iter().map(move |&to| (from, to)));
        cells.map(move |(from, to)| match from == to {
            true => Census::of_pattern(counts[to], self.least),
            false => Census::of_subsets(counts[from], counts[to], 0, self.least),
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
        let (width, bins) = (self.targets.len(), self.summary.bins(points.len()));
        let tag_of: Vec<_> = (0..self.type_count)
            .map(|each| self.targets.iter().position(|&to| to == each))
            .collect();
        let arrange = |are_targets: bool| -> Result<(SortedPoints<D>, Vec<usize>)> {
            let keep = |at: usize| tag_of[types[at]].is_some() == are_targets;
            let sorted = SortedPoints::new(&picked(points.iter(), keep), bins.reach(), control)?;
            let types = sorted.arrange(&picked::<_, Vec<_>>(types.iter().copied(), keep));
            Ok((sorted, types))
        };
        let ((neighbours, own_types), (others, other_types)) = (arrange(true)?, arrange(false)?);
        let tags: Vec<f64> =
            own_types.iter().map(|&each| tag_of[each].unwrap_or(0) as f64).collect();
        let sum_from = |apart: Option<&SortedPoints<D>>, types: &[usize]| {
            let rule = ByType {
                rows: types.iter().map(|each| each * width).collect(),
                channels: self.type_count * width,
            };
            let (estimator, distance_power) =
                (self.summary.estimator(), self.summary.distance_power());
            let chosen = vec![true; types.len()];
            let pass = ChannelPass {
                estimator,
                bins: &bins,
                distance_power,
                neighbours: &neighbours,
                tags: &tags,
                apart,
                chosen: &chosen,
            };
            let share = types.len() as f64 / points.len() as f64;
            pass.run::<M>(
                &rule,
                |channel, centre| channel / width == types[centre],
                &control.part(share),
            )
        };
        let mut sums = sum_from(None, &own_types)?;
        if !other_types.is_empty() {
            sums.iter_mut()
                .zip(sum_from(Some(&others), &other_types)?)
                .for_each(|(own, more)| own.add(&more));
        }
        let estimate = |(census, sums)| self.summary.estimates(&census, sums, control);
        Ok(self.censuses(&types).zip(&sums).map(estimate).collect::<Result<Vec<_>>>()?.concat())
    }
}
