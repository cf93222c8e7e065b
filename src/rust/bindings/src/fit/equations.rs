//! The estimating equations of Gibbs models, and their variance.

use super::transfer::{asking, entries, matrix, numbers, predictor, vector};
use crate::geometry::indices;
use crate::interaction::{interaction, kinds};
use crate::runtime::start;
use crate::value::Value;
use extendr_api::prelude::{extendr, extendr_module, Robj};
use std::ops::Range;
use stipple_core::fit::innovations::{Dummies, Innovations, Method, Moments, PairEnd, Rows};
use stipple_core::fit::takacs_fiksel::{self, Failure, FixedTests};
use stipple_core::fit::variational::{self, pair_sums, Scheme, Slopes, SmoothPart};
use stipple_core::Result;

fn interaction_columns(request: &mut Value) -> Result<Range<usize>> {
    let columns = indices(request.numbers("columns")?);
    Ok(columns.first().map_or(0..0, |&first| first..first + columns.len()))
}

fn rows(mut spec: Value) -> Result<Rows> {
    let intensity = vector(&mut spec, "lambda")?;
    let design = matrix(&mut spec, "matrix", intensity.len())?;
    Ok(Rows { tests: matrix(&mut spec, "tests", intensity.len()).ok(), design, intensity })
}

/// The innovations of a request, and its `rows`.
fn innovations(request: &mut Value) -> Result<(Innovations, Rows)> {
    let rows = rows(request.field("rows")?)?;
    let method = match request.number("rate") {
        Ok(rate) => Method::Logistic { rate },
        Err(_) if request.flag("has_indicators")? => Method::Indicators,
        Err(_) => Method::Pseudolikelihood,
    };
    let basis = matrix(request, "basis", rows.design.ncols())?;
    Ok((Innovations { method, basis, columns: interaction_columns(request)? }, rows))
}

fn dummies(mut spec: Value) -> Result<Dummies> {
    let pair = |mut pair: Value| Ok([rows(pair.field("one")?)?, rows(pair.field("other")?)?]);
    Ok(match spec.items("draws") {
        Ok(draws) => Dummies::Stratified(draws.into_iter().map(pair).collect::<Result<_>>()?),
        Err(_) if spec.flag("is_binomial")? => Dummies::Binomial,
        Err(_) => Dummies::Poisson,
    })
}

/// Gives the `sensitivity`, and the `variance` without its sum over pairs but with that of any `dummies`.
#[extendr]
fn start_innovation_moments(request: Robj) -> Robj {
    start(&request, |mut request, _| {
        let (innovations, rows) = innovations(&mut request)?;
        let mut moments = innovations.moments(&rows, &vector(&mut request, "masses")?);
        if let Method::Logistic { rate } = innovations.method {
            moments.variance +=
                innovations.dummy_variance(&rows, rate, &dummies(request.field("dummies")?)?);
        }
        Ok(Value::record([
            ("sensitivity", numbers(moments.sensitivity.as_slice())),
            ("variance", numbers(moments.variance.as_slice())),
        ]))
    })
}

fn pair_end(mut spec: Value) -> Result<PairEnd> {
    let rows = indices(spec.numbers("rows")?);
    Ok(PairEnd {
        shares: matrix(&mut spec, "shares", rows.len())?,
        log_factors: vector(&mut spec, "log_factors")?,
        tests: matrix(&mut spec, "tests", rows.len()).ok(),
        rows,
    })
}

/// Gives what the pairs `from` some data `to` others add to that variance.
#[extendr]
fn start_pair_variance(request: Robj) -> Robj {
    start(&request, |mut request, _| {
        let (innovations, data) = innovations(&mut request)?;
        let ends = [pair_end(request.field("from")?)?, pair_end(request.field("to")?)?];
        let in_core = indices(request.numbers("in_core")?);
        Ok(numbers(innovations.pair_variance(&data, ends, &in_core).as_slice()))
    })
}

/// Gives what the hard cores of the data add to it, from `nodes` in the cores of some `centres`.
#[extendr]
fn start_core_variance(request: Robj) -> Robj {
    start(&request, |mut request, _| {
        let (innovations, data) = innovations(&mut request)?;
        let (centres, nodes) =
            (indices(request.numbers("centres")?), rows(request.field("nodes")?)?);
        let masses = vector(&mut request, "masses")?;
        Ok(numbers(innovations.core_variance(&data, &centres, &nodes, &masses).as_slice()))
    })
}

