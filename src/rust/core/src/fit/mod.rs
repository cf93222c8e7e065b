//! Fitting models to a pattern.

mod basis;
pub mod bayes;
mod conditional;
mod criteria;
mod determinantal;
mod edge_weights;
mod exposure;
mod j_function;
mod line_search;
mod newton;
mod outline;
mod pair_model;
mod quadrature;
mod search;
mod shells;
mod simplex;
mod variance;

pub use conditional::{Conditional, Places};
pub use criteria::{Composite, CompositeKind, Contrast, Criterion, Summary};
pub use determinantal::{
    Edges, KernelCriterion, KernelSearch, Likelihood, Repulsion, Surroundings,
};
pub use edge_weights::EdgeCorrection;
pub use exposure::{exposures, Origins};
pub use j_function::cluster_j;
pub use line_search::Precision;
pub use newton::{fit_poisson, PoissonFit, PoissonProblem};
pub use pair_model::{Family, PairCurves, PairModel};
pub use quadrature::{grid_quadrature, Quadrature, Tiling};
pub use search::{best_model, Search};
pub use shells::{pair_shells, shell_middles, Shell};
pub use simplex::Optimum;
pub use variance::excess_covariance;
