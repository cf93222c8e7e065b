//! The J function of a Neyman-Scott process in the plane (van Lieshout and Baddeley 1996).

use crate::process::Offspring;
use crate::runtime::{map_tasks, Control};
use crate::Result;
use quadrature::double_exponential::integrate;
use std::f64::consts::PI;

const ACCURACY: f64 = 1e-9;

/// The length of step that has the chance `share` of not being exceeded.
fn quantile(offspring: &Offspring, share: f64) -> f64 {
    let (mut low, mut high) = (-30.0, 30.0f64);
    for _ in 0..40 {
        let middle = (low + high) / 2.0;
        *(if offspring.within(middle.exp()) < share { &mut low } else { &mut high }) = middle;
    }
    high.exp()
}

/// The chance that a step ends within `radius` of a place at `offset` from the parent. Green's
/// theorem turns it into an integral round the circle.
fn mass_in_disc(offspring: &Offspring, offset: f64, radius: f64) -> f64 {
    let at_angle = |angle: f64| {
        let bend = 2.0 * offset * radius * (angle / 2.0).sin().powi(2);
        let squared = (offset - radius).powi(2) + 2.0 * bend;
        offspring.within(squared.sqrt()) / squared * (radius * (radius - offset) + bend)
    };
    // The circle is cut where it is one scale from the parent, which is the ball's boundary.
    let crossing = ((offset * offset + radius * radius - 1.0) / (2.0 * offset * radius))
        .clamp(-1.0, 1.0)
        .acos();
    (piecewise(at_angle, &[0.0, crossing, PI]) / PI).clamp(0.0, 1.0)
}

fn piecewise(function: impl Fn(f64) -> f64, cuts: &[f64]) -> f64 {
    let pieces = cuts.windows(2).filter(|ends| ends[0] < ends[1]);
    pieces.map(|ends| integrate(&function, ends[0], ends[1], ACCURACY).integral).sum()
}

/// The chance that a typical point has no sibling within each of the `radii`, in units of the scale.
pub fn cluster_j(
    offspring: &Offspring,
    mean_size: f64,
    radii: &[f64],
    control: &Control,
) -> Result<Vec<f64>> {
    map_tasks(radii.len(), control, |index, control| {
        let radius = radii[index];
        if radius == 0.0 {
            return Ok(1.0);
        }
        let is_alone = |share: f64| {
            (-mean_size * mass_in_disc(offspring, quantile(offspring, share), radius)).exp()
        };
        let mut cuts = [0.0, offspring.within((radius - 1.0).abs()), offspring.within(radius), 1.0];
        cuts.sort_by(f64::total_cmp);
        control.advance(1.0);
        Ok(piecewise(is_alone, &cuts))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_clusters_give_the_chance_of_a_close_sibling() {
        let laws = [
            Offspring::Gaussian,
            Offspring::Ball,
            Offspring::Cauchy,
            Offspring::variance_gamma(-0.25).unwrap(),
        ];
        let radii = [0.1, 0.8, 1.5, 6.0, 80.0];
        for law in laws {
            for (radius, j) in
                radii.into_iter().zip(cluster_j(&law, 1e-3, &radii, &Control::default()).unwrap())
            {
                assert!(
                    (-j.ln() / 1e-3 / law.siblings_within(radius) - 1.0).abs() < 1e-3,
                    "{law:?} at {radius}"
                );
            }
        }
    }

    #[test]
    fn a_ball_has_all_its_siblings_within_two_radii() {
        let j = cluster_j(&Offspring::Ball, 4.0, &[2.0, 9.0], &Control::default()).unwrap();
        assert!(j.iter().all(|j| (j.ln() + 4.0).abs() < 1e-6));
    }
}
