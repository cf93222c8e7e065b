//! The variational estimator (Baddeley and Dereudre 2013).
//!
//! For a smooth field `g` that vanishes at the edge, the sum over the data of `div g + g . grad log lambda` has mean
//! zero. That is linear in the coefficients and needs no integral. Here `g` is the gradient of each of the
//! interaction's statistics, tapered where the potential ends and towards the edge. It is also damped where the
//! potential is steep, or the closest few pairs would decide everything. The identity says nothing of the level of
//! the trend, which comes from the pseudolikelihood given the interaction.

use super::saddlepoint::lone_log_factor;
use crate::fit::linear::{least_squares, scaled_axes, weighted_rows, Predictor};
use crate::fit::{fit_poisson, PoissonProblem};
use crate::interaction::Hybrid;
use crate::runtime::Control;
use crate::Result;
use nalgebra::{DMatrix, DVector, Vector3};
use std::ops::Range;

/// A pair potential that is smooth from the distance `start` to beyond `end`.
pub struct SmoothPart {
    pub interaction: Hybrid,
    /// A first estimate, which tells where the potential is steep.
    pub coefficients: Vec<f64>,
    pub start: f64,
    pub end: f64,
    /// The field rises as this power of the distance from the start.
    pub power: i32,
}

/// One statistic of a pair, as a function of the distance.
struct Radial {
    slope: f64,
    /// The tapered slope.
    field: f64,
    field_slope: f64,
}

impl SmoothPart {
    /// Appends each statistic's derivatives, by central differences. `units` are the rows of an identity matrix.
    fn derivatives(
        &self,
        units: &[Vec<f64>],
        kinds: [u32; 2],
        distance: f64,
        found: &mut Vec<Radial>,
    ) {
        let step = 3e-3 * (distance - self.start).max(0.0);
        let around = Vector3::new(distance - step, distance, distance + step);
        let statistic =
            |unit: &Vec<f64>| around.map(|at| lone_log_factor(&self.interaction, unit, kinds, at));
        let statistics: Vec<Vector3<f64>> = units.iter().map(statistic).collect();
        let taper = around.map_with_location(|k, _, at| {
            let terms = statistics.iter().zip(&self.coefficients);
            let steepness: f64 =
                terms.map(|(values, coefficient)| (coefficient * values[k]).powi(2)).sum();
            let rise = ((at - self.start).abs() / self.end).powi(self.power);
            let fall = (1.0 - (at / self.end).powi(4)).max(0.0).powi(2);
            rise * fall / (1.0 + steepness).sqrt()
        });
        let slope_of = |values: Vector3<f64>| (values[2] - values[0]) / (2.0 * step);
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        for values in statistics {
            let slope = slope_of(values);
            let curvature = (values[2] - 2.0 * values[1] + values[0]) / (step * step);
            found.push(Radial {
                slope: finite(slope),
                field: finite(slope * taper[1]),
                field_slope: finite(curvature * taper[1] + slope * slope_of(taper)),
            });
        }
    }
}

/// Sums over pairs, with a row for each of the points, whose types are `kinds`. There are blocks with a column for
/// each statistic: the divergence of the fields, and then for each axis the fields and the statistics' gradients.
/// `steps` has a row for each pair, from its first end to its second.
pub fn pair_sums(
    parts: &[SmoothPart],
    kinds: &[u32],
    ends: &[Vec<usize>; 2],
    steps: &DMatrix<f64>,
    control: &Control,
) -> Result<DMatrix<f64>> {
    let identity =
        |size: usize| (0..size).map(|i| (0..size).map(|j| f64::from(i == j)).collect()).collect();
    let units: Vec<Vec<Vec<f64>>> =
        parts.iter().map(|part| identity(part.coefficients.len())).collect();
    let (terms, dimension) = (units.iter().map(Vec::len).sum::<usize>(), steps.ncols());
    let mut sums = DMatrix::zeros(kinds.len(), (1 + 2 * dimension) * terms);
    let mut radials = Vec::new();
    for (pair, step) in steps.row_iter().enumerate() {
        control.check()?;
        let (from, to, distance) = (ends[0][pair], ends[1][pair], step.norm());
        // Coincident points have no direction between them.
        if distance == 0.0 {
            continue;
        }
        for (part, units) in parts.iter().zip(&units) {
            part.derivatives(units, [kinds[from], kinds[to]], distance, &mut radials);
        }
        for (term, radial) in radials.drain(..).enumerate() {
            for (point, sign) in [(from, -1.0), (to, 1.0)] {
                let mut add =
                    |block: usize, value: f64| sums[(point, block * terms + term)] += value;
                add(0, radial.field_slope + (dimension - 1) as f64 * radial.field / distance);
                for axis in 0..dimension {
                    let direction = sign * step[axis] / distance;
                    add(1 + 2 * axis, direction * radial.field);
                    add(2 + 2 * axis, direction * radial.slope);
                }
            }
        }
    }
    Ok(sums)
}

