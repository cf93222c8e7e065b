//! Random patterns.

use crate::geometry::{coordinates, image, window};
use crate::runtime::{start, stream};
use crate::value::Value;
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::geometry::Window;
use stipple_core::process::{Count, ImagePlacement, Independent, Process};
use stipple_core::runtime::map_tasks;
use stipple_core::Result;

/// Prepares the process that `spec` describes.
pub fn process<'w>(mut spec: Value, window: &'w Window<2>) -> Result<Box<dyn Process<2> + 'w>> {
    let count = match spec.number("count")? {
        count if spec.flag("fixed")? => Count::Fixed(count as usize),
        mean => Count::Poisson(mean),
    };
    Ok(match spec.optional("image").map(image).transpose()? {
        Some(image) => {
            Box::new(Independent { count, placement: ImagePlacement::new(window, image) })
        }
        None => Box::new(Independent { count, placement: window }),
    })
}

/// Which draws of a process are wanted.
pub fn draws(request: &mut Value) -> Result<Vec<usize>> {
    Ok(request.numbers("draws")?.into_iter().map(|draw| draw as usize).collect())
}

/// Simulates a process. Gives the `x` and `y` of each draw.
#[extendr]
fn start_simulation(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let window = window(request.field("window")?)?;
        let process = process(request.field("process")?, &window)?;
        let (stream, draws) = (stream(&mut request)?, draws(&mut request)?);
        let patterns = map_tasks(draws.len(), control, |index, control| {
            Ok(coordinates(
                window.globalise(process.simulate(stream.child(draws[index]), control)?),
            ))
        })?;
        Ok(Value::sequence(patterns))
    })
}

extendr_module! {
    mod simulate;
    fn start_simulation;
}
