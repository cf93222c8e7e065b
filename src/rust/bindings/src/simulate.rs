//! Random patterns.

use crate::geometry::{as_planar, coordinates, image, in_dimension, window};
use crate::runtime::{start, stream};
use crate::value::Value;
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::geometry::Window;
use stipple_core::process::{resampled_rows, Count, ImagePlacement, Independent, Process};
use stipple_core::runtime::{map_tasks, Control};
use stipple_core::Result;

/// Prepares the process that `spec` describes.
pub fn process<'w, const D: usize>(
    mut spec: Value,
    window: &'w Window<D>,
) -> Result<Box<dyn Process<D> + 'w>> {
    let count = match spec.number("count")? {
        count if spec.flag("fixed")? => Count::Fixed(count as usize),
        mean => Count::Poisson(mean),
    };
    Ok(match spec.optional("image").map(image).transpose()? {
        Some(image) => Box::new(Independent {
            count,
            placement: ImagePlacement::new(as_planar(window)?, image),
        }),
        None => Box::new(Independent { count, placement: window }),
    })
}

/// Which draws of a process are wanted.
pub fn draws(request: &mut Value) -> Result<Vec<usize>> {
    Ok(request.numbers("draws")?.into_iter().map(|draw| draw as usize).collect())
}

fn simulate<const D: usize>(mut request: Value, control: &Control) -> Result<Value> {
    let window = window::<D>(request.field("window")?)?;
    let process = process(request.field("process")?, &window)?;
    let (stream, draws, rows) =
        (stream(&mut request)?, draws(&mut request)?, request.count("rows")?);
    let patterns = map_tasks(draws.len(), control, |index, control| {
        let stream = stream.child(draws[index]);
        let points = window.globalise(process.simulate(stream, control)?);
        let rows = (rows > 0).then(|| resampled_rows(rows, points.len(), stream));
        let numbers = rows.map(|rows| rows.iter().map(|&row| (row + 1) as f64).collect::<Vec<_>>());
        Ok(coordinates(points).with("rows", numbers.map(Value::from)))
    })?;
    Ok(Value::sequence(patterns))
}

/// Simulates a process. Gives the coordinates of each draw and, if the data have any `rows` of marks,
/// which of them its points take.
#[extendr]
fn start_simulation(request: Robj) -> Robj {
    start(&request, in_dimension!(simulate))
}

extendr_module! {
    mod simulate;
    fn start_simulation;
}
