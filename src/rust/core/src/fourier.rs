//! Circular convolution of real images.

use crate::runtime::Control;
use crate::Result;
use rayon::prelude::*;
use realfft::RealFftPlanner;
use rustfft::{num_complex::Complex64, Fft, FftPlanner};
use std::cell::RefCell;

const LENGTHS: &str = "the buffers come from the plan";

/// Fewer lines than this are not worth a task of their own.
const LINES_PER_TASK: usize = 32;

thread_local! {
    /// A planner remembers its tables, which take longer to make than a small image takes to transform.
    static REAL: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new());
    static COMPLEX: RefCell<FftPlanner<f64>> = RefCell::new(FftPlanner::new());
}

/// An even length of at least `needed` whose only factors are small.
pub fn fast_length(needed: usize) -> usize {
    needed.next_multiple_of((needed.next_power_of_two() / 8).max(2))
}

/// The transform of an image: for each vertical frequency, the horizontal ones.
#[derive(Clone)]
pub struct Spectrum {
    size: [usize; 2],
    rows: Vec<Vec<Complex64>>,
}

impl Spectrum {
    /// `values` holds columns of `height` pixels, and is padded with zeros to `size`, which is even.
    pub fn new(values: &[f64], height: usize, size: [usize; 2], control: &Control) -> Result<Self> {
        let (vertical, horizontal) = (
            REAL.with_borrow_mut(|planner| planner.plan_fft_forward(size[1])),
            COMPLEX.with_borrow_mut(|planner| planner.plan_fft_forward(size[0])),
        );
        let transform_column = |(column, scratch): &mut (Vec<f64>, Vec<Complex64>),
                                values: &[f64]| {
            let mut spectrum = vertical.make_output_vec();
            column[..height].copy_from_slice(values);
            column[height..].fill(0.0);
            vertical.process_with_scratch(column, &mut spectrum, scratch).expect(LENGTHS);
            control.check().map(|()| spectrum)
        };
        let room = || (vertical.make_input_vec(), vertical.make_scratch_vec());
        let columns = values.par_chunks(height).with_min_len(LINES_PER_TASK);
        let columns: Vec<Vec<Complex64>> =
            columns.map_init(room, transform_column).collect::<Result<_>>()?;
        let transform_row = |scratch: &mut Vec<Complex64>, frequency: usize| {
            let mut row = Vec::with_capacity(size[0]);
            row.extend(columns.iter().map(|column| column[frequency]));
            row.resize(size[0], Complex64::default());
            horizontal.process_with_scratch(&mut row, scratch);
            control.check().map(|()| row)
        };
        let rows = (0..size[1] / 2 + 1).into_par_iter().with_min_len(LINES_PER_TASK);
        let rows =
            rows.map_init(|| scratch_for(&*horizontal), transform_row).collect::<Result<_>>()?;
        Ok(Self { size, rows })
    }

    pub fn size(&self) -> [usize; 2] {
        self.size
    }

    /// The spectrum of the two images' convolution.
    pub fn times(mut self, other: &Self) -> Self {
        for (row, other) in self.rows.iter_mut().zip(&other.rows) {
            row.iter_mut().zip(other).for_each(|(own, other)| *own *= *other);
        }
        self
    }

    /// For an image that is even, and so has a real spectrum, a function of that.
    pub fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        self.rows.iter_mut().flatten().for_each(|value| *value = function(value.re).into());
        self
    }

    /// The spectrum of the image's autocorrelation, less `at_zero` at the shift of nothing.
    pub fn power(mut self, at_zero: f64) -> Self {
        self.rows
            .iter_mut()
            .flatten()
            .for_each(|value| *value = (value.norm_sqr() - at_zero).into());
        self
    }

    /// So many pixels of the image, from `corner` on and round the edges if need be.
    pub fn image(
        mut self,
        corner: [usize; 2],
        [columns, rows]: [usize; 2],
        control: &Control,
    ) -> Result<Vec<f64>> {
        let [width, height] = self.size;
        let (vertical, horizontal) = (
            REAL.with_borrow_mut(|planner| planner.plan_fft_inverse(height)),
            COMPLEX.with_borrow_mut(|planner| planner.plan_fft_inverse(width)),
        );
        self.rows.par_iter_mut().with_min_len(LINES_PER_TASK).try_for_each_init(
            || scratch_for(&*horizontal),
            |scratch, row| control.check().map(|()| horizontal.process_with_scratch(row, scratch)),
        )?;
        let (mut values, share) = (vec![0.0; columns * rows], 1.0 / (width * height) as f64);
        let room =
            || (vertical.make_input_vec(), vertical.make_output_vec(), vertical.make_scratch_vec());
        let lines = values.par_chunks_mut(rows).with_min_len(LINES_PER_TASK).enumerate();
        lines.try_for_each_init(room, |(spectrum, whole, scratch), (column, values)| {
            let column = (corner[0] + column) % width;
            spectrum.iter_mut().zip(&self.rows).for_each(|(value, row)| *value = row[column]);
            // These two are real but for rounding, and the inverse transform insists on it.
            (spectrum[0].im, spectrum[height / 2].im) = (0.0, 0.0);
            vertical.process_with_scratch(spectrum, whole, scratch).expect(LENGTHS);
            let wanted = whole[corner[1]..].iter().chain(whole.iter());
            values.iter_mut().zip(wanted).for_each(|(value, total)| *value = total * share);
            control.check()
        })?;
        Ok(values)
    }
}

fn scratch_for(plan: &dyn Fft<f64>) -> Vec<Complex64> {
    vec![Complex64::default(); plan.get_inplace_scratch_len()]
}
