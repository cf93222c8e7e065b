//! Summary functions made from sums over pairs.

use crate::geometry::{as_planar, from_planar, window};
use crate::smooth::{intensity, KERNELS, ZERO_CORRECTIONS};
use crate::value::{malformed, Value};
use stipple_core::geometry::Window;
use stipple_core::runtime::Control;
use stipple_core::summary::{
    Correction, Design, DirectionalK, Divisor, Inhomogeneous, KFunction, KOptions, PairCorrelation,
    PcfOptions, Region, Renormalisation, Scale, Selection,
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

pub fn selection(spec: &mut Value) -> Result<Selection> {
    let by_marks =
        |mut subsets: Value| subsets.count("least").map(|least| Selection::ByMarks { least });
    spec.optional("subsets").map_or(Ok(Selection::Everything), by_marks)
}

pub fn design<'w, const D: usize>(
    spec: &mut Value,
    within: &'w Window<D>,
    control: &Control,
) -> Result<Design<'w, D>> {
    let prepare = |source: Value| from_planar(intensity(source, as_planar(within)?, control)?);
    let inhomogeneous = match spec.optional("intensity") {
        None => None,
        Some(source) => Some(Inhomogeneous {
            intensity: prepare(source)?,
            centre_intensity: spec.optional("centre_intensity").map(prepare).transpose()?,
            renormalisation: spec.choice("renormalisation", &RENORMALISATIONS)?,
        }),
    };
    Ok(Design {
        corrections: spec.choices("corrections", &CORRECTIONS)?,
        weight_cap: spec.number("weight_cap")?,
        inhomogeneous,
        domain: spec.optional("domain").map(window).transpose()?,
        selection: selection(spec)?,
        squares_count: spec.optional("squares_count").is_some(),
        tolerance: spec.number("tolerance").ok(),
    })
}

pub fn k_function<'w, const D: usize>(
    spec: &mut Value,
    window: &'w Window<D>,
    breadth: f64,
    control: &Control,
) -> Result<KFunction<'w, D>> {
    let limits = spec.numbers("limits")?.into_iter();
    let options = KOptions {
        r: spec.numbers("r")?,
        limits: limits.map(|limit| (!limit.is_nan()).then_some(limit)).collect(),
        as_radius: spec.flag("as_radius")?,
        plain_by_weight: spec.flag("plain_by_weight")?,
        breadth,
    };
    KFunction::new(window, design(spec, window, control)?, options, control)
}

pub fn directional<'w, const D: usize>(
    mut spec: Value,
    window: &'w Window<D>,
    control: &Control,
) -> Result<DirectionalK<'w, D>> {
    let mut shape = spec.field("region")?;
    let region = match shape.word("kind")?.as_str() {
        "cone" => Region::Cone { axis: shape.array("axis")?, sine: shape.number("sine")? },
        "cylinder" => {
            Region::Cylinder { axis: shape.array("axis")?, radius: shape.number("radius")? }
        }
        "sector" if D == 2 => Region::Sector {
            begin: shape.array("begin")?,
            end: shape.array("end")?,
            is_reflex: shape.flag("is_reflex")?,
            has_zero: shape.flag("has_zero")?,
        },
        _ => return Err(malformed("region")),
    };
    let k = k_function(&mut spec, window, region.breadth(), control)?;
    Ok(DirectionalK { k, region, apex_share: shape.number("share")? })
}

pub fn pair_correlation<'w, const D: usize>(
    spec: &mut Value,
    window: &'w Window<D>,
    control: &Control,
) -> Result<PairCorrelation<'w, D>> {
    let options = PcfOptions {
        r: spec.numbers("r")?,
        kernel: spec.choice("kernel", &KERNELS)?,
        bandwidth: spec.number("bandwidth")?,
        bandwidth_decay: spec.number("bandwidth_decay")?,
        divisor: divisor(spec)?,
        zero_correction: spec.choice("zerocor", &ZERO_CORRECTIONS)?,
        shrinkage: spec.number("shrinkage")?,
        bins_per_half_width: spec.number("bins_per_half_width")?,
    };
    PairCorrelation::new(window, design(spec, window, control)?, options, control)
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
