//! How much of a sphere lies inside a box, in one and in three dimensions.

use super::Cuboid;
use crate::simd::{angle, Lanes, WIDTH};
use std::f64::consts::TAU;

/// The distances from `centre` to the two faces across each axis.
fn gaps<const D: usize>(frame: &Cuboid<D>, centre: &[f64]) -> [[f64; 2]; D] {
    std::array::from_fn(|axis| {
        [centre[axis] - frame.low[axis], frame.high[axis] - centre[axis]].map(|gap| gap.max(0.0))
    })
}

/// On the line, a sphere is two points. A neighbour on the boundary must not round to outside it.
pub fn inside_interval(
    frame: &Cuboid<1>,
    margin: f64,
    centre: &[f64],
    squared: &[f64],
    shares: &mut [f64],
) {
    let [ends] = gaps(frame, centre);
    for (share, squared) in shares.iter_mut().zip(squared) {
        *share = ends.iter().filter(|&gap| *squared <= (gap + margin).powi(2)).count() as f64 / 2.0;
    }
}

/// The share of the unit sphere that is beyond both of two perpendicular planes at these distances.
#[inline(always)]
fn wedge<V: Lanes>(a: V, b: V) -> V {
    let height = (V::splat(1.0) - a * a - b * b).max(V::splat(0.0)).sqrt();
    (angle(height, a * b) - a * angle(height, b) - b * angle(height, a)) * V::splat(1.0 / TAU)
}

/// The share of each sphere about `centre` that is inside `frame`. No radius exceeds `reach`.
///
/// Each face cuts off a cap, and two caps overlap in a wedge. Once a sphere passes a corner, it has
/// nothing left in that octant, whatever the caps and wedges add up to there.
#[inline(always)]
pub fn inside_box<V: Lanes>(
    frame: &Cuboid<3>,
    centre: &[f64],
    reach: f64,
    squared: &[f64],
    shares: &mut [f64],
) {
    let (gaps, one) = (gaps(frame, centre), V::splat(1.0));
    let squares = gaps.map(|pair| pair.map(|gap| gap * gap));
    let passes_corner =
        squares.iter().map(|[low, high]| low.min(*high)).sum::<f64>() < reach * reach;
    for (squared, shares) in squared.chunks_exact(WIDTH).zip(shares.chunks_exact_mut(WIDTH)) {
        let (squared, mut share) = (V::load(squared, 0), one);
        let (per_radius, mut scaled) = (one / squared.sqrt(), [[one; 2]; 3]);
        for face in 0..6 {
            let (axis, side) = (face / 2, face % 2);
            scaled[axis][side] = (V::splat(gaps[axis][side]) * per_radius).min(one);
            share = share - (one - scaled[axis][side]) * V::splat(0.5);
        }
        // An edge is named by an axis, its side there, and its side on the next axis.
        let mut wedges = [V::splat(0.0); 12];
        for edge in 0..12 {
            let (axis, side, next, next_side) =
                (edge / 4, edge / 2 % 2, (edge / 4 + 1) % 3, edge % 2);
            if squares[axis][side] + squares[next][next_side] < reach * reach {
                wedges[edge] = wedge(scaled[axis][side], scaled[next][next_side]);
                share = share + wedges[edge];
            }
        }
        for corner in 0..if passes_corner { 8 } else { 0 } {
            let (mut octant, mut to_corner) = (one, 0.0);
            for axis in 0..3 {
                let (side, next_side) = (corner >> axis & 1, corner >> ((axis + 1) % 3) & 1);
                octant = octant - (one - scaled[axis][side])
                    + V::splat(4.0) * wedges[4 * axis + 2 * side + next_side];
                to_corner += squares[axis][side];
            }
            share = share - (octant * V::splat(0.125)).keep(V::splat(to_corner).less_than(squared));
        }
        share.store(shares, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Portable;
    use crate::testing::{uniform_points, unit_cube};

    #[test]
    fn shares_agree_with_counting_directions() {
        const STEPS: usize = 100_000;
        let window = unit_cube::<3>();
        let squared: Vec<f64> = (1..=8).map(|k| (0.17 * f64::from(k)).powi(2)).collect();
        for centre in
            uniform_points(&window, 6, 1).iter().chain([[0.5, 0.5, 0.5], [0.5, -0.5, 0.1]])
        {
            let mut shares = vec![0.0; squared.len()];
            inside_box::<Portable>(window.frame(), &centre, 1.4, &squared, &mut shares);
            for (squared, share) in squared.iter().zip(shares) {
                let is_inside = |&k: &usize| {
                    let z = (2 * k + 1) as f64 / STEPS as f64 - 1.0;
                    let ((sin, cos), ring) =
                        ((2.399963229728653 * k as f64).sin_cos(), (1.0 - z * z).sqrt());
                    let step = [ring * cos, ring * sin, z];
                    let point =
                        std::array::from_fn(|axis| centre[axis] + squared.sqrt() * step[axis]);
                    window.reaches(point, 0.0)
                };
                let expected = (0..STEPS).filter(is_inside).count() as f64 / STEPS as f64;
                assert!((share - expected).abs() < 5e-4, "{share} for {expected}");
            }
        }
    }
}
