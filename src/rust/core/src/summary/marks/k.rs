//! The mark-weighted K function.

use super::functions::MarkFunctions;
use crate::geometry::to_ball_radii;
use crate::neighbours::SortedPoints;
use crate::runtime::Control;
use crate::summary::pairs::{KFunction, PairSummary};
use crate::summary::sample::{Counts, Marks};
use crate::summary::{Estimate, Statistic};
use crate::{Points, Result};
use std::f64::consts::PI;

/// For each column of marks: one estimate per correction, and then the curve for independent marks.
pub struct MarkK<'a> {
    /// It must give K, not L.
    pub k: KFunction<'a, 2>,
    pub functions: MarkFunctions,
    pub as_radius: bool,
}

impl Statistic<2> for MarkK<'_> {
    fn evaluate(
        &self,
        points: &Points<2>,
        marks: &Marks,
        control: &Control,
    ) -> Result<Vec<Estimate>> {
        let bins = self.k.bins(points.len());
        let sorted = SortedPoints::new(points, bins.reach(), control)?;
        let sums = self.functions.sums(self.k.estimator(), &bins, &sorted, marks, control)?;
        let counts =
            Counts { pairs: (points.len() as f64).powi(2), ..Counts::of_pattern(points.len(), 2) };
        let mut estimates = Vec::new();
        for (column, sums) in sums[1..].iter().enumerate() {
            let discs = self.k.distances().iter().map(|r| PI * r * r);
            let found = self.k.estimates(&counts, sums, control)?;
            estimates.extend(self.functions.complete(column, marks, found, discs));
        }
        if self.as_radius {
            estimates.iter_mut().for_each(|estimate| to_ball_radii::<2>(&mut estimate.values));
        }
        Ok(estimates)
    }
}
