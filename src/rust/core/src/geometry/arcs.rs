//! Arcs of circles that pass beyond a line, or beyond the sides of a rectangle.

use super::Cuboid;
use crate::simd::{small_arctangent, Lanes, WIDTH};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, SQRT_2, TAU};

/// A line at some distance from the centre of many circles.
///
/// Half the angle beyond it is `acos(gap / radius)`. That is measured from the nearest multiple of
/// `pi / 4`, which the squared radius alone decides.
#[derive(Clone, Copy)]
pub struct Line<V> {
    gap: V,
    squared_gap: V,
    /// The squared radii at which the half angle is `pi / 8` and `3 pi / 8`.
    shallow: V,
    steep: V,
}

impl<V: Lanes> Line<V> {
    #[inline(always)]
    pub fn new(gap: f64) -> Self {
        let (gap, squared_gap) = (V::splat(gap), V::splat(gap * gap));
        let shallow = squared_gap * V::splat(4.0 - 2.0 * SQRT_2);
        Self { gap, squared_gap, shallow, steep: squared_gap * V::splat(4.0 + 2.0 * SQRT_2) }
    }

    #[inline(always)]
    fn tangent(&self, squared: V) -> V {
        let half_chord = (squared - self.squared_gap).max(V::splat(0.0)).sqrt();
        let (past_shallow, short_of_steep) =
            (self.shallow.less_than(squared), squared.less_than(self.steep));
        let below = self.gap.keep(short_of_steep) + half_chord.keep(past_shallow);
        (half_chord.keep(short_of_steep) - self.gap.keep(past_shallow))
            / below.max(V::splat(f64::MIN_POSITIVE))
    }

    #[inline(always)]
    fn half_arc_from(&self, squared: V, tangent: V) -> V {
        let base =
            V::select(squared.less_than(self.steep), V::splat(FRAC_PI_4), V::splat(FRAC_PI_2));
        base.keep(self.shallow.less_than(squared)) + small_arctangent(tangent)
    }

    /// Half the angle of the arc beyond the line, for circles with these squared radii.
    #[inline(always)]
    pub fn half_arc(&self, squared: V) -> V {
        self.half_arc_from(squared, self.tangent(squared))
    }

    /// Two short loops overlap their iterations far better than one long one.
    #[inline(always)]
    fn shares_on_near_side(&self, squared: &[f64], shares: &mut [f64]) {
        for (squared, tangents) in squared.chunks_exact(WIDTH).zip(shares.chunks_exact_mut(WIDTH)) {
            self.tangent(V::load(squared, 0)).store(tangents, 0);
        }
        for (squared, shares) in squared.chunks_exact(WIDTH).zip(shares.chunks_exact_mut(WIDTH)) {
            let half_arcs = self.half_arc_from(V::load(squared, 0), V::load(shares, 0));
            half_arcs.mul_add(V::splat(-2.0 / TAU), V::splat(1.0)).store(shares, 0);
        }
    }
}

/// The share of each circle about `[x, y]` that is inside `frame`. No radius exceeds `reach`.
#[inline(always)]
pub fn inside_rectangle<V: Lanes>(
    frame: &Cuboid<2>,
    [x, y]: [f64; 2],
    reach: f64,
    squared: &[f64],
    shares: &mut [f64],
) {
    // In order round the rectangle, so that neighbours in the list share a corner.
    let gaps = [x - frame.low[0], y - frame.low[1], frame.high[0] - x, frame.high[1] - y]
        .map(|gap| gap.max(0.0));
    if gaps.iter().filter(|&&gap| gap < reach).count() <= 1 {
        return Line::<V>::new(gaps.into_iter().fold(reach, f64::min))
            .shares_on_near_side(squared, shares);
    }
    let zero = V::splat(0.0);
    for (squared, shares) in squared.chunks_exact(WIDTH).zip(shares.chunks_exact_mut(WIDTH)) {
        let mut arcs = [zero; 4];
        for side in 0..4 {
            if gaps[side] < reach {
                arcs[side] = Line::new(gaps[side]).half_arc(V::load(squared, 0));
            }
        }
        // Each quarter of the circle loses two half arcs, which overlap if it passes the corner.
        let mut outside = zero;
        for side in 0..4 {
            outside = outside + (arcs[side] + arcs[(side + 1) % 4]).min(V::splat(FRAC_PI_2));
        }
        outside.mul_add(V::splat(-1.0 / TAU), V::splat(1.0)).store(shares, 0);
    }
}
