//! Lanes in AVX2 registers. This is the only unsafe code in the crate.
//!
//! Safety, for every block below: the vector types are private to this file and reach other code only through
//! `try_run`, which has checked the processor first. No intrinsic here reads or writes memory (a prefetch is
//! only a hint), and each `transmute` is between plain numbers of the same total size.

use super::{Lanes, SingleLanes, Vectorised, SINGLE_WIDTH, WIDTH};
use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::{Add, Div, Mul, Sub};

/// Runs `work` with AVX2, or hands it back if the processor has none.
#[inline]
pub fn try_run<W: Vectorised>(work: W) -> Result<W::Output, W> {
    if is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("fma")
        && is_x86_feature_detected!("popcnt")
    {
        Ok(unsafe { run(work) })
    } else {
        Err(work)
    }
}

#[target_feature(enable = "avx2,fma,popcnt")]
unsafe fn run<W: Vectorised>(work: W) -> W::Output {
    work.run::<Avx2>()
}

#[inline(always)]
pub fn prefetch<T>(value: &T) {
    // Safety: every x86-64 processor has this instruction, and it neither reads nor writes.
    unsafe { _mm_prefetch(std::ptr::from_ref(value).cast(), _MM_HINT_T0) }
}

#[derive(Clone, Copy)]
struct Avx2(__m256d);

#[derive(Clone, Copy)]
struct Avx2Single(__m256);

/// For each set of lanes, the shuffle of 32-bit parts that moves those lanes to the front.
const fn packings<const SETS: usize>() -> [[i32; SINGLE_WIDTH]; SETS] {
    let parts_per_lane = SINGLE_WIDTH / SETS.ilog2() as usize;
    let mut packings = [[0; SINGLE_WIDTH]; SETS];
    let mut bits = 0;
    while bits < SETS {
        let (mut part, mut next) = (0, 0);
        while part < SINGLE_WIDTH {
            packings[bits][next] = part as i32;
            next += (bits >> (part / parts_per_lane)) & 1;
            part += 1;
        }
        bits += 1;
    }
    packings
}

/// Aligned, so that no shuffle straddles two cache lines.
#[repr(align(64))]
struct Packings<const SETS: usize>([[i32; SINGLE_WIDTH]; SETS]);

static PACKINGS: Packings<{ 1 << WIDTH }> = Packings(packings());
static SINGLE_PACKINGS: Packings<{ 1 << SINGLE_WIDTH }> = Packings(packings());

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
    type Single = Avx2Single;

    binary!(min, _mm256_min_pd);
    binary!(max, _mm256_max_pd);
    binary!(keep, _mm256_and_pd);
    binary!(less_than, _mm256_cmp_pd::<_CMP_LT_OQ>);

    #[inline(always)]
    fn narrow(low: Self, high: Self) -> Avx2Single {
        Avx2Single(unsafe { _mm256_set_m128(_mm256_cvtpd_ps(high.0), _mm256_cvtpd_ps(low.0)) })
    }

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
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(unsafe { _mm256_fmadd_pd(self.0, factor.0, term.0) })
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
            let order = transmute::<[i32; 2 * WIDTH], __m256i>(PACKINGS.0[bits % PACKINGS.0.len()]);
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

impl SingleLanes for Avx2Single {
    #[inline(always)]
    fn from_array(values: [f32; SINGLE_WIDTH]) -> Self {
        Self(unsafe { transmute::<[f32; SINGLE_WIDTH], __m256>(values) })
    }

    #[inline(always)]
    fn to_array(self) -> [f32; SINGLE_WIDTH] {
        unsafe { transmute::<__m256, [f32; SINGLE_WIDTH]>(self.0) }
    }

    #[inline(always)]
    fn add_squared_gap(self, a: Self, b: Self) -> Self {
        unsafe {
            let gap = _mm256_sub_ps(b.0, a.0);
            Self(_mm256_fmadd_ps(gap, gap, self.0))
        }
    }

    #[inline(always)]
    fn bits_below(self, other: Self) -> usize {
        unsafe { _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LT_OQ>(self.0, other.0)) as usize }
    }

    #[inline(always)]
    fn pack(self, bits: usize) -> Self {
        let order = SINGLE_PACKINGS.0[bits % SINGLE_PACKINGS.0.len()];
        Self(unsafe {
            _mm256_permutevar8x32_ps(self.0, transmute::<[i32; SINGLE_WIDTH], __m256i>(order))
        })
    }

    #[inline(always)]
    fn roots_rounded_up(self, relative: Self, absolute: Self) -> Option<[u32; SINGLE_WIDTH]> {
        const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;
        unsafe {
            let roots = _mm256_sqrt_ps(self.0);
            let misses = _mm256_sub_ps(roots, _mm256_round_ps::<NEAREST>(roots));
            let misses = _mm256_andnot_ps(_mm256_set1_ps(-0.0), misses);
            let margins = _mm256_fmadd_ps(roots, relative.0, absolute.0);
            if _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LE_OQ>(misses, margins)) != 0 {
                return None;
            }
            let wholes = _mm256_add_epi32(_mm256_cvttps_epi32(roots), _mm256_set1_epi32(1));
            Some(transmute::<__m256i, [u32; SINGLE_WIDTH]>(wholes))
        }
    }
}
