//! Distributions of nearest distances.

use crate::geometry::{points, window};
use crate::pairs::selection;
use crate::smooth::{intensity, pixel_smoother};
use crate::value::Value;
use stipple_core::geometry::Window;
use stipple_core::runtime::Control;
use stipple_core::smooth::LeastIntensity;
use stipple_core::summary::{
    Censoring, DistanceOptions, Floor, NearestDistances, ThinnedDistances,
};
use stipple_core::{Points, Result};

const ESTIMATES: [(&str, Censoring); 5] = [
    ("raw", Censoring::Ignored),
    ("rs", Censoring::ReducedSample),
    ("km", Censoring::KaplanMeier),
    ("hazard", Censoring::Hazard),
    ("han", Censoring::Hanisch),
];

fn probes<const D: usize>(spec: &mut Value, window: &Window<D>) -> Result<Option<Points<D>>> {
    spec.optional("probes").map(|places| Ok(window.centred(points(places)?))).transpose()
}

pub fn distances<'w, const D: usize>(
    mut spec: Value,
    within: &'w Window<D>,
    control: &Control,
) -> Result<NearestDistances<'w, D>> {
    let options = DistanceOptions {
        r: spec.numbers("r")?,
        estimates: spec.choices("corrections", &ESTIMATES)?,
        probes: probes(&mut spec, within)?,
        from_centres: spec.flag("from_centres")?,
        selection: selection(&mut spec)?,
        domain: spec.optional("domain").map(window).transpose()?,
        whole_bins: spec.flag("whole_bins")?,
    };
    NearestDistances::new(within, options, control)
}

pub fn thinned<'w>(
    mut spec: Value,
    window: &'w Window<2>,
    control: &Control,
) -> Result<ThinnedDistances<'w>> {
    let mut floor = spec.field("floor")?;
    let floor = match floor.optional("smoother") {
        Some(mut smoother) => {
            let smoother = pixel_smoother(&mut smoother, window)?;
            Floor::Estimated(Box::new(LeastIntensity::new(window, smoother, control)?))
        }
        None if floor.flag("is_given")? => Floor::Given(floor.number("value")?),
        None => Floor::AtMost(floor.number("value")?),
    };
    let intensity = intensity(spec.field("intensity")?, window, control)?;
    let (r, probes) = (spec.numbers("r")?, probes(&mut spec, window)?);
    Ok(ThinnedDistances { window, r, probes, intensity, floor })
}
