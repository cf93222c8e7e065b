//! Estimators of Gibbs models that need only the conditional intensity, and approximations of their moments.

mod conditional;
mod edge_weights;
pub mod innovations;
mod outline;
pub mod saddlepoint;
pub mod takacs_fiksel;
pub mod variational;

pub use conditional::{Conditional, Places};
pub use edge_weights::EdgeCorrection;
