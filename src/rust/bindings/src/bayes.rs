//! Posterior samplers, and Laplace's method for a latent field.

use crate::geometry::{coordinates, indices, points, surface, window};
use crate::gibbs::{model, sites};
use crate::process::{correlation, offspring};
use crate::runtime::{start, stream};
use crate::value::Value;
use extendr_api::prelude::{extendr, extendr_module, Robj};
use std::sync::Arc;
use stipple_core::field::Grid;
use stipple_core::fit::bayes::{
    Centre, ClusterChain, ClusterData, DMatrix, DVector, Draws, Exchange, ExchangeChain, Guess,
    Kernel, LatentField, Mode, PooledTrend, Predictor, Prior, Record, Regression, Schedule, Trend,
    TypeTrend, Walk,
};
use stipple_core::geometry::{PatchSampler, Window};
use stipple_core::runtime::{map_tasks, Control, Stream};
use stipple_core::Result;

fn vector(spec: &mut Value, name: &str) -> Result<DVector<f64>> {
    spec.numbers(name).map(DVector::from)
}

fn matrix(spec: &mut Value, name: &str, rows: usize) -> Result<DMatrix<f64>> {
    spec.numbers(name).map(|values| DMatrix::from_vec(rows, values.len() / rows, values))
}

fn numbers(values: &[f64]) -> Value {
    values.to_vec().into()
}

fn predictor(request: &mut Value) -> Result<Predictor> {
    let offsets = vector(request, "offsets")?;
    Ok(Predictor { design: matrix(request, "design", offsets.len())?, offsets })
}

fn pooled_trend(request: &mut Value, grid: &Grid<2>) -> Result<PooledTrend> {
    let cells = indices(request.numbers("cells")?);
    Ok(PooledTrend { parts: predictor(request)?, cells, cell_count: grid.size[0] * grid.size[1] })
}

fn gibbs_trend<const D: usize>(request: &mut Value, window: &Window<D>) -> Result<Trend<D>> {
    let predictor = predictor(request)?;
    let of_type = |mut spec: Value| {
        let Some(activity) = spec.optional("surface") else { return Ok(TypeTrend::Constant) };
        let classes = indices(spec.numbers("classes")?);
        let sampler =
            PatchSampler::grouped(surface(activity, window)?, predictor.offsets.len(), |patch| {
                classes[patch]
            });
        Ok(TypeTrend::Varying { sampler: Arc::new(sampler), classes })
    };
    let types = request.items("types")?.into_iter().map(of_type).collect::<Result<_>>()?;
    Ok(Trend { types, predictor })
}

fn grid<const D: usize>(request: &mut Value, name: &str, window: &Window<D>) -> Result<Grid<D>> {
    Ok(Grid::filling(window.frame(), request.array(name)?.map(|count| count as usize)))
}

fn priors(request: &mut Value) -> Result<Vec<Prior>> {
    let prior = |row: &[f64]| Prior {
        shape: row[0],
        rate: row[1],
        mean: row[2],
        precision: row[3],
        low: row[4],
        high: row[5],
    };
    Ok(request.numbers("priors")?.chunks_exact(6).map(prior).collect())
}

fn guess(request: &mut Value) -> Result<Guess> {
    let centre = vector(request, "centre")?;
    Ok(Guess { root: matrix(request, "root", centre.len())?, centre })
}

/// Runs the `chains` of the given numbers in parallel. Each gives its draws, and a record to which these are added.
fn run_chains(
    mut request: Value,
    control: &Control,
    chain: impl Fn(Stream, &Schedule, &Control) -> Result<(Draws, Value)> + Sync,
) -> Result<Value> {
    let schedule = Schedule {
        draws: request.count("draws")?,
        thinning: request.count("thinning").ok(),
        budget: request.number("budget")?,
    };
    let (stream, numbers_of_chains) = (stream(&mut request)?, request.numbers("chains")?);
    let run = |k: usize, control: &Control| {
        let (Draws { values, thinning }, record) =
            chain(stream.child(numbers_of_chains[k] as usize), &schedule, control)?;
        Ok(record
            .with("draws", Some(numbers(values.as_slice())))
            .with("thinning", Some((thinning as f64).into())))
    };
    map_tasks(numbers_of_chains.len(), control, run).map(Value::sequence)
}

/// Gives the `draws` and `thinning` of each chain for a Poisson model.
#[extendr]
fn start_poisson_chains(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (quadrature, observed) =
            (&predictor(&mut request)?, &vector(&mut request, "observed")?);
        let (guess, priors) = (guess(&mut request)?, priors(&mut request)?);
        run_chains(request, control, |stream, schedule, control| {
            let walk = Walk::new(guess.clone(), priors.clone(), stream.generator());
            let draws = schedule
                .run(&mut Regression { quadrature, observed, walk, expected: None }, control)?;
            Ok((draws, Value::record([])))
        })
    })
}

fn gibbs_chains<const D: usize>(mut request: Value, control: &Control) -> Result<Value> {
    let window = window::<D>(request.field("window")?)?;
    let trend = &gibbs_trend(&mut request, &window)?;
    let (guess, priors, process) =
        (guess(&mut request)?, priors(&mut request)?, request.field("process")?);
    run_chains(request, control, |stream, schedule, control| {
        let mut process = process.clone();
        let exchange = Exchange {
            model: model(&mut process, &window)?,
            trend,
            free: indices(process.numbers("free")?),
            data: sites(process.field("data")?, &window)?,
            observed: vector(&mut process, "observed")?,
            steps: process.count("steps")?,
            is_perfect: process.flag("is_perfect").ok(),
            stream: stream.child(0),
            drawn: [0; 2],
        };
        let walk = Walk::new(guess.clone(), priors.clone(), stream.generator());
        let mut chain = ExchangeChain { exchange, walk, visited: Vec::new() };
        let draws = schedule.run(&mut chain, control)?;
        Ok((
            draws,
            Value::record([("drawn", numbers(&chain.exchange.drawn.map(|count| count as f64)))]),
        ))
    })
}

