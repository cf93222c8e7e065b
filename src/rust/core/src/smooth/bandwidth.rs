//! Berman and Diggle's (1989) criterion for the bandwidth of an intensity estimate.

use crate::geometry::unit_disc_overlap;
use crate::runtime::{map_parallel, Control};
use crate::Result;
use std::f64::consts::PI;

/// For a disc of each of the first `count` distances `r`: its mean squared error as a kernel, up to a
/// constant, and the integral with respect to `k` of its overlap with a shifted copy.
pub fn diggle_criterion(
    r: &[f64],
    k: &[f64],
    count: usize,
    intensity: f64,
    control: &Control,
) -> Result<Vec<(f64, f64)>> {
    map_parallel(count, |at| {
        control.check()?;
        let (radius, disc) = (r[at], PI * r[at] * r[at]);
        let steps = r.iter().zip(k.windows(2)).take_while(|&(&start, _)| start < 2.0 * radius);
        let terms = steps.map(|(start, k)| unit_disc_overlap(start / radius) * (k[1] - k[0]));
        let overlap = radius * radius * terms.sum::<f64>();
        Ok(((1.0 / intensity - 2.0 * k[at]) / disc + overlap / (disc * disc), overlap))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(10))]

        /// The error is then the variance of the count in the disc. The constant left out is one.
        #[test]
        fn a_poisson_process_has_the_closed_form(intensity in 1.0..1e4f64, step in 1e-5..1.0f64) {
            let r: Vec<f64> = (0..2000).map(|at| f64::from(at) * step).collect();
            let k: Vec<f64> = r.iter().map(|r| PI * r * r).collect();
            let found = diggle_criterion(&r, &k, 1000, intensity, &Control::default()).unwrap();
            for at in [200, 500, 999] {
                let excess = found[at].0 + 1.0 - 1.0 / (intensity * k[at]);
                prop_assert!(excess.abs() < 1.0 / at as f64, "{excess} at {at}");
            }
        }
    }
}
