//! Circular convolution of real images.

use crate::runtime::Control;
use crate::Result;
use rayon::prelude::*;
use realfft::RealFftPlanner;
use rustfft::{num_complex::Complex64, FftPlanner};

const LENGTHS: &str = "the buffers come from the plan";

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
            RealFftPlanner::new().plan_fft_forward(size[1]),
            FftPlanner::new().plan_fft_forward(size[0]),
        );
        let transform_column = |values: &[f64]| {
            let (mut column, mut spectrum) =
                (vertical.make_input_vec(), vertical.make_output_vec());
            column[..height].copy_from_slice(values);
            vertical.process(&mut column, &mut spectrum).expect(LENGTHS);
            control.check().map(|()| spectrum)
        };
        let columns: Vec<Vec<Complex64>> =
            values.par_chunks(height).map(transform_column).collect::<Result<_>>()?;
        let transform_row = |frequency: usize| {
            let mut row: Vec<_> = columns.iter().map(|column| column[frequency]).collect();
            row.resize(size[0], Complex64::default());
            horizontal.process(&mut row);
            control.check().map(|()| row)
        };
        Ok(Self {
            size,
            rows: (0..=size[1] / 2).into_par_iter().map(transform_row).collect::<Result<_>>()?,
        })
    }

    pub fn size(&self) -> [usize; 2] {
        self.size
    }

    /// The spectrum of the two images' convolution.
    pub fn times(mut self, other: &Self) -> Self {
        self.rows
            .iter_mut()
            .flatten()
            .zip(other.rows.iter().flatten())
            .for_each(|(own, other)| *own *= other);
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
            RealFftPlanner::new().plan_fft_inverse(height),
            FftPlanner::new().plan_fft_inverse(width),
        );
        self.rows
            .par_iter_mut()
            .try_for_each(|row| control.check().map(|()| horizontal.process(row)))?;
        let mut values = vec![0.0; columns * rows];
        let restore_column = |(column, values): (usize, &mut [f64])| {
            let mut spectrum: Vec<_> =
                self.rows.iter().map(|row| row[(corner[0] + column) % width]).collect();
            // These two are real but for rounding, and the inverse transform insists on it.
            (spectrum[0].im, spectrum[height / 2].im) = (0.0, 0.0);
            let mut whole = vertical.make_output_vec();
            vertical.process(&mut spectrum, &mut whole).expect(LENGTHS);
            let wanted = whole[corner[1]..].iter().chain(&whole);
            values
                .iter_mut()
                .zip(wanted)
                .for_each(|(value, total)| *value = total / (width * height) as f64);
            control.check()
        };
        values.par_chunks_mut(rows).enumerate().try_for_each(restore_column)?;
        Ok(values)
    }
}
