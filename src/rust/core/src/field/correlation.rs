//! Families of isotropic correlation functions. All are valid in up to three dimensions.

use rustfft::num_complex::Complex64;
use std::f64::consts::LN_2;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Correlation {
    /// `exp(-t^alpha)`: exponential at 1 and Gaussian at 2.
    Stable { alpha: f64 },
    /// [`matern`] of `t sqrt(2 nu)`.
    Matern { nu: f64 },
    /// `(1 + t^alpha)^(-beta / alpha)`.
    Cauchy { alpha: f64, beta: f64 },
    /// `sin(t) / t`.
    CardinalSine,
}

impl Correlation {
    /// The correlation at a distance of `t` scales.
    #[inline]
    pub fn at(self, t: f64) -> f64 {
        match self {
            _ if t == 0.0 => 1.0,
            _ if t == f64::INFINITY => 0.0,
            Self::Stable { alpha: 1.0 } => (-t).exp(),
            Self::Stable { alpha: 2.0 } => (-t * t).exp(),
            Self::Stable { alpha } => (-t.powf(alpha)).exp(),
            Self::Matern { nu } => matern(nu, t * (2.0 * nu).sqrt()),
            Self::Cauchy { alpha, beta } => (-beta / alpha * t.powf(alpha).ln_1p()).exp(),
            Self::CardinalSine => t.sin() / t,
        }
    }
}

/// `z^nu K_nu(z)`, divided by its limit at zero. `nu` is positive and at most about 100.
pub fn matern(nu: f64, z: f64) -> f64 {
    const NEGLIGIBLE_BEYOND: f64 = 1500.0;
    if z > NEGLIGIBLE_BEYOND {
        return 0.0;
    }
    match complex_bessel::besselk_scaled(nu, Complex64::from(z)) {
        Ok(scaled) if scaled.re.is_finite() => {
            let logarithm = (1.0 - nu) * LN_2 - libm::lgamma(nu) + nu * z.ln() - z + scaled.re.ln();
            logarithm.exp().min(1.0)
        }
        // The Bessel function overflows only so near zero that one term of the series is enough.
        _ => 1.0 - z * z / (4.0 * (nu - 1.0).max(1.0)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matern_has_its_closed_forms() {
        for z in [0.0, 1e-200, 1e-5, 0.3, 2.0, 40.0, 1e9] {
            assert!((matern(0.5, z) - (-z).exp()).abs() < 1e-12);
            assert!((matern(2.5, z) - (1.0 + z + z * z / 3.0) * (-z).exp()).abs() < 1e-12);
        }
    }

    #[test]
    fn matern_tends_to_the_gaussian() {
        for t in [1e-4, 0.004, 0.01, 1.0, 3.0] {
            let shortfall = 1.0 - Correlation::Matern { nu: 100.0 }.at(t);
            assert!((shortfall / -(-t * t / 2.0).exp_m1() - 1.0).abs() < 0.011);
        }
    }
}
