//! Statistics of types and of numeric marks.

use crate::pairs::{design, k_function};
use crate::smooth::KERNELS;
use crate::value::{malformed, Value};
use stipple_core::geometry::Window;
use stipple_core::runtime::Control;
use stipple_core::summary::{
    Bandwidth, MarkCorrelation, MarkFunction, MarkFunctions, MarkK, MarkSmoothing, TypeTable,
};
use stipple_core::Result;

fn function(mut spec: Value) -> Result<MarkFunction> {
    Ok(match spec.word("kind")?.as_str() {
        "product" => MarkFunction::Product,
        "equality" => MarkFunction::Equality,
        "gap" => MarkFunction::HalfSquaredGap,
        "table" => MarkFunction::Table {
            values: spec.numbers("values")?,
            width: spec.count("width")?,
            first: spec.count("first")?,
        },
        _ => return Err(malformed("kind")),
    })
}

fn functions(spec: &mut Value) -> Result<MarkFunctions> {
    let by_column = spec.items("functions")?.into_iter().map(function).collect::<Result<_>>()?;
    Ok(MarkFunctions { by_column, normalise: spec.flag("normalise")? })
}

pub fn correlation<'w>(
    mut spec: Value,
    window: &'w Window<2>,
    control: &Control,
) -> Result<MarkCorrelation<'w>> {
    let kind = if spec.flag("by_rule")? { Bandwidth::RuleOfThumb } else { Bandwidth::Given };
    let (r, bandwidth) = (spec.numbers("r")?, kind(spec.number("bandwidth")?));
    let smoothing = MarkSmoothing { r, kernel: spec.choice("kernel", &KERNELS)?, bandwidth };
    let design = design(&mut spec, window, control)?;
    MarkCorrelation::new(window, design, functions(&mut spec)?, smoothing, control)
}

pub fn weighted_k<'w>(
    mut spec: Value,
    window: &'w Window<2>,
    control: &Control,
) -> Result<MarkK<'w>> {
    let k = k_function(&mut spec, window, 0.0, control)?;
    Ok(MarkK { k, functions: functions(&mut spec)?, as_radius: spec.flag("return_l")? })
}

pub fn by_type<S, const M: usize>(summary: S, mut spec: Value) -> Result<TypeTable<S, M>> {
    let (type_count, least) = (spec.count("type_count")?, spec.count("least")?);
    let targets = spec.numbers("targets")?.into_iter().map(|number| number as usize).collect();
    Ok(TypeTable { summary, type_count, targets, least })
}
