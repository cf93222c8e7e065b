//! Which statistic a description stands for, and its value for one pattern.

use crate::geometry::{as_planar, in_dimension, points, window};
use crate::pairs::{directional, k_function, pair_correlation};
use crate::runtime::start;
use crate::value::{malformed, Value};
use crate::{marks, nearest};
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::geometry::Window;
use stipple_core::runtime::Control;
use stipple_core::summary::{Estimate, JFunction, Marks, Statistic};
use stipple_core::{Points, Result};

type Prepared<'w, const D: usize> = Result<Box<dyn Statistic<D> + 'w>>;

/// A statistic of the plane, in code that is generic in the dimension.
struct Planar<'w>(Box<dyn Statistic<2> + 'w>);

impl<const D: usize> Statistic<D> for Planar<'_> {
    fn evaluate(
        &self,
        points: &Points<D>,
        marks: &Marks,
        control: &Control,
    ) -> Result<Vec<Estimate>> {
        self.0.evaluate(as_planar(points)?, marks, control)
    }
}

fn planar<'w>(
    kind: &str,
    mut spec: Value,
    window: &'w Window<2>,
    control: &Control,
) -> Prepared<'w, 2> {
    Ok(match kind {
        "markcorr" => Box::new(marks::correlation(spec, window, control)?),
        "Kmark" => Box::new(marks::weighted_k(spec, window, control)?),
        "thinned" => Box::new(nearest::thinned(spec, window, control)?),
        "K by type" => {
            Box::new(marks::by_type(k_function(&mut spec, window, 0.0, control)?, spec)?)
        }
        "pcf by type" => {
            Box::new(marks::by_type(pair_correlation(&mut spec, window, control)?, spec)?)
        }
        _ => return Err(malformed("kind")),
    })
}

/// Prepares the statistic that `spec` describes.
pub fn statistic<'w, const D: usize>(
    mut spec: Value,
    window: &'w Window<D>,
    control: &Control,
) -> Prepared<'w, D> {
    Ok(match spec.word("kind")?.as_str() {
        "K" => Box::new(k_function(&mut spec, window, 0.0, control)?),
        "pcf" => Box::new(pair_correlation(&mut spec, window, control)?),
        "directional" => Box::new(directional(spec, window, control)?),
        "nearest" => Box::new(nearest::distances(spec, window, control)?),
        "J" => Box::new(JFunction {
            f: statistic(spec.field("f")?, window, control)?,
            g: statistic(spec.field("g")?, window, control)?,
        }),
        kind => Box::new(Planar(planar(kind, spec, as_planar(window)?, control)?)),
    })
}

fn estimate(Estimate { values, sample_sizes, limit }: Estimate) -> Value {
    Value::record([
        ("values", values.into()),
        ("sample_sizes", sample_sizes.into()),
        ("limit", limit.into()),
    ])
}

fn summarise<const D: usize>(mut request: Value, control: &Control) -> Result<Value> {
    let window = window::<D>(request.field("window")?)?;
    let points = window.localise(points(request.field("points")?)?, control)?;
    let marks = request.columns("marks", Some(points.len()))?;
    let statistic = statistic(request.field("statistic")?, &window, control)?;
    Ok(Value::sequence(statistic.evaluate(&points, &marks, control)?.into_iter().map(estimate)))
}

/// Evaluates a statistic for one pattern. Gives one estimate per edge correction.
#[extendr]
fn start_summary(request: Robj) -> Robj {
    start(&request, in_dimension!(summarise))
}

extendr_module! {
    mod statistic;
    fn start_summary;
}
