//! Estimators of Gibbs models that need only the conditional intensity.

mod conditional;
mod edge_weights;
mod outline;

pub use conditional::{Conditional, Places};
pub use edge_weights::EdgeCorrection;
