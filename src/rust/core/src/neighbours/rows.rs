//! Points sorted into thin rows along the first axis.
//!
//! The other axes are cut into cells, and a row is one such cell. Only occupied rows are stored and
//! each is sorted by its first coordinate, so neither tight clusters nor a tiny reach add any cost.

use crate::geometry::{unit_ball_volume, Cuboid};
use crate::points::squared_distance;
use crate::runtime::{map_indices, Control};
use crate::{Points, Result};
use rayon::prelude::*;
use std::array::from_fn;
use std::ops::Range;

/// How the axes after the first are cut into cells, and how a row's cells make up its key.
#[derive(Debug)]
pub(super) struct Cells<const D: usize> {
    low: [f64; D],
    side: f64,
    counts: [u64; D],
}

impl<const D: usize> Cells<D> {
    fn new(bounds: &Cuboid<D>, wanted_side: f64) -> Self {
        // Keys must fit in 64 bits, and cells must stay wider than rounding error.
        let most_cells = 2f64.powi((60 / (D - 1).max(1)).min(40) as i32);
        let side = wanted_side.max(2.0 * bounds.magnitude() / most_cells).max(f64::MIN_POSITIVE);
        let count = |axis: usize| (bounds.sides()[axis] / side) as u64 + 1;
        let counts = from_fn(|axis| if axis == 0 { 1 } else { count(axis) });
        Self { low: bounds.low, side, counts }
    }

    #[inline]
    pub fn cell(&self, axis: usize, value: f64) -> u64 {
        (((value - self.low[axis]) / self.side) as i64).clamp(0, self.counts[axis] as i64 - 1)
            as u64
    }

    /// The key of the cell `cell` on `axis`, given the key `prefix` of the axes before it.
    #[inline]
    pub fn extend_key(&self, prefix: u64, axis: usize, cell: u64) -> u64 {
        prefix * self.counts[axis] + cell
    }

    #[inline]
    fn key(&self, point: [f64; D]) -> u64 {
        (1..D).fold(0, |key, axis| self.extend_key(key, axis, self.cell(axis, point[axis])))
    }

    #[inline]
    pub fn extent(&self, axis: usize, cell: u64) -> [f64; 2] {
        [cell, cell + 1].map(|edge| self.low[axis] + edge as i64 as f64 * self.side)
    }
}

/// A pattern arranged for visiting the pairs no further apart than a reach.
#[derive(Debug)]
pub struct SortedPoints<const D: usize> {
    points: Points<D>,
    /// The original index of each sorted point.
    order: Vec<u32>,
    pub(super) cells: Cells<D>,
    pub(super) row_keys: Vec<u64>,
    /// Where each row starts, and where the last one ends.
    pub(super) row_starts: Vec<u32>,
    /// The reach, widened by more than any rounding error in finding rows and ranges.
    pub(super) search_radius: f64,
    pub(super) neighbours_per_point: f64,
    /// How many consecutive points of a row share one search for neighbours.
    pub(super) tile_len: usize,
}

impl<const D: usize> SortedPoints<D> {
    pub fn new(points: &Points<D>, reach: f64, control: &Control) -> Result<Self> {
        let origin = points.is_empty().then_some([0.0; D]);
        let bounds = Cuboid::around(points.iter().chain(origin));
        let crowd = neighbours_per_point(points, reach);
        // Small tiles waste fewer distances and large ones fewer searches. Cube-like ones do best.
        let tile_len = ((crowd.sqrt() / 3.0) as usize).clamp(8, 48);
        let tiles_in_reach = crowd / (unit_ball_volume(D) * tile_len as f64);
        let cells =
            Cells::new(&bounds, reach / tiles_in_reach.powf(1.0 / D as f64).clamp(1.0, 32.0));
        let keys = map_indices(points.len(), control, |index| cells.key(points.get(index)))?;
        let (mut entries, row_keys, row_starts) =
            group_by_key(keys, &points.axes[0], cells.counts.iter().product());
        sort_rows(&mut entries, &row_starts, control)?;
        let gather = |axis: usize| match axis {
            0 => map_indices(entries.len(), control, |at| entries[at].position),
            _ => map_indices(entries.len(), control, |at| {
                points.axes[axis][entries[at].index as usize]
            }),
        };
        let mut axes: [Vec<f64>; D] = from_fn(|_| Vec::new());
        for axis in 0..D {
            axes[axis] = gather(axis)?;
        }
        Ok(Self {
            points: Points { axes },
            order: entries.iter().map(|entry| entry.index).collect(),
            search_radius: reach * (1.0 + 1e-7) + 16.0 * f64::EPSILON * bounds.magnitude(),
            neighbours_per_point: crowd,
            cells,
            row_keys,
            row_starts,
            tile_len,
        })
    }

