//! How much of a Gaussian kernel's mass falls inside the window.

use super::kernel::normal_cdf;
use crate::geometry::{coverage, Cuboid, Image, LinearMap, Segment, Shape, Window};
use crate::runtime::{map_indices, Control};
use crate::Result;

/// The mass inside, as a function of the kernel's centre in coordinates where it is standard.
pub enum EdgeMass {
    Rectangle(Cuboid<2>),
    Raster(Image<f64>),
}

impl EdgeMass {
    pub fn new(window: &Window<2>, standardise: &LinearMap, control: &Control) -> Result<Self> {
        const PIXELS_PER_DEVIATION: f64 = 12.0;
        let edges = standardise.apply_to_edges(&window.edges());
        let bounds = Segment::bounds(&edges);
        if matches!(window.shape(), Shape::Cuboid) && standardise.0[1][0] == 0.0 {
            return Ok(Self::Rectangle(bounds));
        }
        let size =
            bounds.sides().map(|side| ((side * PIXELS_PER_DEVIATION) as usize).clamp(256, 1024));
        let covered = coverage(&edges, size);
        let blurred = blur_and_transpose(&blur_and_transpose(&covered, control)?, control)?;
        Ok(Self::Raster(blurred))
    }

    pub fn at(&self, point: [f64; 2]) -> f64 {
        match self {
            Self::Raster(image) => image.interpolate(image.position(point)),
            Self::Rectangle(Cuboid { low, high }) => {
                let along =
                    |axis: usize| mass_between(low[axis] - point[axis], high[axis] - point[axis]);
                along(0) * along(1)
            }
        }
    }
}

/// The mass between ends on either side of zero. Adding halves stays accurate for a narrow interval.
fn mass_between(low: f64, high: f64) -> f64 {
    let half = |end: f64| libm::erf(end / std::f64::consts::SQRT_2) / 2.0;
    half(high) - half(low)
}

/// Convolves each column with the standard Gaussian. The results are at the pixels' lower and upper
/// edges, so they reach the very boundary, and they become the rows of the new image.
fn blur_and_transpose(image: &Image<f64>, control: &Control) -> Result<Image<f64>> {
    const CUTOFF: f64 = 6.0;
    let ([columns, rows], step) = (image.size, image.step[1]);
    let reach = ((CUTOFF / step) as usize + 1).min(rows);
    let pixel_mass = |k: usize| {
        let low = (k as f64 - reach as f64) * step;
        normal_cdf(low + step) - normal_cdf(low)
    };
    let masses: Vec<f64> = (0..2 * reach).map(pixel_mass).collect();
    let values = map_indices((rows + 1) * columns, control, |index| {
        let (edge, column) = (index / columns, index % columns);
        let (first, last) = (edge.saturating_sub(reach), (edge + reach).min(rows));
        dot(&image.values[column * rows..][first..last], &masses[first + reach - edge..])
    })?;
    Ok(Image {
        first: [image.first[1] - step / 2.0, image.first[0]],
        step: [step, image.step[0]],
        size: [rows + 1, columns],
        values,
    })
}

/// Eight running sums, which the compiler can keep in vector registers.
fn dot(values: &[f64], weights: &[f64]) -> f64 {
    let (values, weights) = (values.chunks_exact(8), weights[..values.len()].chunks_exact(8));
    let rest: f64 = values.remainder().iter().zip(weights.remainder()).map(|(a, b)| a * b).sum();
    let mut sums = [0.0; 8];
    for (values, weights) in values.zip(weights) {
        (0..8).for_each(|lane| sums[lane] += values[lane] * weights[lane]);
    }
    rest + sums.iter().sum::<f64>()
}
