//! A log-Gaussian Cox process on a grid, with the field and the trend integrated out by Laplace's method.
//!
//! With few points in a cell the mode of the field is well above its mean, and the plain method is biased. So the
//! expansion is about the mean: the `weights`, which are the expected counts, allow for each cell's posterior
//! variance, as in a variational fit. The leading term that this leaves out, from the skewness, is added.
//!
//! Only the field is constant in a cell. The trend is integrated over the parts of each cell, and read at the
//! points themselves.
//!
//! The field is the covariance `K` times its `sources`, so `K` is never inverted. All solving is with
//! `I + W^(1/2) K W^(1/2)`, by conjugate gradients.

mod covariance;
mod krylov;
mod marginal;

pub use marginal::{FieldNode, Marginal};

use super::pooled::DesignMoments;
use super::prior::log_prior;
use super::{PooledTrend, Prior};
use crate::field::{Correlation, Grid};
use crate::fit::newton::halving;
use crate::runtime::{map_tasks, Control, Stream};
use crate::Result;
use covariance::{Covariance, Spread};
use krylov::solve;
use nalgebra::{DMatrix, DVector};
use rand::RngExt;

pub struct LatentField {
    pub grid: Grid<2>,
    pub correlation: Correlation,
    pub counts: DVector<f64>,
    /// Its masses are the mean counts of the cells, before the data are seen.
    pub trend: PooledTrend,
    /// The sum of the design over the points.
    pub observed: DVector<f64>,
    pub priors: Vec<Prior>,
    /// Cells this many apart along both axes share a probe of the log determinant.
    pub probe_spacing: usize,
}

/// The centre of the posterior. That at one variance and scale is a good start at another.
#[derive(Clone)]
pub struct Mode {
    pub coefficients: DVector<f64>,
    pub sources: DVector<f64>,
    /// The logarithm of the posterior mean count of each cell, over its trend.
    pub excess: DVector<f64>,
    /// The integral of the trend over each cell, at these coefficients.
    pub masses: DVector<f64>,
}

impl Mode {
    /// The expected counts.
    fn weights(&self) -> DVector<f64> {
        self.masses.component_mul(&self.excess.map(f64::exp))
    }
}

pub struct Approximation {
    pub mode: Mode,
    /// At these coefficients, and less the sum of the offsets at the points.
    pub log_likelihood: f64,
    /// Of the coefficients, with the prior's.
    pub precision: DMatrix<f64>,
    /// Of the log intensity in each cell.
    pub variances: DVector<f64>,
    pub third_cumulants: DVector<f64>,
    /// The mean of the design in each cell, and the covariances of its log intensity with the coefficients.
    pub design: DMatrix<f64>,
    pub covariances: DMatrix<f64>,
    pub converged: bool,
}

/// A step of Newton's method, and what its solutions say about the coefficients.
struct Step {
    coefficients: DVector<f64>,
    sources: DVector<f64>,
    precision: DMatrix<f64>,
    /// How the sources fall as each coefficient rises.
    responses: DMatrix<f64>,
    /// The mean of the design in each cell.
    design: DMatrix<f64>,
}

struct Search<'a> {
    model: &'a LatentField,
    covariance: Covariance,
    variance: f64,
    control: &'a Control,
}

/// A cell outside the window has no weight, and takes no part.
fn over_roots(values: &DVector<f64>, roots: &DVector<f64>) -> DVector<f64> {
    values.zip_map(roots, |value, root| if root > 0.0 { value / root } else { 0.0 })
}

