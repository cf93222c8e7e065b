//! Summary functions.

use crate::geometry::{points, window};
use crate::runtime::start;
use crate::smooth::{intensity, KERNELS, ZERO_CORRECTIONS};
use crate::value::Value;
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::geometry::Window;
use stipple_core::runtime::Control;
use stipple_core::summary::{
    Correction, Design, Divisor, Estimate, Inhomogeneous, KFunction, KOptions, PairCorrelation,
    PcfOptions, Renormalisation, Scale, Statistic,
};
use stipple_core::Result;

const CORRECTIONS: [(&str, Correction); 6] = [
    ("none", Correction::None),
    ("periodic", Correction::Periodic),
    ("border", Correction::Border),
    ("bord.modif", Correction::ModifiedBorder),
    ("translate", Correction::Translation),
    ("isotropic", Correction::Isotropic),
];

const RENORMALISATIONS: [(&str, Renormalisation); 4] = [
    ("none", Renormalisation::Power(0)),
    ("linear", Renormalisation::Power(1)),
    ("square", Renormalisation::Power(2)),
    ("distinct", Renormalisation::DistinctPairs),
];

type Builder =
    for<'w> fn(Value, &'w Window<2>, Design<'w, 2>, &Control) -> Result<Box<dyn Statistic<2> + 'w>>;

/// Prepares the statistic that `spec` describes.
pub fn statistic<'w>(
    mut spec: Value,
    window: &'w Window<2>,
    control: &Control,
) -> Result<Box<dyn Statistic<2> + 'w>> {
    let build = spec.choice::<Builder>("kind", &[("K", k_function), ("pcf", pair_correlation)])?;
    let design = design(&mut spec, window, control)?;
    build(spec, window, design, control)
}

fn design<'w>(spec: &mut Value, within: &'w Window<2>, control: &Control) -> Result<Design<'w, 2>> {
    let inhomogeneous = match spec.optional("intensity") {
        None => None,
        Some(source) => Some(Inhomogeneous {
            intensity: intensity(source, within, control)?,
            renormalisation: spec.choice("renormalisation", &RENORMALISATIONS)?,
        }),
    };
    Ok(Design {
        corrections: spec.choices("corrections", &CORRECTIONS)?,
        weight_cap: spec.number("weight_cap")?,
        inhomogeneous,
        domain: spec.optional("domain").map(window).transpose()?,
    })
}

fn k_function<'w>(
    mut spec: Value,
    window: &'w Window<2>,
    design: Design<'w, 2>,
    control: &Control,
) -> Result<Box<dyn Statistic<2> + 'w>> {
    let options = KOptions {
        r: spec.numbers("r")?,
        limits: spec
            .numbers("limits")?
            .into_iter()
            .map(|limit| (!limit.is_nan()).then_some(limit))
            .collect(),
        as_radius: spec.flag("as_radius")?,
        plain_by_weight: spec.flag("plain_by_weight")?,
    };
    Ok(Box::new(KFunction::new(window, design, options, control)?))
}

fn pair_correlation<'w>(
    mut spec: Value,
    window: &'w Window<2>,
    design: Design<'w, 2>,
    control: &Control,
) -> Result<Box<dyn Statistic<2> + 'w>> {
    let options = PcfOptions {
        r: spec.numbers("r")?,
        kernel: spec.choice("kernel", &KERNELS)?,
        bandwidth: spec.number("bandwidth")?,
        bandwidth_decay: spec.number("bandwidth_decay")?,
        divisor: divisor(&mut spec)?,
        zero_correction: spec.choice("zerocor", &ZERO_CORRECTIONS)?,
        shrinkage: spec.number("shrinkage")?,
        bins_per_half_width: spec.number("bins_per_half_width")?,
    };
    Ok(Box::new(PairCorrelation::new(window, design, options, control)?))
}

fn divisor(spec: &mut Value) -> Result<Divisor> {
    Ok(match spec.optional("scale") {
        Some(mut scale) => Divisor::Transformed {
            scale: Scale::new(&scale.numbers("radii")?, scale.numbers("values")?),
            reference: scale.numbers("reference")?,
            convert_bandwidth: scale.flag("convert_bandwidth")?,
        },
        None if spec.flag("per_distance")? => Divisor::Distance,
        None => Divisor::Radius,
    })
}

fn estimate(Estimate { values, sample_sizes, limit }: Estimate) -> Value {
    Value::record([
        ("values", values.into()),
        ("sample_sizes", sample_sizes.into()),
        ("limit", limit.into()),
    ])
}

/// Evaluates a statistic for one pattern. Gives one estimate per edge correction.
#[extendr]
fn start_summary(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let window = window(request.field("window")?)?;
        let points = window.localise(points(request.field("points")?)?, control)?;
        let statistic = statistic(request.field("statistic")?, &window, control)?;
        Ok(Value::sequence(statistic.evaluate(&points, control)?.into_iter().map(estimate)))
    })
}

extendr_module! {
    mod summary;
    fn start_summary;
}
