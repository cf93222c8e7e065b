//! Fitting models to a pattern.

pub mod bayes;
mod contrast;
mod gibbs;
mod likelihood;
mod line_search;
mod quadrature;
mod simplex;

pub use contrast::*;
pub use gibbs::*;
pub use likelihood::*;
pub use line_search::Precision;
pub use quadrature::*;
pub use simplex::Optimum;
