//! Whole-slice arithmetic on lanes.

use super::{dispatch, exp, Lanes, Vectorised, WIDTH};

struct Dot<'a>(&'a [f64], &'a [f64]);

impl Vectorised for Dot<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Lanes>(self) -> f64 {
        // Several sums hide the latency of each addition.
        const SUMS: usize = 4;
        let (left, right) = (self.0.chunks_exact(SUMS * WIDTH), self.1.chunks_exact(SUMS * WIDTH));
        let rest: f64 = left.remainder().iter().zip(right.remainder()).map(|(a, b)| a * b).sum();
        let mut sums = [V::splat(0.0); SUMS];
        for (a, b) in left.zip(right) {
            for k in 0..SUMS {
                sums[k] = V::load(a, k * WIDTH).mul_add(V::load(b, k * WIDTH), sums[k]);
            }
        }
        ((sums[0] + sums[1]) + (sums[2] + sums[3])).sum() + rest
    }
}

/// The inner product of two slices of the same length.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    debug_assert_eq!(left.len(), right.len());
    dispatch(Dot(left, right))
}

struct AddMultiple<'a>(&'a mut [f64], f64, &'a [f64]);

impl Vectorised for AddMultiple<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        for (total, value) in self.0.iter_mut().zip(self.2) {
            *total += self.1 * value;
        }
    }
}

/// `totals += factor * values`.
pub fn add_multiple(totals: &mut [f64], factor: f64, values: &[f64]) {
    dispatch(AddMultiple(totals, factor, values));
}

struct Exponentiate<'a>(&'a mut [f64]);

impl Vectorised for Exponentiate<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        const LARGEST: f64 = 709.0;
        let mut chunks = self.0.chunks_exact_mut(WIDTH);
        for chunk in &mut chunks {
            exp(V::splat(LARGEST).min(V::load(chunk, 0))).store(chunk, 0);
        }
        for value in chunks.into_remainder() {
            *value = exp(V::splat(LARGEST).min(V::splat(*value))).to_array()[0];
        }
    }
}

/// Replaces each value with its exponential, which stops near the largest double. NaN gives zero.
pub fn exponentiate(values: &mut [f64]) {
    dispatch(Exponentiate(values));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn slices_match_scalar_code(values in prop::collection::vec(-700.0..700.0f64, 0..50)) {
            let squares: f64 = values.iter().map(|value| value * value).sum();
            prop_assert!((dot(&values, &values) - squares).abs() <= 1e-14 * squares);
            let mut changed = values.clone();
            exponentiate(&mut changed);
            prop_assert!(values.iter().zip(&changed).all(|(x, y)| (y / x.exp() - 1.0).abs() < 1e-15));
            changed.clone_from(&values);
            add_multiple(&mut changed, -1.0, &values);
            prop_assert!(changed.iter().all(|&value| value == 0.0));
        }
    }

    #[test]
    fn exponentials_stay_finite() {
        let mut values = [f64::NAN, f64::NEG_INFINITY, 1e9, 0.0, f64::NAN];
        exponentiate(&mut values);
        assert!(values[2] > 1e307 && values[2].is_finite());
        assert_eq!([values[0], values[1], values[3], values[4]], [0.0, 0.0, 1.0, 0.0]);
    }
}
