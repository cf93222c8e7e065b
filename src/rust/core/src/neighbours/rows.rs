//! Points sorted into thin rows along the first axis.
//!
//! The other axes are cut into cells, and a row is one such cell. Only occupied rows are stored and
//! each is in order along the first axis, so neither tight clusters nor a tiny reach add any cost.

use super::cells::Cells;
use super::sorting::{Output, Rows, Ruler, MOST_UNSORTED};
use crate::geometry::{unit_ball_volume, Cuboid};
use crate::points::squared_distance;
use crate::runtime::Control;
use crate::{Points, Result};
use std::array::from_fn;
use std::ops::Range;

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
    rulers: Vec<Ruler>,
    /// Where each bucket of each row starts, and where the last one ends.
    guide: Vec<u32>,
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
        let tile_len = ((0.75 * crowd.sqrt()) as usize).clamp(10, 32);
        let tiles_in_reach = crowd / (unit_ball_volume(D) * tile_len as f64);
        let cells =
            Cells::new(&bounds, reach / tiles_in_reach.powf(1.0 / D as f64).clamp(1.0, 32.0));
        let (rows, len) = (Rows::new(points, &cells, control)?, points.len());
        let mut axes: [Vec<f64>; D] = from_fn(|_| vec![0.0; len]);
        let (mut order, mut guide) = (vec![0; len], vec![0; len + 1]);
        let mut rulers = vec![Ruler::default(); rows.keys.len()];
        let output = Output {
            axes: axes.each_mut().map(Vec::as_mut_slice),
            order: &mut order,
            guide: &mut guide[..len],
            rulers: &mut rulers,
        };
        rows.arrange(0..rows.keys.len(), output, control)?;
        guide[len] = len as u32;
        Ok(Self {
            points: Points { axes },
            order,
            search_radius: reach * (1.0 + 1e-7) + 16.0 * f64::EPSILON * bounds.magnitude(),
            neighbours_per_point: crowd,
            cells,
            row_keys: rows.keys,
            row_starts: rows.starts,
            rulers,
            guide,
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

    /// A stretch of `row` with all its points from `low` to `high`, and a few others at most.
    #[inline]
    pub(super) fn stretch(&self, row: usize, [low, high]: [f64; 2]) -> Range<usize> {
        let (whole, positions) = (self.row(row), &self.points.axes[0]);
        let [first, last] = [low, high].map(|end| {
            let bucket = whole.start + self.rulers[row].bucket(end, whole.len());
            self.guide[bucket] as usize..self.guide[bucket + 1] as usize
        });
        let mut stretch = first.start..last.end;
        if first.len() > MOST_UNSORTED {
            stretch.start += positions[first].partition_point(|&x| x < low);
        }
        if last.len() > MOST_UNSORTED {
            stretch.end = last.start + positions[last].partition_point(|&x| x <= high);
        }
        stretch
    }
}

/// A rough mean number of neighbours within `reach`, from a subsample, so clustering is allowed for.
pub fn neighbours_per_point<const D: usize>(points: &Points<D>, reach: f64) -> f64 {
    let stride = ((points.len() as f64).sqrt() as usize).max(1);
    let sample: Vec<[f64; D]> =
        (0..points.len()).step_by(stride).map(|index| points.get(index)).collect();
    let close_after = |(at, &point): (usize, &[f64; D])| {
        let later = sample[at + 1..].iter();
        later.filter(|&&other| squared_distance(point, other) <= reach * reach).count()
    };
    let close: usize = sample.iter().enumerate().map(close_after).sum();
    let sampled_pairs = (sample.len() * sample.len().saturating_sub(1) / 2).max(1);
    points.len() as f64 * close as f64 / sampled_pairs as f64
}
