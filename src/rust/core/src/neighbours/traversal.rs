//! The one traversal of close pairs, on which every pair statistic is an accumulator.

use super::batch::{Batch, Neighbours};
use super::search::Search;
use super::SortedPoints;
use crate::runtime::{reduce_in_order, Control};
use crate::simd::{dispatch, Lanes, Vectorised};
use crate::Result;
use std::ops::Range;

/// Sums something over pairs of points.
pub trait Accumulator<const D: usize>: Send {
    /// Takes some candidate neighbours of the sorted point `centre`. Mark it `#[inline(always)]`.
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<D>);

    /// Completes any work that `visit` has put off, at the end of a block of centres.
    #[inline(always)]
    fn finish<V: Lanes>(&mut self) {}

    /// Takes over the sums of the next block of centres.
    fn merge(&mut self, later: Self);

    /// The most candidates to offer at once. The default stays in the fastest cache.
    fn batch_len(&self) -> usize {
        512
    }

    /// A factor for coordinates, if the accumulator wants them in single precision too.
    fn single_precision_scale(&self) -> Option<f64> {
        None
    }

    /// The cost of creating and merging one of these, counted in pairs.
    fn overhead(&self) -> usize {
        0
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Pairs<'a, const D: usize> {
    /// Each unordered pair of distinct points, once.
    Unordered,
    /// Each chosen point, in sorted order, with every other point.
    Around(&'a [bool]),
    /// Each chosen point of another pattern, in its sorted order, with every point of this one.
    Across(&'a SortedPoints<D>, &'a [bool]),
}

impl<'a, const D: usize> Pairs<'a, D> {
    /// The `chosen` centres, which are points of the pattern unless they stand `apart`.
    pub fn from_centres(apart: Option<&'a SortedPoints<D>>, chosen: &'a [bool]) -> Self {
        apart.map_or(Self::Around(chosen), |centres| Self::Across(centres, chosen))
    }
}

/// One pass over the pairs within the reach that `sorted` was made for.
#[derive(Clone, Copy)]
pub struct Traversal<'a, const D: usize> {
    pub sorted: &'a SortedPoints<D>,
    pub pairs: Pairs<'a, D>,
    /// One number per sorted point, offered along with its position.
    pub weights: Option<&'a [f64]>,
    /// Sides of a torus. Candidates then include those that are close the other way round.
    pub period: Option<[f64; D]>,
}

impl<'a, const D: usize> Traversal<'a, D> {
    /// A pass in ordinary space, not on a torus.
    pub fn new(
        sorted: &'a SortedPoints<D>,
        pairs: Pairs<'a, D>,
        weights: Option<&'a [f64]>,
    ) -> Self {
        Self { sorted, pairs, weights, period: None }
    }

    /// Runs an accumulator from `start` over each block of centres, and merges them in order.
    pub fn run<A: Accumulator<D>>(
        &self,
        control: &Control,
        start: impl Fn(Range<usize>) -> A + Sync,
    ) -> Result<A> {
        const PAIRS_PER_BLOCK: usize = 100_000;
        const MOST_BLOCKS: usize = 512;
        let len = self.centres().points().len();
        let work = len as f64 * (self.sorted.neighbours_per_point + 50.0);
        let blocks = match work as usize / PAIRS_PER_BLOCK {
            0 | 1 => 1,
            _ => work as usize / (PAIRS_PER_BLOCK + 100 * start(0..0).overhead()),
        };
        let compute = |block: Range<usize>| {
            control.check()?;
            let mut accumulator = start(block.clone());
            self.visit_block(block, &mut accumulator, control)?;
            dispatch(Finish::<D, A>(&mut accumulator));
            Ok(accumulator)
        };
        reduce_in_order(0..len, blocks.min(MOST_BLOCKS), &compute, &A::merge)
    }

