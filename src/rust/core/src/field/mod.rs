//! Stationary Gaussian random fields on grids, and the kernels of determinantal processes.

mod cholesky;
mod circulant;
mod correlation;
mod fourier_modes;
mod grid;
mod mixture;
mod separable;
mod spectral;
mod transform;

pub use correlation::{matern, Correlation};
pub use grid::Grid;
pub use spectral::{cubic_weights, KernelFamily, Radial, RadialSpectrum, SpectralKernel};

use crate::runtime::{Control, Stream};
use crate::{Error, Result};
use cholesky::Factor;
use circulant::{torus_sizes, Embedding};
use fourier_modes::FourierModes;
use mixture::{gaussian_mixture, Gaussian};
use separable::Separable;

/// No step of a method moves a correlation by more than this. A method has at most five.
const TOLERANCE: f64 = 2e-7;

/// Up to this many pixels, factorising is quicker than embedding.
const FEW_PIXELS: usize = 100;

/// A way to draw a Gaussian value for each pixel, in the grid's order.
trait Sampler: Sync {
    fn sample(&self, stream: Stream, control: &Control) -> Result<Vec<f64>>;
}

/// Independent fields to add up, or `None` if the method does not apply.
type Parts = Option<Vec<Box<dyn Sampler>>>;

fn alone(part: Option<impl Sampler + 'static>) -> Parts {
    part.map(|part| vec![Box::new(part) as Box<dyn Sampler>])
}

/// A field with mean zero and variance one.
pub struct GaussianField {
    parts: Vec<Box<dyn Sampler>>,
}

impl GaussianField {
    /// Takes the cheapest method that is exact for this correlation on this grid.
    pub fn new<const D: usize>(
        model: Correlation,
        scale: f64,
        grid: &Grid<D>,
        control: &Control,
    ) -> Result<Self> {
        let grid = grid.in_units_of(scale);
        let mut parts = match model {
            _ if grid.len() <= FEW_PIXELS => None,
            Correlation::CardinalSine => alone(FourierModes::new(&grid)),
            _ => embedded(model, &grid, control)?,
        };
        if parts.is_none() && grid.len() <= cholesky::ALWAYS_POSSIBLE {
            parts = alone(Factor::new(model, &grid, control)?);
        }
        let failure = Error::NoExactField { pixels: grid.len(), most: cholesky::ALWAYS_POSSIBLE };
        parts.map(|parts| Self { parts }).ok_or(failure)
    }

    /// One value per pixel, in the grid's order.
    pub fn sample(&self, stream: Stream, control: &Control) -> Result<Vec<f64>> {
        let mut total = self.parts[0].sample(stream.child(0), control)?;
        for (index, part) in self.parts.iter().enumerate().skip(1) {
            crate::simd::add_multiple(&mut total, 1.0, &part.sample(stream.child(index), control)?);
        }
        Ok(total)
    }
}

fn embedded<const D: usize>(
    model: Correlation,
    grid: &Grid<D>,
    control: &Control,
) -> Result<Parts> {
    for size in torus_sizes(grid) {
        if let Some(embedding) = Embedding::new(|distance| model.at(distance), grid, size, control)?
        {
            return Ok(alone(Some(embedding)));
        }
    }
    split_by_range(model, grid, control)
}

