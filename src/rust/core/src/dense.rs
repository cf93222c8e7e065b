//! Products and factors of large matrices, in pieces whose bounds do not depend on the number of threads.

use crate::runtime::{map_parallel, Control};
use crate::Result;
use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut};
use rayon::prelude::*;

/// Calls `work` in parallel on pieces of so many columns, each with the number of its first.
pub fn for_columns(
    matrix: &mut DMatrix<f64>,
    width: usize,
    work: impl Fn(usize, DMatrixViewMut<f64>) -> Result<()> + Sync,
) -> Result<()> {
    let rows = matrix.nrows().max(1);
    matrix.as_mut_slice().par_chunks_mut(rows * width).enumerate().try_for_each(|(k, piece)| {
        let columns = piece.len() / rows;
        work(k * width, DMatrixViewMut::from_slice(piece, rows, columns))
    })
}

/// The pivots of Cholesky's factorisation: the variance of each variable given the earlier ones. It reads the
/// lower triangle and overwrites it. There are none unless the matrix is positive definite.
pub fn pivots(matrix: &mut DMatrix<f64>, control: &Control) -> Result<Option<Vec<f64>>> {
    const PANEL: usize = 48;
    let size = matrix.nrows();
    let mut found = Vec::with_capacity(size);
    for first in (0..size).step_by(PANEL) {
        let width = PANEL.min(size - first);
        let mut panel = matrix.view((first, first), (size - first, width)).into_owned();
        subtract_earlier(&mut panel, matrix.view((first, 0), (size - first, first)), control)?;
        for column in 0..width {
            let (done, rest) = panel.as_mut_slice().split_at_mut(column * (size - first));
            let own = &mut rest[column..size - first];
            for earlier in done.chunks(size - first) {
                crate::simd::add_multiple(own, -earlier[column], &earlier[column..]);
            }
            if own[0] <= 0.0 || own[0].is_nan() {
                return Ok(None);
            }
            found.push(own[0]);
            let factor = own[0].sqrt().recip();
            own.iter_mut().for_each(|value| *value *= factor);
        }
        matrix.view_mut((first, first), (size - first, width)).copy_from(&panel);
    }
    Ok(Some(found))
}

/// Takes from a `panel` what the `earlier` columns of the factor explain.
fn subtract_earlier(
    panel: &mut DMatrix<f64>,
    earlier: DMatrixView<f64>,
    control: &Control,
) -> Result<()> {
    const ROWS: usize = 256;
    let top = earlier.rows(0, panel.ncols()).transpose();
    let starts: Vec<usize> = (0..panel.nrows()).step_by(ROWS).collect();
    let product = |block: usize| {
        let start = starts[block];
        control.check().map(|()| earlier.rows(start, ROWS.min(earlier.nrows() - start)) * &top)
    };
    let products: Vec<DMatrix<f64>> = map_parallel(starts.len(), product)?;
    for (start, product) in starts.into_iter().zip(products) {
        let mut rows = panel.rows_mut(start, product.nrows());
        rows -= product;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_autoregression_has_constant_pivots() {
        let with_correlation = |lagged: f64| {
            let mut matrix = DMatrix::from_fn(331, 331, |i, j| lagged.powi(i.abs_diff(j) as i32));
            pivots(&mut matrix, &Control::default()).unwrap()
        };
        let found = with_correlation(0.99).unwrap();
        assert_eq!(found[0], 1.0);
        assert!(found[1..].iter().all(|pivot| (pivot - 0.0199).abs() < 1e-12));
        assert!(with_correlation(1.01).is_none());
    }
}
