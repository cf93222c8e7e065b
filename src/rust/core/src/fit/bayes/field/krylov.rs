//! Solving with a positive definite matrix that is known only by its products.

use crate::Result;
use nalgebra::DVector;

pub struct Solution {
    pub values: DVector<f64>,
    /// The matrix as Lanczos's process sees it: each entry of the diagonal, and the square of the one before that.
    tridiagonal: Vec<[f64; 2]>,
    squared_length: f64,
}

/// Conjugate gradients, until the residual is no longer than `tolerance`.
pub fn solve(
    product: impl Fn(&DVector<f64>) -> Result<DVector<f64>>,
    right: DVector<f64>,
    tolerance: f64,
) -> Result<Solution> {
    const MOST_STEPS: usize = 5000;
    let (mut residual, mut direction, mut squared) =
        (right.clone(), right.clone(), right.norm_squared());
    let mut solution =
        Solution { values: right * 0.0, tridiagonal: Vec::new(), squared_length: squared };
    let (mut last_step, mut last_ratio) = (1.0, 0.0);
    while squared > tolerance * tolerance && solution.tridiagonal.len() < MOST_STEPS {
        let image = product(&direction)?;
        let step = squared / direction.dot(&image);
        solution.values.axpy(step, &direction, 1.0);
        solution
            .tridiagonal
            .push([1.0 / step + last_ratio / last_step, last_ratio / (last_step * last_step)]);
        residual.axpy(-step, &image, 1.0);
        (last_step, last_ratio) = (step, residual.norm_squared() / squared);
        squared *= last_ratio;
        direction.axpy(1.0, &residual, last_ratio);
    }
    Ok(solution)
}

impl Solution {
    /// The quadratic form of the matrix's logarithm at the right-hand side. `ln(x)` is the integral of
    /// `1 / (1 + t) - 1 / (x + t)`, and the form of each such inverse is a continued fraction.
    pub fn log_form(&self) -> f64 {
        const STEP: f64 = 0.75;
        if self.tridiagonal.is_empty() {
            return 0.0;
        }
        let at_node = |node: i32| {
            let shift = (STEP * f64::from(node)).exp();
            let fold = |(inverse, link): (f64, f64), &[diagonal, before]: &[f64; 2]| {
                ((diagonal + shift - link * inverse).recip(), before)
            };
            shift * ((1.0 + shift).recip() - self.tridiagonal.iter().rev().fold((0.0, 0.0), fold).0)
        };
        self.squared_length * STEP * (-30..55).map(at_node).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diagonal_matrix_has_its_inverse_and_logarithm() {
        let diagonal = DVector::from_fn(200, |k, _| 1.0 + (k * k) as f64 / 7.0);
        let right = DVector::from_fn(200, |k, _| (k as f64).sin());
        let found = solve(|x| Ok(x.component_mul(&diagonal)), right.clone(), 1e-9).unwrap();
        assert!((found.values.component_mul(&diagonal) - &right).norm() < 1e-8);
        assert!(
            (found.log_form() - right.dot(&right.component_mul(&diagonal.map(f64::ln)))).abs()
                < 1e-6
        );
    }
}
