//! The likelihood of a Gibbs model by Monte Carlo (Geyer and Thompson 1992), and its constant by path sampling.
//!
//! Near the coefficients at which states were drawn, the likelihood is a ratio of two importance-weighted means. The
//! unknown is the step from those coefficients.

use crate::fit::linear::{inverse_root, scaled_axes, weighted_rows};
use crate::fit::mixing::{by_chain, rhat, variance_of_mean};
use crate::fit::newton::{Bounds, Newton};
use crate::runtime::Control;
use crate::Result;
use nalgebra::{DMatrix, DVector};

/// The sufficient statistics have a row for each state, chain after chain.
pub struct MonteCarloLikelihood {
    /// Of the model's patterns, less those of the data.
    pub whole: DMatrix<f64>,
    /// Of the missing points given the data. If none are missing, it is one row of zeros.
    pub given: DMatrix<f64>,
    pub chains: usize,
}

/// A sample with the importance weights of a step.
struct Weighted {
    /// They sum to one.
    weights: DVector<f64>,
    log_mean_weight: f64,
    mean: DVector<f64>,
    centred: DMatrix<f64>,
}

impl Weighted {
    fn new(statistics: &DMatrix<f64>, step: &DVector<f64>) -> Self {
        let logs = statistics * step;
        let highest = logs.max();
        let weights = logs.map(|log| (log - highest).exp());
        let log_mean_weight = highest + weights.mean().ln();
        let weights = &weights / weights.sum();
        let mean = statistics.tr_mul(&weights);
        let centred = statistics.map_with_location(|_, k, value| value - mean[k]);
        Self { weights, log_mean_weight, mean, centred }
    }

    fn variance(&self) -> DMatrix<f64> {
        weighted_rows(self.centred.clone(), &self.weights).tr_mul(&self.centred)
    }

    fn relative_effective_size(&self) -> f64 {
        1.0 / (self.weights.norm_squared() * self.weights.len() as f64)
    }
}

/// The likelihood at a step.
pub struct Estimate {
    pub step: DVector<f64>,
    whole: Weighted,
    given: Weighted,
}

impl Estimate {
    fn log_likelihood_ratio(&self) -> f64 {
        self.given.log_mean_weight - self.whole.log_mean_weight
    }

    /// The effective sample size over the actual one, in the worse of the two samples.
    pub fn relative_effective_size(&self) -> f64 {
        self.whole.relative_effective_size().min(self.given.relative_effective_size())
    }

    /// A root of the inverse of the information, if the samples show that to be positive.
    pub fn variance_root(&self) -> Option<DMatrix<f64>> {
        inverse_root(self.whole.variance() - self.given.variance())
    }
}

struct Ascent<'a> {
    likelihood: &'a MonteCarloLikelihood,
    bounds: &'a Bounds,
    exists: &'a dyn Fn(&[f64]) -> Result<bool>,
}

/// Each step is halved until it gains, keeps enough of the weight, and gives a process.
impl Newton for Ascent<'_> {
    type State = Estimate;
    type Step = DVector<f64>;
    const TRIALS: i32 = 13;

    fn step(&self, from: &Estimate) -> Result<Option<DVector<f64>>> {
        let size = from.step.len();
        let complete = from.whole.variance() + DMatrix::identity(size, size) * 1e-3;
        // Missing data can make the curvature indefinite away from the maximum.
        let observed = &complete - from.given.variance() * 0.95;
        let curvature = if observed.clone().cholesky().is_some() { observed } else { complete };
        Ok(self.bounds.step(&from.step, &(&from.given.mean - &from.whole.mean), &curvature))
    }

    fn moved(&self, from: &Estimate, step: &DVector<f64>, share: f64) -> Result<Option<Estimate>> {
        const LONGEST_STEP: f64 = 2.0;
        const LEAST_RELATIVE_SIZE: f64 = 0.2;
        let next = self.likelihood.at(self.bounds.clamp(&from.step + step * share));
        let is_better = next.log_likelihood_ratio() > from.log_likelihood_ratio() + 1e-8;
        let is_near = next.step.amax() <= LONGEST_STEP
            && next.relative_effective_size() > LEAST_RELATIVE_SIZE;
        Ok((is_better && is_near && (self.exists)(next.step.as_slice())?).then_some(next))
    }
}

