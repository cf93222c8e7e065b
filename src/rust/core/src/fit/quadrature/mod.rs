//! Log-linear intensities, fitted on a quadrature scheme.

mod basis;
mod grid;
mod poisson;

pub use grid::{grid_quadrature, Quadrature, Tiling};
pub use poisson::{fit_poisson, PoissonFit, PoissonProblem};
