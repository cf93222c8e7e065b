//! Lanes in AVX2 registers. This is the only unsafe code in the crate.
//!
//! Safety, for every block below: `Avx2` is private to this file and reaches other code only through
//! `try_run`, which has checked the processor first. No intrinsic here touches memory, and each
//! `transmute` is between plain numbers of the same total size.

use super::{Lanes, Vectorised, WIDTH};
use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::{Add, Div, Mul, Sub};

/// Runs `work` with AVX2, or hands it back if the processor has none.
#[inline]
pub fn try_run<W: Vectorised>(work: W) -> Result<W::Output, W> {
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
        Ok(unsafe { run(work) })
    } else {
        Err(work)
    }
}

#[target_feature(enable = "avx2,popcnt")]
unsafe fn run<W: Vectorised>(work: W) -> W::Output {
    work.run::<Avx2>()
}

#[derive(Clone, Copy)]
struct Avx2(__m256d);

/// For each set of lanes, the shuffle of 32-bit halves that moves those lanes to the front.
static PACKINGS: [[i32; 2 * WIDTH]; 1 << WIDTH] = {
    let mut packings = [[0; 2 * WIDTH]; 1 << WIDTH];
    let mut bits = 0;
    while bits < packings.len() {
        let (mut lane, mut next) = (0, 0);
        while lane < WIDTH {
            packings[bits][2 * next] = 2 * lane as i32;
            packings[bits][2 * next + 1] = 2 * lane as i32 + 1;
            next += (bits >> lane) & 1;
            lane += 1;
        }
        bits += 1;
    }
    packings
};

macro_rules! binary {
    ($method:ident, $intrinsic:expr) => {
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self(unsafe { $intrinsic(self.0, other.0) })
        }
    };
}

macro_rules! operator {
    ($name:ident, $method:ident, $intrinsic:ident) => {
        impl $name for Avx2 {
            type Output = Self;
            binary!($method, $intrinsic);
        }
    };
}

operator!(Add, add, _mm256_add_pd);
operator!(Sub, sub, _mm256_sub_pd);
operator!(Mul, mul, _mm256_mul_pd);
operator!(Div, div, _mm256_div_pd);

impl Lanes for Avx2 {
    binary!(min, _mm256_min_pd);
    binary!(max, _mm256_max_pd);
    binary!(keep, _mm256_and_pd);
    binary!(less_than, _mm256_cmp_pd::<_CMP_LT_OQ>);

    #[inline(always)]
    fn from_array(values: [f64; WIDTH]) -> Self {
        Self(unsafe { transmute::<[f64; WIDTH], __m256d>(values) })
    }

    #[inline(always)]
    fn to_array(self) -> [f64; WIDTH] {
        unsafe { transmute::<__m256d, [f64; WIDTH]>(self.0) }
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(unsafe { _mm256_sqrt_pd(self.0) })
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(unsafe { _mm256_andnot_pd(_mm256_set1_pd(-0.0), self.0) })
    }

    #[inline(always)]
    fn ceil(self) -> Self {
        Self(unsafe { _mm256_ceil_pd(self.0) })
    }

    #[inline(always)]
    fn select(mask: Self, inside: Self, outside: Self) -> Self {
        Self(unsafe { _mm256_blendv_pd(outside.0, inside.0, mask.0) })
    }

    #[inline(always)]
    fn bits(self) -> usize {
        unsafe { _mm256_movemask_pd(self.0) as usize }
    }

    #[inline(always)]
    fn pack(self, bits: usize) -> Self {
        unsafe {
            let order = transmute::<[i32; 2 * WIDTH], __m256i>(PACKINGS[bits]);
            let halves = _mm256_permutevar8x32_ps(_mm256_castpd_ps(self.0), order);
            Self(_mm256_castps_pd(halves))
        }
    }

    #[inline(always)]
    fn indices(self) -> [u32; WIDTH] {
        unsafe { transmute::<__m128i, [u32; WIDTH]>(_mm256_cvttpd_epi32(self.0)) }
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        // Adding 2^52 leaves the biased exponent in the lowest bits.
        let biased = self + Self::splat(1023.0 + (1u64 << 52) as f64);
        unsafe {
            let exponent = _mm256_slli_epi64::<52>(_mm256_castpd_si256(biased.0));
            Self(_mm256_castsi256_pd(exponent))
        }
    }
}
