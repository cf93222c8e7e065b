//! Orthonormal Fourier modes on the unit cube. Of two opposite frequencies, one stands for a cosine and one for a sine.

use super::frequencies::Frequency;
use rustfft::num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::{SQRT_2, TAU};

struct FourierMode<const D: usize> {
    /// Where its factor along each axis is among the phases.
    factors: [u32; D],
    /// Zero for a cosine, and one for a sine.
    part: u32,
}

pub(super) struct FourierModes<const D: usize> {
    /// For each axis, the numbers of cycles that occur, without their signs and in increasing order.
    cycles: [Vec<i64>; D],
    modes: Vec<FourierMode<D>>,
    constant: Option<usize>,
    /// The most that the sum of their squares can be.
    pub bound: f64,
}

impl<const D: usize> FourierModes<D> {
    /// The `frequencies` are in increasing order.
    pub fn new(frequencies: &[Frequency<D>]) -> Self {
        let cycles: [Vec<i64>; D] = from_fn(|k| {
            let mut sizes: Vec<i64> = frequencies.iter().map(|each| each[k].abs()).collect();
            sizes.sort_unstable();
            sizes.dedup();
            sizes
        });
        let mode = |frequency: &Frequency<D>| FourierMode {
            factors: from_fn(|k| {
                let earlier: usize = cycles[..k].iter().map(Vec::len).sum();
                let rank = cycles[k].partition_point(|&size| size < frequency[k].abs());
                2 * (earlier + rank) as u32 + u32::from(frequency[k] < 0)
            }),
            part: u32::from(*frequency < [0; D]),
        };
        // A sine and its cosine have squares that add up to a constant.
        let most = |each: &Frequency<D>| {
            if frequencies.binary_search(&each.map(|count| -count)).is_ok() {
                1.0
            } else {
                2.0
            }
        };
        Self {
            modes: frequencies.iter().map(mode).collect(),
            constant: frequencies.binary_search(&[0; D]).ok(),
            bound: frequencies.iter().map(most).sum(),
            cycles,
        }
    }

    pub fn len(&self) -> usize {
        self.modes.len()
    }

    /// Puts the modes' `values` at a place. `phases` is room to work in.
    pub fn evaluate(&self, place: [f64; D], phases: &mut Vec<Complex64>, values: &mut [f64]) {
        phases.clear();
        for (share, cycles) in place.into_iter().zip(&self.cycles) {
            let after = |count: i64| Complex64::cis(TAU * (count as f64 * share).fract());
            let (step, mut phase, mut reached) = (after(1), Complex64::ONE, 0);
            for &count in cycles {
                let gap = count - std::mem::replace(&mut reached, count);
                phase = if gap > 4 {
                    after(count)
                } else {
                    (0..gap).fold(phase, |phase, _| phase * step)
                };
                phases.extend([phase, phase.conj()]);
            }
        }
        for (value, mode) in values.iter_mut().zip(&self.modes) {
            let factor = |k: usize| phases[mode.factors[k] as usize];
            let product = (1..D).fold(factor(0), |product, k| product * factor(k));
            *value = SQRT_2 * [product.re, product.im][mode.part as usize & 1];
        }
        self.constant.into_iter().for_each(|index| values[index] = 1.0);
    }
}
