//! The linear algebra that the estimators share. A result is `None` where a matrix is singular.

use nalgebra::{DMatrix, DVector};

/// A linear function of some coefficients, at several places. It is usually a log intensity.
pub struct Predictor {
    pub design: DMatrix<f64>,
    pub offsets: DVector<f64>,
}

impl Predictor {
    pub fn values(&self, coefficients: &[f64]) -> DVector<f64> {
        let mut values = self.offsets.clone();
        for (column, &coefficient) in self.design.column_iter().zip(coefficients) {
            values.axpy(coefficient, &column, 1.0);
        }
        values
    }

    pub fn intensities(&self, coefficients: &[f64]) -> DVector<f64> {
        self.values(coefficients).apply_into(|value| *value = value.exp())
    }
}

pub fn vector<const N: usize>(entries: [f64; N]) -> DVector<f64> {
    DVector::from_row_slice(&entries)
}

pub fn matrix<const N: usize>(rows: &[[f64; N]]) -> DMatrix<f64> {
    DMatrix::from_row_slice(rows.len(), N, rows.as_flattened())
}

/// Each row times its weight.
pub fn weighted_rows(mut rows: DMatrix<f64>, weights: &DVector<f64>) -> DMatrix<f64> {
    rows.column_iter_mut().for_each(|mut column| column.component_mul_assign(weights));
    rows
}

pub fn solve(square: DMatrix<f64>, right: &DVector<f64>) -> Option<DVector<f64>> {
    if right.is_empty() {
        return Some(right.clone());
    }
    square.lu().solve(right)
}

/// A column counts as dependent if the earlier ones leave less than the share `tolerance` of its length.
pub fn least_squares(
    design: &DMatrix<f64>,
    right: &DMatrix<f64>,
    tolerance: f64,
) -> Option<DMatrix<f64>> {
    let (q, r) = design.clone().qr().unpack();
    let is_independent = |k: usize| r[(k, k)].abs() > tolerance * design.column(k).norm();
    if !r.is_square() || !(0..r.ncols()).all(is_independent) {
        return None;
    }
    r.solve_upper_triangular(&q.tr_mul(right))
}

/// An upper triangular root of the inverse of a positive definite matrix.
pub fn inverse_root(precision: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let identity = DMatrix::identity(precision.nrows(), precision.ncols());
    precision.cholesky()?.l().transpose().solve_upper_triangular(&identity)
}

/// The eigenvectors of a symmetric matrix, each times the `length` of its eigenvalue. The largest comes first.
pub fn scaled_axes(symmetric: DMatrix<f64>, length: impl Fn(f64) -> f64) -> Option<DMatrix<f64>> {
    if !symmetric.iter().all(|value| value.is_finite()) {
        return None;
    }
    let spectrum = symmetric.symmetric_eigen();
    let mut order: Vec<usize> = (0..spectrum.eigenvalues.len()).collect();
    order.sort_by(|&a, &b| spectrum.eigenvalues[b].total_cmp(&spectrum.eigenvalues[a]));
    let axes = spectrum.eigenvectors * DMatrix::from_diagonal(&spectrum.eigenvalues.map(length));
    Some(axes.select_columns(&order))
}

/// The sample covariance matrix of the rows.
pub fn covariance(rows: &DMatrix<f64>) -> DMatrix<f64> {
    let means = rows.row_mean();
    let centred = rows.map_with_location(|_, k, value| value - means[k]);
    centred.tr_mul(&centred) / (rows.nrows() as f64 - 1.0)
}
