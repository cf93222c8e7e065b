//! Points, images and windows.

use crate::runtime::start;
use crate::value::{malformed, Value};
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::geometry::{Cuboid, Image, Window};
use stipple_core::runtime::map_indices;
use stipple_core::{Points, Result};

pub fn points(mut value: Value) -> Result<Points<2>> {
    Points::new([value.numbers("x")?, value.numbers("y")?])
}

pub fn coordinates(points: Points<2>) -> Value {
    let [x, y] = points.into_axes();
    Value::record([("x", x.into()), ("y", y.into())])
}

pub fn image(mut value: Value) -> Result<Image<f64>> {
    let (size, values) =
        (value.array("size")?.map(|count| count as usize), value.numbers("values")?);
    if values.is_empty() || values.len() != size[0] * size[1] {
        return Err(malformed("size"));
    }
    Ok(Image { first: value.array("first")?, step: value.array("step")?, size, values })
}

pub fn window(mut value: Value) -> Result<Window<2>> {
    let frame = Cuboid { low: value.array("low")?, high: value.array("high")? };
    if let Some(mask) = value.optional("mask").map(image).transpose()? {
        let inside = mask.values.iter().map(|&inside| inside != 0.0).collect();
        return Ok(Window::mask(frame, mask.with_values(inside)));
    }
    let rings: Vec<_> = value.items("rings")?.into_iter().map(points).collect::<Result<_>>()?;
    Ok(if rings.is_empty() { Window::cuboid(frame) } else { Window::polygon(frame, rings) })
}

/// Looks up an image at points. Gives `values`, and how many points were `far` from any pixel.
#[extendr]
fn start_image_lookup(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        const FAR_IN_PIXELS: f64 = 2.0;
        let (image, points) = (image(request.field("image")?)?, points(request.field("points")?)?);
        let found = map_indices(points.len(), control, |index| {
            let (pixel, position) =
                (image.nearest_defined(points.get(index)), image.position(points.get(index)));
            let is_far = |pixel: [usize; 2]| {
                (0..2).any(|axis| (position[axis] - pixel[axis] as f64).abs() > FAR_IN_PIXELS)
            };
            pixel.map_or((f64::NAN, true), |pixel| (image.at(pixel), is_far(pixel)))
        })?;
        let far = found.iter().filter(|(_, far)| *far).count() as f64;
        let values: Vec<f64> = found.iter().map(|&(value, _)| value).collect();
        Ok(Value::record([("values", values.into()), ("far", far.into())]))
    })
}

extendr_module! {
    mod geometry;
    fn start_image_lookup;
}
