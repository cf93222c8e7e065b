//! Summary functions of the distance to the nearest point.

mod distances;
mod thinned;

pub use distances::{Censoring, DistanceOptions, JFunction, NearestDistances};
pub use thinned::{Floor, ThinnedDistances};
