//! Poisson fits, and the second step of cluster, Cox and determinantal fits.

mod equations;
mod likelihood;
pub mod transfer;

use crate::determinantal::{repulsion, FAMILIES};
use crate::geometry::{coordinates, image, points, surface, window};
use crate::process::{correlation, offspring};
use crate::runtime::start;
use crate::value::{malformed, Value};
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::fit::{
    best_model, cluster_j, excess_covariance, exposures, fit_poisson, grid_quadrature, pair_shells,
    shell_middles, Composite, CompositeKind, Contrast, Criterion, Edges, Family, KernelCriterion,
    KernelSearch, Likelihood, Origins, PairCurves, PairModel, PoissonProblem, Precision, Search,
    Shell, Summary, Surroundings, Tiling,
};
use stipple_core::runtime::Control;
use stipple_core::Result;

const SUMMARIES: [(&str, Summary); 2] = [("K", Summary::K), ("pcf", Summary::PairCorrelation)];

/// Gives the `dummies` of the default scheme, and the `weights` of the points and then of these.
#[extendr]
fn start_quadrature(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let mut counts =
            |name| request.array(name).map(|counts| counts.map(|count| count as usize));
        let tiling =
            Tiling { dummies: counts("nd")?, tiles: counts("ntile")?, pixels: counts("npix")? };
        let (data, window) = (points(request.field("points")?)?, window(request.field("window")?)?);
        window.localise(data.clone(), control)?;
        let scheme = grid_quadrature(&data, &window, tiling, control)?;
        Ok(Value::record([
            ("dummies", coordinates(scheme.dummies)),
            ("weights", scheme.weights.into()),
        ]))
    })
}

/// Maximises a log-linear Poisson likelihood, or a logistic one.
#[extendr]
fn start_poisson_fit(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let problem = PoissonProblem {
            design: request.numbers("design")?,
            weights: request.numbers("weights")?,
            offsets: request.columns("offsets", None)?.pop(),
            data: request.count("data")?,
            is_logistic: request.flag("is_logistic")?,
            tolerance: request.number("tolerance")?,
            most_steps: request.count("steps")?,
        };
        let fit = fit_poisson(problem, control)?;
        let record = Value::record([
            ("coefficients", fit.coefficients.into()),
            ("variance_root", fit.variance_root.into()),
            ("log_likelihood", fit.log_likelihood.into()),
            ("steps", (fit.steps as f64).into()),
            ("converged", f64::from(fit.converged).into()),
        ]);
        Ok(record.with("drift", fit.drift.map(Value::from)))
    })
}

fn family(model: &mut Value) -> Result<Family> {
    let shape = model.field("shape")?;
    if model.flag("is_field")? {
        correlation(shape).map(Family::LogGaussian)
    } else {
        offspring(shape).map(Family::Cluster)
    }
}

fn pair_model(mut model: Value) -> Result<PairModel> {
    let scale = model.number("scale")?;
    Ok(match family(&mut model)? {
        Family::Cluster(offspring) => {
            PairModel::Cluster { offspring, kappa: model.number("kappa")?, scale }
        }
        Family::LogGaussian(correlation) => {
            PairModel::LogGaussian { correlation, variance: model.number("variance")?, scale }
        }
    })
}

fn pair_curves(mut model: Value) -> Result<Box<dyn PairCurves>> {
    Ok(match model.optional("kernel") {
        Some(kernel) => Box::new(repulsion(kernel)?),
        None => Box::new(pair_model(model)?),
    })
}

/// Gives a model's K, pcf or J at the increasing distances `r`.
#[extendr]
fn start_model_curve(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (model, r) = (request.field("model")?, request.numbers("r")?);
        let Some(mut j) = request.optional("j") else {
            let summary = request.choice("statistic", &SUMMARIES)?;
            return summary.of(&*pair_curves(model)?, &r, control).map(Value::from);
        };
        let PairModel::Cluster { offspring, scale, .. } = pair_model(model)? else {
            return Err(malformed("j"));
        };
        let radii: Vec<f64> = r.iter().map(|r| r / scale).collect();
        cluster_j(&offspring, j.number("mu")?, &radii, control).map(Value::from)
    })
}

/// For each shell within `reach`, gives its `middle`, sums over its `pairs`, and their `expected` number.
#[extendr]
fn start_shells(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (window, reach) = (window::<2>(request.field("window")?)?, request.number("reach")?);
        let points = window.centred(points(request.field("points")?)?);
        let intensity = window.localise_image(image(request.field("intensity")?)?);
        let origins =
            if request.flag("from_points")? { Origins::Points(&points) } else { Origins::Anywhere };
        let shells =
            pair_shells(&points, &request.numbers("values")?, reach, window.resolution(), control)?;
        let column =
            |part: fn(&Shell) -> f64| Value::from(shells.iter().map(part).collect::<Vec<_>>());
        Ok(Value::record([
            ("middle", shell_middles(reach).into()),
            ("pairs", column(|shell| shell.pairs)),
            ("distance", column(|shell| (shell.squared_distances / shell.pairs).sqrt())),
            ("values", column(|shell| shell.values)),
            ("expected", exposures(&intensity, &origins, reach, control)?.into()),
        ]))
    })
}

