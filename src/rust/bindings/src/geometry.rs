//! Points, images and windows.

use crate::runtime::start;
use crate::value::{malformed, Value};
use extendr_api::prelude::{extendr, extendr_module, Robj};
use std::any::Any;
use stipple_core::geometry::{Cuboid, Image, Patches, Surface, Window};
use stipple_core::neighbours::{close_pairs, NearestTree};
use stipple_core::runtime::{map_indices, Control};
use stipple_core::{Points, Result};

const AXES: [&str; 4] = ["x", "y", "z", "w"];

/// Calls a function that is generic in the dimension, for that of the request's window.
macro_rules! in_dimension {
    ($function:ident) => {
        |request, control| match request.length_at(&["window", "low"]) {
            1 => $function::<1>(request, control),
            2 => $function::<2>(request, control),
            3 => $function::<3>(request, control),
            4 => $function::<4>(request, control),
            _ => Err($crate::value::malformed("window")),
        }
    };
}
pub(crate) use in_dimension;

/// Lets generic code use something planar. It fails in any other dimension.
pub fn as_planar<Planar: Any>(value: &dyn Any) -> Result<&Planar> {
    value.downcast_ref().ok_or_else(|| malformed("dimension"))
}

/// Lets generic code return something planar. It fails in any other dimension.
pub fn from_planar<T: Any>(planar: impl Any) -> Result<T> {
    let boxed: Box<dyn Any> = Box::new(planar);
    boxed.downcast().map(|value| *value).map_err(|_| malformed("dimension"))
}

pub fn points<const D: usize>(mut value: Value) -> Result<Points<D>> {
    let axes: Vec<_> = AXES[..D].iter().map(|name| value.numbers(name)).collect::<Result<_>>()?;
    Points::new(axes.try_into().map_err(|_| malformed("points"))?)
}

pub fn coordinates<const D: usize>(points: Points<D>) -> Value {
    Value::record(AXES.into_iter().zip(points.into_axes().map(Value::from)))
}

pub fn joined_coordinates<const D: usize>(pieces: Vec<Points<D>>) -> Value {
    let mut axes: [Vec<Vec<f64>>; D] = std::array::from_fn(|_| Vec::new());
    for piece in pieces {
        axes.iter_mut().zip(piece.into_axes()).for_each(|(axis, values)| axis.push(values));
    }
    Value::record(AXES.into_iter().zip(axes.map(Value::Pieces)))
}

pub fn image(mut value: Value) -> Result<Image<f64>> {
    let (size, values) =
        (value.array("size")?.map(|count| count as usize), value.numbers("values")?);
    if values.is_empty() || values.len() != size[0] * size[1] {
        return Err(malformed("size"));
    }
    Ok(Image { first: value.array("first")?, step: value.array("step")?, size, values })
}

pub fn mask(value: Value) -> Result<Image<bool>> {
    image(value)
        .map(|mask| mask.with_values(mask.values.iter().map(|&inside| inside != 0.0).collect()))
}

pub fn window<const D: usize>(mut value: Value) -> Result<Window<D>> {
    let frame = Cuboid::<D> { low: value.array("low")?, high: value.array("high")? };
    if let Some(inside) = value.optional("mask") {
        return from_planar(Window::mask(frame.recast(), mask(inside)?));
    }
    let rings: Vec<_> = value.items("rings")?.into_iter().map(points).collect::<Result<_>>()?;
    match (rings.is_empty(), value.optional("admits_strays")) {
        (false, _) => from_planar(Window::polygon(frame.recast(), rings)),
        (true, Some(_)) => Ok(Window::cuboid(frame).admitting_strays()),
        (true, None) => Ok(Window::cuboid(frame)),
    }
}

/// Positions that R counts from one.
pub fn indices(numbers: Vec<f64>) -> Vec<usize> {
    numbers.into_iter().map(|number| number as usize - 1).collect()
}