/// A correlation of long range is a sum of Gaussians. The narrow ones die out within the least
/// torus, and are embedded together. Each wide one is a product over the axes.
fn split_by_range<const D: usize>(
    model: Correlation,
    grid: &Grid<D>,
    control: &Control,
) -> Result<Parts> {
    const WIDTHS_TO_VANISH: f64 = 4.5;
    let Some(gaussians) = gaussian_mixture(model, grid, control)? else { return Ok(None) };
    let size = torus_sizes(grid)[0];
    let room =
        (0..D).map(|axis| size[axis] as f64 * grid.step[axis] / 2.0).fold(f64::INFINITY, f64::min);
    let (narrow, wide): (Vec<Gaussian>, Vec<Gaussian>) =
        gaussians.into_iter().partition(|gaussian| gaussian.width * WIDTHS_TO_VANISH < room);
    let covariance = |distance: f64| narrow.iter().map(|gaussian| gaussian.at(distance)).sum();
    let mut parts = vec![alone(Embedding::new(covariance, grid, size, control)?)];
    for gaussian in wide {
        parts.push(alone(Separable::new(gaussian, grid, control)?));
    }
    let parts: Option<Vec<_>> = parts.into_iter().collect();
    Ok(parts.map(|parts| parts.into_iter().flatten().collect()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Cuboid;
    use crate::testing::on_threads;

    const EXPONENTIAL: Correlation = Correlation::Stable { alpha: 1.0 };

    fn grid<const D: usize>(size: [usize; D]) -> Grid<D> {
        Grid::filling(
            &Cuboid { low: [0.0; D], high: std::array::from_fn(|axis| 1.0 / (1 + axis) as f64) },
            size,
        )
    }

    /// Compares variances and variograms, which see both the smooth and the rough part of a field.
    fn assert_covariance<const D: usize>(model: Correlation, scale: f64, grid: Grid<D>) {
        const DRAWS: usize = 12_000;
        let control = Control::default();
        let field = GaussianField::new(model, scale, &grid, &control).unwrap();
        let others = [1, grid.size[D - 1], grid.len() / 3, grid.len() - 1];
        let (mut variance, mut variograms) = (0.0, [0.0; 4]);
        for draw in 0..DRAWS {
            let values = field.sample(Stream::new(3).child(draw), &control).unwrap();
            variance += values[0].powi(2) / DRAWS as f64;
            for (total, other) in variograms.iter_mut().zip(others) {
                *total += (values[0] - values[other]).powi(2) / (2 * DRAWS) as f64;
            }
        }
        assert!((variance - 1.0).abs() < 0.045, "{model:?} has variance {variance}");
        for (found, other) in variograms.into_iter().zip(others) {
            let expected = 1.0 - model.at(grid.lag_length(grid.cell(other)) / scale);
            assert!(
                (found / expected - 1.0).abs() < 0.045,
                "{model:?} at {other}: {found} for {expected}"
            );
        }
    }

    #[test]
    fn every_method_has_the_covariance() {
        assert_covariance(EXPONENTIAL, 0.3, grid([7, 5]));
        assert_covariance(EXPONENTIAL, 0.1, grid([16, 9]));
        assert_covariance(EXPONENTIAL, 3.0, grid([16, 9]));
        assert_covariance(Correlation::Matern { nu: 1.0 }, 2.0, grid([7, 5, 4]));
        assert_covariance(Correlation::Stable { alpha: 2.0 }, 0.6, grid([16, 9]));
        assert_covariance(Correlation::CardinalSine, 0.07, grid([16, 9]));
        assert_covariance(Correlation::Matern { nu: 1.5 }, 0.1, grid([7, 5, 4]));
        assert_covariance(Correlation::CardinalSine, 0.2, grid([7, 5, 4]));
    }

    #[test]
    fn every_range_can_be_simulated_on_a_fine_grid() {
        let grid = Grid::filling(&Cuboid { low: [0.0; 2], high: [1.0; 2] }, [128, 128]);
        let stable = [0.3, 1.0, 1.5, 1.9, 2.0].map(|alpha| Correlation::Stable { alpha });
        let materns = [0.2, 1.0, 1.5, 2.5].map(|nu| Correlation::Matern { nu });
        let cauchy = [(1.0, 0.2), (2.0, 1.0), (1.7, 3.0)]
            .map(|(alpha, beta)| Correlation::Cauchy { alpha, beta });
        for model in
            stable.into_iter().chain(materns).chain(cauchy).chain([Correlation::CardinalSine])
        {
            for scale in [0.003, 0.03, 0.2, 0.6, 1.5, 5.0, 300.0] {
                let field = GaussianField::new(model, scale, &grid, &Control::default());
                assert!(field.is_ok(), "{model:?} at the scale {scale}");
            }
        }
    }

    #[test]
    fn fields_do_not_depend_on_the_threads() {
        for model in [EXPONENTIAL, Correlation::CardinalSine] {
            let draw = || {
                let field = GaussianField::new(model, 0.1, &grid([150, 130]), &Control::default());
                field.unwrap().sample(Stream::new(1), &Control::default()).unwrap()
            };
            assert!(on_threads(1, draw) == on_threads(3, draw));
        }
    }
}
