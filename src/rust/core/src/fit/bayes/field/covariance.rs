//! The covariance of the field on its grid, before and after the data are seen.

use crate::field::{Correlation, Grid};
use crate::fourier::{fast_length, Spectrum};
use crate::runtime::{map_parallel, Control};
use crate::Result;
use nalgebra::DVector;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The ratio of one level of weight to the next, as a logarithm.
const RUNG: f64 = 0.7;

/// The term for skewness is the first of a series that diverges. With this, it is within about a tenth of the whole
/// for a lone cell, up to a posterior variance of 16.
const DAMPING: f64 = 6.5;

/// The posterior of a field whose cells all have the same weight, which is stationary.
struct Level {
    variance: f64,
    /// The sum of the cubed covariances with one cell.
    cubes: f64,
    /// The squared covariances, as shares. They say how much the weight of each cell matters to this one.
    influence: Spectrum,
}

pub struct Covariance {
    size: [usize; 2],
    spectrum: Spectrum,
    /// The sum of the covariances with one cell, which bounds the eigenvalues.
    pub total: f64,
    levels: BTreeMap<i32, Level>,
}

/// For each cell, its posterior variance, and the weighted sum of its cubed posterior covariances.
pub struct Spread {
    pub variances: DVector<f64>,
    pub cubes: DVector<f64>,
}

impl Covariance {
    pub fn new(
        model: Correlation,
        variance: f64,
        scale: f64,
        grid: &Grid<2>,
        control: &Control,
    ) -> Result<Self> {
        let torus = grid.size.map(|len| fast_length(2 * len));
        let at_lag = |index: usize| {
            let (column, row) = (index / torus[1], index % torus[1]);
            variance
                * model
                    .at(grid.lag_length([column.min(torus[0] - column), row.min(torus[1] - row)])
                        / scale)
        };
        let values: Vec<f64> = (0..torus[0] * torus[1]).into_par_iter().map(at_lag).collect();
        Ok(Self {
            size: grid.size,
            spectrum: Spectrum::new(&values, torus[1], torus, control)?,
            total: values.iter().map(|value| value.abs()).sum(),
            levels: BTreeMap::new(),
        })
    }

    fn transform(&self, values: &DVector<f64>, control: &Control) -> Result<Spectrum> {
        Spectrum::new(values.as_slice(), self.size[1], self.spectrum.size(), control)
    }

    /// The product is exact, even if the covariance is not positive definite on the torus.
    pub fn times(&self, values: &DVector<f64>, control: &Control) -> Result<DVector<f64>> {
        Ok(self
            .transform(values, control)?
            .times(&self.spectrum)
            .image([0; 2], self.size, control)?
            .into())
    }

    fn level(&self, rung: i32, control: &Control) -> Result<Level> {
        let (weight, torus) = ((RUNG * f64::from(rung)).exp(), self.spectrum.size());
        let posterior =
            self.spectrum.clone().map(|prior| prior.max(0.0) / (1.0 + weight * prior.max(0.0)));
        let covariances = DVector::from(posterior.image([0; 2], torus, control)?);
        let squares = covariances.component_mul(&covariances);
        Ok(Level {
            variance: covariances[0],
            cubes: squares.dot(&covariances).max(f64::MIN_POSITIVE),
            influence: Spectrum::new(
                (&squares / squares.sum()).as_slice(),
                torus[1],
                torus,
                control,
            )?,
        })
    }

    /// Each cell is treated as if all had the mean weight of its surroundings. How far those reach depends on that
    /// mean, so it is found where it agrees with the level that it is taken at.
    pub fn spread(&mut self, weights: &DVector<f64>, control: &Control) -> Result<Spread> {
        let rung = |weight: f64| (weight.ln() / RUNG).clamp(-400.0, 400.0).floor() as i32;
        let top = rung(weights.max()) + 1;
        let lightest =
            weights.iter().filter(|&&weight| weight > 0.0).fold(f64::MAX, |a, &b| a.min(b));
        let rungs = rung((lightest / 16.0).max(0.01 / self.total)).clamp(top - 30, top - 1)..=top;
        let missing: Vec<i32> =
            rungs.clone().filter(|rung| !self.levels.contains_key(rung)).collect();
        let new: Vec<_> = missing
            .par_iter()
            .map(|&rung| Ok((rung, self.level(rung, control)?)))
            .collect::<Result<_>>()?;
        self.levels.extend(new);
        let (levels, transform): (Vec<_>, _) =
            (self.levels.range(rungs).collect(), self.transform(weights, control)?);
        let smooth = |(_, level): &(&i32, &Level)| {
            transform.clone().times(&level.influence).image([0; 2], self.size, control)
        };
        let means: Vec<Vec<f64>> = map_parallel(levels.len(), |k| smooth(&levels[k]))?;
        let heights: Vec<f64> =
            levels.iter().map(|(&rung, _)| (RUNG * f64::from(rung)).exp()).collect();
        let at_cell = |cell: usize| {
            let below = (1..levels.len() - 1).rfind(|&k| means[k][cell] > heights[k]).unwrap_or(0);
            let [low, high] =
                [below, below + 1].map(|k| (means[k][cell] / heights[k]).max(1e-9).ln());
            let share = if low > 0.0 { (low / (low - high.min(0.0))).min(1.0) } else { 0.0 };
            let between = |value: fn(&Level) -> f64| {
                value(levels[below].1)
                    * (value(levels[below + 1].1) / value(levels[below].1)).powf(share)
            };
            let mean = heights[below] * (RUNG * share + low.min(0.0)).exp();
            let variance = between(|level| level.variance);
            (variance, mean * between(|level| level.cubes) / (1.0 + variance / DAMPING))
        };
        let (variances, cubes): (Vec<f64>, Vec<f64>) =
            (0..weights.len()).into_par_iter().map(at_cell).unzip();
        Ok(Spread { variances: variances.into(), cubes: cubes.into() })
    }
}
