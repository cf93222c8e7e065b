//! How many pairs each shell would hold if there were no clustering.

use super::shells::{shell_middles, shell_start};
use crate::fourier::{fast_length, Spectrum};
use crate::geometry::Image;
use crate::runtime::{map_indices, Control};
use crate::{Points, Result};
use std::f64::consts::{PI, TAU};

/// Where the first point of a pair is.
pub enum Origins<'a> {
    /// At each of these, as in the Palm likelihood.
    Points(&'a Points<2>),
    /// Anywhere, with the same intensity as the second.
    Anywhere,
}

/// The number of origins in each pixel.
fn origin_masses(intensity: &Image<f64>, origins: &Origins) -> Vec<f64> {
    let Origins::Points(points) = origins else {
        return intensity.values.iter().map(|value| value * intensity.pixel_area()).collect();
    };
    let mut counts = vec![0.0; intensity.values.len()];
    // Sharing a point among the four nearest pixels keeps its mean position.
    for point in points.iter() {
        let position = intensity.position(point);
        let [columns, rows] = [0, 1].map(|axis| {
            let last = intensity.size[axis] - 1;
            let at = position[axis].clamp(0.0, last as f64);
            [(at as usize, 1.0 - at.fract()), (last.min(at as usize + 1), at.fract())]
        });
        for (column, across) in columns {
            rows.iter()
                .for_each(|&(row, up)| counts[intensity.index([column, row])] += across * up);
        }
    }
    counts
}

/// For each step up to `reach`, the total over the origins of the intensity that step away. Both are
/// even within pixels, so bilinear interpolation of this image is exact.
fn intensity_by_step(
    intensity: &Image<f64>,
    origins: &Origins,
    reach: f64,
    control: &Control,
) -> Result<Image<f64>> {
    let lags =
        [0, 1].map(|axis| ((reach / intensity.step[axis]) as usize + 1).min(intensity.size[axis]));
    let padded = [0, 1].map(|axis| fast_length(intensity.size[axis] + lags[axis] + 1));
    let mut reflected = origin_masses(intensity, origins);
    reflected.reverse();
    let transform = |values: &[f64]| Spectrum::new(values, intensity.size[1], padded, control);
    let product = transform(&reflected)?.times(&transform(&intensity.values)?);
    let corner =
        [0, 1].map(|axis| (padded[axis] + intensity.size[axis] - 1 - lags[axis]) % padded[axis]);
    let size = lags.map(|lags| 2 * lags + 1);
    let first = [0, 1].map(|axis| -(lags[axis] as f64) * intensity.step[axis]);
    Ok(Image { first, step: intensity.step, size, values: product.image(corner, size, control)? })
}

/// The mean number of ordered pairs in each shell. The `intensity` is zero outside the window.
pub fn exposures(
    intensity: &Image<f64>,
    origins: &Origins,
    reach: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    const CIRCLES: usize = 128;
    const ANGLES: usize = 256;
    let by_step = intensity_by_step(intensity, origins, reach, control)?;
    let directions: Vec<_> =
        (0..ANGLES).map(|k| (TAU * (k as f64 + 0.5) / ANGLES as f64).sin_cos()).collect();
    let means = map_indices(CIRCLES + 1, control, |circle| {
        let radius = reach * circle as f64 / CIRCLES as f64;
        let at = |&(sin, cos): &(f64, f64)| {
            by_step.interpolate(by_step.position([radius * cos, radius * sin]))
        };
        directions.iter().map(at).sum::<f64>().max(0.0) / ANGLES as f64
    })?;
    let exposure = |(shell, middle): (usize, f64)| {
        let position = middle / reach * CIRCLES as f64;
        let mean = means[position as usize] * (1.0 - position.fract())
            + means[position as usize + 1] * position.fract();
        mean * PI * reach * reach * (shell_start(shell + 1) - shell_start(shell))
    };
    Ok(shell_middles(reach).into_iter().enumerate().map(exposure).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flat() -> Image<f64> {
        Image { first: [0.005, 0.01], step: [0.01, 0.02], size: [100, 50], values: vec![3.0; 5000] }
    }

    #[test]
    fn a_square_has_its_known_distribution_of_distances() {
        for r in [0.001f64, 0.3, 1.0] {
            let total: f64 = exposures(&flat(), &Origins::Anywhere, r, &Control::default())
                .unwrap()
                .iter()
                .sum();
            let exact = 9.0 * (PI * r * r - 8.0 * r.powi(3) / 3.0 + r.powi(4) / 2.0);
            assert!((total / exact - 1.0).abs() < 3e-4, "{total} for {exact}");
        }
    }

    #[test]
    fn a_point_sees_the_intensity_around_it() {
        let mut slope = flat();
        slope.values = slope
            .pixels()
            .map(|pixel| slope.centre(pixel)[0] + 2.0 * slope.centre(pixel)[1])
            .collect();
        let point = [[0.309, 0.608]].into_iter().collect();
        let total: f64 = exposures(&slope, &Origins::Points(&point), 0.2, &Control::default())
            .unwrap()
            .iter()
            .sum();
        assert!((total / (1.525 * PI * 0.04) - 1.0).abs() < 1e-9);
    }
}
