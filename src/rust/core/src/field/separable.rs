//! A field with a Gaussian covariance, whose factor is a product of one small factor per axis.

use super::cholesky::Factor;
use super::mixture::Gaussian;
use super::{Correlation, Grid, Sampler};
use crate::runtime::{Control, Stream};
use crate::Result;
use rand_distr::{Distribution, StandardNormal};

pub(super) struct Separable {
    deviation: f64,
    factors: Vec<Factor>,
}

impl Separable {
    pub fn new<const D: usize>(
        gaussian: Gaussian,
        grid: &Grid<D>,
        control: &Control,
    ) -> Result<Option<Self>> {
        let along = |axis: usize| {
            let line = Grid {
                low: [0.0],
                step: [grid.step[axis] / gaussian.width],
                size: [grid.size[axis]],
            };
            Factor::new(Correlation::Stable { alpha: 2.0 }, &line, control)
        };
        let factors: Option<Vec<_>> = (0..D).map(along).collect::<Result<_>>()?;
        Ok(factors.map(|factors| Self { deviation: gaussian.height.sqrt(), factors }))
    }
}

impl Sampler for Separable {
    fn sample(&self, stream: Stream, control: &Control) -> Result<Vec<f64>> {
        let noise =
            StandardNormal.sample_iter(stream.generator()).map(|value: f64| self.deviation * value);
        let mut values: Vec<f64> =
            noise.take(self.factors.iter().map(Factor::rank).product()).collect();
        // Each pass expands the first axis and makes it the last.
        for factor in &self.factors {
            let lines = values.len() / factor.rank();
            let mut expanded = vec![0.0; lines * factor.len()];
            for (line, totals) in expanded.chunks_mut(factor.len()).enumerate() {
                let coefficients: Vec<f64> =
                    values[line..].iter().step_by(lines).copied().collect();
                factor.add_product(totals, &coefficients, control)?;
            }
            values = expanded;
        }
        Ok(values)
    }
}
