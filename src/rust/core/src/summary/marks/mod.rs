//! Summary functions of the types or the numeric marks of pairs of points.

mod correlation;
mod functions;
mod k;
mod types;

pub use correlation::{Bandwidth, MarkCorrelation, MarkSmoothing};
pub use functions::{MarkFunction, MarkFunctions};
pub use k::MarkK;
pub use types::TypeTable;
