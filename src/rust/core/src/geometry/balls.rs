//! Volumes of balls, and the areas that discs share.

use std::f64::consts::{PI, TAU};

/// The volume of the ball of radius one.
pub fn unit_ball_volume(dimension: usize) -> f64 {
    match dimension {
        0 => 1.0,
        1 => 2.0,
        _ => unit_ball_volume(dimension - 2) * TAU / dimension as f64,
    }
}

/// Replaces each volume with the radius of the ball that has it, which takes K to L.
pub fn to_ball_radii<const D: usize>(volumes: &mut [f64]) {
    let per_ball = 1.0 / unit_ball_volume(D);
    let root = |power: f64| if D == 2 { power.sqrt() } else { power.powf(1.0 / D as f64) };
    volumes.iter_mut().for_each(|volume| *volume = root(*volume * per_ball));
}

/// The area shared by two discs of radius one whose centres are `distance` apart. It is twice the
/// part of one disc beyond a chord at half that distance, which may be negative.
#[inline]
pub fn unit_disc_overlap(distance: f64) -> f64 {
    let cosine = (distance / 2.0).clamp(-1.0, 1.0);
    2.0 * (cosine.acos() - cosine * (1.0 - cosine * cosine).sqrt())
}

/// The same for discs of any positive radii.
pub fn disc_overlap(distance: f64, [first, second]: [f64; 2]) -> f64 {
    if distance == 0.0 {
        return PI * first.min(second).powi(2);
    }
    let segment = |own: f64, other: f64| {
        let to_chord = (distance * distance + own * own - other * other) / (2.0 * distance);
        own * own * unit_disc_overlap(2.0 * to_chord / own) / 2.0
    };
    segment(first, second) + segment(second, first)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlaps_over_all_shifts_add_up_to_the_product_of_the_areas() {
        let distances = (0..40_000).map(|k| (f64::from(k) + 0.5) * 1e-4);
        let total: f64 = distances.map(|t| TAU * t * 1e-4 * disc_overlap(t, [0.5, 3.0])).sum();
        assert!((total - PI * 0.25 * PI * 9.0).abs() < 1e-6, "{total}");
    }
}
