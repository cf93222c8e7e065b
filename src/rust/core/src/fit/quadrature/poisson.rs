//! Maximum likelihood for a log-linear Poisson intensity, by Newton's method.

use super::basis::{multiply, sum_rows, Basis};
use crate::fit::newton::{Newton, Solution};
use crate::runtime::Control;
use crate::simd::{dot, exponentiate};
use crate::{Error, Result};
use nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use std::ops::Range;

/// The log-likelihood is the sum of the log intensity over the data, less the weighted sum of the
/// intensity over all rows.
pub struct PoissonProblem {
    /// The model matrix, one column after another.
    pub design: Vec<f64>,
    pub weights: Vec<f64>,
    pub offsets: Option<Vec<f64>>,
    /// So many of the first rows are the data.
    pub data: usize,
    /// Whether the linear predictor is instead the log odds that a row is data, in a logistic regression.
    pub is_logistic: bool,
    /// The search ends once a step promises less than this gain in log-likelihood.
    pub tolerance: f64,
    pub most_steps: usize,
}

pub struct PoissonFit {
    /// NaN for a column that depends on earlier ones.
    pub coefficients: Vec<f64>,
    /// A square root of the coefficients' variance. Standard errors of predictions that are computed
    /// from it keep twice the digits.
    pub variance_root: Vec<f64>,
    pub log_likelihood: f64,
    pub steps: usize,
    pub converged: bool,
    /// If the likelihood rises for ever in some direction, one step that way.
    pub drift: Option<Vec<f64>>,
}

struct Likelihood<'a> {
    problem: &'a PoissonProblem,
    basis: &'a Basis,
    control: &'a Control,
}

/// The log-likelihood and its derivatives at some coefficients of the basis.
struct State {
    at: DVector<f64>,
    value: f64,
    score: DVector<f64>,
    information: DMatrix<f64>,
}

impl State {
    /// A little is added to the diagonal where the intensity has all but vanished in some direction.
    fn factor(&self) -> Result<Cholesky<f64, Dyn>> {
        let diagonal =
            DMatrix::from_diagonal(&self.information.diagonal().add_scalar(f64::MIN_POSITIVE));
        let ridged = |ridge: f64| (&self.information + &diagonal * ridge).cholesky();
        [0.0, 1e-14, 1e-11, 1e-6].into_iter().find_map(ridged).ok_or(Error::InfiniteLikelihood)
    }
}

impl Likelihood<'_> {
    fn log_intensities(&self, at: &DVector<f64>, rows: &Range<usize>, values: &mut [f64]) {
        match &self.problem.offsets {
            Some(offsets) => values.copy_from_slice(&offsets[rows.clone()]),
            None => values.fill(0.0),
        }
        self.basis.add_combination(values, at.as_slice(), rows);
    }

    /// What some rows take from the log-likelihood, and its derivatives in their `predictors`. A Poisson
    /// model's second derivatives are its first, and are left out.
    fn masses(&self, predictors: &mut [f64], weights: &[f64]) -> (f64, [Vec<f64>; 2]) {
        exponentiate(predictors);
        let terms = || predictors.iter().zip(weights);
        if !self.problem.is_logistic {
            return (dot(predictors, weights), [terms().map(|(a, b)| a * b).collect(), Vec::new()]);
        }
        let masses: Vec<f64> = terms().map(|(odds, weight)| weight * odds / (1.0 + odds)).collect();
        let curvatures =
            masses.iter().zip(&*predictors).map(|(mass, odds)| mass / (1.0 + odds)).collect();
        (terms().map(|(odds, weight)| weight * odds.ln_1p()).sum(), [masses, curvatures])
    }

    fn state(&self, at: DVector<f64>) -> Result<State> {
        let (p, weights) = (at.len(), &self.problem.weights);
        let sums = sum_rows(weights.len(), p * p + p + 1, self.control, |rows, scratch, sums| {
            let data = self.problem.data.saturating_sub(rows.start).min(rows.len());
            self.log_intensities(&at, &rows, scratch);
            sums[p * p + p] += scratch[..data].iter().sum::<f64>();
            let (total, [masses, curvatures]) = self.masses(scratch, &weights[rows.clone()]);
            sums[p * p + p] -= total;
            for j in 0..p {
                let column = self.basis.part(j, &rows);
                sums[p * p + j] += column[..data].iter().sum::<f64>() - dot(&masses, column);
                multiply(
                    scratch,
                    if self.problem.is_logistic { &curvatures } else { &masses },
                    column,
                );
                (j..p).for_each(|k| sums[j * p + k] += dot(scratch, self.basis.part(k, &rows)));
            }
        })?;
        let information = DMatrix::from_fn(p, p, |j, k| sums[j.min(k) * p + j.max(k)]);
        Ok(State {
            at,
            value: sums[p * p + p],
            score: DVector::from_row_slice(&sums[p * p..][..p]),
            information,
        })
    }

    /// As near to the best constant multiple of the offset's exponential as the basis allows.
    fn start(&self, squares: &[f64]) -> Result<DVector<f64>> {
        let PoissonProblem { weights, offsets, data, .. } = self.problem;
        let peak = offsets.iter().flatten().copied().reduce(f64::max).unwrap_or(0.0);
        let mass = match offsets {
            Some(offsets) => {
                offsets.iter().zip(weights).map(|(offset, w)| w * (offset - peak).exp()).sum()
            }
            None => weights.iter().sum::<f64>(),
        };
        let level = ((*data as f64).max(0.5) / mass).ln() - peak;
        let totals = sum_rows(weights.len(), squares.len(), self.control, |rows, _, sums| {
            (0..sums.len())
                .for_each(|j| sums[j] += dot(self.basis.part(j, &rows), &weights[rows.clone()]));
        })?;
        Ok(DVector::from_fn(squares.len(), |j, _| level * totals[j] / squares[j]))
    }

    /// At a true maximum the next step is negligible. Where the intensity is on its way to zero, each
    /// step still lowers its logarithm by about one, however little the likelihood gains.
    fn is_drifting(&self, step: &DVector<f64>) -> Result<bool> {
        let moving =
            sum_rows(self.problem.weights.len(), 1, self.control, |rows, changes, sums| {
                changes.fill(0.0);
                self.basis.add_combination(changes, step.as_slice(), &rows);
                sums[0] += changes.iter().filter(|change| change.abs() > 0.1).count() as f64;
            })?;
        Ok(moving[0] > 0.0)
    }
}

