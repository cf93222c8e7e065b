//! Four numbers at a time, on the best instructions that the running processor has.
//!
//! The implementations differ only in whether a multiply and add rounds once or twice.
//!
//! Code that is generic in [`Lanes`] must be `#[inline(always)]` and keep vector operations
//! out of closures: only code inlined into [`dispatch`] is compiled for the wider instructions.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
mod math;
mod portable;
mod single;
mod slices;

pub use math::{angle, exp, small_arctangent};
pub use portable::Portable;
pub use single::{SingleLanes, SINGLE_ERROR, SINGLE_WIDTH};
pub use slices::{add_multiple, dot, exponentiate};
use std::ops::{Add, Div, Mul, Sub};

pub const WIDTH: usize = 4;

/// Asks for a value to be brought into the cache, without waiting for it.
#[inline(always)]
pub fn prefetch<T>(_value: &T) {
    #[cfg(target_arch = "x86_64")]
    avx2::prefetch(_value);
}

/// `len` rounded up to whole vectors.
#[inline(always)]
pub fn padded(len: usize) -> usize {
    len.next_multiple_of(WIDTH)
}

/// A vector of [`WIDTH`] numbers. A comparison gives a mask: all bits set in the lanes where it holds.
pub trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    type Single: SingleLanes;

    fn narrow(low: Self, high: Self) -> Self::Single;
    fn from_array(values: [f64; WIDTH]) -> Self;
    fn to_array(self) -> [f64; WIDTH];
    fn sqrt(self) -> Self;
    /// `self * factor + term`.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn abs(self) -> Self;
    fn ceil(self) -> Self;
    /// Gives `other` if either is NaN.
    fn min(self, other: Self) -> Self;
    /// Gives `other` if either is NaN.
    fn max(self, other: Self) -> Self;
    fn less_than(self, other: Self) -> Self;
    /// Keeps the lanes in `mask` and zeroes the rest.
    fn keep(self, mask: Self) -> Self;
    fn select(mask: Self, inside: Self, outside: Self) -> Self;
    /// A mask as one bit per lane.
    fn bits(self) -> usize;
    /// Moves the lanes named in `bits` to the front. The rest hold anything.
    fn pack(self, bits: usize) -> Self;
    /// The whole parts of numbers in `0..2^31`.
    fn indices(self) -> [u32; WIDTH];
    /// Two to the power of whole numbers in `-1022..=1023`.
    fn power_of_two(self) -> Self;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self::from_array([value; WIDTH])
    }

    #[inline(always)]
    fn load(values: &[f64], at: usize) -> Self {
        let mut lanes = [0.0; WIDTH];
        lanes.copy_from_slice(&values[at..at + WIDTH]);
        Self::from_array(lanes)
    }

    #[inline(always)]
    fn store(self, values: &mut [f64], at: usize) {
        values[at..at + WIDTH].copy_from_slice(&self.to_array());
    }

    #[inline(always)]
    fn sum(self) -> f64 {
        let [a, b, c, d] = self.to_array();
        (a + b) + (c + d)
    }
}

/// Work that can run on any implementation of [`Lanes`].
pub trait Vectorised {
    type Output;
    fn run<V: Lanes>(self) -> Self::Output;
}

/// Runs `work` on the fastest implementation that this processor supports.
#[inline]
pub fn dispatch<W: Vectorised>(work: W) -> W::Output {
    #[cfg(target_arch = "x86_64")]
    let work = match avx2::try_run(work) {
        Ok(output) => return output,
        Err(work) => work,
    };
    work.run::<Portable>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::prelude::*;

    #[derive(Clone, Copy)]
    struct EveryOperation([f64; WIDTH], [f64; WIDTH]);

    impl Vectorised for EveryOperation {
        type Output = Vec<u64>;

        fn run<V: Lanes>(self) -> Vec<u64> {
            let (a, b) = (V::from_array(self.0), V::from_array(self.1));
            let mask = a.less_than(b);
            let vectors = [
                (a + b) * (a - b) / b,
                a.abs().sqrt(),
                a.min(b),
                a.max(b),
                a.keep(mask),
                V::select(mask, a, b),
                a.ceil().power_of_two(),
            ];
            let packed = &a.pack(mask.bits()).to_array()[..mask.bits().count_ones() as usize];
            let numbers = vectors.iter().flat_map(|vector| vector.to_array());
            let numbers = numbers.chain(packed.iter().copied()).map(f64::to_bits);
            numbers.chain(a.abs().indices().map(u64::from)).collect()
        }
    }

    #[derive(Clone, Copy)]
    struct EverySingleOperation([f64; WIDTH], [f64; WIDTH]);

    impl Vectorised for EverySingleOperation {
        type Output = (Vec<f32>, Option<[u32; SINGLE_WIDTH]>);

        // Whole numbers keep every product exact, so fused and plain arithmetic must agree.
        fn run<V: Lanes>(self) -> Self::Output {
            let (a, b) = (V::from_array(self.0).ceil(), V::from_array(self.1).ceil());
            let (first, second) = (V::narrow(a, b), V::narrow(b, a));
            let squared = V::Single::splat(2.0).add_squared_gap(first, second);
            let bits = first.bits_below(second);
            let packed = squared.pack(bits).to_array()[..bits.count_ones() as usize].to_vec();
            (
                packed,
                squared.roots_rounded_up(V::Single::splat(2f32.powi(-20)), V::Single::splat(0.0)),
            )
        }
    }

    #[derive(Clone, Copy)]
    struct Functions(f64, f64);

    impl Vectorised for Functions {
        type Output = [f64; 2];

        fn run<V: Lanes>(self) -> [f64; 2] {
            [
                angle(V::splat(self.0), V::splat(self.1)).to_array()[0],
                exp(V::splat(-self.0)).to_array()[0],
            ]
        }
    }

    fn lanes() -> impl Strategy<Value = [f64; WIDTH]> {
        prop::array::uniform4(-700.0..700.0)
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn every_implementation_gives_the_same_bits(a in lanes(), b in lanes()) {
            let work = EveryOperation(a, b);
            prop_assert_eq!(dispatch(work), work.run::<Portable>());
            let work = EverySingleOperation(a, b);
            prop_assert_eq!(dispatch(work), work.run::<Portable>());
        }

        #[test]
        fn functions_match_the_scalar_library(a in 0.0..700.0f64, b in 0.0..700.0f64) {
            for [angle, exp] in [dispatch(Functions(a, b)), Functions(a, b).run::<Portable>()] {
                prop_assert!((angle - a.atan2(b)).abs() < 1e-15);
                prop_assert!((exp / (-a).exp() - 1.0).abs() < 1e-15);
            }
        }
    }

    #[test]
    fn functions_hold_at_their_limits() {
        let opposite = Portable::from_array([0.0, 0.0, 1.0, 1e-300]);
        let adjacent = Portable::from_array([0.0, 1.0, 0.0, 0.0]);
        let right = std::f64::consts::FRAC_PI_2;
        assert_eq!(angle(opposite, adjacent).to_array(), [0.0, 0.0, right, right]);
        let powers = Portable::from_array([0.0, -750.0, -1e300, f64::NEG_INFINITY]);
        assert_eq!(exp(powers).to_array(), [1.0, 0.0, 0.0, 0.0]);
    }
}
