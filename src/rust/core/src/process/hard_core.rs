//! Matérn's hard-core processes: Poisson points, less those that have a close neighbour.

use super::{Count, Independent, Process, Realisation};
use crate::geometry::Window;
use crate::neighbours::{Accumulator, Neighbours, Pairs, SortedPoints, Traversal};
use crate::points::picked;
use crate::runtime::{Control, Stream};
use crate::simd::Lanes;
use crate::{Points, Result};
use std::collections::HashSet;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Deletion {
    /// Type I: both points of a close pair go.
    Both,
    /// Type II: the later one goes.
    Later,
}

pub struct MaternThinning<'w, const D: usize> {
    pub window: &'w Window<D>,
    pub rate: f64,
    pub distance: f64,
    pub deletion: Deletion,
    /// Whether points outside the window compete too.
    pub stationary: bool,
}

/// For each centre of a block, the earliest birth among its close neighbours.
struct EarliestRival {
    squared_reach: f64,
    first_centre: usize,
    births: Vec<f64>,
}

impl<const D: usize> Accumulator<D> for EarliestRival {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<D>) {
        let mut earliest = V::splat(f64::INFINITY);
        for at in neighbours.vectors() {
            let close =
                neighbours.squared_distances::<V>(at).less_than(V::splat(self.squared_reach));
            earliest = V::select(close, neighbours.weights::<V>(at).min(earliest), earliest);
        }
        let slot = &mut self.births[centre - self.first_centre];
        *slot = earliest.to_array().into_iter().fold(*slot, f64::min);
    }

    fn merge(&mut self, later: Self) {
        self.births.extend(later.births);
    }
}

impl<const D: usize> MaternThinning<'_, D> {
    /// Which `proposals` could survive. Where they are dense, that is only the first in each cell whose
    /// diagonal is under the distance, and so the work stays linear.
    fn contenders(&self, proposals: &Points<D>) -> Vec<bool> {
        let side = 0.99 * self.distance / (D as f64).sqrt();
        if self.rate * side.powi(D as i32) < 8.0 {
            return vec![true; proposals.len()];
        }
        let mut taken = HashSet::new();
        proposals
            .iter()
            .map(|point| taken.insert(point.map(|value| (value / side).floor() as i64)))
            .collect()
    }

    /// Which `proposals` survive. They are independent, so their order serves as that of birth.
    fn survivors(&self, proposals: &Points<D>, control: &Control) -> Result<Vec<bool>> {
        let mut survives = self.contenders(proposals);
        if proposals.len() < 2 || self.distance == 0.0 {
            return Ok(survives);
        }
        let sorted = SortedPoints::new(proposals, self.distance, control)?;
        let births: Vec<f64> = sorted.order().map(|index| index as f64).collect();
        let contenders = sorted.arrange(&survives);
        let traversal = Traversal::new(&sorted, Pairs::Around(&contenders), Some(&births));
        let rivals = traversal.run(control, |block| EarliestRival {
            squared_reach: self.distance.powi(2),
            first_centre: block.start,
            births: vec![f64::INFINITY; block.len()],
        })?;
        for (&birth, rival) in births.iter().zip(rivals.births) {
            survives[birth as usize] &=
                rival == f64::INFINITY || (self.deletion == Deletion::Later && birth < rival);
        }
        Ok(survives)
    }
}

impl<const D: usize> Process<D> for MaternThinning<'_, D> {
    fn realise(&self, stream: Stream, control: &Control) -> Result<Realisation<D>> {
        // Both frames are centred on zero, so the two windows share their local coordinates.
        let surroundings = Window::cuboid(self.window.frame().grown(self.distance));
        let region = if self.stationary { &surroundings } else { self.window };
        let poisson =
            Independent { count: Count::Poisson(self.rate * region.volume()), placement: region };
        let proposals = poisson.simulate(stream, &control.part(0.0))?;
        let survives = self.survivors(&proposals, control)?;
        let is_kept =
            |index: usize| survives[index] && self.window.reaches(proposals.get(index), 0.0);
        Ok(picked::<_, Points<D>>(proposals.iter(), is_kept).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::points::squared_distance;
    use crate::testing::{uniform_points, unit_cube};

    #[test]
    fn survivors_match_brute_force() {
        use Deletion::{Both, Later};
        let window = unit_cube::<3>();
        let points = uniform_points(&window, 6000, 1);
        for (deletion, rate) in
            [Both, Later].into_iter().flat_map(|rule| [(rule, 0.0), (rule, 1e9)])
        {
            let (window, distance) = (&window, 0.04);
            let process = MaternThinning { window, rate, distance, deletion, stationary: false };
            let survivors = process.survivors(&points, &Control::default()).unwrap();
            for (i, found) in survivors.into_iter().enumerate() {
                let mut rivals = 0..if deletion == Deletion::Both { points.len() } else { i };
                assert_eq!(found, rivals.all(|j| j == i || squared_distance(points.get(i), points.get(j)) >= 0.0016));
            }
        }
    }
}