impl MonteCarloLikelihood {
    pub fn at(&self, step: DVector<f64>) -> Estimate {
        Estimate {
            whole: Weighted::new(&self.whole, &step),
            given: Weighted::new(&self.given, &step),
            step,
        }
    }

    /// Climbs as far as the importance weights allow, among the steps at which the process `exists`.
    pub fn maximum(
        &self,
        bounds: &Bounds,
        exists: &dyn Fn(&[f64]) -> Result<bool>,
        control: &Control,
    ) -> Result<Estimate> {
        const MOST_STEPS: usize = 30;
        let start = self.at(DVector::zeros(self.whole.ncols()));
        Ok(Ascent { likelihood: self, bounds, exists }.solve(start, MOST_STEPS, control)?.state)
    }

    /// The Monte Carlo variance of the score.
    pub fn score_variance(&self, estimate: &Estimate) -> DMatrix<f64> {
        let of_sample = |sample: &Weighted| {
            let terms = weighted_rows(sample.centred.clone(), &sample.weights)
                * sample.weights.len() as f64;
            variance_of_mean(&terms, self.chains)
        };
        [&estimate.whole, &estimate.given]
            .into_iter()
            .filter(|sample| sample.weights.len() > 1)
            .map(of_sample)
            .sum()
    }

    pub fn worst_rhat(&self) -> f64 {
        let series = self
            .whole
            .column_iter()
            .chain(self.given.column_iter())
            .filter(|series| series.len() > 1);
        series.map(|series| rhat(&by_chain(series.as_slice(), self.chains))).fold(1.0, f64::max)
    }
}

/// The nodes and weights on the unit interval, highest first, from the eigenvectors of Jacobi's matrix.
fn gauss_legendre(size: usize) -> Vec<(f64, f64)> {
    let jacobi = DMatrix::from_fn(size, size, |i, j| match i.abs_diff(j) {
        0 => 0.5,
        1 => 0.5 / (4.0 - (i.max(j) as f64).powi(-2)).sqrt(),
        _ => 0.0,
    });
    let axes = scaled_axes(jacobi, |node| node).expect("the matrix is finite");
    axes.column_iter().map(|axis| (axis.norm(), (axis[0] / axis.norm()).powi(2))).collect()
}

/// The integral over the unit interval of the mean of the `slopes` that some `chains` give at each of so many
/// `nodes`, and its Monte Carlo variance.
pub fn path_integral(
    nodes: usize,
    chains: usize,
    slopes: impl Fn(f64) -> Result<Vec<f64>>,
) -> Result<[f64; 2]> {
    let (mut integral, mut variance) = (0.0, 0.0);
    for (node, weight) in gauss_legendre(nodes) {
        let series = by_chain(&slopes(node)?, 1);
        integral += weight * series.mean();
        variance += weight * weight * variance_of_mean(&series, chains)[0];
    }
    Ok([integral, variance])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::linear::{matrix, vector};
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(30))]

        /// States of a fair coin, and data with this share of heads. The estimate is their log odds.
        #[test]
        fn a_coin_has_its_log_odds_within_the_bounds(heads in 0.15..0.85f64, high in 0.0..2.0f64) {
            let whole = DMatrix::from_fn(96, 1, |state, _| (state % 2) as f64 - heads);
            let likelihood = MonteCarloLikelihood { whole, given: matrix(&[[0.0]]), chains: 4 };
            let bounds = Bounds { low: vector([f64::NEG_INFINITY]), high: vector([high]) };
            let found = likelihood.maximum(&bounds, &|_| Ok(true), &Control::default()).unwrap();
            let step = found.step[0];
            prop_assert!((step - (heads / (1.0 - heads)).ln().min(high)).abs() < 1e-3);
            prop_assert!((found.variance_root().unwrap()[0] - 2.0 * (step / 2.0).cosh()).abs() < 1e-10);
            let positive = likelihood.maximum(&bounds, &|at| Ok(at[0] >= 0.0), &Control::default()).unwrap();
            prop_assert!((positive.step[0] - step.max(0.0)).abs() < 1e-3);
        }

        #[test]
        fn a_path_integrates_polynomials_exactly(power in 0..12i32) {
            let [integral, variance] = path_integral(6, 4, |node| Ok(vec![node.powi(power); 48])).unwrap();
            prop_assert!((integral - 1.0 / f64::from(power + 1)).abs() < 1e-13 && variance < 1e-25);
        }
    }
}