    pub fn points(&self) -> &Points<D> {
        &self.points
    }

    /// Puts one value per point into the sorted order.
    pub fn arrange<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.order.iter().map(|&index| values[index as usize]).collect()
    }

    /// The original index of each sorted point.
    pub fn order(&self) -> impl Iterator<Item = usize> + '_ {
        self.order.iter().map(|&index| index as usize)
    }

    #[inline]
    pub(super) fn row(&self, row: usize) -> Range<usize> {
        self.row_starts[row] as usize..self.row_starts[row + 1] as usize
    }
}

/// A rough mean number of neighbours within `reach`, from a subsample, so clustering is allowed for.
pub fn neighbours_per_point<const D: usize>(points: &Points<D>, reach: f64) -> f64 {
    let stride = ((points.len() as f64).sqrt() as usize).max(1);
    let sample: Vec<[f64; D]> =
        (0..points.len()).step_by(stride).map(|index| points.get(index)).collect();
    let close_after = |(at, &point): (usize, &[f64; D])| {
        sample[at + 1..]
            .iter()
            .filter(|&&other| squared_distance(point, other) <= reach * reach)
            .count()
    };
    let close: usize = sample.iter().enumerate().map(close_after).sum();
    let sampled_pairs = (sample.len() * sample.len().saturating_sub(1) / 2).max(1);
    points.len() as f64 * close as f64 / sampled_pairs as f64
}

#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Entry {
    position: f64,
    index: u32,
}

/// The points grouped by increasing key, the distinct keys, and where each group starts.
fn group_by_key(
    keys: Vec<u64>,
    positions: &[f64],
    possible_keys: u64,
) -> (Vec<Entry>, Vec<u64>, Vec<u32>) {
    let (ranks, mut row_keys) = if possible_keys <= keys.len() as u64 {
        (keys, (0..possible_keys).collect())
    } else {
        rank_keys(keys)
    };
    let mut starts = vec![0u32; row_keys.len() + 1];
    ranks.iter().for_each(|&rank| starts[rank as usize] += 1);
    let mut counts = starts.iter();
    row_keys.retain(|_| counts.next() != Some(&0));
    for rank in 1..starts.len() {
        starts[rank] += starts[rank - 1];
    }
    let mut entries = vec![Entry::default(); ranks.len()];
    for (index, (&rank, &position)) in ranks.iter().zip(positions).enumerate().rev() {
        let start = &mut starts[rank as usize];
        *start -= 1;
        entries[*start as usize] = Entry { position, index: index as u32 };
    }
    starts.dedup();
    (entries, row_keys, starts)
}

/// Replaces keys that are too sparse to count with their ranks, and lists the distinct ones.
fn rank_keys(mut keys: Vec<u64>) -> (Vec<u64>, Vec<u64>) {
    let mut sorted: Vec<(u64, u32)> = keys.iter().copied().zip(0..).collect();
    sorted.par_sort_unstable_by_key(|&(key, _)| key);
    let mut distinct = Vec::new();
    for (key, index) in sorted {
        if distinct.last() != Some(&key) {
            distinct.push(key);
        }
        keys[index as usize] = distinct.len() as u64 - 1;
    }
    (keys, distinct)
}

/// Sorts each row of `entries`. `starts` holds their bounds, counted from any origin.
fn sort_rows(entries: &mut [Entry], starts: &[u32], control: &Control) -> Result<()> {
    const WORTH_SHARING: usize = 8192;
    let offset = |row: usize| (starts[row] - starts[0]) as usize;
    if starts.len() > 2 && entries.len() > WORTH_SHARING {
        let middle = starts.len() / 2;
        let (earlier, later) = entries.split_at_mut(offset(middle));
        let (first, second) = rayon::join(
            || sort_rows(earlier, &starts[..=middle], control),
            || sort_rows(later, &starts[middle..], control),
        );
        return first.and(second);
    }
    for row in 0..starts.len() - 1 {
        entries[offset(row)..offset(row + 1)]
            .sort_unstable_by(|a, b| { a.position }.total_cmp(&{ b.position }));
    }
    control.check()
}
