//! The kernels of determinantal processes, and their sampler.

use crate::geometry::optional_surface;
use crate::runtime::start;
use crate::value::Value;
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::field::{KernelFamily, SpectralKernel};
use stipple_core::fit::Repulsion;
use stipple_core::geometry::Window;
use stipple_core::process::{Determinantal, Frequencies};
use stipple_core::Result;

pub const FAMILIES: [(&str, KernelFamily); 5] = [
    ("dppGauss", KernelFamily::Gauss),
    ("dppMatern", KernelFamily::Matern),
    ("dppCauchy", KernelFamily::Cauchy),
    ("dppBessel", KernelFamily::Bessel),
    ("dppPowerExp", KernelFamily::PowerExponential),
];

/// A kernel, and its unit of length.
fn kernel(mut spec: Value, dimension: usize) -> Result<(SpectralKernel, f64)> {
    let kernel =
        SpectralKernel::new(spec.choice("family", &FAMILIES)?, spec.number("shape")?, dimension);
    Ok((kernel, spec.number("alpha")? * kernel.unit()))
}

pub fn repulsion(spec: Value) -> Result<(Repulsion, f64)> {
    kernel(spec, 2).map(|(kernel, unit)| (Repulsion::new(&kernel), unit))
}

pub fn determinantal<const D: usize>(
    mut spec: Value,
    window: &Window<D>,
) -> Result<Determinantal<'_, D>> {
    let ((kernel, unit), sides) = (kernel(spec.field("kernel")?, D)?, spec.array("sides")?);
    let frequencies = Frequencies {
        kernel,
        peak: spec.number("peak")?,
        sides: sides.map(|side| side / unit),
        limits: spec.array("limits")?.map(|limit| limit as i64),
    };
    Ok(Determinantal {
        window,
        sides,
        frequencies,
        retention: optional_surface(&mut spec, "retention", window)?,
    })
}

/// Gives a kernel's `unit` of length, in which its spectrum is one at the origin.
#[extendr]
fn start_kernel_unit(request: Robj) -> Robj {
    start(&request, |mut request, _| {
        Ok(kernel(request.field("kernel")?, request.count("dimension")?)?.1.into())
    })
}

/// Gives the `frequency` within which a spectrum has a `share` of its mass, if that is not above the `highest`,
/// and the `share` that it has. Also gives the `range` at which the planar kernel falls to a `level`.
#[extendr]
fn start_kernel_extent(request: Robj) -> Robj {
    start(&request, |mut request, _| {
        let (own, unit) = kernel(request.field("kernel")?, request.count("dimension")?)?;
        let [frequency, share] =
            own.bandwidth(request.number("share")?, request.number("highest")? * unit);
        let planar = own.in_plane();
        let range = planar.planar_correlation().range(request.number("level")?) * planar.unit()
            / own.unit();
        Ok(Value::record([
            ("frequency", (frequency / unit).into()),
            ("share", share.into()),
            ("range", (range * unit).into()),
        ]))
    })
}

extendr_module! {
    mod determinantal;
    fn start_kernel_unit;
    fn start_kernel_extent;
}
