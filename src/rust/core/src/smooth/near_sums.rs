//! Sums of a standardised kernel over each place's neighbours, pair by pair.

use super::Profile;
use crate::neighbours::{Accumulator, Neighbours, Pairs, SortedPoints, Traversal};
use crate::points::picked;
use crate::runtime::Control;
use crate::simd::Lanes;
use crate::{Points, Result};

/// Columns of weights. The first is a guide, whose sums say how accurate all must be: it is never
/// negative, and is zero only where all the others are.
pub struct Columns {
    all: Vec<Vec<f64>>,
    has_added_guide: bool,
    heaviest: f64,
}

impl Columns {
    pub fn new(mut all: Vec<Vec<f64>>) -> Self {
        let size = |at: usize| all.iter().map(|column| column[at].abs()).sum::<f64>();
        let has_added_guide = (0..all[0].len()).any(|at| all[0][at] <= 0.0 && size(at) > 0.0);
        if has_added_guide {
            all.insert(0, (0..all[0].len()).map(size).collect());
        }
        Self { heaviest: all[0].iter().copied().fold(0.0, f64::max), all, has_added_guide }
    }

    pub fn all(&self) -> &[Vec<f64>] {
        &self.all
    }

    pub fn heaviest(&self) -> f64 {
        self.heaviest
    }

    /// The results for the columns that were given.
    pub fn without_guide<T>(&self, mut results: Vec<T>) -> Vec<T> {
        results.split_off(usize::from(self.has_added_guide))
    }
}

struct KernelSums {
    profile: Profile,
    first: usize,
    sums: Vec<f64>,
}

impl Accumulator<2> for KernelSums {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<2>) {
        let mut total = V::splat(0.0);
        for at in neighbours.vectors() {
            let heights = self.profile.height(neighbours.squared_distances::<V>(at));
            total = heights.mul_add(neighbours.weights(at), total);
        }
        self.sums[centre - self.first] += total.sum();
    }

    fn merge(&mut self, later: Self) {
        self.sums.extend(later.sums);
    }
}

/// An isolated place's Gaussian sum is tiny, yet its reciprocal matters, so the search widens for such
/// places until what it leaves out is negligible beside what it has found.
pub struct NearSums<'a> {
    profile: Profile,
    points: &'a Points<2>,
    columns: &'a Columns,
}

impl<'a> NearSums<'a> {
    pub fn new(profile: Profile, points: &'a Points<2>, columns: &'a Columns) -> Self {
        Self { profile, points, columns }
    }

    /// Points without weight are left out, or a rare type would send the search through all the rest.
    fn is_source(&self, at: usize) -> bool {
        self.columns.all[0][at] > 0.0
    }

    /// Writes the sums over the other points at each point whose sums are `missing`.
    pub fn at_own_points(
        &self,
        missing: &[bool],
        sums: &mut [Vec<f64>],
        control: &Control,
    ) -> Result<()> {
        let sources: Vec<usize> = picked(0..missing.len(), |at| self.is_source(at));
        self.fill(None, &sources, sources.iter().map(|&at| missing[at]).collect(), sums, control)?;
        let others: Vec<usize> = picked(0..missing.len(), |at| missing[at] && !self.is_source(at));
        let places = others.iter().map(|&at| self.points.get(at)).collect();
        self.at_places(&places, &others, sums, control)
    }

    /// Writes the sums at other `places` into these `slots` of `sums`.
    pub fn at_places(
        &self,
        places: &Points<2>,
        slots: &[usize],
        sums: &mut [Vec<f64>],
        control: &Control,
    ) -> Result<()> {
        self.fill(Some(places), slots, vec![true; slots.len()], sums, control)
    }

    fn fill(
        &self,
        places: Option<&Points<2>>,
        slots: &[usize],
        mut missing: Vec<bool>,
        sums: &mut [Vec<f64>],
        control: &Control,
    ) -> Result<()> {
        let reaches: &[f64] =
            if self.profile == Profile::Gaussian { &[8.0, 16.0, 39.0] } else { &[1.0 + 1e-9] };
        for &reach in reaches {
            if !missing.contains(&true) {
                break;
            }
            let sources = picked(self.points.iter(), |at| self.is_source(at));
            let sorted = SortedPoints::new(&sources, reach, control)?;
            let apart =
                places.map(|places| SortedPoints::new(places, reach, control)).transpose()?;
            let centres = apart.as_ref().unwrap_or(&sorted);
            let chosen = centres.arrange(&missing);
            for (column, sums) in self.columns.all.iter().zip(sums.iter_mut()) {
                let weights = sorted
                    .arrange(&picked::<_, Vec<_>>(column.iter().copied(), |at| self.is_source(at)));
                let traversal = Traversal::new(
                    &sorted,
                    Pairs::from_centres(apart.as_ref(), &chosen),
                    Some(&weights),
                );
                let start = |block: std::ops::Range<usize>| KernelSums {
                    profile: self.profile,
                    first: block.start,
                    sums: vec![0.0; block.len()],
                };
                let found =
                    traversal.run(&control.part(1.0 / self.columns.all.len() as f64), start)?.sums;
                for (at, sum) in centres.order().zip(found).filter(|&(at, _)| missing[at]) {
                    sums[slots[at]] = sum;
                }
            }
            let enough = 1e10 * (-reach * reach / 2.0).exp() * self.columns.heaviest;
            for (missing, &slot) in missing.iter_mut().zip(slots) {
                *missing &= sums[0][slot] < enough;
            }
        }
        Ok(())
    }
}
