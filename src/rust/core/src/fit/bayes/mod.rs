//! Posterior distributions: Markov chains that set their own length, and Laplace's method for a latent field.
//!
//! Every sampler works in coordinates that are independent under the prior, and in which a positive parameter
//! is its logarithm.

mod clusters;
mod exchange;
mod field;
mod guess;
mod line;
mod poisson;
mod pooled;
mod prior;
mod walk;

pub use clusters::{Centre, ClusterChain, ClusterData, Kernel, Record};
pub use exchange::{Exchange, ExchangeChain, Trend, TypeTrend};
pub use field::{FieldNode, LatentField, Marginal};
pub use poisson::Regression;
pub use pooled::PooledTrend;
pub use prior::Prior;
pub use walk::{Guess, Walk};

use crate::runtime::Control;
use crate::Result;
use nalgebra::{DMatrix, DVector};

pub trait Sampler {
    /// Updates everything once, and gives the work that took, in units of about one exponential. It may
    /// tune itself only while it `is_warming` up.
    fn sweep(&mut self, is_warming: bool, control: &Control) -> Result<f64>;

    fn position(&self) -> &DVector<f64>;

    /// Learns from a stretch of the warm-up, which has a column for each sweep.
    fn learn(&mut self, _stretch: &DMatrix<f64>) {}

    /// The warm-up is over.
    fn settle(&mut self, _control: &Control) -> Result<()> {
        Ok(())
    }

    /// The state is now the draw of this number.
    fn record(&mut self, _draw: usize) {}
}

pub struct Schedule {
    pub draws: usize,
    /// The sweeps for each draw, if the chain is not to choose.
    pub thinning: Option<usize>,
    /// The work that a chain which chooses may spend. Work is counted, not timed, so that a seed fixes the result.
    pub budget: f64,
}

pub struct Draws {
    /// A column for each draw.
    pub values: DMatrix<f64>,
    pub thinning: usize,
}

/// The sweeps that one independent draw takes, from the autocorrelations up to the first small one.
fn correlation_time(series: Vec<f64>) -> f64 {
    let stride = series.len().div_ceil(2000);
    let series =
        DVector::from_iterator(series.len().div_ceil(stride), series.into_iter().step_by(stride));
    let (centred, len) = (series.add_scalar(-series.mean()), series.len());
    let at_lag = |lag: usize| {
        centred.rows(0, len - lag).dot(&centred.rows(lag, len - lag)) / centred.norm_squared()
    };
    if centred.norm() <= 1e-12 * series.norm() {
        return (len * stride) as f64;
    }
    let sum: f64 = (1..len / 2).map(at_lag).take_while(|&value| value > 0.03).sum();
    (1.0 + 2.0 * sum) * stride as f64
}

impl Schedule {
    /// Warms up in stretches of doubling length, until one is long beside the chain's memory. Gives the thinning.
    fn warm_up(&self, sampler: &mut impl Sampler, control: &Control) -> Result<usize> {
        let (mut len, mut done, mut spent) = (25, 0, 0.0);
        loop {
            let (mut stretch, mut work) = (DMatrix::zeros(sampler.position().len(), len), 0.0);
            for mut column in stretch.column_iter_mut() {
                work += sampler.sweep(true, control)?;
                column.copy_from(sampler.position());
            }
            sampler.learn(&stretch);
            let times =
                stretch.row_iter().map(|row| correlation_time(row.iter().copied().collect()));
            let time = times.fold(1.0, f64::max);
            (done, spent) = (done + len, spent + work);
            let is_long = match self.thinning {
                Some(thinning) => 5 * done >= thinning * self.draws,
                None => 4.0 * spent >= self.budget || len > 100_000,
            };
            if len >= 100 && (is_long || (len >= 200 && len as f64 >= 50.0 * time)) {
                let affordable = self.budget * len as f64 / (work * self.draws as f64);
                let chosen = (time / 2.5).ceil().min(affordable).max(1.0);
                return Ok(self.thinning.unwrap_or(chosen as usize));
            }
            control.advance(0.02);
            len *= 2;
        }
    }

    pub fn run(&self, sampler: &mut impl Sampler, control: &Control) -> Result<Draws> {
        let thinning = self.warm_up(sampler, control)?;
        sampler.settle(control)?;
        let mut values = DMatrix::zeros(sampler.position().len(), self.draws);
        for (draw, mut column) in values.column_iter_mut().enumerate() {
            for _ in 0..thinning {
                sampler.sweep(false, control)?;
            }
            sampler.record(draw);
            column.copy_from(sampler.position());
            control.advance(0.85 / self.draws as f64);
        }
        Ok(Draws { values, thinning })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Stream;
    use rand::RngExt;

    #[test]
    fn an_autoregression_has_its_correlation_time() {
        let mut generator = Stream::new(1).generator();
        let series = (0..40_000).scan(0.0, |value, _| {
            *value = 0.98 * *value + generator.random::<f64>();
            Some(*value)
        });
        assert!((correlation_time(series.skip(1000).collect()) / 99.0 - 1.0).abs() < 0.25);
        assert_eq!(correlation_time(vec![0.1; 50]), 50.0);
    }
}