/// The same for a Gibbs model, with how many patterns were `drawn` in all, and exactly.
#[extendr]
fn start_gibbs_chains(request: Robj) -> Robj {
    start(&request, |request, control| match request.length_at(&["window", "low"]) {
        3 => gibbs_chains::<3>(request, control),
        _ => gibbs_chains::<2>(request, control),
    })
}

fn cluster_data(request: &mut Value, window: &Window<2>) -> Result<ClusterData> {
    let grid = grid(request, "size", window)?;
    Ok(ClusterData {
        points: window.centred(points(request.field("points")?)?),
        frame: *window.frame(),
        trend: pooled_trend(request, &grid)?,
        grid,
        observed: vector(request, "observed")?,
        offspring: offspring(request.field("shape")?)?,
        weight_shape: request.number("weight_shape").ok(),
        copies: request.count("copies")?,
        priors: priors(request)?,
        guess: guess(request)?,
        most_centres: request.number("limit")?,
    })
}

fn describe_centres(centres: Vec<Centre>) -> Value {
    let weights: Vec<f64> = centres.iter().map(|centre| centre.weight).collect();
    coordinates::<2>(centres.iter().map(|centre| centre.place).collect())
        .with("weight", Some(weights.into()))
}

/// The same for a cluster model, with some `states` of the centres, in local coordinates, and their `counts` on a map.
#[extendr]
fn start_cluster_chains(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let window = window::<2>(request.field("window")?)?;
        let data = cluster_data(&mut request, &window)?;
        let (map, spacing) = (grid(&mut request, "map", &window)?, request.count("spacing")?);
        run_chains(request, control, |stream, schedule, control| {
            let record = Record {
                spacing,
                states: Vec::new(),
                map,
                counts: vec![0.0; map.size[0] * map.size[1]],
            };
            let mut chain = ClusterChain::new(&data, record, stream.generator());
            let draws = schedule.run(&mut chain, control)?;
            let states = Value::sequence(chain.record.states.into_iter().map(describe_centres));
            Ok((draws, Value::record([("states", states), ("counts", chain.record.counts.into())])))
        })
    })
}

/// For each of those `states` and its scale, gives the weighted sum of the centres' kernels at the `points`.
#[extendr]
fn start_shot_noise(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let window = window::<2>(request.field("window")?)?;
        let places = window.centred(points(request.field("points")?)?);
        let (shape, scales, states) = (
            offspring(request.field("shape")?)?,
            request.numbers("scales")?,
            request.items("states")?,
        );
        let sums = map_tasks(states.len(), control, |k, control| {
            let mut state = states[k].clone();
            let weights = state.numbers("weight")?;
            let centre = |(place, weight)| Centre { place, weight, mass: 0.0 };
            let centres: Vec<Centre> =
                points::<2>(state)?.iter().zip(weights).map(centre).collect();
            control.advance(1.0);
            Ok(Kernel::new(shape, scales[k], &places, window.frame()).sums(&centres))
        })?;
        Ok(Value::Pieces(sums))
    })
}

/// Approximates the posterior of a field at one `variance` and `scale`, from the `mode` at another.
#[extendr]
fn start_laplace(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (window, mut mode) = (window::<2>(request.field("window")?)?, request.field("mode")?);
        let grid = grid(&mut request, "size", &window)?;
        let model = LatentField {
            grid,
            correlation: correlation(request.field("shape")?)?,
            counts: vector(&mut request, "counts")?,
            trend: pooled_trend(&mut request, &grid)?,
            observed: vector(&mut request, "observed")?,
            priors: priors(&mut request)?,
            probe_spacing: request.count("probe_spacing")?,
        };
        let coefficients = vector(&mut mode, "coefficients")?;
        let mode = Mode {
            masses: model.trend.masses(coefficients.as_slice()),
            coefficients,
            sources: vector(&mut mode, "sources")?,
            excess: vector(&mut mode, "excess")?,
        };
        let found = model.approximate(
            request.number("variance")?,
            request.number("scale")?,
            mode,
            control,
        )?;
        Ok(Value::record([
            ("coefficients", numbers(found.mode.coefficients.as_slice())),
            ("sources", numbers(found.mode.sources.as_slice())),
            ("excess", numbers(found.mode.excess.as_slice())),
            ("masses", numbers(found.mode.masses.as_slice())),
            ("design", numbers(found.design.as_slice())),
            ("covariances", numbers(found.covariances.as_slice())),
            ("variances", numbers(found.variances.as_slice())),
            ("third_cumulants", numbers(found.third_cumulants.as_slice())),
            ("precision", numbers(found.precision.as_slice())),
            ("log_likelihood", found.log_likelihood.into()),
            ("converged", f64::from(found.converged).into()),
        ]))
    })
}

extendr_module! {
    mod bayes;
    fn start_poisson_chains;
    fn start_gibbs_chains;
    fn start_cluster_chains;
    fn start_shot_noise;
    fn start_laplace;
}
