//! The search for the strength and scale of clustering.
//!
//! It runs over the logarithms of the pair correlation's peak and of the scale as a share of the
//! reach, so it does not depend on the unit of length.

use super::{Criterion, Family, PairCurves, PairModel};
use crate::fit::optimise::{least_in_plane, Optimum};
use crate::runtime::{map_parallel, Control};
use crate::Result;
use std::ops::Range;

pub struct Search {
    /// The parameters to start from. By default there are several, from a coarse grid.
    pub start: Option<[f64; 2]>,
    pub tolerance: f64,
    pub most_evaluations: usize,
}

/// Without bounds, the parameters of a pattern with no clustering would run off for ever.
const PEAKS: [f64; 2] = [1e-8, 1e15];
const SCALES: [f64; 2] = [1e-6, 100.0];

fn clamped([peak, scale]: [f64; 2]) -> [f64; 2] {
    [peak.clamp(PEAKS[0].ln(), PEAKS[1].ln()), scale.clamp(SCALES[0].ln(), SCALES[1].ln())]
}

/// The best point of a coarse grid over some `steps` of scale, counted down from the reach.
fn best_on_grid(
    family: Family,
    steps: Range<i32>,
    loss: impl Fn([f64; 2]) -> Result<f64>,
) -> Result<[f64; 2]> {
    // The oscillations of the cardinal sine give a loss many narrow dips.
    let parts = if family.has_waves() { 8 } else { 1 };
    let steps = steps.start * parts..steps.end * parts;
    let mut best = ([0.0; 2], f64::INFINITY);
    for (step, level) in steps.flat_map(|step| (0..6).map(move |level| (step, level))) {
        // Tight clusters have high peaks, so the peaks to try rise as the scale falls.
        let scale = -0.9 * f64::from(step) / f64::from(parts);
        let at = [-3.0 + f64::from(level) * (1.3 - 0.4 * scale), scale];
        best = Some((at, loss(at)?)).filter(|new| new.1 < best.1).unwrap_or(best);
    }
    Ok(best.0)
}

pub fn best_model(
    family: Family,
    criterion: &dyn Criterion,
    search: &Search,
    control: &Control,
) -> Result<(PairModel, Optimum)> {
    // On evenly spaced distances, periods shorter than two gaps look just like long ones.
    let least_scale = if family.has_waves() { criterion.spacing() / 3.0 } else { 0.0 };
    let model_at = |at: [f64; 2]| {
        let [peak, share] = clamped(at).map(f64::exp);
        PairModel::with_peak(family, peak, (share * criterion.reach()).max(least_scale))
    };
    let loss = |at: [f64; 2]| criterion.loss(&model_at(at), control);
    let descend = |start| least_in_plane(loss, start, search.tolerance, search.most_evaluations);
    let optimum = if let Some(parameters @ [_, scale]) = search.start {
        let peak = PairModel::new(family, parameters).excess(0.0);
        descend(clamped([peak, scale / criterion.reach()].map(f64::ln)))?
    } else {
        // A loss is flat at scales under the shortest distance, and may have a dip at more than one scale.
        let from_band = |steps| descend(best_on_grid(family, steps, loss)?);
        let optima = map_parallel(3, |band| from_band([0..3, 3..6, 6..10][band].clone()))?;
        optima
            .iter()
            .fold(optima[0], |best, &other| if other.value < best.value { other } else { best })
    };
    Ok((model_at(optimum.at), optimum))
}

#[cfg(test)]
mod tests {
    use super::super::{Contrast, Summary};
    use super::*;
    use crate::field::Correlation;
    use crate::process::Offspring;

    #[test]
    fn recovers_each_model_from_its_own_curve() {
        let kernels = [
            Offspring::Gaussian,
            Offspring::Ball,
            Offspring::Cauchy,
            Offspring::variance_gamma(0.3).unwrap(),
        ];
        let fields = [Correlation::Stable { alpha: 1.0 }, Correlation::CardinalSine];
        let (control, distances) =
            (Control::default(), (1..=200).map(|k| f64::from(k) * 5.0).collect::<Vec<_>>());
        for family in
            kernels.map(Family::Cluster).into_iter().chain(fields.map(Family::LogGaussian))
        {
            for (summary, peak, scale) in [
                (Summary::K, 3.0, 150.0),
                (Summary::K, 400.0, 9.0),
                (Summary::PairCorrelation, 0.5, 60.0),
            ] {
                let truth = PairModel::with_peak(family, peak, scale);
                let targets = summary
                    .of(&truth, &distances, &control)
                    .unwrap()
                    .iter()
                    .map(|k| k.powf(0.25))
                    .collect();
                let contrast =
                    Contrast { summary, distances: distances.clone(), targets, q: 0.25, p: 2.0 };
                let search = Search { start: None, tolerance: 1e-12, most_evaluations: 1000 };
                let (found, optimum) = best_model(family, &contrast, &search, &control).unwrap();
                let errors = [0, 1].map(|k| found.parameters()[k] / truth.parameters()[k] - 1.0);
                assert!(
                    optimum.converged && errors.iter().all(|error| error.abs() < 1e-6),
                    "{found:?} for {truth:?}"
                );
            }
        }
    }
}
