//! Fitting models to a pattern.

pub mod bayes;
mod contrast;
mod gibbs;
mod likelihood;
mod linear;
pub mod mixing;
mod newton;
mod optimise;
mod quadrature;

pub use contrast::*;
pub use gibbs::*;
pub use likelihood::*;
pub use linear::Predictor;
pub use nalgebra::{DMatrix, DVector};
pub use newton::Bounds;
pub use optimise::{Optimum, Precision};
pub use quadrature::*;
