//! Summary functions made from edge-corrected sums over pairs of points.

mod border;
mod boundary_zone;
mod counter;
mod directions;
mod estimator;
mod interior;
mod k;
mod passes;
mod pcf;
mod rule;
mod scale;
mod second_moment;
mod summary;
mod sums;
mod tally;
mod tolerance;

pub use directions::{DirectionalK, Region};
pub use estimator::{Design, Inhomogeneous, Renormalisation};
pub use k::{KFunction, KOptions};
pub use pcf::{Divisor, PairCorrelation, PcfOptions};
pub use scale::Scale;
pub use second_moment::second_moment_measure;
pub(super) use {
    counter::PairCounter, estimator::Estimator, passes::PairPasses, rule::PairRule,
    summary::PairSummary, sums::PairSums,
};