impl Newton for Likelihood<'_> {
    type State = State;
    type Step = DVector<f64>;

    fn step(&self, from: &State) -> Result<Option<DVector<f64>>> {
        Ok(Some(from.factor()?.solve(&from.score)))
    }

    fn moved(&self, from: &State, step: &DVector<f64>, share: f64) -> Result<Option<State>> {
        let rounding = 1e-12 * (from.value.abs() + self.problem.data as f64 + 1.0);
        let next = self.state(&from.at + step * share)?;
        let is_finite = next.information.iter().all(|value| value.is_finite());
        Ok((is_finite && next.value >= from.value - rounding).then_some(next))
    }

    fn has_converged(&self, from: &State, step: &DVector<f64>, _: &State) -> bool {
        step.dot(&from.score) / 2.0 < self.problem.tolerance
    }
}

pub fn fit_poisson(mut problem: PoissonProblem, control: &Control) -> Result<PoissonFit> {
    let (basis, squares) =
        Basis::new(std::mem::take(&mut problem.design), &problem.weights, control)?;
    let likelihood = Likelihood { problem: &problem, basis: &basis, control };
    let start = likelihood.state(likelihood.start(&squares)?)?;
    let Solution { state, steps, converged } =
        likelihood.solve(start, problem.most_steps, control)?;
    let factor = state.factor()?;
    let next_step = factor.solve(&state.score);
    let in_columns = |vector: &DVector<f64>| (&basis.recipe * vector).as_slice().to_vec();
    let mut coefficients = in_columns(&state.at);
    (0..coefficients.len())
        .filter(|column| !basis.kept.contains(column))
        .for_each(|column| coefficients[column] = f64::NAN);
    let root = factor.l().solve_lower_triangular_unchecked(&basis.recipe.transpose()).transpose();
    Ok(PoissonFit {
        coefficients,
        variance_root: root.as_slice().to_vec(),
        log_likelihood: state.value,
        drift: (converged && likelihood.is_drifting(&next_step)?).then(|| in_columns(&next_step)),
        steps,
        converged,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::on_threads;

    /// Two halves of unit area, with `counts` points. `columns` maps the half, 0 or 1, to a row.
    fn halves(counts: [usize; 2], columns: &[fn(f64) -> f64]) -> PoissonFit {
        let sides = [(0.0, counts[0]), (1.0, counts[1]), (0.0, 20_000), (1.0, 20_000)];
        let rows: Vec<f64> = sides.iter().flat_map(|&(half, count)| vec![half; count]).collect();
        let problem = PoissonProblem {
            design: columns
                .iter()
                .flat_map(|column| rows.iter().map(|&half| column(half)))
                .collect(),
            weights: rows
                .iter()
                .map(|&half| 1.0 / (counts[half as usize] + 20_000) as f64)
                .collect(),
            offsets: None,
            data: counts[0] + counts[1],
            is_logistic: false,
            tolerance: 1e-9,
            most_steps: 100,
        };
        fit_poisson(problem, &Control::default()).unwrap()
    }

    #[test]
    fn finds_the_closed_form_whatever_the_origin() {
        let fit = halves([5, 4000], &[|_| 1.0, |half| half + 1e9, |half| 3.0 * half - 2.0]);
        assert!(fit.converged && fit.drift.is_none() && fit.coefficients[2].is_nan());
        assert!((fit.coefficients[1] - 800f64.ln()).abs() < 1e-6);
        let variance = fit.variance_root[1].powi(2) + fit.variance_root[4].powi(2);
        assert!((variance - (1.0 / 5.0 + 1.0 / 4000.0)).abs() < 1e-6);
    }

    #[test]
    fn sees_a_coefficient_run_off() {
        let drift = halves([50, 0], &[|_| 1.0, |half| half]).drift.unwrap();
        assert!(drift[0].abs() < 1e-3 && (drift[1] + 1.0).abs() < 1e-3);
    }

    #[test]
    fn does_not_depend_on_the_threads() {
        let fit = || halves([70, 900], &[|_| 1.0, |half| half]).coefficients;
        assert_eq!(on_threads(1, fit), on_threads(3, fit));
    }
}
