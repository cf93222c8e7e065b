//! Windows, and what estimators and simulators need to know about them.

mod arcs;
mod balls;
mod circles;
mod clearance;
mod coverage;
mod cuboid;
mod image;
mod mask;
mod overlap;
mod patches;
mod polygon;
mod segment;
mod spheres;
mod surface;
mod trapezoids;
mod window;

pub use balls::{disc_overlap, to_ball_radii, unit_ball_volume, unit_disc_overlap};
pub use circles::Circles;
pub use coverage::{coverage, coverage_within};
pub use cuboid::Cuboid;
pub use image::{Image, PixelSampler};
pub use mask::Mask;
pub use overlap::Overlap;
pub use patches::Patches;
pub use polygon::Polygon;
pub use segment::{LinearMap, Segment};
pub use surface::{PatchSampler, Surface};
pub use window::{Shape, Window};

/// A point of a planar shape, held in code that is generic in the dimension.
#[inline(always)]
pub(crate) fn planar(point: &[f64]) -> [f64; 2] {
    [point[0], point[1]]
}
