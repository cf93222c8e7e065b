//! Full likelihoods, whose normalising constants must be approximated.

mod determinantal;
mod monte_carlo;
mod sparse_gas;

pub use determinantal::{
    Edges, KernelCriterion, KernelSearch, Likelihood, Repulsion, Surroundings,
};
pub use monte_carlo::{path_integral, MonteCarloLikelihood};
pub use sparse_gas::SparseGas;
