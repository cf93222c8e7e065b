//! One corner of the Fourier transform of a real array that is never stored whole.

use crate::runtime::{map_parallel, Control};
use crate::Result;
use rayon::prelude::*;
use realfft::{RealFftPlanner, RealToComplex};
use rustfft::{num_complex::Complex64, Fft, FftPlanner};
use std::sync::Arc;

/// Smaller pieces of work are not worth a task of their own.
const VALUES_PER_TASK: usize = 1 << 14;

pub(super) struct CornerTransform<const D: usize> {
    size: [usize; D],
    last_axis: Arc<dyn RealToComplex<f64>>,
    other_axes: Vec<Arc<dyn Fft<f64>>>,
}

impl<const D: usize> CornerTransform<D> {
    pub fn new(size: [usize; D]) -> Self {
        let mut planner = FftPlanner::new();
        Self {
            size,
            last_axis: RealFftPlanner::new().plan_fft_forward(size[D - 1]),
            other_axes: size[..D - 1].iter().map(|&len| planner.plan_fft_forward(len)).collect(),
        }
    }

    /// The sum of the real and imaginary parts at the first `keep` frequencies of each axis, which
    /// reach at most half way. `fill` writes the numbered line that runs along the last axis.
    pub fn run(
        &self,
        keep: [usize; D],
        fill: impl Fn(usize, &mut [f64]) + Sync,
        control: &Control,
    ) -> Result<Vec<f64>> {
        // Each pass moves its axis to the front, so that after the last one the order is as it began.
        let mut pieces = self.first_pass(keep[D - 1], fill, control)?;
        let mut width = keep[D - 1];
        for axis in (0..D - 1).rev() {
            pieces = transposed_pass(&pieces, width, &*self.other_axes[axis], keep[axis], control)?;
            width = keep[axis];
        }
        let lines: Vec<&[Complex64]> =
            pieces.iter().flat_map(|piece| piece.chunks(width)).collect();
        let mut values = vec![0.0; width * lines.len()];
        // Eight columns at a time use the whole of each cache line that is read.
        values.par_chunks_mut(8 * lines.len()).enumerate().for_each(|(group, rows)| {
            for (index, line) in lines.iter().enumerate() {
                for (row, value) in line[8 * group..].iter().take(8).enumerate() {
                    rows[row * lines.len() + index] = value.re + value.im;
                }
            }
        });
        Ok(values)
    }

    fn first_pass(
        &self,
        keep: usize,
        fill: impl Fn(usize, &mut [f64]) + Sync,
        control: &Control,
    ) -> Result<Vec<Vec<Complex64>>> {
        let (plan, count) = (&self.last_axis, self.size[..D - 1].iter().product());
        in_tasks(count, plan.len(), control, |lines| {
            let (mut input, mut output, mut scratch) =
                (plan.make_input_vec(), plan.make_output_vec(), plan.make_scratch_vec());
            let mut kept = Vec::with_capacity(lines.len() * keep);
            for line in lines {
                fill(line, &mut input);
                plan.process_with_scratch(&mut input, &mut output, &mut scratch)
                    .expect("the buffers come from the plan");
                kept.extend_from_slice(&output[..keep]);
            }
            kept
        })
    }
}

/// Transposes the matrix whose rows of `width` values are in `pieces`, and transforms each run of
/// the result that is as long as the `plan`.
fn transposed_pass(
    pieces: &[Vec<Complex64>],
    width: usize,
    plan: &dyn Fft<f64>,
    keep: usize,
    control: &Control,
) -> Result<Vec<Vec<Complex64>>> {
    let rows: Vec<&[Complex64]> = pieces.iter().flat_map(|piece| piece.chunks(width)).collect();
    in_tasks(width, rows.len(), control, |columns| {
        let mut turned = vec![Complex64::default(); columns.len() * rows.len()];
        for (index, row) in rows.iter().enumerate() {
            for (column, &value) in row[columns.clone()].iter().enumerate() {
                turned[column * rows.len() + index] = value;
            }
        }
        plan.process(&mut turned);
        turned.chunks(plan.len()).map(|run| &run[..keep]).collect::<Vec<_>>().concat()
    })
}

/// Shares `count` lines of `len` values among tasks.
fn in_tasks<T: Send>(
    count: usize,
    len: usize,
    control: &Control,
    task: impl Fn(std::ops::Range<usize>) -> T + Sync,
) -> Result<Vec<T>> {
    let each = (VALUES_PER_TASK / len).max(4);
    let run =
        |index: usize| control.check().map(|()| task(index * each..count.min((index + 1) * each)));
    map_parallel(count.div_ceil(each), run)
}

#[cfg(test)]
mod tests {
    use super::super::grid::unravel;
    use super::*;

    #[test]
    fn matches_the_plain_sum() {
        let (size, keep) = ([6, 4, 10], [3, 2, 5]);
        let value = |index: usize| ((index * index) % 17) as f64;
        let fill = |line: usize, values: &mut [f64]| {
            values.iter_mut().enumerate().for_each(|(at, slot)| *slot = value(line * 10 + at));
        };
        let found = CornerTransform::new(size).run(keep, fill, &Control::default()).unwrap();
        assert_eq!(found.len(), 30);
        for (index, found) in found.into_iter().enumerate() {
            let term = |other: usize| {
                let (frequency, cell) = (unravel(index, keep), unravel(other, size));
                let turns: f64 =
                    (0..3).map(|k| (frequency[k] * cell[k]) as f64 / size[k] as f64).sum();
                let (sin, cos) = (std::f64::consts::TAU * turns).sin_cos();
                value(other) * (cos - sin)
            };
            assert!((found - (0..240).map(term).sum::<f64>()).abs() < 1e-9);
        }
    }
}
