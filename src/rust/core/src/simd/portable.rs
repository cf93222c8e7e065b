//! Lanes as a plain array, which the compiler maps to the target's baseline instructions.

use super::{Lanes, SINGLE_WIDTH, WIDTH};
use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

#[derive(Debug, Clone, Copy)]
pub struct Portable([f64; WIDTH]);

impl Portable {
    #[inline(always)]
    fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self(from_fn(|lane| function(self.0[lane])))
    }

    #[inline(always)]
    fn zip(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        Self(from_fn(|lane| function(self.0[lane], other.0[lane])))
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Portable {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f64::$method)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl Lanes for Portable {
    type Single = [f32; SINGLE_WIDTH];

    #[inline(always)]
    fn narrow(low: Self, high: Self) -> Self::Single {
        from_fn(|lane| [low.0, high.0][lane / WIDTH][lane % WIDTH] as f32)
    }

    #[inline(always)]
    fn from_array(values: [f64; WIDTH]) -> Self {
        Self(values)
    }

    #[inline(always)]
    fn to_array(self) -> [f64; WIDTH] {
        self.0
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        self.map(f64::sqrt)
    }

    /// Not fused, since processors without that instruction would emulate it slowly.
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.map(f64::abs)
    }

    #[inline(always)]
    fn ceil(self) -> Self {
        self.map(f64::ceil)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    fn less_than(self, other: Self) -> Self {
        self.zip(other, |a, b| f64::from_bits(if a < b { u64::MAX } else { 0 }))
    }

    #[inline(always)]
    fn keep(self, mask: Self) -> Self {
        self.zip(mask, |a, b| f64::from_bits(a.to_bits() & b.to_bits()))
    }

    #[inline(always)]
    fn select(mask: Self, inside: Self, outside: Self) -> Self {
        Self(from_fn(|lane| match mask.0[lane].to_bits() {
            0 => outside.0[lane],
            _ => inside.0[lane],
        }))
    }

    #[inline(always)]
    fn bits(self) -> usize {
        (0..WIDTH).map(|lane| usize::from(self.0[lane].is_sign_negative()) << lane).sum()
    }

    #[inline(always)]
    fn pack(self, bits: usize) -> Self {
        let (mut packed, mut next) = (self.0, 0);
        for lane in 0..WIDTH {
            packed[next] = self.0[lane];
            next += (bits >> lane) & 1;
        }
        Self(packed)
    }

    #[inline(always)]
    fn indices(self) -> [u32; WIDTH] {
        from_fn(|lane| self.0[lane] as u32)
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        self.map(|power| f64::from_bits(((power as i64 + 1023) as u64) << 52))
    }
}
