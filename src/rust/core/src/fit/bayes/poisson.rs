//! The posterior of a Poisson model, whose likelihood is known.

use super::{Sampler, Walk};
use crate::runtime::Control;
use crate::Result;
use nalgebra::{DMatrix, DVector};

/// A log intensity at some places.
pub struct Predictor {
    pub design: DMatrix<f64>,
    pub offsets: DVector<f64>,
}

impl Predictor {
    pub fn intensities(&self, coefficients: &[f64]) -> DVector<f64> {
        let mut values = self.offsets.clone();
        for (column, &coefficient) in self.design.column_iter().zip(coefficients) {
            values.axpy(coefficient, &column, 1.0);
        }
        values.apply(|value| *value = value.exp());
        values
    }
}

pub struct Regression<'a> {
    /// The offsets include the logarithms of the weights.
    pub quadrature: &'a Predictor,
    /// The sum of the design over the data.
    pub observed: &'a DVector<f64>,
    pub walk: Walk,
    /// The expected number of points at the walk's position, once it is known.
    pub expected: Option<f64>,
}

impl Sampler for Regression<'_> {
    fn sweep(&mut self, is_warming: bool, control: &Control) -> Result<f64> {
        let count = |at: &DVector<f64>| self.quadrature.intensities(at.as_slice()).sum();
        for is_independent in [true, false] {
            control.check()?;
            let before = *self.expected.get_or_insert_with(|| count(&self.walk.position));
            let mut after = before;
            let gain = |new: &DVector<f64>, old: &DVector<f64>| {
                after = count(new);
                Ok((new - old).dot(self.observed) - (after - before))
            };
            if self.walk.step(is_independent, is_warming, gain)? {
                self.expected = Some(after);
            }
        }
        Ok(2.0 * self.quadrature.offsets.len() as f64 + 100.0)
    }

    fn position(&self) -> &DVector<f64> {
        &self.walk.position
    }

    fn learn(&mut self, stretch: &DMatrix<f64>) {
        self.walk.learn(stretch);
    }
}
