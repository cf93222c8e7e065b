//! Two counting sorts: points into rows, and each row into buckets along the first axis.

use super::cells::Cells;
use crate::runtime::{join, map_indices, map_parallel, Control};
use crate::{Points, Result};
use rayon::prelude::*;
use std::array::from_fn;
use std::ops::Range;

/// A bucket with more points than this is sorted, so that it can be searched.
pub const MOST_UNSORTED: usize = 8;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Entry<const D: usize> {
    point: [f64; D],
    index: u32,
}

impl<const D: usize> Entry<D> {
    const BLANK: Self = Self { point: [0.0; D], index: 0 };

    #[inline(always)]
    fn position(self) -> f64 {
        ({ self.point })[0]
    }
}

/// Orders `entries` by group into `sorted`, and leaves each group's start in `starts`, which comes zeroed.
#[inline(always)]
fn counting_sort<const D: usize>(
    entries: impl DoubleEndedIterator<Item = Entry<D>> + Clone,
    group: impl Fn(Entry<D>) -> usize,
    starts: &mut [u32],
    sorted: &mut [Entry<D>],
) {
    entries.clone().for_each(|entry| starts[group(entry)] += 1);
    let mut total = 0;
    for start in starts.iter_mut() {
        total += *start;
        *start = total;
    }
    entries.rev().for_each(|entry| {
        let start = &mut starts[group(entry)];
        *start -= 1;
        sorted[*start as usize] = entry;
    });
}

/// A stretch of the pattern, grouped by the rank of its points' keys.
struct Part<const D: usize> {
    entries: Vec<Entry<D>>,
    starts: Vec<u32>,
}

impl<const D: usize> Part<D> {
    fn new(
        points: &Points<D>,
        range: Range<usize>,
        ranks: usize,
        rank: impl Fn(Entry<D>) -> usize,
    ) -> Self {
        let mut part =
            Self { entries: vec![Entry::BLANK; range.len()], starts: vec![0; ranks + 1] };
        let entries = range.map(|index| Entry { point: points.get(index), index: index as u32 });
        counting_sort(entries, rank, &mut part.starts, &mut part.entries);
        part
    }

    fn with_rank(&self, rank: usize) -> &[Entry<D>] {
        &self.entries[self.starts[rank] as usize..self.starts[rank + 1] as usize]
    }
}

/// A pattern grouped into rows, in parts so that threads can share the work.
pub struct Rows<const D: usize> {
    parts: Vec<Part<D>>,
    /// The rank, the key and the start of each occupied row. The last start is the end.
    ranks: Vec<u32>,
    pub keys: Vec<u64>,
    pub starts: Vec<u32>,
}

impl<const D: usize> Rows<D> {
    pub fn new(points: &Points<D>, cells: &Cells<D>, control: &Control) -> Result<Self> {
        if cells.key_count() <= points.len() as u64 {
            let keys = (0..cells.key_count()).collect();
            return Self::by_rank(points, keys, |entry| cells.key(entry.point) as usize, control);
        }
        let (ranks, keys) =
            rank_keys(map_indices(points.len(), control, |index| cells.key(points.get(index)))?);
        Self::by_rank(points, keys, |entry| ranks[entry.index as usize] as usize, control)
    }

    fn by_rank(
        points: &Points<D>,
        keys: Vec<u64>,
        rank: impl Fn(Entry<D>) -> usize + Sync,
        control: &Control,
    ) -> Result<Self> {
        let len = points.len();
        let count = (len / (16 * keys.len() + 16_384)).clamp(1, 64);
        let part = |k: usize| {
            control.check().map(|()| {
                Part::new(points, len * k / count..len * (k + 1) / count, keys.len(), &rank)
            })
        };
        let parts = map_parallel(count, part)?;
        let mut rows = Self { parts, ranks: Vec::new(), keys: Vec::new(), starts: vec![0] };
        for (rank, key) in keys.into_iter().enumerate() {
            let end = rows.parts.iter().map(|part| part.starts[rank + 1]).sum();
            if rows.starts.last() != Some(&end) {
                rows.ranks.push(rank as u32);
                rows.keys.push(key);
                rows.starts.push(end);
            }
        }
        Ok(rows)
    }

