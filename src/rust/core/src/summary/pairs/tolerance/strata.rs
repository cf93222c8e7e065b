//! Cells of equal weight along a space-filling curve, each stood for by one of its points.
//!
//! The point is drawn in proportion to its weight and then carries that of the whole cell. So any sum
//! over the drawn points has the sum over all points as its mean, whatever the pattern.

use crate::geometry::Cuboid;
use crate::lookup::running_totals;
use crate::runtime::{map_indices, Control, Generator};
use crate::{Points, Result};
use rand::RngExt;
use rayon::prelude::*;

/// Points in the order of Morton's curve, along which neighbours are mostly close in space.
pub struct Curve<const D: usize> {
    pub points: Points<D>,
    order: Vec<u32>,
}

/// Interleaves the bits of the coordinates, a byte at a time. `spread` has each byte's bits `D` apart.
fn morton_key<const D: usize>(fractions: [f64; D], spread: &[u64; 256]) -> u64 {
    let bytes = (8 / D).min(4);
    let mut key = 0;
    for (axis, fraction) in fractions.into_iter().enumerate() {
        let whole = (fraction * f64::from(u32::MAX)) as u32 >> (32 - 8 * bytes);
        for (position, byte) in whole.to_le_bytes().into_iter().take(bytes).enumerate() {
            key |= spread[usize::from(byte)] << (8 * D * position + axis);
        }
    }
    key
}

impl<const D: usize> Curve<D> {
    pub fn new(points: &Points<D>, control: &Control) -> Result<Self> {
        let bounds = Cuboid::around(points.iter());
        let side = bounds.sides().into_iter().fold(f64::MIN_POSITIVE, f64::max);
        let spread = std::array::from_fn(|byte| {
            (0..8).map(|bit| (byte as u64 >> bit & 1) << (D * bit)).sum()
        });
        let mut keyed = map_indices(points.len(), control, |at| {
            let point = points.get(at);
            let fractions = std::array::from_fn(|axis| (point[axis] - bounds.low[axis]) / side);
            (morton_key::<D>(fractions, &spread), at as u32)
        })?;
        keyed.par_sort_unstable();
        let order: Vec<u32> = keyed.iter().map(|&(_, at)| at).collect();
        drop(keyed);
        control.check()?;
        let axes = std::array::from_fn(|axis| {
            order.par_iter().map(|&at| points.axes[axis][at as usize]).collect()
        });
        Ok(Self { points: Points { axes }, order })
    }

    /// One `value` for each of the original points, in the curve's order.
    pub fn arrange(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        self.order.iter().map(|&at| value(at as usize)).collect()
    }
}

/// A curve that can be cut into any number of cells.
pub struct Strata {
    running_total: Vec<f64>,
    /// The number of points that take part, if they all weigh one. More cells would add nothing.
    most_cells: usize,
}

impl Strata {
    /// Points of no weight are never drawn.
    pub fn new(weights: Vec<f64>) -> Self {
        let is_plain = weights.iter().all(|&weight| weight == 0.0 || weight == 1.0);
        let running_total = running_totals(weights);
        let total = running_total.last().copied().unwrap_or(0.0);
        Self { running_total, most_cells: if is_plain { total as usize } else { usize::MAX } }
    }

    /// The position on the curve of one point from each of up to so many `cells`, and the weight of a cell.
    pub fn draw(&self, cells: usize, generator: &mut Generator) -> (Vec<usize>, f64) {
        let (totals, cells) = (&self.running_total, cells.min(self.most_cells));
        let total = totals.last().copied().unwrap_or(0.0);
        let (each, mut position) = (total / cells.max(1) as f64, 0);
        let draw = |cell: usize| {
            let target = (cell as f64 + generator.random::<f64>()) * each;
            let target = target.min(total * (1.0 - f64::EPSILON));
            let mut stride = 1;
            while position + stride < totals.len() && totals[position + stride] <= target {
                stride *= 2;
            }
            let near = &totals[position..totals.len().min(position + stride)];
            position += near.partition_point(|&so_far| so_far <= target);
            position
        };
        ((0..cells).map(draw).collect(), each)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Stream;

    #[test]
    fn each_point_carries_its_own_weight_on_average() {
        let weights = [0.0, 3.0, 0.5, 0.0, 0.0, 9.0, 1.0, 1.0, 2.5, 0.0];
        let (strata, mut generator) = (Strata::new(weights.to_vec()), Stream::new(1).generator());
        let mut carried = [0.0; 10];
        for _ in 0..200_000 {
            let (positions, each) = strata.draw(3, &mut generator);
            positions.into_iter().for_each(|position| carried[position] += each / 200_000.0);
        }
        for (found, weight) in carried.into_iter().zip(weights) {
            assert!((found - weight).abs() <= 0.03 * weight, "{found} for {weight}");
        }
    }

    #[test]
    fn the_curve_finishes_one_quarter_before_the_next() {
        let points: Points<2> = (0..64).map(|k| [f64::from(k % 8), f64::from(k / 8)]).collect();
        let curve = Curve::new(&points, &Control::default()).unwrap();
        for (position, [x, y]) in curve.points.iter().enumerate() {
            assert_eq!(position / 16, usize::from(x > 3.5) + 2 * usize::from(y > 3.5));
        }
    }
}
