//! The posterior of a Poisson model, whose likelihood is known.

use super::{Sampler, Walk};
use crate::fit::Predictor;
use crate::runtime::Control;
use crate::Result;
use nalgebra::{DMatrix, DVector};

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
