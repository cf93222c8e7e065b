//! One piece of a saturated piecewise interaction: Geyer's statistic for the neighbours in an annulus.

use super::geyer::{most_in_disc, Geyer};
use super::higher_order::higher_order;
use super::radii::squared_limit;
use super::{Built, Parameters};

/// The annulus holds its `inner` radius, and not its outer one `r`.
pub(super) fn build(given: Parameters) -> Built {
    let (inner, radius, saturation) =
        (given.number("inner")?, given.number("r")?, given.number("sat")?);
    let (low, high) = (squared_limit(inner, true), squared_limit(radius, true));
    let is_close = move |squared| squared > low && squared <= high;
    // Any number of points can huddle within the inner radius of each other, and none be saturated.
    let largest_change = if inner > 0.0 { f64::INFINITY } else { most_in_disc(saturation) };
    higher_order(Geyer { radius, saturation, is_close, largest_change })
}
