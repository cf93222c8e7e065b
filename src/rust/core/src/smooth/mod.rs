//! Kernel smoothing, and intensities at the points of a pattern.

mod bandwidth;
mod edge_mass;
mod gaussian;
mod half_line;
mod intensity;
mod kernel;
mod lattice;
mod near_sums;
mod nodes;
mod outline;
mod pixels;
mod planar;

pub use bandwidth::diggle_criterion;
pub use edge_mass::EdgeMass;
pub use gaussian::{EdgeCorrection, GaussianIntensity, GaussianOptions};
pub use half_line::{HalfLineSmoother, ZeroCorrection};
pub use intensity::{ImageIntensity, Intensity, Reciprocals};
pub use kernel::Kernel;
pub use nodes::NodeSmoother;
pub use pixels::{LeastIntensity, PixelKernel, PixelSmoother, Samples};
pub use planar::{PlanarKernel, Profile};
