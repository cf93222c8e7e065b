//! A first guess at the posterior, from which the chains start.

use super::{Guess, Prior};
use crate::fit::linear::{least_squares, solve};
use crate::fit::newton::Newton;
use crate::runtime::Control;
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};

/// The posterior, if the likelihood is normal about an `estimate`.
struct NormalLikelihood<'a> {
    estimate: &'a DVector<f64>,
    information: DMatrix<f64>,
    priors: &'a [Prior],
}

impl NormalLikelihood<'_> {
    fn of_priors(&self, at: &DVector<f64>, value: impl Fn(&Prior, f64) -> f64) -> DVector<f64> {
        at.map_with_location(|k, _, z| value(&self.priors[k], z))
    }

    /// The bounds of a prior add the precision of a uniform law between them.
    fn precision(&self, at: &DVector<f64>) -> DMatrix<f64> {
        let curvature =
            |prior: &Prior, z| prior.curvature(z) + 12.0 / (prior.high - prior.low).powi(2);
        &self.information + DMatrix::from_diagonal(&self.of_priors(at, curvature))
    }

    fn within_bounds(&self, at: &DVector<f64>) -> DVector<f64> {
        self.of_priors(at, |prior, z| z.clamp(prior.low, prior.high))
    }
}

impl Newton for NormalLikelihood<'_> {
    type State = DVector<f64>;
    type Step = DVector<f64>;

    fn step(&self, from: &DVector<f64>) -> Result<Option<DVector<f64>>> {
        let slope = &self.information * (self.estimate - from) + self.of_priors(from, Prior::slope);
        Ok(solve(self.precision(from), &slope))
    }

    fn moved(
        &self,
        from: &DVector<f64>,
        step: &DVector<f64>,
        share: f64,
    ) -> Result<Option<DVector<f64>>> {
        Ok(Some(self.within_bounds(&(from + step * share))))
    }
}

impl Guess {
    /// From an `estimate` with this `root` of its variance.
    pub fn new(
        estimate: &DVector<f64>,
        root: &DMatrix<f64>,
        priors: &[Prior],
        control: &Control,
    ) -> Result<Self> {
        const STEPS: usize = 50;
        let identity = DMatrix::identity(priors.len(), priors.len());
        let inverse = least_squares(root, &identity, 0.0).ok_or(Error::InfiniteLikelihood)?;
        let posterior =
            NormalLikelihood { estimate, information: inverse.tr_mul(&inverse), priors };
        let mode = posterior.solve(posterior.within_bounds(estimate), STEPS, control)?.state;
        let factor =
            posterior.precision(&mode).cholesky().and_then(|factor| factor.inverse().cholesky());
        let root = factor.ok_or(Error::InfiniteLikelihood)?.l();
        let centre = mode.map_with_location(|k, _, z| {
            let margin = root.row(k).norm() / 2.0;
            z.max(priors[k].low + margin).min(priors[k].high - margin)
        });
        Ok(Self { centre, root })
    }
}
