//! A model matrix made nearly orthogonal, in place.
//!
//! Powers of map coordinates are so nearly parallel that their cross-products lose every digit.
//! Gram-Schmidt works on the columns themselves, and keeps what digits they have.

use crate::runtime::{reduce_in_order, Control};
use crate::simd::{add_multiple, dot};
use crate::Result;
use nalgebra::DMatrix;
use rayon::prelude::*;
use std::ops::Range;

/// So many rows of every column stay in the cache together.
const ROWS: usize = 1024;

/// A column with less than this share of its length left is rounding error.
const ALIASED_BELOW: f64 = 1e-13;

/// A projection that leaves less than this share has lost digits, and is repeated.
const REPEATED_BELOW: f64 = 1e-3;

pub(super) struct Basis {
    values: Vec<f64>,
    rows: usize,
    /// The original columns that do not depend on earlier ones.
    pub kept: Vec<usize>,
    /// The original columns times this give the basis.
    pub recipe: DMatrix<f64>,
}

/// Adds up `len` sums over all rows. `add` takes a few rows at a time, and room for one column of them.
pub(super) fn sum_rows(
    rows: usize,
    len: usize,
    control: &Control,
    add: impl Fn(Range<usize>, &mut [f64], &mut [f64]) + Sync,
) -> Result<Vec<f64>> {
    let compute = |block: Range<usize>| {
        let (mut sums, mut scratch) = (vec![0.0; len], [0.0; ROWS]);
        for start in block.clone().step_by(ROWS) {
            control.check()?;
            let some = start..block.end.min(start + ROWS);
            add(some.clone(), &mut scratch[..some.len()], &mut sums);
        }
        Ok(sums)
    };
    reduce_in_order(0..rows, (rows / (8 * ROWS)).min(64), &compute, &|sums, later| {
        add_multiple(sums, 1.0, &later)
    })
}

pub(super) fn multiply(products: &mut [f64], left: &[f64], right: &[f64]) {
    for ((product, a), b) in products.iter_mut().zip(left).zip(right) {
        *product = a * b;
    }
}

impl Basis {
    /// `values` holds columns as long as the `weights`, which define the inner product. Returns the
    /// squared lengths of the new columns too.
    pub fn new(values: Vec<f64>, weights: &[f64], control: &Control) -> Result<(Self, Vec<f64>)> {
        let (rows, count) = (weights.len(), values.len() / weights.len());
        let mut basis =
            Self { values, rows, kept: Vec::new(), recipe: DMatrix::identity(count, count) };
        let mut squares: Vec<f64> = Vec::new();
        for column in 0..count {
            let (whole, mut left) = basis.project(column, weights, &squares, control)?;
            if left < REPEATED_BELOW.powi(2) * whole {
                // The length that `project` predicts is itself mostly rounding error by now.
                basis.project(column, weights, &squares, control)?;
                left = basis.products(column, weights, control)?[squares.len()];
            }
            if left > ALIASED_BELOW.powi(2) * whole {
                basis.kept.push(column);
                squares.push(left);
            }
        }
        basis.recipe = basis.recipe.select_columns(&basis.kept);
        Ok((basis, squares))
    }

    /// Some rows of the `index`th basis vector.
    pub fn part(&self, index: usize, rows: &Range<usize>) -> &[f64] {
        &self.values[self.kept[index] * self.rows..][rows.clone()]
    }

    /// Adds the combination with these `coefficients` to `totals`.
    pub fn add_combination(&self, totals: &mut [f64], coefficients: &[f64], rows: &Range<usize>) {
        for (index, &coefficient) in coefficients.iter().enumerate() {
            add_multiple(totals, coefficient, self.part(index, rows));
        }
    }

    /// The inner products of a column with the basis so far, and then with itself.
    fn products(&self, column: usize, weights: &[f64], control: &Control) -> Result<Vec<f64>> {
        let known = self.kept.len();
        sum_rows(self.rows, known + 1, control, |rows, weighted, sums| {
            let own = &self.values[column * self.rows..][rows.clone()];
            multiply(weighted, own, &weights[rows.clone()]);
            (0..known).for_each(|index| sums[index] += dot(weighted, self.part(index, &rows)));
            sums[known] += dot(weighted, own);
        })
    }

    /// Removes from a column what the basis explains. Returns its squared length before and after.
    fn project(
        &mut self,
        column: usize,
        weights: &[f64],
        squares: &[f64],
        control: &Control,
    ) -> Result<(f64, f64)> {
        let products = self.products(column, weights, control)?;
        let shares: Vec<f64> =
            products.iter().zip(squares).map(|(product, square)| product / square).collect();
        let (earlier, own) = self.values.split_at_mut(column * self.rows);
        own[..self.rows].par_chunks_mut(ROWS).with_min_len(8).enumerate().for_each(
            |(block, own)| {
                for (&other, share) in self.kept.iter().zip(&shares) {
                    add_multiple(own, -share, &earlier[other * self.rows + block * ROWS..]);
                }
            },
        );
        for (&other, &share) in self.kept.iter().zip(&shares) {
            let removed = self.recipe.column(other) * share;
            self.recipe.column_mut(column).axpy(-1.0, &removed, 1.0);
        }
        let whole = products[squares.len()];
        Ok((whole, whole - dot(&shares, &products[..squares.len()])))
    }
}