/// Derivatives at the data along one axis.
pub struct Slopes {
    pub edge_taper: DVector<f64>,
    /// Of the log trend. The interaction's columns are zero.
    pub trend: Predictor,
}

/// The equations `constants + sum over axes of field * (gradient * coefficients)`, with a row for each data point.
pub struct Equations {
    constants: DMatrix<f64>,
    fields_and_gradients: Vec<[DMatrix<f64>; 2]>,
    /// The derivative of their total in the coefficients.
    sensitivity: DMatrix<f64>,
    /// The interaction's columns of the design.
    columns: Range<usize>,
}

/// The quadrature scheme of the pseudolikelihood, whose first rows are the data.
pub struct Scheme {
    pub predictor: Predictor,
    pub weights: DVector<f64>,
    /// The block of the window that holds each row. They are numbered from zero, and none is empty.
    pub blocks: Vec<usize>,
}

impl Equations {
    /// `sums` has the data's rows of `pair_sums`. The `edge_taper` at the data vanishes at the edge.
    pub fn new(
        sums: &DMatrix<f64>,
        edge_taper: &DVector<f64>,
        axes: Vec<Slopes>,
        columns: Range<usize>,
    ) -> Self {
        let block = |k: usize| sums.columns(k * columns.len(), columns.len()).into_owned();
        let mut constants = weighted_rows(block(0), edge_taper);
        let mut fields_and_gradients = Vec::new();
        for (axis, Slopes { edge_taper: rise, trend }) in axes.into_iter().enumerate() {
            let field = block(1 + 2 * axis);
            constants +=
                weighted_rows(field.clone(), &(rise + edge_taper.component_mul(&trend.offsets)));
            let mut gradient = trend.design;
            gradient.columns_range_mut(columns.clone()).copy_from(&block(2 + 2 * axis));
            fields_and_gradients.push([weighted_rows(field, edge_taper), gradient]);
        }
        let sensitivity =
            fields_and_gradients.iter().map(|[field, gradient]| field.tr_mul(gradient)).sum();
        Self { constants, fields_and_gradients, sensitivity, columns }
    }

    fn trend_columns(&self, matrix: &DMatrix<f64>) -> DMatrix<f64> {
        matrix.clone().remove_columns(self.columns.start, self.columns.len())
    }

    /// The interaction's coefficients, given the `trend`'s. There are none if too few pairs are in range.
    fn interaction_given(&self, trend: &DVector<f64>) -> Option<DVector<f64>> {
        let known = self.constants.row_sum_tr() + self.trend_columns(&self.sensitivity) * trend;
        let known = DMatrix::from_column_slice(known.len(), 1, known.as_slice());
        let own = self.sensitivity.columns_range(self.columns.clone()).into_owned();
        least_squares(&own, &known, 6e-8).map(|solution| -solution.column(0))
    }

    fn trend_given(
        &self,
        interaction: &DVector<f64>,
        scheme: &Scheme,
        control: &Control,
    ) -> Result<DVector<f64>> {
        let Predictor { design, offsets } = &scheme.predictor;
        if design.ncols() == interaction.len() {
            return Ok(DVector::zeros(0));
        }
        let offsets = design.columns_range(self.columns.clone()) * interaction + offsets;
        let problem = PoissonProblem {
            design: self.trend_columns(design).data.into(),
            weights: scheme.weights.as_slice().to_vec(),
            offsets: Some(offsets.data.into()),
            data: self.constants.nrows(),
            is_logistic: false,
            tolerance: 1e-9,
            most_steps: 100,
        };
        Ok(fit_poisson(problem, control)?.coefficients.into())
    }

