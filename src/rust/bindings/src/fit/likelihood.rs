//! The likelihoods of Gibbs models, and the approximations of their moments.

use super::transfer::{asking, bounds, entries, matrix, numbers, predictor, vector};
use crate::interaction::interaction;
use crate::runtime::start;
use crate::value::Value;
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::fit::saddlepoint::{intensities, Annuli};
use stipple_core::fit::{path_integral, MonteCarloLikelihood, Predictor, SparseGas};
use stipple_core::Result;

fn monte_carlo(request: &mut Value) -> Result<MonteCarloLikelihood> {
    let columns = request.count("unknowns")?;
    let mut sample = |name| {
        let states = request.length_at(&[name]) / columns;
        matrix(request, name, states)
    };
    Ok(MonteCarloLikelihood {
        whole: sample("whole")?,
        given: sample("given")?,
        chains: request.count("chains")?,
    })
}

/// Gives the `step` up a Monte Carlo likelihood, and the `relative_ess` there. It asks whether a process exists.
#[extendr]
fn start_importance_step(request: Robj) -> Robj {
    start(&request, |request, control| {
        asking(request, |mut request, ask| {
            let exists = |step: &[f64]| Ok(ask(step)? == [1.0]);
            let found =
                monte_carlo(&mut request)?.maximum(&bounds(&mut request)?, &exists, control)?;
            Ok(Value::record([
                ("step", numbers(found.step.as_slice())),
                ("relative_ess", found.relative_effective_size().into()),
            ]))
        })
    })
}

/// At that `step`, gives any `variance_root`, the Monte Carlo `score_variance`, and the worst `rhat`.
#[extendr]
fn start_importance_errors(request: Robj) -> Robj {
    start(&request, |mut request, _| {
        let likelihood = monte_carlo(&mut request)?;
        let estimate = likelihood.at(vector(&mut request, "step")?);
        Ok(Value::record([
            ("variance_root", entries(estimate.variance_root())),
            ("score_variance", numbers(likelihood.score_variance(&estimate).as_slice())),
            ("rhat", likelihood.worst_rhat().into()),
        ]))
    })
}

/// Gives the `value` of an integral along a path, and its `variance`. It asks for the slopes at each node.
#[extendr]
fn start_path_integral(request: Robj) -> Robj {
    start(&request, |request, _| {
        asking(request, |mut request, ask| {
            let (nodes, chains) = (request.count("nodes")?, request.count("chains")?);
            let [value, variance] = path_integral(nodes, chains, |node| ask(&[node]))?;
            Ok(Value::record([("value", value.into()), ("variance", variance.into())]))
        })
    })
}

fn annuli(request: &mut Value) -> Result<Annuli> {
    Ok(Annuli::new(interaction(request)?, &request.numbers("breaks")?, request.count("each")?))
}

/// The measure of a ball of radius `r` is `volume * r^dimension - edge_loss * r^(dimension + 1)`.
fn ball(request: &mut Value) -> Result<impl Fn(f64) -> f64> {
    let (volume, dimension) = (request.number("volume")?, request.count("dimension")? as i32);
    let edge_loss = request.number("edge_loss").unwrap_or(0.0);
    Ok(move |r: f64| (volume - edge_loss * r) * r.powi(dimension))
}

/// Gives the intensities that go with some `activities`, or `NULL` if the saddlepoint equation has no solution.
#[extendr]
fn start_saddlepoint(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (coefficients, types) = (request.numbers("coefficients")?, request.count("types")?);
        let integrals = annuli(&mut request)?.integrals(&coefficients, types, ball(&mut request)?);
        let locations = request.length_at(&["activities"]) / types;
        intensities(&matrix(&mut request, "activities", locations)?, &integrals, control)
            .map(entries)
    })
}

/// Gives the saddlepoint approximation of the pair correlation at the distances `r`.
#[extendr]
fn start_saddlepoint_pcf(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (coefficients, r) = (request.numbers("coefficients")?, request.numbers("r")?);
        annuli(&mut request)?
            .pair_correlation(&coefficients, request.number("lambda")?, &r, control)
            .map(Value::from)
    })
}

fn predictors(request: &mut Value, name: &str) -> Result<Vec<Predictor>> {
    request.items(name)?.iter_mut().map(predictor).collect()
}

/// Gives the `step` to the maximum of Ogata and Tanemura's likelihood, and what is known there.
#[extendr]
fn start_sparse_gas(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (annuli, ball) = (annuli(&mut request)?, ball(&mut request)?);
        let coefficients = predictor(&mut request.field("coefficients")?)?;
        let patches = predictors(&mut request, "patches")?;
        let types = patches.len();
        let gas = SparseGas {
            patches,
            partners: predictors(&mut request, "partners")?,
            mayer_integrals: &|step| {
                annuli.integrals(coefficients.values(step).as_slice(), types, &ball)
            },
            observed: predictor(&mut request.field("observed")?)?,
            points: request.count("points")?,
            bounds: bounds(&mut request)?,
            control,
        };
        let (found, root) = gas.maximum()?;
        Ok(Value::record([
            ("step", numbers(found.step.as_slice())),
            ("variance_root", entries(root)),
            ("log_likelihood", found.log_likelihood.into()),
            ("crowding", found.crowding.into()),
            ("tail", found.tail.into()),
        ]))
    })
}

extendr_module! {
    mod likelihood;
    fn start_importance_step;
    fn start_importance_errors;
    fn start_path_integral;
    fn start_saddlepoint;
    fn start_saddlepoint_pcf;
    fn start_sparse_gas;
}
