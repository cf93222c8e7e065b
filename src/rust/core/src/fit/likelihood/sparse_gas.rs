//! The approximate likelihood of Ogata and Tanemura (1981), which treats the pairs of a pattern as independent.
//!
//! With `total` the integral of the trend, and `q` the mean factor of a pair of points drawn from it, the constant is
//! the sum over `n` of `total^n q^(n (n - 1) / 2) / n!`. The unknown is a step from a first estimate, in units of
//! about a standard error.

use crate::fit::linear::{inverse_root, scaled_axes, Predictor};
use crate::fit::newton::{Bounds, Newton};
use crate::runtime::Control;
use crate::Result;
use nalgebra::{DMatrix, DVector};

pub struct SparseGas<'a> {
    /// For each type, the log trend on patches of the window. Its offsets include the logarithms of their sizes.
    pub patches: Vec<Predictor>,
    /// For each type, the log trend at a location within range of each patch.
    pub partners: Vec<Predictor>,
    /// At a step, the integral of Mayer's function for each pair of types.
    pub mayer_integrals: &'a dyn Fn(&[f64]) -> DMatrix<f64>,
    /// The log of the data's unnormalised density, as one row.
    pub observed: Predictor,
    pub points: usize,
    pub bounds: Bounds,
    pub control: &'a Control,
}

pub struct GasState {
    pub step: DVector<f64>,
    pub log_likelihood: f64,
    /// The neighbours that a point gains through the interaction.
    pub crowding: f64,
    /// With attraction the sum diverges in the end. This is the log of its last term over its largest.
    pub tail: f64,
}

impl SparseGas<'_> {
    fn at(&self, step: DVector<f64>) -> Result<GasState> {
        self.control.check()?;
        let by_type = |trends: &[Predictor]| {
            DMatrix::from_columns(
                &trends.iter().map(|trend| trend.intensities(step.as_slice())).collect::<Vec<_>>(),
            )
        };
        let masses = by_type(&self.patches);
        let (total, pairs) = (masses.sum(), masses.tr_mul(&by_type(&self.partners)));
        let excess = (pairs.dot(&(self.mayer_integrals)(step.as_slice())) / (total * total))
            .clamp(-0.999, f64::INFINITY);
        let (log_total, log_factor) = (total.ln(), excess.ln_1p());
        let terms = DVector::from_fn(3 * self.points + 101, |count, _| {
            let n = count as f64;
            n * log_total + n * (n - 1.0) / 2.0 * log_factor - libm::lgamma(n + 1.0)
        });
        let largest = terms.max();
        let log_constant = largest + terms.map(|term| (term - largest).exp()).sum().ln();
        Ok(GasState {
            log_likelihood: self.observed.values(step.as_slice())[0] - log_constant,
            crowding: self.points as f64 * excess,
            tail: terms[terms.len() - 1] - largest,
            step,
        })
    }

    /// The score and the information, by central differences.
    fn derivatives(&self, state: &GasState) -> Result<(DVector<f64>, DMatrix<f64>)> {
        const NUDGE: f64 = 1e-3;
        let size = state.step.len();
        let (mut score, mut information) = (DVector::zeros(size), DMatrix::zeros(size, size));
        for (i, j) in (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let nudged = |along_i: f64, along_j: f64| {
                let mut step = state.step.clone();
                step[i] += along_i * NUDGE;
                step[j] += along_j * NUDGE;
                self.at(step).map(|state| state.log_likelihood)
            };
            let (up, down) = (nudged(1.0, 1.0)?, nudged(-1.0, -1.0)?);
            let across = if i == j {
                score[i] = (up - down) / (4.0 * NUDGE);
                2.0 * state.log_likelihood
            } else {
                nudged(1.0, -1.0)? + nudged(-1.0, 1.0)?
            };
            information[(i, j)] = (across - up - down) / (4.0 * NUDGE * NUDGE);
            information[(j, i)] = information[(i, j)];
        }
        Ok((score, information))
    }

    /// The maximum, and a root of the variance of its step if the information there is positive.
    pub fn maximum(&self) -> Result<(GasState, Option<DMatrix<f64>>)> {
        const MOST_STEPS: usize = 150;
        let start = self.at(DVector::zeros(self.bounds.low.len()))?;
        let state = self.solve(start, MOST_STEPS, self.control)?.state;
        let (_, information) = self.derivatives(&state)?;
        Ok((state, inverse_root(information)))
    }
}

impl Newton for SparseGas<'_> {
    type State = GasState;
    type Step = DVector<f64>;

    /// Away from the maximum the likelihood need not be concave, so each eigenvalue is taken as positive.
    fn step(&self, from: &GasState) -> Result<Option<DVector<f64>>> {
        let (score, information) = self.derivatives(from)?;
        let root = scaled_axes(information, |value| value.abs().max(1e-6).sqrt());
        Ok(root.and_then(|root| self.bounds.step(&from.step, &score, &(&root * root.transpose()))))
    }

    fn moved(&self, from: &GasState, step: &DVector<f64>, share: f64) -> Result<Option<GasState>> {
        let next = self.at(self.bounds.clamp(&from.step + step * share))?;
        Ok((next.log_likelihood >= from.log_likelihood).then_some(next))
    }

    fn has_converged(&self, from: &GasState, _: &DVector<f64>, to: &GasState) -> bool {
        to.log_likelihood - from.log_likelihood < 1e-7
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::linear::{matrix, vector};
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(20))]

        #[test]
        fn without_interaction_it_is_the_poisson_likelihood(points in 1..300usize, start in -2.0..2.0f64) {
            let n = points as f64;
            let trend = || vec![Predictor { design: matrix(&[[1.0]]), offsets: vector([n.ln() + start]) }];
            let gas = SparseGas {
                patches: trend(),
                partners: trend(),
                mayer_integrals: &|_| matrix(&[[0.0]]),
                observed: Predictor { design: matrix(&[[n]]), offsets: vector([n * (n.ln() + start)]) },
                points,
                bounds: Bounds { low: vector([-9.0]), high: vector([9.0]) },
                control: &Control::default(),
            };
            let (found, root) = gas.maximum().unwrap();
            prop_assert!((found.step[0] + start).abs() < 1e-5 && (root.unwrap()[0] * n.sqrt() - 1.0).abs() < 1e-5);
            prop_assert!((found.log_likelihood - n * (n.ln() - 1.0)).abs() < 1e-8);
        }
    }
}
