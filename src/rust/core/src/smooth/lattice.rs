//! Sums of a standard Gaussian over all points, at a cost that does not grow with their crowding.
//!
//! A Gaussian is the convolution of two narrower ones, and the trapezoid rule integrates that product
//! to ten digits on a coarse lattice. So each point spreads onto the lattice and then reads from it.
//! Along an axis whose pixels are coarser than that, points spread the whole Gaussian onto the pixels.

use super::kernel::dot;
use crate::geometry::{Cuboid, Image};
use crate::runtime::{map_indices, reduce_in_order, Control};
use crate::simd::{dispatch, exp, Lanes, Vectorised, WIDTH};
use crate::{Points, Result};
use rayon::prelude::*;
use std::f64::consts::FRAC_2_PI;
use std::ops::Range;

const SPACING: f64 = 0.45;
/// The nodes along each axis that one point touches.
const SPAN: usize = 28;
const MOST_NODES: f64 = 4e6;

pub struct Lattice {
    low: [f64; 2],
    size: [usize; 2],
    spacing: [f64; 2],
    /// A point's height at `k` nodes from it is `exp(-decay k^2)`.
    decay: [f64; 2],
}

/// A point's first node, and the narrow Gaussian along each axis from there.
struct Footprint<V> {
    corner: usize,
    across: [f64; SPAN],
    up: [V; SPAN / WIDTH],
}

impl Lattice {
    /// Gives `None` if the points are spread over too many bandwidths. There is at least one point.
    pub fn covering(points: &Points<2>) -> Option<Self> {
        let bounds = Cuboid::around(points.iter());
        let size = bounds.sides().map(|side| (side / SPACING).floor() + SPAN as f64);
        let lattice = Self {
            low: bounds.low,
            size: size.map(|nodes| nodes as usize),
            spacing: [SPACING; 2],
            decay: [SPACING * SPACING; 2],
        };
        (size[0] * size[1] <= MOST_NODES).then_some(lattice)
    }

    /// A lattice for the centres of these pixels, with room for all points that can reach them.
    pub fn under(grid: &Image<f64>) -> Self {
        let spacing = grid.step.map(|step| step.max(SPACING));
        let margin = |axis: usize| SPAN as f64 * spacing[axis];
        Self {
            low: [0, 1].map(|axis| grid.first[axis] - margin(axis)),
            size: [0, 1].map(|axis| {
                (grid.size[axis] as f64 * grid.step[axis] / spacing[axis]) as usize + 3 * SPAN + 1
            }),
            decay: [0, 1].map(|axis| {
                spacing[axis].powi(2) * if grid.step[axis] < SPACING { 1.0 } else { 0.5 }
            }),
            spacing,
        }
    }

    /// For each of the pixels along one axis, its first node and its weights from there on.
    fn readings(&self, grid: &Image<f64>, axis: usize) -> Vec<(usize, Vec<f64>)> {
        let reading = |pixel: usize| {
            if grid.step[axis] >= SPACING {
                return (pixel + SPAN + SPAN / 2 - 1, vec![1.0]);
            }
            let position = (grid.centre([pixel; 2])[axis] - self.low[axis]) / SPACING;
            let height = |node: usize| {
                (-self.decay[axis]
                    * (node as f64 - position.fract() - (SPAN / 2 - 1) as f64).powi(2))
                .exp()
            };
            (
                position as usize,
                (0..SPAN).map(|node| height(node) * SPACING * FRAC_2_PI.sqrt()).collect(),
            )
        };
        (0..grid.size[axis]).map(reading).collect()
    }

    /// For each pixel of the `grid` that the lattice is under, the sum of `weights[j] exp(-d^2 / 2)`.
    pub fn sums_on_pixels(
        &self,
        points: &Points<2>,
        weights: &[f64],
        grid: &Image<f64>,
        control: &Control,
    ) -> Result<Vec<f64>> {
        let (nodes, up) = (self.spread(points, weights, control)?, self.readings(grid, 1));
        let read_column = |nodes: &[f64]| {
            up.iter().map(|(first, weights)| dot(weights, &nodes[*first..])).collect()
        };
        let columns: Vec<Vec<f64>> = nodes.par_chunks(self.size[1]).map(read_column).collect();
        let mut sums = vec![0.0; grid.size[0] * grid.size[1]];
        sums.par_chunks_mut(grid.size[1]).zip(self.readings(grid, 0)).try_for_each(
            |(sums, (first, weights))| {
                for (column, weight) in columns[first..].iter().zip(weights) {
                    sums.iter_mut().zip(column).for_each(|(sum, value)| *sum += weight * value);
                }
                control.check()
            },
        )?;
        Ok(sums)
    }

