//! How well Markov chains have mixed (Vehtari and others 2021). Draws come with a column for each chain.

use super::linear::covariance;
use crate::fourier::fast_length;
use nalgebra::DMatrix;
use rustfft::{num_complex::Complex, FftPlanner};
use std::f64::consts::{SQRT_2, TAU};

fn halves(draws: &DMatrix<f64>) -> DMatrix<f64> {
    let (half, chains) = (draws.nrows() / 2, draws.ncols());
    let first_row = |column: usize| if column < chains { 0 } else { draws.nrows() - half };
    DMatrix::from_fn(half, 2 * chains, |row, column| {
        draws[(first_row(column) + row, column % chains)]
    })
}

/// The standard normal quantile. The logarithm of the tail is concave, so Newton's steps need no halving.
fn normal_quantile(chance: f64) -> f64 {
    let tail = chance.min(1.0 - chance);
    let improve = |z: f64, _| {
        let (beyond, density) = (libm::erfc(z / SQRT_2) / 2.0, (-z * z / 2.0).exp() / TAU.sqrt());
        z + (beyond / tail).ln() * beyond / density
    };
    (0..5).fold((-2.0 * (2.0 * tail).ln()).sqrt(), improve).copysign(chance - 0.5)
}

/// Blom's normal scores. Tied values share their mean rank.
fn normal_scores(mut values: DMatrix<f64>) -> DMatrix<f64> {
    let mut sorted: Vec<(f64, usize)> = values.iter().copied().zip(0..).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut below = 0;
    for ties in sorted.chunk_by(|a, b| a.0 == b.0) {
        let rank = below as f64 + (ties.len() + 1) as f64 / 2.0;
        let score = normal_quantile((rank - 0.375) / (sorted.len() as f64 + 0.25));
        ties.iter().for_each(|&(_, index)| values[index] = score);
        below += ties.len();
    }
    values
}

fn variance_between(chains: &DMatrix<f64>) -> f64 {
    chains.row_mean().variance() * chains.ncols() as f64 / (chains.ncols() as f64 - 1.0)
}

/// The larger of the split R-hats of the ranks and of the ranks of the distance from the median. It is NaN for a
/// statistic that never changes.
pub fn rhat(draws: &DMatrix<f64>) -> f64 {
    let halves = halves(draws);
    if halves.nrows() < 2 {
        return f64::NAN;
    }
    let (len, mut sorted) = (halves.nrows() as f64, halves.as_slice().to_vec());
    sorted.sort_unstable_by(f64::total_cmp);
    let median = sorted[sorted.len() / 2 - 1].midpoint(sorted[sorted.len() / 2]);
    let of_ranks = |values| {
        let scores = normal_scores(values);
        let within = scores.row_variance().mean() * len / (len - 1.0);
        (1.0 - 1.0 / len + variance_between(&scores) / within).sqrt()
    };
    of_ranks(halves.map(|value| (value - median).abs())).max(of_ranks(halves))
}

/// At each lag, averaged over the chains.
fn autocovariances(chains: &DMatrix<f64>) -> Vec<f64> {
    let (len, padded) = (chains.nrows(), fast_length(2 * chains.nrows()));
    let transform = FftPlanner::new().plan_fft_forward(padded);
    let mut power = vec![Complex::from(0.0); padded];
    for chain in chains.column_iter() {
        let mut values: Vec<_> =
            chain.add_scalar(-chain.mean()).iter().map(Complex::from).collect();
        values.resize(padded, 0.0.into());
        transform.process(&mut values);
        power.iter_mut().zip(values).for_each(|(total, value)| *total += value.norm_sqr());
    }
    // The power is real and even, so its transform is also its inverse transform.
    transform.process(&mut power);
    power[..len].iter().map(|sum| sum.re / (padded * chains.len()) as f64).collect()
}

/// The effective sample size of the bulk. Autocorrelations are summed in pairs, while these fall and stay positive
/// (Geyer 1992). It is NaN for a statistic that never changes.
pub fn effective_size(draws: &DMatrix<f64>) -> f64 {
    let scores = normal_scores(halves(draws));
    if scores.nrows() < 2 || scores.min() == scores.max() {
        return f64::NAN;
    }
    let (len, count) = (scores.nrows() as f64, scores.len() as f64);
    let covariances = autocovariances(&scores);
    let within = covariances[0] * len / (len - 1.0);
    let total = covariances[0] + variance_between(&scores);
    let correlation =
        |lag: usize| if lag == 0 { 1.0 } else { 1.0 - (within - covariances[lag]) / total };
    let (mut pair, mut sum) = (f64::INFINITY, 0.0);
    for lag in (1..scores.nrows()).step_by(2) {
        pair = pair.min(correlation(lag - 1) + correlation(lag)).max(0.0);
        sum += pair;
    }
    count / (2.0 * sum - 1.0).max(1.0 / count.log10())
}

/// The variance of the mean of the `rows`, which follow one another in so many `chains`, by batch means.
pub fn variance_of_mean(rows: &DMatrix<f64>, chains: usize) -> DMatrix<f64> {
    const BATCHES_PER_CHAIN: usize = 6;
    let batches = BATCHES_PER_CHAIN * chains;
    let start = |batch: usize| batch * rows.nrows() / batches;
    let means = DMatrix::from_fn(batches, rows.ncols(), |batch, column| {
        rows.view_range(start(batch)..start(batch + 1), column).mean()
    });
    covariance(&means) / batches as f64
}

/// Values that come chain after chain, with a column for each chain.
pub fn by_chain(values: &[f64], chains: usize) -> DMatrix<f64> {
    DMatrix::from_column_slice(values.len() / chains, chains, values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn the_quantile_inverts_the_normal_law(z in -7.0..0.0f64) {
            prop_assert!((normal_quantile(libm::erfc(-z / SQRT_2) / 2.0) - z).abs() < 1e-12);
        }

        #[test]
        fn only_ranks_matter_and_parted_chains_show(values in prop::collection::vec(-3.0..3.0f64, 160)) {
            let draws = by_chain(&values, 4);
            prop_assert_eq!(effective_size(&draws), effective_size(&draws.map(f64::exp)));
            let parted = draws.map_with_location(|_, chain, value| value + 9.0 * chain as f64);
            prop_assert!(rhat(&draws) < 1.2 && rhat(&parted) > 2.0 && effective_size(&parted) < 8.0);
            prop_assert!(rhat(&(draws * 0.0).abs()).is_nan());
        }
    }
}
