//! Fitting models to a pattern.

pub mod bayes;
mod contrast;
mod gibbs;
mod likelihood;
mod optimise;
mod quadrature;

pub use contrast::*;
pub use gibbs::*;
pub use likelihood::*;
pub use optimise::{Optimum, Precision};
pub use quadrature::*;
