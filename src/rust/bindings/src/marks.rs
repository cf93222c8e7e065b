//! Statistics of numeric marks.

use crate::smooth::KERNELS;
use crate::statistic::Prepared;
use crate::summary;
use crate::value::{malformed, Value};
use stipple_core::geometry::Window;
use stipple_core::runtime::Control;
use stipple_core::summary::{
    Bandwidth, MarkCorrelation, MarkFunction, MarkFunctions, MarkK, MarkSmoothing,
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
) -> Prepared<'w, 2> {
    let bandwidth = if spec.flag("by_rule")? { Bandwidth::RuleOfThumb } else { Bandwidth::Given }(
        spec.number("bandwidth")?,
    );
    let smoothing = MarkSmoothing {
        r: spec.numbers("r")?,
        kernel: spec.choice("kernel", &KERNELS)?,
        bandwidth,
    };
    let design = summary::design(&mut spec, window, control)?;
    Ok(Box::new(MarkCorrelation::new(window, design, functions(&mut spec)?, smoothing, control)?))
}

pub fn k_function<'w>(
    mut spec: Value,
    window: &'w Window<2>,
    control: &Control,
) -> Prepared<'w, 2> {
    let k = summary::k_function(&mut spec, window, 0.0, control)?;
    Ok(Box::new(MarkK { k, functions: functions(&mut spec)?, as_radius: spec.flag("return_l")? }))
}
