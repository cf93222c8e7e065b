//! Full likelihoods, whose normalising constants must be approximated.

mod determinantal;

pub use determinantal::{
    Edges, KernelCriterion, KernelSearch, Likelihood, Repulsion, Surroundings,
};
