//! Kernels and intensities.

use crate::geometry::{image, mask, points, window};
use crate::runtime::start;
use crate::value::Value;
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::geometry::Window;
use stipple_core::runtime::Control;
use stipple_core::smooth::{
    diggle_criterion, EdgeCorrection, EdgeMass, GaussianIntensity, GaussianOptions, ImageIntensity,
    Intensity, Kernel, PixelKernel, PixelSmoother, PlanarKernel, Profile, Reciprocals, Samples,
    ZeroCorrection,
};
use stipple_core::summary::second_moment_measure;
use stipple_core::{Points, Result};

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

const PROFILES: [(&str, Profile); 4] = [
    ("gaussian", Profile::Gaussian),
    ("disc", Profile::Polynomial(0)),
    ("epanechnikov", Profile::Polynomial(1)),
    ("quartic", Profile::Polynomial(2)),
];

fn covariance(spec: &mut Value) -> Result<[[f64; 2]; 2]> {
    spec.array("covariance").map(|[xx, xy, yx, yy]| [[xx, xy], [yx, yy]])
}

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

    let options = GaussianOptions {
        covariance: covariance(&mut kernel)?,
        edge: kernel.choice("edge", &EDGE_CORRECTIONS)?,
        leave_one_out: kernel.flag("leave_one_out")?,
    };
    Ok(Box::new(GaussianIntensity::new(window, options, control)?))
}

fn planar_kernel(request: &mut Value) -> Result<PlanarKernel> {
    let mut spec = request.field("kernel")?;
    Ok(PlanarKernel::new(spec.choice("name", &PROFILES)?, covariance(&mut spec)?))
}

/// Reads the `grid`, and the `samples` of a kernel or else a named one.
pub fn pixel_smoother(request: &mut Value, window: &Window<2>) -> Result<PixelSmoother> {
    let kernel = match request.optional("samples") {
        None => PixelKernel::Named(planar_kernel(request)?, request.flag("squared")?),
        Some(mut samples) => PixelKernel::Sampled(Samples {
            size: samples.array("size")?.map(|len| len as usize),
            values: samples.numbers("values")?,
            is_narrow: samples.flag("is_narrow")?,
        }),
    };
    Ok(PixelSmoother::new(&window.localise_image(mask(request.field("grid")?)?), kernel))
}

fn pattern(request: &mut Value, control: &Control) -> Result<(Window<2>, Points<2>)> {
    let window = window(request.field("window")?)?;
    let points = window.localise(points(request.field("points")?)?, control)?;
    Ok((window, points))
}

/// Gives the kernel sums of each column of `weights`, at the points or on a grid.
#[extendr]
fn start_kernel_sums(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (window, points) = pattern(&mut request, control)?;
        let weights = request.columns("weights", Some(points.len()))?;
        let sums = if request.flag("at_points")? {
            let kernel = planar_kernel(&mut request)?;
            let kernel = if request.flag("squared")? { kernel.squared() } else { kernel };
            kernel.sums_at_points(&points, weights, request.flag("leave_one_out")?, control)?
        } else {
            let exact_tails = request.flag("exact_tails")?;
            pixel_smoother(&mut request, &window)?.sums(&points, weights, exact_tails, control)?
        };
        Ok(Value::sequence(sums.into_iter().map(Value::from)))
    })
}

/// Gives a kernel's mass inside the window, at the points or on a grid. Only a named one can do without a grid.
#[extendr]
fn start_edge_masses(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (window, points) = pattern(&mut request, control)?;
        let masses = if request.flag("has_grid")? {
            let centres = request.flag("at_points")?.then_some(&points);
            pixel_smoother(&mut request, &window)?.masses(&window, centres, control)
        } else {
            let kernel = planar_kernel(&mut request)?;
            EdgeMass::new(&window, &kernel, control)?.at_points(&points, control)
        };
        masses.map(Value::from)
    })
}

/// Gives the smoothed density of the steps between points, on a grid twice as wide and as tall.
#[extendr]
fn start_second_moment(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (window, points) = pattern(&mut request, control)?;
        let (inside, kernel) =
            (window.localise_image(mask(request.field("grid")?)?), planar_kernel(&mut request)?);
        let weight_cap = request.flag("edge")?.then_some(request.number("weight_cap")?);
        second_moment_measure(&points, &inside, &kernel, weight_cap, control).map(Value::from)
    })
}

/// Gives the `errors` and `overlaps` of Berman and Diggle's criterion.
#[extendr]
fn start_diggle_criterion(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (r, k, count) = (request.numbers("r")?, request.numbers("K")?, request.count("count")?);
        let found = diggle_criterion(&r, &k, count, request.number("intensity")?, control)?;
        let (errors, overlaps): (Vec<f64>, Vec<f64>) = found.into_iter().unzip();
        Ok(Value::record([("errors", errors.into()), ("overlaps", overlaps.into())]))
    })
}

extendr_module! {
    mod smooth;
    fn start_diggle_criterion;
    fn start_kernel_sums;
    fn start_edge_masses;
    fn start_second_moment;
}
