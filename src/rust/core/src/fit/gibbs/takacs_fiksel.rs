//! Takacs-Fiksel estimation: the sum of each test function over the data is set equal to its integral against the
//! conditional intensity. The unknown is a step from a first estimate, in units of about a standard error.

use crate::fit::linear::{least_squares, Predictor};
use crate::fit::newton::Newton;
use crate::runtime::Control;
use crate::Result;
use nalgebra::{DMatrix, DVector};

/// A step that is shorter than this is the last.
const SHORTEST: f64 = 1e-7;

/// Test functions that do not depend on the coefficients, on a quadrature scheme.
pub struct FixedTests {
    pub tests: DMatrix<f64>,
    pub predictor: Predictor,
    pub weights: DVector<f64>,
    /// So many of the first rows are the data.
    pub data: usize,
}

impl FixedTests {
    pub fn innovations(&self, at: &[f64]) -> DVector<f64> {
        let mut residuals = -self.predictor.intensities(at).component_mul(&self.weights);
        residuals.rows_mut(0, self.data).add_scalar_mut(1.0);
        self.tests.tr_mul(&residuals)
    }
}

#[derive(Debug, PartialEq)]
pub enum Failure {
    /// The equations do not determine every coefficient, even at the start.
    Undetermined,
    NoSolution,
}

/// The innovations at a step. They are infinite or NaN where the model is out of range.
pub struct Equations<'a>(pub &'a dyn Fn(&[f64]) -> Result<DVector<f64>>);

pub struct Iterate {
    at: DVector<f64>,
    innovations: DVector<f64>,
}

/// Gauss-Newton steps, each halved until the sum of squares falls.
impl Newton for Equations<'_> {
    type State = Iterate;
    type Step = DVector<f64>;

    fn step(&self, from: &Iterate) -> Result<Option<DVector<f64>>> {
        const NUDGE: f64 = 1e-4;
        let mut slopes = DMatrix::zeros(from.innovations.len(), from.at.len());
        for (k, mut slope) in slopes.column_iter_mut().enumerate() {
            let nudged = |by: f64| {
                let mut at = from.at.clone();
                at[k] += by;
                self.0(at.as_slice())
            };
            slope.copy_from(&((nudged(NUDGE)? - nudged(-NUDGE)?) / (2.0 * NUDGE)));
        }
        let innovations =
            DMatrix::from_column_slice(slopes.nrows(), 1, from.innovations.as_slice());
        Ok(least_squares(&slopes, &innovations, 1e-9).map(|step| -step.column(0)))
    }

    fn moved(&self, from: &Iterate, step: &DVector<f64>, share: f64) -> Result<Option<Iterate>> {
        let at = &from.at + step * share;
        let next = Iterate { innovations: self.0(at.as_slice())?, at };
        let is_better = next.innovations.norm_squared() <= from.innovations.norm_squared();
        Ok((is_better || self.has_converged(from, step, &next)).then_some(next))
    }

    fn has_converged(&self, from: &Iterate, _: &DVector<f64>, to: &Iterate) -> bool {
        (&to.at - &from.at).amax() <= SHORTEST
    }
}

impl Equations<'_> {
    /// With more equations than `unknowns`, it is the least sum of squares.
    pub fn root(
        &self,
        unknowns: usize,
        most_steps: usize,
        control: &Control,
    ) -> Result<std::result::Result<DVector<f64>, Failure>> {
        let at = DVector::zeros(unknowns);
        let found =
            self.solve(Iterate { innovations: self.0(at.as_slice())?, at }, most_steps, control)?;
        if !found.converged {
            return Ok(Err(if found.steps == 0 {
                Failure::Undetermined
            } else {
                Failure::NoSolution
            }));
        }
        // The steps may also die out at a least sum that is not zero.
        let Iterate { at, innovations } = found.state;
        let nearby = self.0(at.add_scalar(1.0).as_slice())?.norm().min(f64::INFINITY);
        let is_solved = innovations.len() > unknowns || innovations.norm() < 1e-3 * nearby;
        Ok(if is_solved { Ok(at) } else { Err(Failure::NoSolution) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::linear::vector;
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(30))]

        #[test]
        fn a_constant_intensity_is_a_ratio_of_sums(tests in prop::collection::vec(0.1..5.0f64, 40), data in 1..40usize) {
            let expected = tests[..data].iter().sum::<f64>() / tests.iter().sum::<f64>();
            let predictor = Predictor { design: DMatrix::repeat(40, 1, 1.0), offsets: DVector::zeros(40) };
            let fixed = FixedTests { tests: DMatrix::from_vec(40, 1, tests), predictor, weights: DVector::repeat(40, 1.0), data };
            let found = Equations(&|at| Ok(fixed.innovations(at))).root(1, 100, &Control::default());
            prop_assert!((found.unwrap().unwrap()[0] - expected.ln()).abs() < 1e-9);
        }
    }

    #[test]
    fn says_why_there_is_no_root() {
        let failure = |f: fn(f64) -> f64| {
            Equations(&|at| Ok(vector([f(at[0])]))).root(1, 100, &Control::default())
        };
        assert_eq!(failure(|_| 1.0), Ok(Err(Failure::Undetermined)));
        assert_eq!(failure(|x| (x - 0.3).powi(2) + 1.0), Ok(Err(Failure::NoSolution)));
    }
}
