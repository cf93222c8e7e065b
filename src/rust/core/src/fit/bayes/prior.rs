//! The prior of one coordinate.

/// The log density is `shape z - rate exp(z) - precision (z - mean)^2 / 2` from `low` to `high`. That covers
/// normal and uniform laws of `z`, and gamma and uniform laws of `exp(z)`.
#[derive(Debug, Clone, Copy)]
pub struct Prior {
    pub shape: f64,
    pub rate: f64,
    pub mean: f64,
    pub precision: f64,
    pub low: f64,
    pub high: f64,
}

impl Prior {
    fn decay(&self, z: f64) -> f64 {
        if self.rate > 0.0 {
            self.rate * z.exp()
        } else {
            0.0
        }
    }

    pub fn log_density(&self, z: f64) -> f64 {
        if !(self.low..=self.high).contains(&z) {
            return f64::NEG_INFINITY;
        }
        self.shape * z - self.decay(z) - self.precision * (z - self.mean).powi(2) / 2.0
    }

    pub fn slope(&self, z: f64) -> f64 {
        self.shape - self.decay(z) - self.precision * (z - self.mean)
    }

    /// Minus the second derivative.
    pub fn curvature(&self, z: f64) -> f64 {
        self.decay(z) + self.precision
    }
}

pub fn log_prior(priors: &[Prior], position: &[f64]) -> f64 {
    priors.iter().zip(position).map(|(prior, &z)| prior.log_density(z)).sum()
}
