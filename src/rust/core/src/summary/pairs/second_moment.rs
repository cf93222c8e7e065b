//! The density of the reduced second moment measure: a smoothed map of the steps between points.

use crate::fourier::Spectrum;
use crate::geometry::Image;
use crate::runtime::Control;
use crate::smooth::PlanarKernel;
use crate::{Points, Result};

/// The pairs per unit of area and per pair, at whole-pixel steps from minus the size of `inside` to
/// just short of that size. With a `weight_cap` they have the translation correction, and are NaN
/// where less than a tenth of the window overlaps its shifted copy.
pub fn second_moment_measure(
    points: &Points<2>,
    inside: &Image<bool>,
    kernel: &PlanarKernel,
    weight_cap: Option<f64>,
    control: &Control,
) -> Result<Vec<f64>> {
    let (size, height) = (inside.size.map(|pixels| 2 * pixels), inside.size[1]);
    let mut counts = vec![0.0; inside.values.len()];
    points.iter().for_each(|point| counts[inside.index(inside.pixel_of(point))] += 1.0);
    let step = |index: usize, axis: usize| {
        (((index + inside.size[axis]) % size[axis]) as f64 - inside.size[axis] as f64)
            * inside.step[axis]
    };
    let mut heights: Vec<f64> = (0..size[0] * size[1])
        .map(|at| kernel.at([step(at / size[1], 0), step(at % size[1], 1)]))
        .collect();
    let total: f64 = heights.iter().sum();
    heights.iter_mut().for_each(|height| *height /= total);
    let blur = Spectrum::new(&heights, size[1], size, control)?;
    let smoothed_pairs = |values: &[f64], own_pairs: f64| {
        let pairs = Spectrum::new(values, height, size, control)?.power(own_pairs);
        pairs.times(&blur).image(inside.size, size, control)
    };
    let len = points.len() as f64;
    let mut values = smoothed_pairs(&counts, len)?;
    values.iter_mut().for_each(|value| *value = value.max(0.0) / (inside.pixel_area() * len * len));
    if let Some(cap) = weight_cap {
        let window: Vec<f64> = inside.values.iter().map(|&inside| f64::from(inside)).collect();
        let whole: f64 = window.iter().sum();
        for (value, overlap) in values.iter_mut().zip(smoothed_pairs(&window, 0.0)?) {
            *value *= if 10.0 * overlap >= whole { (whole / overlap).min(cap) } else { f64::NAN };
        }
    }
    Ok(values)
}