fn nodes(mut nodes: Value) -> Result<Vec<[f64; 2]>> {
    Ok(nodes
        .numbers("r")?
        .into_iter()
        .zip(nodes.numbers("weights")?)
        .map(<[f64; 2]>::from)
        .collect())
}

fn criterion(mut spec: Value) -> Result<Box<dyn Criterion>> {
    let kinds = [
        ("mincon", None),
        ("palm", Some(CompositeKind::Palm)),
        ("clik2", Some(CompositeKind::SecondOrder)),
    ];
    Ok(match spec.choice("method", &kinds)? {
        Some(kind) => Box::new(Composite {
            kind,
            observed: nodes(spec.field("observed")?)?,
            expected: nodes(spec.field("expected")?)?,
        }),
        None => Box::new(Contrast {
            summary: spec.choice("statistic", &SUMMARIES)?,
            distances: spec.numbers("r")?,
            targets: spec.numbers("targets")?,
            q: spec.number("q")?,
            p: spec.number("p")?,
        }),
    })
}

/// Gives the `parameters` of the model that suits a criterion best, and how the search went.
#[extendr]
fn start_cluster_fit(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let search = Search {
            start: request.optional("start").map(|mut start| start.array("values")).transpose()?,
            tolerance: request.number("tolerance")?,
            most_evaluations: request.count("evaluations")?,
        };
        let (family, criterion) =
            (family(&mut request.field("model")?)?, criterion(request.field("criterion")?)?);
        let (model, optimum) = best_model(family, &*criterion, &search, control)?;
        Ok(Value::record([
            ("parameters", model.parameters().to_vec().into()),
            ("loss", optimum.value.into()),
            ("evaluations", (optimum.evaluations as f64).into()),
            ("converged", f64::from(optimum.converged).into()),
        ]))
    })
}

/// Gives the sum over distinct close points of the outer product of their `columns` and `g - 1`.
#[extendr]
fn start_excess_covariance(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (points, model) =
            (points(request.field("points")?)?, pair_curves(request.field("model")?)?);
        let columns = request.columns("columns", Some(points.len()))?;
        excess_covariance(&points, &columns, &*model, request.number("reach")?, control)
            .map(Value::from)
    })
}

fn kernel_criterion(mut spec: Value, control: &Control) -> Result<Box<dyn KernelCriterion>> {
    let Some(mut data) = spec.optional("data") else { return Ok(Box::new(criterion(spec)?)) };
    let window = window::<2>(data.field("window")?)?;
    let points = window.centred(points(data.field("points")?)?);
    let edges = match data.optional("surface") {
        Some(intensity) => {
            let intensity = surface(intensity, &window)?;
            Edges::Open(Box::new(Surroundings::new(&window, intensity, &points, control)?))
        }
        None => {
            Edges::Periodic { sides: window.frame().sides(), intensity: data.number("intensity")? }
        }
    };
    Ok(Box::new(Likelihood { points, edges }))
}

/// Gives the `alpha` and `shape` that suit a criterion best, the largest eigenvalue or `peak`, and the `loss`.
#[extendr]
fn start_kernel_fit(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let search = KernelSearch {
            family: request.choice("family", &FAMILIES)?,
            intensity: request.number("intensity")?,
            shapes: request.numbers("shapes")?,
            shares: request.numbers("shares")?,
            alpha: request.optional("fixed").map(|mut fixed| fixed.number("alpha")).transpose()?,
            precision: Precision {
                tolerance: request.number("tolerance")?,
                most_steps: request.count("steps")?,
            },
        };
        let fit = search.run(&*kernel_criterion(request.field("criterion")?, control)?, control)?;
        Ok(Value::record([
            ("alpha", fit.alpha.into()),
            ("shape", fit.shape.into()),
            ("peak", fit.peak.into()),
            ("loss", fit.loss.into()),
            ("converged", f64::from(fit.converged).into()),
        ]))
    })
}

extendr_module! {
    mod fit;
    fn start_quadrature;
    fn start_poisson_fit;
    fn start_model_curve;
    fn start_shells;
    fn start_cluster_fit;
    fn start_excess_covariance;
    fn start_kernel_fit;
    use equations;
    use likelihood;
}