    fn visit_block<A: Accumulator<D>>(
        &self,
        block: Range<usize>,
        accumulator: &mut A,
        control: &Control,
    ) -> Result<()> {
        let sorted = self.centres();
        let mut batch =
            Batch::new(self.sorted.points(), self.weights, accumulator.single_precision_scale());
        // Wasted distances cost half as much in single precision.
        let tile_len = self.sorted.tile_len
            * if accumulator.single_precision_scale().is_some() { 2 } else { 1 };
        let mut ranges = Vec::new();
        let mut row = sorted.row_starts.partition_point(|&start| start as usize <= block.start) - 1;
        let (mut next, mut reported) = (block.start, block.start);
        while next < block.end {
            let row_end = sorted.row(row).end;
            let tile = next..(next + tile_len).min(row_end).min(block.end);
            next = tile.end;
            if tile.clone().any(|centre| self.is_centre(centre)) {
                Search::new(self, &tile, row, &mut ranges).run();
                self.visit_tile(tile, &ranges, &mut batch, accumulator, control)?;
            }
            row += usize::from(next == row_end);
            if next - reported >= 1024 || next == block.end {
                control.advance((next - reported) as f64 / sorted.points().len() as f64);
                reported = next;
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn is_centre(&self, index: usize) -> bool {
        match self.pairs {
            Pairs::Unordered => true,
            Pairs::Around(chosen) | Pairs::Across(_, chosen) => chosen[index],
        }
    }

    #[inline(always)]
    pub(super) fn centres(&self) -> &SortedPoints<D> {
        match self.pairs {
            Pairs::Across(centres, _) => centres,
            _ => self.sorted,
        }
    }

    /// The neighbours that a tile of centres holds itself.
    pub(super) fn own_points(&self, tile: &Range<usize>) -> Range<usize> {
        if matches!(self.pairs, Pairs::Across(..)) {
            0..0
        } else {
            tile.clone()
        }
    }

    /// Offers the tile's own points and then `ranges`, one batch at a time.
    fn visit_tile<A: Accumulator<D>>(
        &self,
        tile: Range<usize>,
        ranges: &[Range<usize>],
        batch: &mut Batch<D>,
        accumulator: &mut A,
        control: &Control,
    ) -> Result<()> {
        let capacity = accumulator.batch_len().max(tile.len());
        let own = self.own_points(&tile);
        let mut starts_with_tile = !own.is_empty();
        let mut flush = |batch: &mut Batch<D>| {
            dispatch(BatchVisit {
                traversal: self,
                tile: tile.clone(),
                starts_with_tile,
                batch: &mut *batch,
                accumulator: &mut *accumulator,
            });
            starts_with_tile = false;
            batch.clear();
            control.check()
        };
        batch.push(own);
        for mut range in ranges.iter().cloned() {
            while batch.len() + range.len() > capacity {
                let split = range.start + capacity - batch.len();
                batch.push(range.start..split);
                flush(batch)?;
                range.start = split;
            }
            batch.push(range);
        }
        flush(batch)
    }
}

struct BatchVisit<'a, 'b, const D: usize, A> {
    traversal: &'a Traversal<'a, D>,
    tile: Range<usize>,
    starts_with_tile: bool,
    batch: &'a mut Batch<'b, D>,
    accumulator: &'a mut A,
}

impl<const D: usize, A: Accumulator<D>> Vectorised for BatchVisit<'_, '_, D, A> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let centres = self.traversal.centres().points();
        self.batch.seal(centres.get(self.tile.start + self.tile.len() / 2));
        let unordered = matches!(self.traversal.pairs, Pairs::Unordered);
        let skip_earlier = self.starts_with_tile && unordered;
        let hide_self = self.starts_with_tile && !unordered;
        for (position, centre) in self.tile.enumerate() {
            if !self.traversal.is_centre(centre) {
                continue;
            }
            if hide_self {
                self.batch.set(position, None);
            }
            let start = if skip_earlier { position + 1 } else { 0 };
            self.accumulator
                .visit::<V>(centre, &self.batch.neighbours_of(centres.get(centre), start));
            if hide_self {
                self.batch.set(position, Some(centre));
            }
        }
    }
}

struct Finish<'a, const D: usize, A>(&'a mut A);

