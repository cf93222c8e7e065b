//! Eight single-precision numbers at a time, for a quick look at which bin a distance is in.

use super::WIDTH;
use std::array::from_fn;

pub const SINGLE_WIDTH: usize = 2 * WIDTH;

/// The relative error of one rounding to single precision, with a little to spare.
pub const SINGLE_ERROR: f32 = 6e-8;

pub trait SingleLanes: Copy {
    fn from_array(values: [f32; SINGLE_WIDTH]) -> Self;
    fn to_array(self) -> [f32; SINGLE_WIDTH];
    /// `self + (a - b)^2`.
    fn add_squared_gap(self, a: Self, b: Self) -> Self;
    /// One bit for each lane that is less than that of `other`.
    fn bits_below(self, other: Self) -> usize;
    /// Moves the lanes named in `bits` to the front. The rest hold anything.
    fn pack(self, bits: usize) -> Self;
    /// Square roots of numbers in `0..2^40`, rounded up. Gives `None` if any root is within
    /// `root * relative + absolute` of a whole number.
    fn roots_rounded_up(self, relative: Self, absolute: Self) -> Option<[u32; SINGLE_WIDTH]>;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self::from_array([value; SINGLE_WIDTH])
    }

    /// `values` has exactly one vector's worth.
    #[inline(always)]
    fn load(values: &[f32]) -> Self {
        let mut lanes = [0.0; SINGLE_WIDTH];
        lanes.copy_from_slice(values);
        Self::from_array(lanes)
    }
}

impl SingleLanes for [f32; SINGLE_WIDTH] {
    #[inline(always)]
    fn from_array(values: Self) -> Self {
        values
    }

    #[inline(always)]
    fn to_array(self) -> Self {
        self
    }

    #[inline(always)]
    fn add_squared_gap(self, a: Self, b: Self) -> Self {
        from_fn(|lane| self[lane] + (a[lane] - b[lane]) * (a[lane] - b[lane]))
    }

    #[inline(always)]
    fn bits_below(self, other: Self) -> usize {
        (0..SINGLE_WIDTH).map(|lane| usize::from(self[lane] < other[lane]) << lane).sum()
    }

    #[inline(always)]
    fn pack(self, bits: usize) -> Self {
        let (mut packed, mut next) = (self, 0);
        for lane in 0..SINGLE_WIDTH {
            packed[next % SINGLE_WIDTH] = self[lane];
            next += (bits >> lane) & 1;
        }
        packed
    }

    #[inline(always)]
    fn roots_rounded_up(self, relative: Self, absolute: Self) -> Option<[u32; SINGLE_WIDTH]> {
        // Adding this rounds to a whole number, and leaves that in the lowest bits.
        const WHOLE: f32 = (1 << 23) as f32;
        let roots = self.map(f32::sqrt);
        let shifted = roots.map(|root| root + WHOLE);
        let misses: Self = from_fn(|lane| roots[lane] - (shifted[lane] - WHOLE));
        let is_sure =
            |lane: usize| misses[lane].abs() > roots[lane] * relative[lane] + absolute[lane];
        let rounded_up =
            |lane: usize| shifted[lane].to_bits() - WHOLE.to_bits() + u32::from(misses[lane] > 0.0);
        (0..SINGLE_WIDTH).fold(true, |all, lane| all & is_sure(lane)).then(|| from_fn(rounded_up))
    }
}
