//! A correlation as a sum of Gaussians with positive heights.
//!
//! Every family but the cardinal sine is valid in all dimensions, and so is a mixture of Gaussians
//! (Schoenberg 1938). Non-negative least squares finds a few dozen that match it at a grid's lags.

use super::{Correlation, Grid, TOLERANCE};
use crate::runtime::{map_indices, Control};
use crate::Result;
use nalgebra::{DMatrix, DVector};

#[derive(Debug, Clone, Copy)]
pub(super) struct Gaussian {
    pub height: f64,
    pub width: f64,
}

impl Gaussian {
    pub fn at(self, distance: f64) -> f64 {
        self.height * (-(distance / self.width).powi(2)).exp()
    }
}

/// The `grid` is in units of the scale. `None` if no mixture was found that fits at every lag.
pub(super) fn gaussian_mixture<const D: usize>(
    model: Correlation,
    grid: &Grid<D>,
    control: &Control,
) -> Result<Option<Vec<Gaussian>>> {
    let (shortest, longest) =
        (grid.step.into_iter().fold(f64::INFINITY, f64::min), grid.diameter());
    let geometric = (0..200).map(|k| shortest * (longest / shortest).powf(f64::from(k) / 200.0));
    let distances: Vec<f64> =
        geometric.chain((0..=50).map(|k| longest * f64::from(k) / 50.0)).collect();
    // The widths include one, which is the Gaussian model's own, and a constant.
    let [least, most] = [shortest / 5.0, longest * 1e3].map(|width| (64.0 * width.log2()) as i32);
    let widths: Vec<f64> =
        (least..most).map(|k| (f64::from(k) / 64.0).exp2()).chain([f64::INFINITY]).collect();
    let gaussian = |column: usize, height: f64| Gaussian { height, width: widths[column] };
    let shapes = DMatrix::from_fn(distances.len(), widths.len(), |row, column| {
        gaussian(column, 1.0).at(distances[row])
    });
    let target = DVector::from_fn(distances.len(), |row, _| model.at(distances[row]));
    let gaussians: Vec<Gaussian> = positive_fit(&shapes, &target, control)?
        .into_iter()
        .map(|(column, height)| gaussian(column, height))
        .collect();
    let fits = map_indices(grid.len(), control, |index| {
        let distance = grid.lag_length(grid.cell(index));
        (gaussians.iter().map(|gaussian| gaussian.at(distance)).sum::<f64>() - model.at(distance))
            .abs()
            <= TOLERANCE
    })?;
    Ok(fits.into_iter().all(|fits| fits).then_some(gaussians))
}

/// Lawson and Hanson's method. Returns the columns in use, with their coefficients.
fn positive_fit(
    shapes: &DMatrix<f64>,
    target: &DVector<f64>,
    control: &Control,
) -> Result<Vec<(usize, f64)>> {
    const MOST_STEPS: usize = 600;
    let (mut active, mut residual) = (Vec::new(), target.clone());
    for _ in 0..MOST_STEPS {
        if residual.amax() <= TOLERANCE / 2.0 || active.len() == shapes.nrows() {
            break;
        }
        control.check()?;
        let mut gains = shapes.tr_mul(&residual);
        active.iter().for_each(|&(column, _)| gains[column] = f64::NEG_INFINITY);
        active.push((gains.imax(), 0.0));
        while step_towards_least_squares(shapes, target, &mut active) {}
        residual = active
            .iter()
            .fold(target.clone(), |rest, &(column, height)| rest - shapes.column(column) * height);
    }
    Ok(active)
}

/// Goes as far as the coefficients stay positive. Returns whether a column dropped out on the way.
fn step_towards_least_squares(
    shapes: &DMatrix<f64>,
    target: &DVector<f64>,
    active: &mut Vec<(usize, f64)>,
) -> bool {
    let factors =
        shapes.select_columns(&active.iter().map(|&(column, _)| column).collect::<Vec<_>>()).qr();
    let mut rotated = target.clone();
    factors.q_tr_mul(&mut rotated);
    let Some(best) = factors.r().solve_upper_triangular(&rotated.rows(0, active.len())) else {
        active.pop();
        return false;
    };
    let room = |k: usize| active[k].1 / (active[k].1 - best[k]).max(f64::MIN_POSITIVE);
    let blocking =
        (0..active.len()).filter(|&k| best[k] <= 0.0).min_by(|&a, &b| room(a).total_cmp(&room(b)));
    let share = blocking.map_or(1.0, room);
    active
        .iter_mut()
        .zip(&best)
        .for_each(|((_, height), best)| *height += share * (best - *height));
    blocking.map(|k| active.remove(k)).is_some() && !active.is_empty()
}