/// In the local coordinates of the `window`.
fn patches<const D: usize>(spec: &mut Value, window: &Window<D>) -> Result<Patches<D>> {
    let mut breaks: [Vec<f64>; D] =
        spec.columns("breaks", None)?.try_into().map_err(|_| malformed("breaks"))?;
    for (axis, ends) in breaks.iter_mut().enumerate() {
        ends.iter_mut().for_each(|end| *end = window.local([*end; D])[axis]);
    }
    Ok(Patches::new(breaks, indices(spec.numbers("parents")?)))
}

pub fn surface<const D: usize>(mut spec: Value, window: &Window<D>) -> Result<Surface<D>> {
    let (patches, values) = (patches(&mut spec, window)?, spec.numbers("values")?);
    if values.len() != patches.count() {
        return Err(malformed("values"));
    }
    Ok(Surface { patches, values })
}

/// The surface in a field of `spec`, if it has that field.
pub fn optional_surface<const D: usize>(
    spec: &mut Value,
    name: &str,
    window: &Window<D>,
) -> Result<Option<Surface<D>>> {
    spec.optional(name).map(|spec| surface(spec, window)).transpose()
}

/// An index as R counts it, or NaN for none.
fn position(index: usize) -> f64 {
    if index == usize::MAX {
        f64::NAN
    } else {
        (index + 1) as f64
    }
}

/// Gives the `index` and `distance` of the nearest point to each of `places`, or else to each point.
#[extendr]
fn start_nearest(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let tree = NearestTree::<2>::new(&points(request.field("points")?)?, control)?;
        let places = request.optional("places").map(points).transpose()?;
        let places = places.map(|places| NearestTree::new(&places, control)).transpose()?;
        let found = tree.nearest_to(places.as_ref().unwrap_or(&tree), f64::INFINITY, control)?;
        let (indices, distances): (Vec<f64>, Vec<f64>) =
            found.iter().map(|each| (position(each.index), each.distance)).unzip();
        Ok(Value::record([("index", indices.into()), ("distance", distances.into())]))
    })
}

/// Gives the pairs `from` a range of `centres` `to` the points within `reach`.
#[extendr]
fn start_close_pairs(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let [first, last] = request.array("centres")?.map(|end| end as usize);
        let (points, reach) = (points(request.field("points")?)?, request.number("reach")?);
        let pairs = close_pairs::<2>(&points, first - 1..last, reach, control)?;
        let (from, to): (Vec<f64>, Vec<f64>) =
            pairs.iter().map(|&[from, to]| (position(from), position(to))).unzip();
        Ok(Value::record([("from", from.into()), ("to", to.into())]))
    })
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

/// Gives the values of an image at points: where there is none, that of a `near` pixel if asked, or NaN.
#[extendr]
fn start_pixel_values(request: Robj) -> Robj {
    start(&request, |mut request, control| {
        let (image, points) = (image(request.field("image")?)?, points(request.field("points")?)?);
        let read = if request.flag("near")? { Image::value_near } else { Image::value_under };
        map_indices(points.len(), control, |index| read(&image, points.get(index))).map(Value::from)
    })
}

fn containment<const D: usize>(mut request: Value, control: &Control) -> Result<Value> {
    let (window, points) =
        (window::<D>(request.field("window")?)?, points(request.field("points")?)?);
    map_indices(points.len(), control, |index| f64::from(window.contains(points.get(index))))
        .map(Value::from)
}

/// Gives 1 for each point in the window, and 0 for the others.
#[extendr]
fn start_containment(request: Robj) -> Robj {
    start(&request, in_dimension!(containment))
}

/// Gives the share that a planar window covers of each of some `patches` over its frame.
#[extendr]
fn start_coverage(request: Robj) -> Robj {
    start(&request, |mut request, _| {
        let window = window::<2>(request.field("window")?)?;
        Ok(patches(&mut request.field("patches")?, &window)?.coverage(&window, &window).into())
    })
}

extendr_module! {
    mod geometry;
    fn start_image_lookup;
    fn start_nearest;
    fn start_close_pairs;
    fn start_pixel_values;
    fn start_containment;
    fn start_coverage;
}
