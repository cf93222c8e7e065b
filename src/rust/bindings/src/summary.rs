//! Summary functions made from sums over pairs.

use crate::geometry::{as_planar, from_planar, in_dimension, points, window};
use crate::runtime::start;
use crate::smooth::{intensity, KERNELS, ZERO_CORRECTIONS};
use crate::statistic::{statistic, Prepared};
use crate::value::{malformed, Value};
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::geometry::Window;
use stipple_core::runtime::Control;
use stipple_core::summary::{
    Correction, Design, DirectionalK, Divisor, Estimate, Inhomogeneous, KFunction, KOptions,
    PairCorrelation, PcfOptions, Region, Renormalisation, Scale, Selection, TypeTable,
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
    let options = KOptions {
        r: spec.numbers("r")?,
        limits: spec
            .numbers("limits")?
            .into_iter()
            .map(|limit| (!limit.is_nan()).then_some(limit))
            .collect(),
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
) -> Prepared<'w, D> {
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
    Ok(Box::new(DirectionalK {
        k: k_function(&mut spec, window, region.breadth(), control)?,
        region,
        apex_share: shape.number("share")?,
    }))
}

pub fn by_type<'w>(
    kind: &str,
    mut spec: Value,
    window: &'w Window<2>,
    control: &Control,
) -> Prepared<'w, 2> {
    let (type_count, least) = (spec.count("type_count")?, spec.count("least")?);
    let targets = spec.numbers("targets")?.into_iter().map(|number| number as usize).collect();
    Ok(match kind {
        "K by type" => Box::new(TypeTable {
            summary: k_function(&mut spec, window, 0.0, control)?,
            type_count,
            targets,
            least,
        }),
        _ => Box::new(TypeTable {
            summary: pair_correlation(&mut spec, window, control)?,
            type_count,
            targets,
            least,
        }),
    })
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

fn estimate(Estimate { values, sample_sizes, limit }: Estimate) -> Value {
    Value::record([
        ("values", values.into()),
        ("sample_sizes", sample_sizes.into()),
        ("limit", limit.into()),
    ])
}

fn summarise<const D: usize>(mut request: Value, control: &Control) -> Result<Value> {
    let window = window::<D>(request.field("window")?)?;
    let points = window.localise(points(request.field("points")?)?, control)?;
    let marks = request.columns("marks", Some(points.len()))?;
    let statistic = statistic(request.field("statistic")?, &window, control)?;
    Ok(Value::sequence(statistic.evaluate(&points, &marks, control)?.into_iter().map(estimate)))
}

/// Evaluates a statistic for one pattern. Gives one estimate per edge correction.
#[extendr]
fn start_summary(request: Robj) -> Robj {
    start(&request, in_dimension!(summarise))
}

extendr_module! {
    mod summary;
    fn start_summary;
}
