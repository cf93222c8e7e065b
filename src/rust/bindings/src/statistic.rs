//! Which statistic a description stands for.

use crate::geometry::as_planar;
use crate::value::{malformed, Value};
use crate::{distances, marks, summary};
use stipple_core::geometry::Window;
use stipple_core::runtime::Control;
use stipple_core::summary::{Estimate, JFunction, Marks, Statistic};
use stipple_core::{Points, Result};

pub type Prepared<'w, const D: usize> = Result<Box<dyn Statistic<D> + 'w>>;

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
    spec: Value,
    window: &'w Window<2>,
    control: &Control,
) -> Prepared<'w, 2> {
    match kind {
        "markcorr" => marks::correlation(spec, window, control),
        "Kmark" => marks::k_function(spec, window, control),
        "thinned" => distances::thinned(spec, window, control),
        "K by type" | "pcf by type" => summary::by_type(kind, spec, window, control),
        _ => Err(malformed("kind")),
    }
}

/// Prepares the statistic that `spec` describes.
pub fn statistic<'w, const D: usize>(
    mut spec: Value,
    window: &'w Window<D>,
    control: &Control,
) -> Prepared<'w, D> {
    Ok(match spec.word("kind")?.as_str() {
        "K" => Box::new(summary::k_function(&mut spec, window, 0.0, control)?),
        "pcf" => Box::new(summary::pair_correlation(&mut spec, window, control)?),
        "directional" => summary::directional(spec, window, control)?,
        "nearest" => distances::nearest(spec, window, control)?,
        "J" => Box::new(JFunction {
            f: statistic(spec.field("f")?, window, control)?,
            g: statistic(spec.field("g")?, window, control)?,
        }),
        kind => Box::new(Planar(planar(kind, spec, as_planar(window)?, control)?)),
    })
}