impl Search<'_> {
    fn product(&self, roots: &DVector<f64>, x: &DVector<f64>) -> Result<DVector<f64>> {
        Ok(self.covariance.times(&x.component_mul(roots), self.control)?.component_mul(roots) + x)
    }

    /// The sources that the data would give to a `right`-hand side, from a `start` that is roughly those.
    fn sources(
        &self,
        roots: &DVector<f64>,
        right: DVector<f64>,
        start: Option<DVector<f64>>,
    ) -> Result<DVector<f64>> {
        // The answer may be smaller than the right-hand side by the largest eigenvalue.
        let tolerance =
            right.norm() * (0.02 / roots.max() / self.covariance.total.sqrt()).min(2e-3);
        let start = start.map(|start| over_roots(&start, roots));
        let right =
            start.iter().try_fold(right, |right, start| Ok(right - self.product(roots, start)?))?;
        let found = solve(|x| self.product(roots, x), right, tolerance)?.values;
        Ok(start.iter().fold(found, |found, start| found + start).component_mul(roots))
    }

    /// The mode's excess is to become its `field` plus the change in that, plus the `lift`.
    fn step(
        &self,
        mode: &Mode,
        field: &DVector<f64>,
        lift: &DVector<f64>,
        last: Option<&Step>,
    ) -> Result<Step> {
        let weights = mode.weights();
        let DesignMoments { means: design, scatter } =
            self.model.trend.moments(mode.coefficients.as_slice(), &weights);
        let (roots, size) = (weights.map(f64::sqrt), design.ncols());
        let slopes = over_roots(&(&self.model.counts - &weights - &mode.sources), &roots);
        let own = slopes + (&mode.excess - field - lift).component_mul(&roots);
        let mut solved = map_tasks(size + 1, self.control, |task, _| match task.checked_sub(1) {
            None => self.sources(&roots, own.clone(), None),
            Some(k) => self.sources(
                &roots,
                design.column(k).component_mul(&roots),
                last.map(|last| last.responses.column(k).into()),
            ),
        })?;
        let own = solved.remove(0);
        let responses = DMatrix::from_fn(design.nrows(), size, |cell, k| solved[k][cell]);
        let of_prior = |part: fn(&Prior, f64) -> f64| {
            DVector::from_fn(size, |k, _| part(&self.model.priors[k], mode.coefficients[k]))
        };
        let information = design.tr_mul(&responses);
        let precision = (information.transpose() + information) / 2.0
            + scatter
            + DMatrix::from_diagonal(&of_prior(Prior::curvature));
        // Where the points are within their cells also tells of the coefficients, and the field has no part in that.
        let within_cells = &self.model.observed - design.tr_mul(&self.model.counts);
        let slope = design.tr_mul(&(&mode.sources + &own)) + within_cells + of_prior(Prior::slope);
        let coefficients =
            precision.clone().cholesky().map_or(&slope * 0.0, |factor| factor.solve(&slope));
        Ok(Step {
            sources: own - &responses * &coefficients,
            coefficients,
            precision,
            responses,
            design,
        })
    }

    /// The log density of the data and the `field`, as it would be if the lift were fixed.
    fn objective(&self, mode: &Mode, field: &DVector<f64>) -> f64 {
        let at_points = self.model.observed.dot(&mode.coefficients) + self.model.counts.dot(field);
        at_points - mode.weights().sum() - mode.sources.dot(field) / 2.0
    }

    /// Takes as much of a step as gains. Gives the new mode and its field.
    fn advance(
        &self,
        mode: &Mode,
        field: &DVector<f64>,
        lift: &DVector<f64>,
        step: &Step,
    ) -> Result<(Mode, DVector<f64>)> {
        let change = self.covariance.times(&step.sources, self.control)?;
        let at = |share: f64| {
            let field = field + &change * share;
            let coefficients = &mode.coefficients + &step.coefficients * share;
            (
                Mode {
                    masses: self.model.trend.masses(coefficients.as_slice()),
                    coefficients,
                    sources: &mode.sources + &step.sources * share,
                    excess: &field + lift,
                },
                field,
            )
        };
        let value = |(mode, field): &(Mode, DVector<f64>)| {
            self.objective(mode, field)
                + log_prior(&self.model.priors, mode.coefficients.as_slice())
        };
        let unmoved = (Mode { excess: field + lift, ..mode.clone() }, field.clone());
        let before = value(&unmoved);
        let gaining = |share: f64| Ok(Some(at(share)).filter(|new| value(new) >= before - 0.01));
        Ok(halving(30, gaining)?.unwrap_or(unmoved))
    }

    /// Each probe has random signs on a sparse lattice, and the lattices together cover the grid.
    fn log_determinant(&self, weights: &DVector<f64>) -> Result<f64> {
        let (roots, spacing) = (weights.map(f64::sqrt), self.model.probe_spacing);
        let forms = map_tasks(spacing * spacing, self.control, |probe, _| {
            let mut generator = Stream::new(probe as u64).generator();
            let signs = DVector::from_fn(roots.len(), |cell, _| {
                let [column, row] = self.model.grid.cell(cell).map(|k| k % spacing);
                if column * spacing + row != probe {
                    0.0
                } else if generator.random() {
                    1.0
                } else {
                    -1.0
                }
            });
            Ok(solve(|x| self.product(&roots, x), signs, 0.5 / spacing as f64)?.log_form())
        })?;
        Ok(forms.iter().sum())
    }

    /// What the uncertainty of the trend adds to the variance of each cell, and the covariances with the coefficients.
    fn trend_variances(&self, step: &Step) -> Result<(DVector<f64>, DMatrix<f64>)> {
        let mut effects = step.design.clone();
        for (mut effect, response) in effects.column_iter_mut().zip(step.responses.column_iter()) {
            effect -= self.covariance.times(&response.into(), self.control)?;
        }
        let variance =
            step.precision.clone().try_inverse().unwrap_or_else(|| &step.precision * 0.0);
        let covariances = &effects * variance;
        Ok((covariances.component_mul(&effects).column_sum(), covariances))
    }

    fn conclude(
        &self,
        mode: Mode,
        field: &DVector<f64>,
        spread: Spread,
        step: Step,
        converged: bool,
    ) -> Result<Approximation> {
        let weights = mode.weights();
        let corrections = weights.dot(&spread.variances) / 2.0 + weights.dot(&spread.cubes) / 12.0;
        let log_likelihood = self.objective(&mode, field)
            - self.model.counts.sum() * self.variance / 2.0
            + corrections
            - self.log_determinant(&weights)? / 2.0;
        let (added, covariances) = self.trend_variances(&step)?;
        Ok(Approximation {
            mode,
            log_likelihood,
            precision: step.precision,
            variances: spread.variances + added,
            design: step.design,
            covariances,
            third_cumulants: -spread.cubes,
            converged,
        })
    }
}

