//! Curves of many patterns, and their bands.

use crate::errors::describe;
use crate::geometry::{in_dimension, points, window};
use crate::process::process;
use crate::runtime::{start, stream};
use crate::simulate::draws;
use crate::statistic::statistic;
use crate::value::Value;
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::envelope::{pointwise_band, rank_measures, Curve, Patterns, RankMeasure, Tail};
use stipple_core::runtime::Control;
use stipple_core::Result;

/// A list with each pattern's curve, or a description of the error that it met.
fn outcomes(curves: Vec<Curve>) -> Value {
    Value::sequence(
        curves.into_iter().map(|curve| curve.map_or_else(|error| describe(&error), Value::from)),
    )
}

fn curves<const D: usize>(mut request: Value, control: &Control) -> Result<Value> {
    let window = window::<D>(request.field("window")?)?;
    let statistic = statistic(request.field("statistic")?, &window, control)?;
    let curves = if let Some(spec) = request.optional("process") {
        let (process, stream, draws) =
            (process(spec, &window, control)?, stream(&mut request)?, draws(&mut request)?);
        let (marks, resample) = (request.columns("marks", None)?, request.flag("resample")?);
        Patterns::Simulated { process: &*process, stream, draws: &draws, marks: &marks, resample }
            .curves(&*statistic, control)
    } else {
        let marked = |mut pattern: Value| {
            let points = points(pattern.field("points")?)?;
            pattern.columns("marks", Some(points.len())).map(|marks| (points, marks))
        };
        let patterns: Vec<_> =
            request.items("patterns")?.into_iter().map(marked).collect::<Result<_>>()?;
        Patterns::Given { window: &window, patterns: &patterns }.curves(&*statistic, control)
    };
    curves.map(outcomes)
}

/// Evaluates a statistic for draws of a `process`, or else for the given `patterns`.
#[extendr]
fn start_curves(request: Robj) -> Robj {
    start(&request, in_dimension!(curves))
}

/// Says how extreme each column of a matrix is.
#[extendr]
fn start_rank_measures(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let measures = [
            ("rank", RankMeasure::Extreme),
            ("erl", RankMeasure::ExtremeLength),
            ("area", RankMeasure::Area),
        ];
        let tails = [("two.sided", Tail::Both), ("less", Tail::Lower), ("greater", Tail::Upper)];
        let (measure, tail) =
            (request.choice("type", &measures)?, request.choice("alternative", &tails)?);
        rank_measures(&request.numbers("values")?, request.count("rows")?, measure, tail, control)
            .map(Value::from)
    })
}

/// Gives the `low` and `high` order statistics in each row of a matrix.
#[extendr]
fn start_pointwise_band(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (rows, rank) = (request.count("rows")?, request.count("rank")?);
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
    fn start_rank_measures;
}
