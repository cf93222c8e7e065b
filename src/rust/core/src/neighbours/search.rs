//! Which stretches of which rows can hold the neighbours of a tile of points.

use super::{Pairs, SortedPoints, Traversal};
use crate::geometry::Cuboid;
use std::ops::Range;

/// Finds disjoint ranges of sorted points, outside a tile, that hold all the tile's neighbours.
pub(super) struct Search<'a, const D: usize> {
    sorted: &'a SortedPoints<D>,
    period: Option<[f64; D]>,
    tile: Range<usize>,
    bounds: Cuboid<D>,
    /// Unordered pairs with earlier points were met when those points were the centres.
    later_only: bool,
    /// Rows are met in increasing order, and those before this one are done with.
    next_row: usize,
    ranges: &'a mut Vec<Range<usize>>,
}

impl<'a, const D: usize> Search<'a, D> {
    pub fn new(
        traversal: &Traversal<'a, D>,
        tile: &Range<usize>,
        row: usize,
        ranges: &'a mut Vec<Range<usize>>,
    ) -> Self {
        let centres = tile.clone().filter(|&index| traversal.is_centre(index));
        let later_only = matches!(traversal.pairs, Pairs::Unordered);
        ranges.clear();
        Self {
            sorted: traversal.sorted,
            period: traversal.period,
            tile: traversal.own_points(tile),
            bounds: Cuboid::around(centres.map(|index| traversal.centres().points().get(index))),
            later_only,
            next_row: if later_only { row } else { 0 },
            ranges,
        }
    }

    pub fn run(mut self) {
        if self.sorted.points().is_empty() {
            return;
        }
        let budget = self.sorted.search_radius.powi(2);
        match D {
            1 => self.search_row(0, budget),
            _ => self.search_axis(1, 0, budget),
        }
    }

    /// The intervals on `axis` within `radius` of the tile, in increasing order. They may overlap.
    #[inline]
    fn spans(&self, axis: usize, radius: f64) -> impl Iterator<Item = [f64; 2]> {
        let (low, high) = (self.bounds.low[axis] - radius, self.bounds.high[axis] + radius);
        let (turns, side) = self.period.map_or((0..1, 0.0), |period| (-1..2, period[axis]));
        turns.map(move |turn| [low, high].map(|end| end + f64::from(turn) * side))
    }

    /// The least distance along `axis` from the tile to a cell.
    #[inline]
    fn gap(&self, axis: usize, cell: u64) -> f64 {
        let [bottom, top] = self.sorted.cells.extent(axis, cell);
        let gaps = self.spans(axis, 0.0).map(|[low, high]| (bottom - high).max(low - top));
        gaps.fold(f64::INFINITY, f64::min).max(0.0)
    }

    /// Goes through the cells on `axis` under the key `prefix`. `budget` is the squared distance
    /// that the earlier axes have left.
    fn search_axis(&mut self, axis: usize, prefix: u64, budget: f64) {
        let cells = &self.sorted.cells;
        let mut unseen = 0;
        for span in self.spans(axis, budget.sqrt()) {
            let [first, last] = span.map(|end| cells.cell(axis, end));
            for cell in first.max(unseen)..=last {
                let key = cells.extend_key(prefix, axis, cell);
                let left = budget - self.gap(axis, cell).powi(2);
                if left >= 0.0 && axis + 1 < D {
                    self.search_axis(axis + 1, key, left);
                } else if left >= 0.0 && self.advance_to(key) {
                    self.search_row(self.next_row, left);
                }
            }
            unseen = unseen.max(last + 1);
        }
    }

    /// Moves on to the row with this key, and says whether there is one.
    #[inline]
    fn advance_to(&mut self, key: u64) -> bool {
        let ahead = &self.sorted.row_keys[self.next_row..];
        // Keys are distinct and increasing, so the row is at most their difference away.
        let furthest = ahead.first().map_or(0, |&next| key.saturating_sub(next));
        let between = &ahead[..furthest.min(ahead.len() as u64) as usize];
        self.next_row += between.partition_point(|&other| other < key);
        self.sorted.row_keys.get(self.next_row) == Some(&key)
    }

    #[inline]
    fn search_row(&mut self, row: usize, budget: f64) {
        let mut unseen = 0;
        for span in self.spans(0, budget.sqrt()) {
            let Range { start, end } = self.sorted.stretch(row, span);
            let start = start.max(unseen);
            let before = start..end.min(self.tile.start);
            if !self.later_only && !before.is_empty() {
                self.ranges.push(before);
            }
            let after = start.max(self.tile.end)..end;
            if !after.is_empty() {
                self.ranges.push(after);
            }
            unseen = end;
        }
    }
}