    /// Solves for the interaction and the trend in turn, from a `start` for all the coefficients.
    pub fn solve(
        &self,
        start: DVector<f64>,
        scheme: &Scheme,
        control: &Control,
    ) -> Result<Option<DVector<f64>>> {
        const MOST_ROUNDS: usize = 50;
        let (first, count) = (self.columns.start, self.columns.len());
        let is_trend_flat = self.trend_columns(&self.sensitivity).iter().all(|&slope| slope == 0.0);
        let mut coefficients = start;
        for _ in 0..MOST_ROUNDS {
            let before = coefficients.clone();
            let Some(interaction) = self.interaction_given(&coefficients.remove_rows(first, count))
            else {
                return Ok(None);
            };
            coefficients = self
                .trend_given(&interaction, scheme, &control.part(0.1))?
                .insert_rows(first, count, 0.0);
            coefficients.rows_mut(first, count).copy_from(&interaction);
            if is_trend_flat || (&coefficients - &before).lp_norm(1) < 1e-9 * before.lp_norm(1) {
                break;
            }
        }
        Ok(Some(coefficients))
    }

    /// A root of the sandwich variance. The variance of the equations is taken from their sums over blocks of the
    /// window, and the work is done in a `basis` that keeps it well conditioned.
    pub fn variance_root(
        &self,
        coefficients: &DVector<f64>,
        scheme: &Scheme,
        basis: &DMatrix<f64>,
    ) -> Option<DMatrix<f64>> {
        let masses =
            scheme.predictor.intensities(coefficients.as_slice()).component_mul(&scheme.weights);
        let trend = self.trend_columns(&scheme.predictor.design).qr().q();
        let mut terms = self.constants.clone();
        for [field, gradient] in &self.fields_and_gradients {
            terms += weighted_rows(field.clone(), &(gradient * coefficients));
        }
        // A column for each block, with the trend's scores and then the interaction's equations.
        let (size, blocks) = (coefficients.len(), scheme.blocks.iter().max()? + 1);
        let mut sums = DMatrix::zeros(size, blocks);
        for (row, &block) in scheme.blocks.iter().enumerate() {
            let is_data = row < terms.nrows();
            let scores =
                trend.row(row).into_iter().map(|value| value * (f64::from(is_data) - masses[row]));
            scores.enumerate().for_each(|(k, score)| sums[(k, block)] += score);
            if is_data {
                (0..terms.ncols())
                    .for_each(|k| sums[(trend.ncols() + k, block)] += terms[(row, k)]);
            }
        }
        let trend_sensitivity = -weighted_rows(trend, &masses).tr_mul(&scheme.predictor.design);
        let mut sensitivity = trend_sensitivity.resize_vertically(size, 0.0);
        sensitivity.rows_mut(size - terms.ncols(), terms.ncols()).copy_from(&self.sensitivity);
        sensitivity *= basis;
        let scales = DVector::from_fn(size, |k, _| sensitivity.row(k).norm().recip());
        let effects = least_squares(
            &weighted_rows(sensitivity, &scales),
            &weighted_rows(sums, &scales),
            0.0,
        )?;
        let variance =
            &effects * effects.transpose() * (blocks as f64 / blocks.saturating_sub(size) as f64);
        scaled_axes(variance, |value| value.max(0.0).sqrt()).map(|root| basis * root)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::linear::matrix;
    use crate::interaction::Parameters;
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(50))]

        #[test]
        fn the_divergence_is_that_of_the_field(x in 0.1..0.6f64, y in -0.6..0.6f64, coefficient in -3.0..0.0f64) {
            let interaction = Hybrid::default().with("penttinen", Parameters(&[("r", &[0.5]), ("in_space", &[0.0])])).unwrap();
            let parts = [SmoothPart { interaction, coefficients: vec![coefficient], start: 0.0, end: 0.99, power: 1 }];
            let sums = |x, y| pair_sums(&parts, &[0, 0], &[vec![0], vec![1]], &matrix(&[[x, y]]), &Control::default()).unwrap();
            let nudge = 1e-5;
            let along_x = (sums(x + nudge, y) - sums(x - nudge, y))[(1, 1)];
            let along_y = (sums(x, y + nudge) - sums(x, y - nudge))[(1, 3)];
            prop_assert!(((along_x + along_y) / (2.0 * nudge) - sums(x, y)[(1, 0)]).abs() < 1e-3);
            prop_assert_eq!(sums(x, y)[(0, 1)], -sums(x, y)[(1, 1)]);
        }
    }
}
