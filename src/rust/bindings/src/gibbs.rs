//! The samplers of Gibbs processes, and what their runs leave.

use crate::geometry::{coordinates, in_dimension, points, window};
use crate::interaction::{from_one, interaction, kinds};
use crate::runtime::{start, stream};
use crate::value::{malformed, Value};
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::geometry::{Cuboid, Window};
use stipple_core::process::gibbs::{
    Activity, Decision, Gibbs, Metropolis, Perfect, Proposals, Raster, Run, Site, Start, Typed,
};
use stipple_core::runtime::Control;
use stipple_core::Result;

pub fn sites<const D: usize>(mut spec: Value, domain: &Window<D>) -> Result<Vec<Site<D>>> {
    let kinds = kinds(&mut spec).into_iter().chain(std::iter::repeat(0));
    Ok(domain
        .centred(points(spec)?)
        .iter()
        .zip(kinds)
        .map(|(place, kind)| Site(place, kind))
        .collect())
}

fn activity<const D: usize>(mut spec: Value, domain: &Window<D>) -> Result<Activity<D>> {
    let Some(mut raster) = spec.optional("raster") else {
        return Ok(Activity::Uniform { total: spec.number("total")? });
    };
    let frame = Cuboid {
        low: domain.local(raster.array("low")?),
        high: domain.local(raster.array("high")?),
    };
    let size = raster.array("size")?.map(|count| count as usize);
    Ok(Activity::varying(Raster { frame, size, values: raster.numbers("values")? }))
}

pub fn model<'w, const D: usize>(spec: &mut Value, clip: &'w Window<D>) -> Result<Gibbs<'w, D>> {
    let domain = window::<D>(spec.field("domain")?)?;
    let (interaction, coefficients) = (interaction(spec)?, spec.numbers("coefficients")?);
    if coefficients.len() != interaction.terms() {
        return Err(malformed("coefficients"));
    }
    Ok(Gibbs {
        clip: spec.flag("is_clipped")?.then_some(clip),
        periodic: spec.flag("periodic")?,
        fixed: spec.optional("fixed").map_or(Ok(Vec::new()), |fixed| sites(fixed, &domain))?,
        closed: spec.optional("closed").map(window).transpose()?,
        activities: spec
            .items("activities")?
            .into_iter()
            .map(|each| activity(each, &domain))
            .collect::<Result<_>>()?,
        most_points: spec.count("limit")?,
        interaction,
        coefficients,
        domain,
    })
}

fn counts(numbers: Vec<f64>) -> Vec<usize> {
    numbers.into_iter().map(|count| count as usize).collect()
}

pub fn metropolis<const D: usize>(mut spec: Value, clip: &Window<D>) -> Result<Metropolis<'_, D>> {
    let (model, mut start) = (model(&mut spec, clip)?, spec.field("start")?);
    let start = match (start.optional("sites"), start.numbers("counts")) {
        (Some(given), _) => Start::Given(sites(given, &model.domain)?),
        (None, Ok(numbers)) => Start::Counts(counts(numbers)),
        (None, Err(_)) => Start::Thinned(start.count("proposals")?),
    };
    Ok(Metropolis {
        model,
        start,
        proposals: Proposals {
            shift: spec.number("p")?,
            death: spec.number("q")?,
            types: spec.numbers("ptypes")?,
            keeps_types: spec.flag("fixall")?,
        },
        stages: counts(spec.numbers("stages")?),
        saves_patterns: spec.flag("saves_patterns")?,
        saves_statistics: spec.flag("saves_statistics")?,
        saves_decisions: spec.flag("saves_decisions")?,
    })
}

pub fn perfect<const D: usize>(mut spec: Value, clip: &Window<D>) -> Result<Perfect<'_, D>> {
    Perfect::new(model(&mut spec, clip)?, spec.count("events")?)
}

fn marks(kinds: Vec<u32>) -> Value {
    from_one(kinds.into_iter().map(|kind| kind as usize))
}

pub fn describe_run<const D: usize>(kinds: Vec<u32>, run: Run<D>, window: &Window<D>) -> Value {
    let pattern = |Typed { points, kinds }| {
        coordinates(window.globalise(points)).with("marks", Some(marks(kinds)))
    };
    let column = |part: fn(&Decision) -> f64| {
        Value::from(run.decisions.iter().map(part).collect::<Vec<_>>())
    };
    let history = Value::record([
        ("proposaltype", column(|decision| f64::from(decision.proposal as u8 + 1))),
        ("accepted", column(|decision| f64::from(decision.accepted))),
        ("numerator", column(|decision| decision.numerator.exp())),
        ("denominator", column(|decision| decision.denominator.exp())),
    ]);
    Value::record([
        ("marks", marks(kinds)),
        ("history", history),
        ("saved", Value::sequence(run.patterns.into_iter().map(pattern))),
        ("statistics", run.statistics.into()),
        ("is_impossible", f64::from(run.is_impossible).into()),
    ])
}

fn pilot<const D: usize>(mut request: Value, control: &Control) -> Result<Value> {
    let window = window::<D>(request.field("window")?)?;
    let [count, lifetime] =
        metropolis(request.field("process")?, &window)?.pilot(stream(&mut request)?, control)?;
    Ok(Value::record([("count", count.into()), ("lifetime", lifetime.into())]))
}

/// Gives the `count` of points that a chain settles at, and the `lifetime` of one in proposals.
#[extendr]
fn start_pilot(request: Robj) -> Robj {
    start(&request, in_dimension!(pilot))
}

extendr_module! {
    mod gibbs;
    fn start_pilot;
}
