//! Lists of close pairs, for the rare work that must be done outside the engine, a batch at a time.

use super::{Accumulator, Neighbours, Pairs, SortedPoints, Traversal};
use crate::runtime::Control;
use crate::simd::Lanes;
use crate::{Points, Result};
use std::ops::Range;

struct Listed {
    squared_reach: f64,
    pairs: Vec<[usize; 2]>,
}

impl<const D: usize> Accumulator<D> for Listed {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<D>) {
        for at in neighbours.vectors() {
            let squared = neighbours.squared_distances::<V>(at);
            let close = squared.less_than(V::splat(self.squared_reach)).bits();
            let indices = neighbours.weights::<V>(at).pack(close).to_array();
            let found = &indices[..close.count_ones() as usize];
            self.pairs.extend(found.iter().map(|&index| [centre, index as usize]));
        }
    }

    fn merge(&mut self, later: Self) {
        self.pairs.extend(later.pairs);
    }
}

/// The indices of the pairs from each of `centres` to the other points closer than `reach`.
pub fn close_pairs<const D: usize>(
    points: &Points<D>,
    centres: Range<usize>,
    reach: f64,
    control: &Control,
) -> Result<Vec<[usize; 2]>> {
    let sorted = SortedPoints::new(points, reach, control)?;
    let indices: Vec<f64> = sorted.order().map(|index| index as f64).collect();
    let chosen: Vec<bool> = sorted.order().map(|index| centres.contains(&index)).collect();
    let traversal = Traversal::new(&sorted, Pairs::Around(&chosen), Some(&indices));
    let found =
        traversal.run(control, |_| Listed { squared_reach: reach * reach, pairs: Vec::new() })?;
    Ok(found.pairs.into_iter().map(|[centre, other]| [indices[centre] as usize, other]).collect())
}
