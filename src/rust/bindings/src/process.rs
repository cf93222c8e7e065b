//! Which process a description stands for.

use crate::determinantal::determinantal;
use crate::geometry::{optional_surface, points, window};
use crate::gibbs::{metropolis, perfect};
use crate::value::{malformed, Value};
use stipple_core::field::{Correlation, GaussianField, Grid};
use stipple_core::geometry::{PatchSampler, Window};
use stipple_core::process::{
    Clusters, Condition, Count, Deletion, FieldCox, FineTrend, Independent, Inhibition, Link,
    MaternThinning, Offspring, Process, Sequential, SurfacePlacement, Weights,
};
use stipple_core::runtime::Control;
use stipple_core::Result;

type Prepared<'w, const D: usize> = Result<Box<dyn Process<D> + 'w>>;

/// The law of offspring that a `shape` names.
pub fn offspring(mut shape: Value) -> Result<Offspring> {
    match shape.word("name")?.as_str() {
        "Thomas" => Ok(Offspring::Gaussian),
        "MatClust" => Ok(Offspring::Ball),
        "Cauchy" => Ok(Offspring::Cauchy),
        "VarGamma" => Offspring::variance_gamma(shape.number("nu")?),
        _ => Err(malformed("name")),
    }
}

/// The correlation function that a `shape` names.
pub fn correlation(mut shape: Value) -> Result<Correlation> {
    Ok(match shape.word("name")?.as_str() {
        "exponential" => Correlation::Stable { alpha: 1.0 },
        "gauss" => Correlation::Stable { alpha: 2.0 },
        "stable" => Correlation::Stable { alpha: shape.number("alpha")? },
        "matern" => Correlation::Matern { nu: shape.number("nu")? },
        "gencauchy" => {
            Correlation::Cauchy { alpha: shape.number("alpha")?, beta: shape.number("beta")? }
        }
        "sinc" => Correlation::CardinalSine,
        _ => return Err(malformed("name")),
    })
}

fn surface_placement<'w, const D: usize>(
    spec: &mut Value,
    window: &'w Window<D>,
) -> Result<Option<SurfacePlacement<'w, D>>> {
    let placement = |density| SurfacePlacement { window, sampler: PatchSampler::new(density) };
    Ok(optional_surface(spec, "density", window)?.map(placement))
}

fn independent<const D: usize>(mut spec: Value, window: &Window<D>) -> Prepared<'_, D> {
    let count = match spec.number("count")? {
        count if spec.flag("fixed")? => Count::Fixed(count as usize),
        mean => Count::Poisson(mean),
    };
    Ok(match surface_placement(&mut spec, window)? {
        Some(placement) => Box::new(Independent { count, placement }),
        None => Box::new(Independent { count, placement: window }),
    })
}

pub fn inhibition<const D: usize>(spec: &mut Value, window: &Window<D>) -> Result<Inhibition<D>> {
    Ok(Inhibition {
        frame: *window.frame(),
        volume: window.volume(),
        distance: spec.number("distance")?,
        initial: window.centred(points(spec.field("initial")?)?),
        wanted: spec.count("wanted")?,
        patience: spec.count("patience")?,
        expected: spec.number("count")?,
    })
}

fn sequential<const D: usize>(mut spec: Value, window: &Window<D>) -> Prepared<'_, D> {
    let rules = inhibition(&mut spec, window)?;
    Ok(match surface_placement(&mut spec, window)? {
        Some(placement) => Box::new(Sequential { rules, placement }),
        None => Box::new(Sequential { rules, placement: window }),
    })
}

fn hard_core<const D: usize>(mut spec: Value, window: &Window<D>) -> Prepared<'_, D> {
    Ok(Box::new(MaternThinning {
        window,
        rate: spec.number("rate")?,
        distance: spec.number("distance")?,
        deletion: spec
            .choice("deletion", &[("both", Deletion::Both), ("later", Deletion::Later)])?,
        stationary: spec.flag("stationary")?,
    }))
}

fn weights(mut spec: Value) -> Result<Weights> {
    match spec.word("law")?.as_str() {
        "fixed" => Ok(Weights::Fixed(spec.number("mean")?)),
        "listed" => Ok(Weights::listed(spec.numbers("values")?)),
        "gamma" => Weights::generalised_gamma(spec.number("alpha")?, spec.number("tau")?),
        _ => Err(malformed("law")),
    }
}

fn clusters<const D: usize>(mut spec: Value, window: &Window<D>) -> Prepared<'_, D> {
    Ok(Box::new(Clusters {
        window,
        count: spec.number("count")?,
        weights: weights(spec.field("weights")?)?,
        offspring: offspring(spec.field("shape")?)?,
        scale: spec.number("scale")?,
        keeps_parents: spec.optional("keeps_parents").is_some(),
        retention: optional_surface(&mut spec, "retention", window)?,
        most_points: spec.count("limit")?,
    }))
}

fn condition<const D: usize>(
    mut spec: Value,
    whole: &Window<D>,
    grid: &Grid<D>,
    trend: Option<&FineTrend<D>>,
) -> Result<Condition<D>> {
    let part = spec.optional("part").map(window::<D>).transpose()?;
    let region = part.as_ref().unwrap_or(whole);
    Ok(Condition {
        count: spec.count("count")?,
        coverage: match trend {
            Some(trend) => trend.coverage(whole, region),
            None => grid.patches().coverage(whole, region),
        },
        part,
        most_tries: spec.count("tries")?,
    })
}

fn field_cox<'w, const D: usize>(
    mut spec: Value,
    window: &'w Window<D>,
    control: &Control,
) -> Prepared<'w, D> {
    let grid = Grid::filling(window.frame(), spec.array("size")?.map(|count| count as usize));
    let trend =
        optional_surface(&mut spec, "trend", window)?.map(|trend| FineTrend::new(trend, &grid));
    let link = match (spec.optional("squares"), &trend) {
        (Some(mut squares), _) => Link::Squares { fields: squares.count("fields")? },
        (None, Some(trend)) => Link::Exponential { mean: trend.log_means(&grid) },
        (None, None) => Link::Exponential { mean: spec.numbers("mean")? },
    };
    let (shape, scale) = (correlation(spec.field("shape")?)?, spec.number("scale")?);
    let prepare = |given| condition(given, window, &grid, trend.as_ref());
    Ok(Box::new(FieldCox {
        window,
        field: GaussianField::new(shape, scale, &grid, control)?,
        deviation: spec.number("variance")?.sqrt(),
        link,
        condition: spec.optional("condition").map(prepare).transpose()?,
        most_points: spec.count("limit")?,
        grid,
        trend,
    }))
}

/// Prepares the process that `spec` describes.
pub fn process<'w, const D: usize>(
    mut spec: Value,
    window: &'w Window<D>,
    control: &Control,
) -> Prepared<'w, D> {
    match spec.word("kind")?.as_str() {
        "independent" => independent(spec, window),
        "sequential" => sequential(spec, window),
        "hard core" => hard_core(spec, window),
        "clusters" => clusters(spec, window),
        "field" => field_cox(spec, window, control),
        "metropolis" => Ok(Box::new(metropolis(spec, window)?)),
        "determinantal" => Ok(Box::new(determinantal(spec, window)?)),
        "perfect" => Ok(Box::new(perfect(spec, window)?)),
        _ => Err(malformed("kind")),
    }
}
