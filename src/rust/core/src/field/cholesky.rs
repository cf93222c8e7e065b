//! The pivoted Cholesky factor of a grid's correlation matrix. It serves small grids, and single
//! axes of large ones.

use super::grid::ravel;
use super::{Correlation, Grid, Sampler, TOLERANCE};
use crate::runtime::{map_indices, Control, Stream};
use crate::simd::add_multiple;
use crate::Result;
use rand_distr::{Distribution, StandardNormal};
use rayon::prelude::*;
use std::array::from_fn;

/// A grid of this many pixels may have a factor of full rank.
pub(super) const ALWAYS_POSSIBLE: usize = 4096;
const MOST_PRODUCTS: usize = ALWAYS_POSSIBLE.pow(3);
const MOST_ENTRIES: usize = 4 * ALWAYS_POSSIBLE.pow(2);

pub(super) struct Factor {
    columns: Vec<Vec<f64>>,
}

impl Factor {
    /// `None` if the rank is too high to afford.
    pub fn new<const D: usize>(
        model: Correlation,
        grid: &Grid<D>,
        control: &Control,
    ) -> Result<Option<Self>> {
        let len = grid.len();
        let by_lag =
            map_indices(len, control, |index| model.at(grid.lag_length(grid.cell(index))))?;
        let most_columns = (MOST_ENTRIES / len).min((MOST_PRODUCTS / len).isqrt());
        let (mut factor, mut unexplained) = (Self { columns: Vec::new() }, vec![1.0f64; len]);
        loop {
            let pivot = (0..len)
                .fold(0, |best, i| if unexplained[i] > unexplained[best] { i } else { best });
            // What is left is positive semi-definite, so no entry exceeds its largest variance.
            if unexplained[pivot] <= TOLERANCE {
                return Ok(Some(factor));
            }
            if factor.columns.len() >= most_columns {
                return Ok(None);
            }
            let centre = grid.cell(pivot);
            let lag = |cell: [usize; D]| from_fn(|axis| cell[axis].abs_diff(centre[axis]));
            let mut column: Vec<f64> =
                (0..len).map(|i| by_lag[ravel(lag(grid.cell(i)), grid.size)]).collect();
            let shared: Vec<f64> = factor.columns.iter().map(|earlier| -earlier[pivot]).collect();
            factor.add_product(&mut column, &shared, control)?;
            let deviation = unexplained[pivot].sqrt();
            for (value, left) in column.iter_mut().zip(&mut unexplained) {
                *value /= deviation;
                *left -= *value * *value;
            }
            factor.columns.push(column);
        }
    }

    pub fn rank(&self) -> usize {
        self.columns.len()
    }

    pub fn len(&self) -> usize {
        self.columns[0].len()
    }

    /// Adds the factor's product with `coefficients` to `totals`.
    pub fn add_product(
        &self,
        totals: &mut [f64],
        coefficients: &[f64],
        control: &Control,
    ) -> Result<()> {
        const ROWS: usize = 1024;
        totals.par_chunks_mut(ROWS).enumerate().try_for_each(|(block, totals)| {
            for (column, &coefficient) in self.columns.iter().zip(coefficients) {
                add_multiple(totals, coefficient, &column[block * ROWS..]);
            }
            control.check()
        })
    }
}

impl Sampler for Factor {
    fn sample(&self, stream: Stream, control: &Control) -> Result<Vec<f64>> {
        let noise: Vec<f64> =
            StandardNormal.sample_iter(stream.generator()).take(self.rank()).collect();
        let mut values = vec![0.0; self.len()];
        self.add_product(&mut values, &noise, control).map(|()| values)
    }
}
