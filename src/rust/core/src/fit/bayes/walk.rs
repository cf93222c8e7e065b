//! Metropolis-Hastings steps in a few dimensions, which tune themselves during the warm-up.

use super::prior::{log_prior, Prior};
use crate::runtime::Generator;
use crate::Result;
use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

/// The degrees of freedom of independent proposals, whose tails must be heavier than the posterior's.
const FREEDOM: usize = 8;

pub fn normals(len: usize, generator: &mut Generator) -> DVector<f64> {
    DVector::from_fn(len, |_, _| generator.sample(StandardNormal))
}

/// A ratio that is NaN is refused.
#[inline]
pub fn accepts(log_ratio: f64, generator: &mut Generator) -> bool {
    log_ratio > -generator.sample::<f64, _>(Exp1)
}

/// The length of a random step, which is tuned until a third are accepted.
pub struct Stride {
    pub length: f64,
    tunings: f64,
}

impl Stride {
    pub fn new(length: f64) -> Self {
        Self { length, tunings: 0.0 }
    }

    pub fn tune(&mut self, is_accepted: bool) {
        self.tunings += 1.0;
        self.length *= ((f64::from(is_accepted) - 1.0 / 3.0) / self.tunings.sqrt()).exp();
    }
}

/// A normal law that is roughly the posterior. Its centre is within the bounds of the priors.
#[derive(Clone)]
pub struct Guess {
    pub centre: DVector<f64>,
    /// The lower Cholesky factor of the variance.
    pub root: DMatrix<f64>,
}

impl Guess {
    /// Chains start apart, so that R-hat can tell whether they meet.
    pub fn start(&self, priors: &[Prior], generator: &mut Generator) -> DVector<f64> {
        let apart = |_| &self.centre + &self.root * normals(priors.len(), generator) * 1.5;
        let is_possible = |at: &DVector<f64>| log_prior(priors, at.as_slice()).is_finite();
        (0..100).map(apart).find(is_possible).unwrap_or_else(|| self.centre.clone())
    }

    fn draw(&self, generator: &mut Generator) -> DVector<f64> {
        let spread = (FREEDOM as f64).sqrt() / normals(FREEDOM, generator).norm();
        &self.centre + &self.root * normals(self.centre.len(), generator) * spread
    }

    fn log_density(&self, at: &DVector<f64>) -> f64 {
        let squared =
            self.root.solve_lower_triangular_unchecked(&(at - &self.centre)).norm_squared();
        -((FREEDOM + at.len()) as f64) / 2.0 * (squared / FREEDOM as f64).ln_1p()
    }
}

pub struct Walk {
    pub position: DVector<f64>,
    pub generator: Generator,
    priors: Vec<Prior>,
    guess: Guess,
    stride: Stride,
}

impl Walk {
    pub fn new(guess: Guess, priors: Vec<Prior>, mut generator: Generator) -> Self {
        let (position, stride) =
            (guess.start(&priors, &mut generator), Stride::new(2.0 / (priors.len() as f64).sqrt()));
        Self { position, generator, priors, guess, stride }
    }

    /// One step, to a place that `is_independent` of this one or else near it. `gain` gives the log ratio of
    /// the likelihoods at a new position and an old one. Returns whether the step was taken.
    pub fn step(
        &mut self,
        is_independent: bool,
        is_warming: bool,
        gain: impl FnOnce(&DVector<f64>, &DVector<f64>) -> Result<f64>,
    ) -> Result<bool> {
        let (new, mut log_ratio) = if is_independent {
            let new = self.guess.draw(&mut self.generator);
            let bias = self.guess.log_density(&self.position) - self.guess.log_density(&new);
            (new, bias)
        } else {
            let step = &self.guess.root * normals(self.priors.len(), &mut self.generator);
            (&self.position + step * self.stride.length, 0.0)
        };
        log_ratio += log_prior(&self.priors, new.as_slice())
            - log_prior(&self.priors, self.position.as_slice());
        if log_ratio.is_finite() {
            log_ratio += gain(&new, &self.position)?;
        }
        let is_accepted = accepts(log_ratio, &mut self.generator);
        if is_warming && !is_independent {
            self.stride.tune(is_accepted);
        }
        if is_accepted {
            self.position = new;
        }
        Ok(is_accepted)
    }

    /// The guess moves towards the moments of a stretch, by more if the stretch is long for the dimension.
    pub fn learn(&mut self, stretch: &DMatrix<f64>) {
        let (size, len) = (stretch.nrows() as f64, stretch.ncols() as f64);
        let (share, mean) = (len / (len + 15.0 * size * size), stretch.column_mean());
        let centred = stretch - &mean * DMatrix::from_element(1, stretch.ncols(), 1.0);
        let variance = &centred * centred.transpose() * (share / len)
            + &self.guess.root * self.guess.root.transpose() * (1.0 - share);
        if let Some(factor) = variance.cholesky() {
            self.guess = Guess { centre: self.guess.centre.lerp(&mean, share), root: factor.l() };
        }
    }
}