/// Gives the variance of the coefficients, or `NULL` if the `equations` are singular.
#[extendr]
fn start_sandwich(request: Robj) -> Robj {
    start(&request, |mut request, _| {
        let equations = request.count("equations")?;
        let sensitivity = matrix(&mut request, "sensitivity", equations)?;
        let variance = matrix(&mut request, "variance", equations)?;
        Ok(entries(Moments { sensitivity, variance }.sandwich()))
    })
}

fn fixed_tests(mut spec: Value) -> Result<FixedTests> {
    let weights = vector(&mut spec, "weights")?;
    let tests = matrix(&mut spec, "tests", weights.len())?;
    Ok(FixedTests { tests, predictor: predictor(&mut spec)?, weights, data: spec.count("data")? })
}

/// Gives the `step` that solves the equations, or their `failure`. Unless the tests are `fixed`, it asks for the
/// innovations at each step.
#[extendr]
fn start_takacs_fiksel(request: Robj) -> Robj {
    start(&request, |request, control| {
        asking(request, |mut request, ask| {
            let fixed = request.optional("fixed").map(fixed_tests).transpose()?;
            let innovations = |at: &[f64]| match &fixed {
                Some(fixed) => control.check().map(|()| fixed.innovations(at)),
                None => ask(at).map(Into::into),
            };
            let (unknowns, steps) = (request.count("unknowns")?, request.count("steps")?);
            Ok(Value::record([
                match takacs_fiksel::Equations(&innovations).root(unknowns, steps, control)? {
                    Ok(step) => ("step", numbers(step.as_slice())),
                    Err(Failure::Undetermined) => ("failure", "undetermined".into()),
                    Err(Failure::NoSolution) => ("failure", "no solution".into()),
                },
            ]))
        })
    })
}

fn smooth_part(mut spec: Value) -> Result<SmoothPart> {
    Ok(SmoothPart {
        interaction: interaction(&mut spec)?,
        coefficients: spec.numbers("coefficients")?,
        start: spec.number("start")?,
        end: spec.number("end")?,
        power: spec.number("power")? as i32,
    })
}

/// Gives the sums that the variational estimator needs at each point, over the pairs `from` some `to` others.
#[extendr]
fn start_variational_sums(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let parts = request
            .items("potentials")?
            .into_iter()
            .map(smooth_part)
            .collect::<Result<Vec<_>>>()?;
        let ends = [indices(request.numbers("from")?), indices(request.numbers("to")?)];
        let steps = matrix(&mut request, "steps", ends[0].len())?;
        Ok(numbers(pair_sums(&parts, &kinds(&mut request), &ends, &steps, control)?.as_slice()))
    })
}

/// Gives the variational `coefficients` and any `variance_root`, or `NULL` if there are too few pairs.
#[extendr]
fn start_variational_fit(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let slopes = |mut axis: Value| {
            Ok(Slopes { edge_taper: vector(&mut axis, "taper")?, trend: predictor(&mut axis)? })
        };
        let axes = request.items("slopes")?.into_iter().map(slopes).collect::<Result<_>>()?;
        let taper = vector(&mut request, "taper")?;
        let sums = matrix(&mut request, "sums", taper.len())?;
        let equations =
            variational::Equations::new(&sums, &taper, axes, interaction_columns(&mut request)?);
        let scheme = Scheme {
            predictor: predictor(&mut request)?,
            weights: vector(&mut request, "weights")?,
            blocks: indices(request.numbers("blocks")?),
        };
        let Some(coefficients) =
            equations.solve(vector(&mut request, "start")?, &scheme, control)?
        else {
            return Ok(Value::Null);
        };
        let basis = matrix(&mut request, "basis", coefficients.len())?;
        Ok(Value::record([
            ("coefficients", numbers(coefficients.as_slice())),
            ("variance_root", entries(equations.variance_root(&coefficients, &scheme, &basis))),
        ]))
    })
}

extendr_module! {
    mod equations;
    fn start_innovation_moments;
    fn start_pair_variance;
    fn start_core_variance;
    fn start_sandwich;
    fn start_takacs_fiksel;
    fn start_variational_sums;
    fn start_variational_fit;
}
