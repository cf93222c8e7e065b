//! A trend that varies within the cells of a grid.

use crate::fit::Predictor;
use nalgebra::{DMatrix, DVector};

/// Each row of the predictor is a part of a cell, and its offset includes the logarithm of its size. So the
/// covariates keep their own resolution, however coarse the cells are.
pub struct PooledTrend {
    pub parts: Predictor,
    /// The cell of each part.
    pub cells: Vec<usize>,
    pub cell_count: usize,
}

/// The law of the design at a point that is drawn from the trend in a cell.
pub struct DesignMoments {
    /// A row for each cell.
    pub means: DMatrix<f64>,
    /// The weighted sum of the cells' covariance matrices.
    pub scatter: DMatrix<f64>,
}

impl PooledTrend {
    fn pool(&self, values: impl Iterator<Item = f64>) -> DVector<f64> {
        let mut totals = DVector::zeros(self.cell_count);
        values.zip(&self.cells).for_each(|(value, &cell)| totals[cell] += value);
        totals
    }

    /// The integral over each cell.
    pub fn masses(&self, coefficients: &[f64]) -> DVector<f64> {
        self.pool(self.parts.intensities(coefficients).iter().copied())
    }

    /// `weights` has one for each cell.
    pub fn moments(&self, coefficients: &[f64], weights: &DVector<f64>) -> DesignMoments {
        let mut shares = self.parts.intensities(coefficients);
        let masses = self.pool(shares.iter().copied());
        for (share, &cell) in shares.iter_mut().zip(&self.cells) {
            *share = if masses[cell] > 0.0 { *share / masses[cell] } else { 0.0 };
        }
        let mut deviations = self.parts.design.clone();
        let mut means = DMatrix::zeros(self.cell_count, deviations.ncols());
        for (term, mut column) in deviations.column_iter_mut().enumerate() {
            let mean = self.pool(column.iter().zip(&shares).map(|(value, share)| value * share));
            for (part, &cell) in self.cells.iter().enumerate() {
                column[part] = (column[part] - mean[cell]) * (shares[part] * weights[cell]).sqrt();
            }
            means.set_column(term, &mean);
        }
        DesignMoments { means, scatter: deviations.tr_mul(&deviations) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_moments_are_the_derivatives_of_the_log_masses() {
        let parts = Predictor {
            design: DMatrix::from_vec(5, 1, vec![0.0, 1.0, 3.0, -1.0, 2.0]),
            offsets: DVector::from_vec(vec![0.3, -1.0, -2.0, 0.0, 0.5]),
        };
        let trend = PooledTrend { parts, cells: vec![0, 2, 0, 2, 2], cell_count: 3 };
        let (weights, step) = (DVector::from_vec(vec![2.0, 0.0, 5.0]), 1e-4);
        let [low, middle, high] =
            [-step, 0.0, step].map(|shift| trend.masses(&[0.4 + shift]).map(f64::ln));
        let moments = trend.moments(&[0.4], &weights);
        let mut scatter = 0.0;
        for cell in [0, 2] {
            assert!(((high[cell] - low[cell]) / (2.0 * step) - moments.means[cell]).abs() < 1e-7);
            scatter +=
                weights[cell] * (high[cell] + low[cell] - 2.0 * middle[cell]) / (step * step);
        }
        assert!((scatter - moments.scatter[0]).abs() < 1e-5 && moments.means[1] == 0.0);
    }
}
