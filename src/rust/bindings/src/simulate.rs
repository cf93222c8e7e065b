//! Random patterns.

use crate::geometry::{coordinates, in_dimension, joined_coordinates, points, window};
use crate::process::{inhibition, process};
use crate::runtime::{start, stream};
use crate::value::Value;
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::geometry::Window;
use stipple_core::process::{resampled_rows, Latent, Realisation};
use stipple_core::runtime::{map_tasks, Control};
use stipple_core::{Points, Result};

/// Which draws of a process are wanted.
pub fn draws(request: &mut Value) -> Result<Vec<usize>> {
    Ok(request.numbers("draws")?.into_iter().map(|draw| draw as usize).collect())
}

fn describe_latent<const D: usize>(latent: Latent<D>, window: &Window<D>) -> Option<Value> {
    match latent {
        Latent::None => None,
        Latent::Intensity(values) => Some(values.into()),
        Latent::Parents { centres, weights, sizes } => Some(Value::record([
            ("centres", coordinates(centres.shifted(window.original_frame().place([0.5; D])))),
            ("weights", weights.into()),
            ("sizes", sizes.into_iter().map(|size| size as f64).collect::<Vec<_>>().into()),
        ])),
    }
}

fn simulate<const D: usize>(mut request: Value, control: &Control) -> Result<Value> {
    let window = window::<D>(request.field("window")?)?;
    let process = process(request.field("process")?, &window, control)?;
    let (stream, draws) = (stream(&mut request)?, draws(&mut request)?);
    let (rows, reveal) = (request.count("rows")?, request.flag("reveal")?);
    let patterns = map_tasks(draws.len(), control, |index, control| {
        let stream = stream.child(draws[index]);
        let Realisation { pieces, latent } = process.realise(stream, control)?;
        let len = pieces.iter().map(Points::len).sum();
        let rows = (rows > 0).then(|| resampled_rows(rows, len, stream));
        let numbers = rows.map(|rows| rows.iter().map(|&row| (row + 1) as f64).collect::<Vec<_>>());
        let pattern = joined_coordinates(window.globalise_pieces(pieces))
            .with("rows", numbers.map(Value::from));
        Ok(pattern.with("latent", reveal.then(|| describe_latent(latent, &window)).flatten()))
    })?;
    Ok(Value::sequence(patterns))
}

/// Simulates a process. Gives the coordinates of each draw, what was `latent` if asked to `reveal` it
/// and, if the data have any `rows` of marks, which of them its points take.
#[extendr]
fn start_simulation(request: Robj) -> Robj {
    start(&request, in_dimension!(simulate))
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
    fn start_inhibition;
}
