//! Second-order fits: minimum contrast and composite likelihoods, and the models' summary functions.

mod criteria;
mod exposure;
mod j_function;
mod pair_model;
mod search;
mod shells;
mod variance;

pub use criteria::{Composite, CompositeKind, Contrast, Criterion, Summary};
pub use exposure::{exposures, Origins};
pub use j_function::cluster_j;
pub use pair_model::{Family, PairCurves, PairModel};
pub use search::{best_model, Search};
pub use shells::{pair_shells, shell_middles, Shell};
pub use variance::excess_covariance;