    /// For each point, the sum of `weights[j] exp(-d^2 / 2)` over all points, itself included.
    pub fn sums(&self, points: &Points<2>, weights: &[f64], control: &Control) -> Result<Vec<f64>> {
        let nodes = self.spread(points, weights, control)?;
        let read =
            |at: usize| dispatch(Read { lattice: self, nodes: &nodes, point: points.get(at) });
        map_indices(points.len(), control, read)
    }

    fn spread(&self, points: &Points<2>, weights: &[f64], control: &Control) -> Result<Vec<f64>> {
        let node_count = self.size[0] * self.size[1];
        let spread = |block| dispatch(Spread { lattice: self, points, weights, block, control });
        let merge = |own: &mut Vec<f64>, later: Vec<f64>| {
            own.iter_mut().zip(later).for_each(|(a, b)| *a += b)
        };
        let blocks = (points.len() * SPAN / node_count).min(points.len() / 1024).min(32);
        reduce_in_order(0..points.len(), blocks, &spread, &merge)
    }

    #[inline(always)]
    fn position(&self, point: [f64; 2], axis: usize) -> f64 {
        (point[axis] - self.low[axis]) / self.spacing[axis]
    }

    #[inline(always)]
    fn holds(&self, point: [f64; 2]) -> bool {
        (0..2).all(|axis| {
            (0.0..(self.size[axis] - SPAN + 1) as f64).contains(&self.position(point, axis))
        })
    }

    #[inline(always)]
    fn footprint<V: Lanes>(&self, point: [f64; 2]) -> Footprint<V> {
        let mut heights = [[V::splat(0.0); SPAN / WIDTH]; 2];
        let mut first = [0; 2];
        for axis in 0..2 {
            let position = self.position(point, axis);
            first[axis] = position as usize;
            let to_first = first[axis] as f64 - position - (SPAN / 2 - 1) as f64;
            for vector in 0..SPAN / WIDTH {
                let steps = V::splat(to_first + (vector * WIDTH) as f64)
                    + V::from_array([0.0, 1.0, 2.0, 3.0]);
                heights[axis][vector] = exp(steps * steps * V::splat(-self.decay[axis]));
            }
        }
        let mut across = [0.0; SPAN];
        for vector in 0..SPAN / WIDTH {
            heights[0][vector].store(&mut across, vector * WIDTH);
        }
        Footprint { corner: first[0] * self.size[1] + first[1], across, up: heights[1] }
    }

    #[inline(always)]
    fn column(&self, corner: usize, column: usize) -> Range<usize> {
        let start = corner + column * self.size[1];
        start..start + SPAN
    }
}

struct Spread<'a> {
    lattice: &'a Lattice,
    points: &'a Points<2>,
    weights: &'a [f64],
    block: Range<usize>,
    control: &'a Control,
}

impl Vectorised for Spread<'_> {
    type Output = Result<Vec<f64>>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Self::Output {
        let mut nodes = vec![0.0; self.lattice.size[0] * self.lattice.size[1]];
        for index in self.block {
            self.control.check()?;
            if self.weights[index] == 0.0 || !self.lattice.holds(self.points.get(index)) {
                continue;
            }
            let footprint = self.lattice.footprint::<V>(self.points.get(index));
            for column in 0..SPAN {
                let height = V::splat(self.weights[index] * footprint.across[column]);
                let nodes = &mut nodes[self.lattice.column(footprint.corner, column)];
                for vector in 0..SPAN / WIDTH {
                    let at = vector * WIDTH;
                    (V::load(nodes, at) + height * footprint.up[vector]).store(nodes, at);
                }
            }
        }
        Ok(nodes)
    }
}

struct Read<'a> {
    lattice: &'a Lattice,
    nodes: &'a [f64],
    point: [f64; 2],
}

impl Vectorised for Read<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Lanes>(self) -> f64 {
        let footprint = self.lattice.footprint::<V>(self.point);
        let mut rows = [V::splat(0.0); SPAN / WIDTH];
        for column in 0..SPAN {
            let nodes = &self.nodes[self.lattice.column(footprint.corner, column)];
            for vector in 0..SPAN / WIDTH {
                rows[vector] = rows[vector]
                    + V::splat(footprint.across[column]) * V::load(nodes, vector * WIDTH);
            }
        }
        let mut total = V::splat(0.0);
        for vector in 0..SPAN / WIDTH {
            total = total + rows[vector] * footprint.up[vector];
        }
        total.sum() * SPACING * SPACING * FRAC_2_PI
    }
}
