//! The Poisson-saddlepoint approximation for a pairwise model (Baddeley and Nair 2012). The intensity is set equal
//! to the mean of the conditional intensity under a Poisson process of that intensity.

use crate::geometry::disc_overlap;
use crate::interaction::{Hybrid, Surroundings};
use crate::neighbours::Neighbour;
use crate::runtime::Control;
use crate::Result;
use nalgebra::DMatrix;

/// The logarithm of the factor that a lone neighbour gives to a point. `kinds` has the point's type first.
pub(super) fn lone_log_factor(
    interaction: &Hybrid,
    coefficients: &[f64],
    [own, kind]: [u32; 2],
    distance: f64,
) -> f64 {
    let other =
        [Neighbour { offset: [distance, 0.0], squared: distance * distance, kind, slot: 0 }];
    interaction.log_factor(coefficients, &Surroundings::plain(own, &other))
}

/// A pair interaction, on annuli in which it is nearly constant.
pub struct Annuli {
    interaction: Hybrid,
    /// From zero upwards.
    radii: Vec<f64>,
}

impl Annuli {
    /// The `breaks` start at zero, and the potential is smooth between them. Each gap is cut into `each` annuli.
    pub fn new(interaction: Hybrid, breaks: &[f64], each: usize) -> Self {
        let mut radii = vec![0.0];
        for gap in breaks.windows(2) {
            let (low, high) = (gap[0], gap[1]);
            let radius =
                |share: f64| if low > 0.0 { low * (high / low).powf(share) } else { high * share };
            radii.extend((1..=each).map(|k| radius(k as f64 / each as f64)));
        }
        Self { interaction, radii }
    }

    /// Mayer's function in each annulus: the factor of a pair, less one.
    fn mayer(&self, coefficients: &[f64], kinds: [u32; 2]) -> Vec<f64> {
        let at = |ends: &[f64]| {
            lone_log_factor(&self.interaction, coefficients, kinds, ends[0].midpoint(ends[1]))
        };
        self.radii.windows(2).map(|ends| at(ends).exp_m1()).collect()
    }

    /// The integral of Mayer's function, with a row for each type of point and a column for each type of neighbour.
    /// The measure of a ball is `ball` of its radius, as long as that rises.
    pub fn integrals(
        &self,
        coefficients: &[f64],
        types: usize,
        ball: impl Fn(f64) -> f64,
    ) -> DMatrix<f64> {
        let sizes: Vec<f64> =
            self.radii.windows(2).map(|ends| (ball(ends[1]) - ball(ends[0])).max(0.0)).collect();
        DMatrix::from_fn(types, types, |own, other| {
            let mayer = self.mayer(coefficients, [own as u32, other as u32]);
            mayer.iter().zip(&sizes).map(|(value, size)| value * size).sum()
        })
    }

    /// For one type in the plane, it is the factor of a pair times the exponential of the `intensity` times the
    /// convolution of Mayer's function with itself.
    pub fn pair_correlation(
        &self,
        coefficients: &[f64],
        intensity: f64,
        distances: &[f64],
        control: &Control,
    ) -> Result<Vec<f64>> {
        // Mayer's function is a sum of discs, each as high as the fall at its boundary.
        let mayer = self.mayer(coefficients, [0, 0]);
        let fall = |k: usize| mayer[k] - mayer.get(k + 1).unwrap_or(&0.0);
        let discs: Vec<(f64, f64)> = (0..mayer.len())
            .map(|k| (self.radii[k + 1], fall(k)))
            .filter(|disc| disc.1 != 0.0)
            .collect();
        let at = |&distance: &f64| {
            control.check()?;
            let mut convolution = 0.0;
            for (radius, height) in &discs {
                let overlaps = discs
                    .iter()
                    .map(|(other, weight)| weight * disc_overlap(distance, [*radius, *other]));
                convolution += height * overlaps.sum::<f64>();
            }
            Ok((lone_log_factor(&self.interaction, coefficients, [0, 0], distance)
                + intensity * convolution)
                .exp())
        };
        distances.iter().map(at).collect()
    }
}

/// Solves `intensity = activity * exp(integrals * intensity)` at each row of the `activities`, which have a column
/// for each type. Strong attraction leaves no solution.
pub fn intensities(
    activities: &DMatrix<f64>,
    integrals: &DMatrix<f64>,
    control: &Control,
) -> Result<Option<DMatrix<f64>>> {
    const MOST_STEPS: usize = 5000;
    let effects = integrals.transpose();
    let crowding = activities * effects.map(|effect| (-effect).max(0.0));
    let mut intensities = activities.component_div(&crowding.add_scalar(1.0));
    let mut widest = f64::INFINITY;
    for _ in 0..MOST_STEPS {
        control.check()?;
        let gap = |activity: f64, intensity: f64, effect: f64| {
            if activity == 0.0 {
                0.0
            } else {
                (activity / intensity).ln() + effect
            }
        };
        let gaps = activities.zip_zip_map(&intensities, &(&intensities * &effects), gap);
        if !gaps.iter().all(|gap| gap.is_finite()) {
            return Ok(None);
        }
        widest = gaps.amax();
        if widest < 1e-12 {
            break;
        }
        // The damping is the slope of the gap under repulsion, and keeps to the lower solution under attraction.
        let damping = (&intensities * effects.abs()).add_scalar(1.0);
        intensities.component_mul_assign(
            &gaps.zip_map(&damping, |gap, damping| (gap / damping).min(1.0).exp()),
        );
    }
    Ok((widest < 1e-6).then_some(intensities))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::linear::matrix;
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(50))]

        #[test]
        fn recovers_the_intensities_behind_activities(
            truth in prop::collection::vec(0.01..3.0f64, 2),
            integrals in prop::collection::vec(-0.3..0.05f64, 4),
        ) {
            let (truth, integrals) = (DMatrix::from_vec(2, 1, truth), DMatrix::from_vec(2, 2, integrals));
            let activities = truth.component_div(&(&integrals * &truth).map(f64::exp));
            let found = intensities(&activities.transpose(), &integrals, &Control::default()).unwrap().unwrap();
            prop_assert!((found - truth.transpose()).amax() < 1e-9);
        }
    }

    #[test]
    fn attraction_has_a_solution_only_up_to_the_branch_point() {
        let is_solved = |integral: f64| {
            intensities(&matrix(&[[1.0]]), &matrix(&[[integral]]), &Control::default())
                .unwrap()
                .is_some()
        };
        assert!(is_solved(0.367) && !is_solved(0.369));
    }
}