impl<const D: usize, A: Accumulator<D>> Vectorised for Finish<'_, D, A> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        self.0.finish::<V>();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{seeded, uniform_points, unit_cube};
    use proptest::prelude::*;

    /// Lists every pair offered. The weights carry the neighbours' indices.
    struct Offered(Vec<(usize, usize)>);

    impl<const D: usize> Accumulator<D> for Offered {
        fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<D>) {
            for at in neighbours.vectors() {
                let indices = neighbours.weights::<V>(at).to_array();
                let lanes =
                    neighbours.squared_distances::<V>(at).to_array().into_iter().zip(indices);
                let real = lanes.filter(|(squared, _)| squared.is_finite());
                self.0.extend(real.map(|(_, index)| (centre, index as usize)));
            }
        }

        fn merge(&mut self, later: Self) {
            self.0.extend(later.0);
        }

        fn batch_len(&self) -> usize {
            50
        }
    }

    fn is_close<const D: usize>(a: [f64; D], b: [f64; D], reach: f64, periodic: bool) -> bool {
        let gaps = (0..D).map(|axis| (a[axis] - b[axis]).abs());
        let gaps = gaps.map(|gap| if periodic { gap.min(1.0 - gap) } else { gap });
        gaps.map(|gap| gap * gap).sum::<f64>().sqrt() <= reach
    }

    /// Each close pair must be offered exactly once. `grain` rounds the points to make ties. The
    /// centres are the points themselves, some of them (`around`), or so many `others`.
    fn check<const D: usize>(
        len: usize,
        reach: f64,
        grain: f64,
        periodic: bool,
        around: bool,
        others: Option<usize>,
    ) {
        let control = Control::default();
        let sort = |len: usize, seed: u64| {
            let round = |point: [f64; D]| point.map(|x| (x / grain).round() * grain);
            let points = uniform_points(&unit_cube(), len, seed).iter().map(round).collect();
            let sorted = SortedPoints::new(&points, reach, &control).unwrap();
            assert!(sorted.order().map(|index| points.get(index)).eq(sorted.points().iter()));
            sorted
        };
        let (sorted, apart) = (sort(len, len as u64), others.map(|len| sort(len, 1)));
        let centres = apart.as_ref().unwrap_or(&sorted).points();
        let chosen: Vec<bool> = (0..centres.len()).map(|at| !around || at % 3 == 0).collect();
        let indices: Vec<f64> = (0..len).map(|index| index as f64).collect();
        let pairs = match &apart {
            None if !around => Pairs::Unordered,
            apart => Pairs::from_centres(apart.as_ref(), &chosen),
        };
        let period = periodic.then_some([1.0; D]);
        let traversal = Traversal { sorted: &sorted, pairs, weights: Some(&indices), period };
        let close = |&(i, j): &(usize, usize)| {
            is_close(centres.get(i), sorted.points().get(j), reach, periodic)
        };
        let mut found = traversal.run(&control, |_| Offered(Vec::new())).unwrap().0;
        found.retain(close);
        found.sort_unstable();
        let all = (0..centres.len()).flat_map(|i| (0..len).map(move |j| (i, j)));
        let wanted = all.filter(|&(i, j)| match pairs {
            Pairs::Unordered => i < j,
            Pairs::Around(_) => chosen[i] && i != j,
            Pairs::Across(..) => chosen[i],
        });
        assert!(found == wanted.filter(close).collect::<Vec<_>>());
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn meets_each_close_pair_once(
            len in prop_oneof![0..20usize, 20..900usize],
            reach in prop_oneof![Just(0.0), Just(1e-12), Just(0.125), Just(3.0), 0.0..0.8],
            grain in prop_oneof![Just(0.125), Just(1e-15)],
            periodic: bool,
            around: bool,
            others in prop::option::of(prop_oneof![0..4usize, 4..300usize]),
        ) {
            check::<1>(len, reach, grain, periodic, around, others);
            check::<2>(len, reach, grain, periodic, around, others);
            check::<3>(len, reach, grain, periodic, around, others);
            check::<4>(len, reach, grain, periodic, around, others);
        }
    }
}
