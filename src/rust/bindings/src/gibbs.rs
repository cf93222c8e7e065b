//! The samplers of Gibbs processes, and what their runs leave.

use crate::geometry::{coordinates, in_dimension, optional_surface, points, window};
use crate::interaction::{from_one, interaction, kinds};
use crate::runtime::{start, stream};
use crate::value::{malformed, Value};
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::geometry::{PatchSampler, Window};
use stipple_core::process::gibbs::{
    Activity, Decision, Gibbs, Metropolis, Perfect, Phases, Proposals, Run, Site, Start, Trial,
    Typed, Watch,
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
    Ok(match optional_surface(&mut spec, "surface", domain)? {
        Some(surface) => Activity::varying(PatchSampler::new(surface)),
        None => Activity::Uniform { total: spec.number("total")? },
    })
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

fn watch(mut spec: Value) -> Result<Watch> {
    Ok(Watch { most_steps: spec.count("most")?, counts: spec.array("counts")? })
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
        watch: spec.optional("watch").map(watch).transpose()?,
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
        ("steps", (run.steps as f64).into()),
        ("is_drifting", f64::from(run.is_drifting).into()),
    ])
}

fn describe_trial(Trial { count, lifetime }: Trial) -> Value {
    Value::record([("count", count.into()), ("lifetime", lifetime.into())])
}

fn pilot<const D: usize>(mut request: Value, control: &Control) -> Result<Value> {
    let window = window::<D>(request.field("window")?)?;
    let (run, stream) = (metropolis(request.field("process")?, &window)?, stream(&mut request)?);
    let first = run.pilot(stream, control)?;
    if !request.flag("seeks_phases")? {
        return Ok(describe_trial(first));
    }
    Ok(match run.phases(first.count, stream, control)? {
        Phases::One { trial, counts, arrival } => describe_trial(trial)
            .with("counts", Some(counts.to_vec().into()))
            .with("arrival", Some(arrival.into())),
        Phases::Two(counts) => describe_trial(first).with("phases", Some(counts.to_vec().into())),
    })
}

/// Gives the `count` of points that a chain settles at, and the `lifetime` of one in proposals. If it `seeks_phases`,
/// it adds the range of the `counts` and the time of `arrival` there, or else the counts of two `phases`.
#[extendr]
fn start_pilot(request: Robj) -> Robj {
    start(&request, in_dimension!(pilot))
}

extendr_module! {
    mod gibbs;
    fn start_pilot;
}
