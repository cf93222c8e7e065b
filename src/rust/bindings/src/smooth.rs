//! Kernels and intensities.

use crate::geometry::image;
use crate::value::Value;
use stipple_core::geometry::Window;
use stipple_core::runtime::Control;
use stipple_core::smooth::{
    EdgeCorrection, GaussianIntensity, GaussianOptions, ImageIntensity, Intensity, Kernel,
    Reciprocals, ZeroCorrection,
};
use stipple_core::Result;

pub const KERNELS: [(&str, Kernel); 7] = [
    ("gaussian", Kernel::Gaussian),
    ("rectangular", Kernel::Rectangular),
    ("triangular", Kernel::Triangular),
    ("epanechnikov", Kernel::Epanechnikov),
    ("biweight", Kernel::Biweight),
    ("cosine", Kernel::Cosine),
    ("optcosine", Kernel::OptimalCosine),
];

pub const ZERO_CORRECTIONS: [(&str, ZeroCorrection); 6] = [
    ("none", ZeroCorrection::None),
    ("weighted", ZeroCorrection::Weighted),
    ("convolution", ZeroCorrection::Convolution),
    ("reflection", ZeroCorrection::Reflection),
    ("bdrykern", ZeroCorrection::BoundaryKernel),
    ("JonesFoster", ZeroCorrection::JonesFoster),
];

const EDGE_CORRECTIONS: [(&str, EdgeCorrection); 3] = [
    ("none", EdgeCorrection::None),
    ("uniform", EdgeCorrection::Uniform),
    ("diggle", EdgeCorrection::Diggle),
];

pub fn intensity(
    mut spec: Value,
    window: &Window<2>,
    control: &Control,
) -> Result<Box<dyn Intensity<2>>> {
    if let Some(pixels) = spec.optional("image") {
        return Ok(Box::new(ImageIntensity::new(window, image(pixels)?)));
    }
    let Some(mut kernel) = spec.optional("kernel") else {
        return Ok(Box::new(Reciprocals(spec.numbers("reciprocals")?)));
    };
    let [xx, xy, yx, yy] = kernel.array("covariance")?;
    let options = GaussianOptions {
        covariance: [[xx, xy], [yx, yy]],
        edge: kernel.choice("edge", &EDGE_CORRECTIONS)?,
        leave_one_out: kernel.flag("leave_one_out")?,
    };
    Ok(Box::new(GaussianIntensity::new(window, options, control)?))
}
