//! Fitting models to a pattern.

pub mod bayes;
mod contrast;
mod gibbs;
mod likelihood;
mod line_search;
mod linear;
pub mod mixing;
mod newton;
mod quadrature;
mod simplex;

pub use contrast::*;
pub use gibbs::*;
pub use likelihood::*;
pub use line_search::Precision;
pub use linear::Predictor;
pub use nalgebra::{DMatrix, DVector};
pub use newton::Bounds;
pub use quadrature::*;
pub use simplex::Optimum;
