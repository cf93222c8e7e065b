//! Random patterns.

use crate::geometry::{coordinates, in_dimension, joined_coordinates, points, window};
use crate::gibbs::describe_run;
use crate::interaction::from_one;
use crate::process::{inhibition, process};
use crate::runtime::{start, stream};
use crate::value::Value;
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::geometry::Window;
use stipple_core::process::{resampled_rows, Latent, Process, Realisation};
use stipple_core::runtime::{map_tasks, Control, Stream};
use stipple_core::{Points, Result};

/// Which draws of a process are wanted.
pub fn draws(request: &mut Value) -> Result<Vec<usize>> {
    Ok(request.numbers("draws")?.into_iter().map(|draw| draw as usize).collect())
}

fn describe_latent<const D: usize>(latent: Latent<D>, window: &Window<D>) -> Option<Value> {
    match latent {
        Latent::None => None,
        Latent::Intensity(values) => Some(values.into()),
        Latent::Gibbs { kinds, run } => Some(describe_run(kinds, *run, window)),
        Latent::Parents { centres, weights, sizes } => Some(Value::record([
            ("centres", coordinates(centres.shifted(window.original_frame().point_at([0.5; D])))),
            ("weights", weights.into()),
            ("sizes", sizes.into_iter().map(|size| size as f64).collect::<Vec<_>>().into()),
        ])),
    }
}

fn draw<const D: usize>(
    process: &dyn Process<D>,
    window: &Window<D>,
    stream: Stream,
    (rows, reveal): (usize, bool),
    control: &Control,
) -> Result<Value> {
    let Realisation { pieces, latent } = process.realise(stream, control)?;
    let len = pieces.iter().map(Points::len).sum();
    let rows = (rows > 0).then(|| from_one(resampled_rows(rows, len, stream)));
    let pattern = joined_coordinates(window.globalise_pieces(pieces)).with("rows", rows);
    Ok(pattern.with("latent", reveal.then(|| describe_latent(latent, window)).flatten()))
}

fn simulate<const D: usize>(mut request: Value, control: &Control) -> Result<Value> {
    let window = window::<D>(request.field("window")?)?;
    let process = process(request.field("process")?, &window, control)?;
    let (stream, draws) = (stream(&mut request)?, draws(&mut request)?);
    let (rows, reveal) = (request.count("rows")?, request.flag("reveal")?);
    let patterns = map_tasks(draws.len(), control, |index, control| {
        draw(&*process, &window, stream.child(draws[index]), (rows, reveal), control)
    })?;
    Ok(Value::sequence(patterns))
}

/// Simulates a process. Gives the coordinates of each draw, what was `latent` if asked to `reveal` it
/// and, if the data have any `rows` of marks, which of them its points take.
#[extendr]
fn start_simulation(request: Robj) -> Robj {
    start(&request, in_dimension!(simulate))
}

fn chains<const D: usize>(mut request: Value, control: &Control) -> Result<Value> {
    let (window, stream) = (window::<D>(request.field("window")?)?, stream(&mut request)?);
    let prepare = |spec| process(spec, &window, control);
    let processes: Vec<_> =
        request.items("processes")?.into_iter().map(prepare).collect::<Result<_>>()?;
    let draws = draws(&mut request)?;
    let run = |k: usize, control: &Control| {
        draw(&*processes[k], &window, stream.child(draws[k]), (0, true), control)
    };
    map_tasks(processes.len(), control, run).map(Value::sequence)
}

/// Makes one of the `draws` from each of several `processes`, and reveals what was latent.
#[extendr]
fn start_chains(request: Robj) -> Robj {
    start(&request, in_dimension!(chains))
}

fn inhibit<const D: usize>(mut request: Value, control: &Control) -> Result<Value> {
    let window = window::<D>(request.field("window")?)?;
    let rules = inhibition(&mut request.field("process")?, &window)?;
    let proposals = window.centred(points(request.field("proposals")?)?);
    let (points, failures) =
        rules.admit(proposals.iter().map(Ok), request.count("failures")?, control)?;
    Ok(Value::record([
        ("points", coordinates(window.globalise(points))),
        ("failures", (failures as f64).into()),
    ]))
}

/// Carries on sequential inhibition with given `proposals`. Gives all the `points`, and the latest run
/// of `failures`.
#[extendr]
fn start_inhibition(request: Robj) -> Robj {
    start(&request, in_dimension!(inhibit))
}

extendr_module! {
    mod simulate;
    fn start_simulation;
    fn start_chains;
    fn start_inhibition;
}
