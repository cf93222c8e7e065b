//! Posterior samplers, and Laplace's method for a latent field.

use crate::fit::transfer::{bounds, entries, matrix, numbers, predictor, vector};
use crate::geometry::{coordinates, indices, points, surface, window};
use crate::gibbs::{model, sites};
use crate::process::{correlation, offspring};
use crate::runtime::{start, stream};
use crate::value::Value;
use extendr_api::prelude::{extendr, extendr_module, Robj};
use std::sync::Arc;
use stipple_core::field::Grid;
use stipple_core::fit::bayes::{
    Centre, ClusterChain, ClusterData, Draws, Exchange, ExchangeChain, FieldNode, Guess, Kernel,
    LatentField, Marginal, PooledTrend, Prior, Record, Regression, Schedule, Trend, TypeTrend,
    Walk,
};
use stipple_core::fit::mixing::{by_chain, effective_size, rhat};
use stipple_core::geometry::{PatchSampler, Window};
use stipple_core::runtime::{map_tasks, Control, Stream};
use stipple_core::Result;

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

/// Gives the `centre` and `root` of a normal law that is roughly the posterior, from those of the likelihood.
#[extendr]
fn start_posterior_guess(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let Guess { centre, root } = guess(&mut request)?;
        let Guess { centre, root } = Guess::new(&centre, &root, &priors(&mut request)?, control)?;
        Ok(Value::record([
            ("centre", numbers(centre.as_slice())),
            ("root", numbers(root.as_slice())),
        ]))
    })
}

/// Gives the `rhat` and `ess` of some `draws`, which come chain after chain.
#[extendr]
fn start_mixing(request: Robj) -> Robj {
    start(&request, |mut request, _| {
        let draws = by_chain(&request.numbers("draws")?, request.count("chains")?);
        Ok(Value::record([("rhat", rhat(&draws).into()), ("ess", effective_size(&draws).into())]))
    })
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
        let [drawn, exact] = chain.exchange.drawn.map(|count| count as f64);
        Ok((draws, Value::record([("drawn", drawn.into()), ("exact", exact.into())])))
    })
}

/// The same for a Gibbs model, with how many patterns were `drawn`, and how many of those were `exact`.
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

/// Calls `work` with the likelihood of a log-Gaussian model. If its approximation fails, gives the `failed_variance`.
fn with_marginal(
    mut request: Value,
    control: &Control,
    work: impl FnOnce(&Marginal, Value) -> Result<Value>,
) -> Result<Value> {
    let window = window::<2>(request.field("window")?)?;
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
    let marginal = Marginal::new(&model, vector(&mut request, "coefficients")?, control);
    let result = work(&marginal, request);
    let failure = |variance: f64| Ok(Value::record([("failed_variance", variance.into())]));
    marginal.failed_variance.get().map_or(result, failure)
}

fn describe_node(FieldNode { logs, approximation: found, root }: &FieldNode) -> Value {
    Value::record([
        ("logs", numbers(logs.as_slice())),
        ("coefficients", numbers(found.mode.coefficients.as_slice())),
        ("root", numbers(root.as_slice())),
        ("excess", numbers(found.mode.excess.as_slice())),
        ("masses", numbers(found.mode.masses.as_slice())),
        ("design", numbers(found.design.as_slice())),
        ("covariances", numbers(found.covariances.as_slice())),
        ("variances", numbers(found.variances.as_slice())),
        ("third_cumulants", numbers(found.third_cumulants.as_slice())),
        ("log_likelihood", found.log_likelihood.into()),
        ("converged", f64::from(found.converged).into()),
    ])
}

/// Gives the node at the maximum of the likelihood, with its `effects` if that maximum is clear.
#[extendr]
fn start_field_maximum(request: Robj) -> Robj {
    start(&request, |request, control| {
        with_marginal(request, control, |marginal, mut request| {
            let (node, effects) =
                marginal.maximum(vector(&mut request, "start")?, &bounds(&mut request)?)?;
            Ok(describe_node(&node).with("effects", Some(entries(effects))))
        })
    })
}

/// Gives the `nodes` of the posterior, each with its `weight`, and the `draws` that some random numbers stand for.
#[extendr]
fn start_field_posterior(request: Robj) -> Robj {
    start(&request, |request, control| {
        with_marginal(request, control, |marginal, mut request| {
            let lattice = marginal
                .posterior(request.array("start")?, &priors(&mut request.field("field")?)?)?;
            let (variances, scales) =
                (request.numbers("variance_chances")?, request.numbers("scale_chances")?);
            let noise = matrix(&mut request, "noise", scales.len())?;
            let draw = |k: usize| {
                lattice.draw([variances[k], scales[k]], &noise.row(k).transpose()).data.into()
            };
            let nodes = lattice
                .nodes()
                .map(|(node, weight)| describe_node(node).with("weight", Some(weight.into())));
            Ok(Value::record([
                ("nodes", Value::sequence(nodes)),
                ("draws", Value::Pieces((0..scales.len()).map(draw).collect())),
            ]))
        })
    })
}

extendr_module! {
    mod bayes;
    fn start_posterior_guess;
    fn start_mixing;
    fn start_poisson_chains;
    fn start_gibbs_chains;
    fn start_cluster_chains;
    fn start_shot_noise;
    fn start_field_maximum;
    fn start_field_posterior;
}