    /// Writes `rows` in order along the first axis. `output` covers exactly those rows.
    pub fn arrange(
        &self,
        rows: Range<usize>,
        mut output: Output<D>,
        control: &Control,
    ) -> Result<()> {
        const WORTH_SHARING: usize = 16_384;
        let offset = |row: usize| (self.starts[row] - self.starts[rows.start]) as usize;
        if rows.len() > 1 && output.order.len() > WORTH_SHARING {
            let middle = rows.start + rows.len() / 2;
            let (earlier, later) = output.split_at(offset(middle), middle - rows.start);
            let [first, second] = join(
                || self.arrange(rows.start..middle, earlier, control),
                || self.arrange(middle..rows.end, later, control),
            );
            return first.and(second);
        }
        let mut sorted = Vec::new();
        for row in rows.clone() {
            let range = offset(row)..offset(row + 1);
            sorted.resize(range.len(), Entry::BLANK);
            output.rulers[row - rows.start] =
                self.sort_row(row, &mut output.guide[range.clone()], &mut sorted);
            output.write(range, &sorted);
        }
        control.check()
    }

    fn sort_row(&self, row: usize, guide: &mut [u32], sorted: &mut [Entry<D>]) -> Ruler {
        let entries =
            self.parts.iter().flat_map(|part| part.with_rank(self.ranks[row] as usize)).copied();
        let (ruler, len) =
            (Ruler::new(entries.clone().map(Entry::position), sorted.len()), sorted.len());
        counting_sort(entries, |entry| ruler.bucket(entry.position(), len), guide, sorted);
        let mut end = len;
        for start in guide.iter_mut().rev() {
            if end - *start as usize > MOST_UNSORTED {
                sorted[*start as usize..end].par_sort_unstable_by(|a, b| {
                    a.position().total_cmp(&b.position()).then({ a.index }.cmp(&{ b.index }))
                });
            }
            end = *start as usize;
            *start += self.starts[row];
        }
        ruler
    }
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

/// Cuts a row's extent into as many equal buckets as it has points.
#[derive(Debug, Clone, Copy, Default)]
pub struct Ruler {
    low: f64,
    per_unit: f64,
}

impl Ruler {
    fn new(positions: impl Iterator<Item = f64>, len: usize) -> Self {
        let widen = |(low, high): (f64, f64), x: f64| {
            (if x < low { x } else { low }, if x > high { x } else { high })
        };
        let (low, high) = positions.fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        Self { low, per_unit: (len as f64 / (high - low)).min(f64::MAX) }
    }

    #[inline(always)]
    pub fn bucket(&self, position: f64, len: usize) -> usize {
        (((position - self.low) * self.per_unit) as u32 as usize).min(len - 1)
    }
}

/// Where the sorted points go: one ruler per row, and one of everything else per point.
pub struct Output<'a, const D: usize> {
    pub axes: [&'a mut [f64]; D],
    pub order: &'a mut [u32],
    pub guide: &'a mut [u32],
    pub rulers: &'a mut [Ruler],
}

impl<const D: usize> Output<'_, D> {
    fn split_at(self, points: usize, rows: usize) -> (Self, Self) {
        let mut halves = self.axes.map(|axis| axis.split_at_mut(points));
        let (order, guide) = (self.order.split_at_mut(points), self.guide.split_at_mut(points));
        let rulers = self.rulers.split_at_mut(rows);
        let earlier = from_fn(|axis| std::mem::take(&mut halves[axis].0));
        let later = halves.map(|half| half.1);
        (
            Self { axes: earlier, order: order.0, guide: guide.0, rulers: rulers.0 },
            Self { axes: later, order: order.1, guide: guide.1, rulers: rulers.1 },
        )
    }

    fn write(&mut self, range: Range<usize>, sorted: &[Entry<D>]) {
        for axis in 0..D {
            let values = self.axes[axis][range.clone()].iter_mut();
            values.zip(sorted).for_each(|(value, entry)| *value = ({ entry.point })[axis]);
        }
        self.order[range].iter_mut().zip(sorted).for_each(|(index, entry)| *index = entry.index);
    }
}
