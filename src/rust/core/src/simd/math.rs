//! Elementary functions on lanes, good to a few units in the last place.

use super::Lanes;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, LOG2_E, SQRT_2};

/// A Chebyshev fit of `(atan(z) / z - 1) / z^2` in `z^2`, for `|z| <= tan(pi / 8)`.
const ARCTANGENT: [f64; 10] = [
    -0.3333333333333325,
    0.19999999999898407,
    -0.1428571426609662,
    0.11111109636534361,
    -0.09090852557176049,
    0.0769105515839315,
    -0.06649613695291669,
    0.05736332165907643,
    -0.04483334622272886,
    0.02275052699336167,
];

/// Taylor's series for `exp`, long enough for `|x| <= ln(2) / 2`.
const EXPONENTIAL: [f64; 14] = {
    let mut terms = [1.0; 14];
    let mut power = 1;
    while power < terms.len() {
        terms[power] = terms[power - 1] / power as f64;
        power += 1;
    }
    terms
};

/// Sums even and odd powers apart, which halves the chain of dependent operations. `N` is even.
#[inline(always)]
fn polynomial<V: Lanes, const N: usize>(x: V, coefficients: &[f64; N]) -> V {
    let square = x * x;
    let (mut even, mut odd) = (V::splat(coefficients[N - 2]), V::splat(coefficients[N - 1]));
    for pair in (0..N / 2 - 1).rev() {
        even = even.mul_add(square, V::splat(coefficients[2 * pair]));
        odd = odd.mul_add(square, V::splat(coefficients[2 * pair + 1]));
    }
    odd.mul_add(x, even)
}

/// `atan(tangent)`, for angles no larger than `pi / 8`.
#[inline(always)]
pub fn small_arctangent<V: Lanes>(tangent: V) -> V {
    let square = tangent * tangent;
    (tangent * square).mul_add(polynomial(square, &ARCTANGENT), tangent)
}

/// The angle of a right triangle with these non-negative sides: `atan2(opposite, adjacent)`.
#[inline(always)]
pub fn angle<V: Lanes>(opposite: V, adjacent: V) -> V {
    let (short, long) = (opposite.min(adjacent), opposite.max(adjacent));
    // Past pi / 8, measure from the diagonal. Choosing first leaves a single division.
    let wide = (long * V::splat(SQRT_2 - 1.0)).less_than(short);
    let below = (long + short.keep(wide)).max(V::splat(f64::MIN_POSITIVE));
    let tangent = (short - long.keep(wide)) / below;
    let acute = small_arctangent(tangent) + V::splat(FRAC_PI_4).keep(wide);
    let steep = adjacent.less_than(opposite);
    V::select(steep, V::splat(FRAC_PI_2) - acute, acute)
}

/// `exp(x)` for `x <= 709`. Results too small for a normal number are zero.
#[inline(always)]
pub fn exp<V: Lanes>(x: V) -> V {
    // ln(2) in two parts. The first has few bits, so its multiples are exact.
    const LN_2_HEAD: f64 = 0.693359375;
    const LN_2_TAIL: f64 = -2.1219444005469057e-4;
    let floor = V::splat(-708.0);
    let bounded = x.max(floor);
    let doublings = (bounded * V::splat(LOG2_E) - V::splat(0.5)).ceil();
    let rest = bounded - doublings * V::splat(LN_2_HEAD) - doublings * V::splat(LN_2_TAIL);
    (polynomial(rest, &EXPONENTIAL) * doublings.power_of_two()).keep(floor.less_than(x))
}