impl LatentField {
    fn approximate(
        &self,
        variance: f64,
        scale: f64,
        mut mode: Mode,
        control: &Control,
    ) -> Result<Approximation> {
        const MOST_STEPS: usize = 60;
        let covariance = Covariance::new(self.correlation, variance, scale, &self.grid, control)?;
        let mut search = Search { model: self, covariance, variance, control };
        let mut field = search.covariance.times(&mode.sources, control)?;
        let mut spread = search.covariance.spread(&mode.weights(), control)?;
        // A large variance and the weights would otherwise push each other back and forth.
        let (damping, mut steps) = (1.0 / (1.0 + (variance / 16.0).powi(2)), 0);
        let mut last = None;
        loop {
            let lift = spread.variances.add_scalar(-variance) / 2.0;
            let (step, before) =
                (search.step(&mode, &field, &lift, last.as_ref())?, mode.weights());
            (mode, field) = search.advance(&mode, &field, &lift, &step)?;
            let weights = mode.weights();
            let moved = (weights.map(f64::sqrt) - before.map(f64::sqrt)).norm_squared() * 4.0;
            let new = search.covariance.spread(&weights, control)?;
            let drift =
                weights.dot(&(&new.variances - &spread.variances).map(|change| change * change));
            let converged = moved < 0.05 && drift < 0.002;
            steps += 1;
            if converged || steps == MOST_STEPS || !moved.is_finite() {
                return search.conclude(mode, &field, spread, step, converged);
            }
            spread = Spread { variances: spread.variances.lerp(&new.variances, damping), ..new };
            last = Some(step);
        }
    }
}
