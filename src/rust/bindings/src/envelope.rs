//! Curves of many patterns, and their bands.

use crate::geometry::{points, window};
use crate::runtime::{describe, start, stream};
use crate::simulate::{draws, process};
use crate::summary::statistic;
use crate::value::Value;
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::envelope::{pointwise_band, Curve, Patterns};
use stipple_core::Result;

/// A list with each pattern's curve, or a description of the error that it met.
fn outcomes(curves: Vec<Curve>) -> Value {
    Value::sequence(
        curves.into_iter().map(|curve| curve.map_or_else(|error| describe(&error), Value::from)),
    )
}

/// Evaluates a statistic for draws of a `process`, or else for the given `patterns`.
#[extendr]
fn start_curves(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let window = window(request.field("window")?)?;
        let statistic = statistic(request.field("statistic")?, &window, control)?;
        let curves = if let Some(spec) = request.optional("process") {
            let (process, draws) = (process(spec, &window)?, draws(&mut request)?);
            Patterns::Simulated { process: &*process, stream: stream(&mut request)?, draws: &draws }
                .curves(&*statistic, control)
        } else {
            let patterns: Vec<_> =
                request.items("patterns")?.into_iter().map(points).collect::<Result<_>>()?;
            Patterns::Given { window: &window, patterns: &patterns }.curves(&*statistic, control)
        };
        curves.map(outcomes)
    })
}

/// Gives the `low` and `high` order statistics in each row of a matrix.
#[extendr]
fn start_pointwise_band(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (rows, rank) = (request.number("rows")? as usize, request.number("rank")? as usize);
        let bands = pointwise_band(&request.numbers("values")?, rows, rank, control)?;
        let (low, high): (Vec<f64>, Vec<f64>) =
            bands.iter().map(|band| (band.low, band.high)).unzip();
        Ok(Value::record([("low", low.into()), ("high", high.into())]))
    })
}

extendr_module! {
    mod envelope;
    fn start_curves;
    fn start_pointwise_band;
}
