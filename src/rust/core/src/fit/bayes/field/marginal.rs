//! The likelihood of a log-Gaussian model as a function of `logs`, the logarithms of its variance and scale: its
//! maximum, and the posterior that it gives.

use super::{Approximation, LatentField, Mode};
use crate::fit::bayes::line::{LineDensity, Node};
use crate::fit::bayes::prior::{log_prior, Prior};
use crate::fit::linear::{inverse_root, least_squares, matrix, scaled_axes, vector};
use crate::fit::newton::{Bounds, Newton};
use crate::runtime::Control;
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};
use std::cell::{Cell, RefCell};
use std::f64::consts::FRAC_PI_3;

/// Laplace's approximation at one variance and scale.
pub struct FieldNode {
    pub logs: DVector<f64>,
    pub approximation: Approximation,
    /// Of the variance of the coefficients.
    pub root: DMatrix<f64>,
}

pub struct Marginal<'a> {
    model: &'a LatentField,
    /// Each search for a mode starts from the nearest earlier one.
    modes: RefCell<Vec<(DVector<f64>, Mode)>>,
    /// If the work ends in an error because the approximation fails, the variance at which it did.
    pub failed_variance: Cell<Option<f64>>,
    control: &'a Control,
}

/// A line of log scales, each of whose nodes is a line of log variances.
pub struct Lattice(LineDensity<LineDensity<FieldNode>>);

/// A hexagon of nodes. Its `axes` take the shape of the likelihood.
pub struct Hexagon {
    centre: DVector<f64>,
    axes: DMatrix<f64>,
    /// The quadratic on the hexagon before this one.
    previous: Option<Quadratic>,
}

/// The log-likelihood near a hexagon, in units of its axes.
#[derive(Clone)]
pub struct Quadratic {
    step: DVector<f64>,
    variance_root: DMatrix<f64>,
    /// For each column of that root, the changes in the coefficients and then in the logs.
    effects: DMatrix<f64>,
    is_concave: bool,
}

struct Ascent<'a> {
    marginal: &'a Marginal<'a>,
    bounds: &'a Bounds,
}

impl Newton for Ascent<'_> {
    type State = Hexagon;
    type Step = Quadratic;

    fn step(&self, from: &Hexagon) -> Result<Option<Quadratic>> {
        let corners = (0..6).map(|k| (f64::from(k) * FRAC_PI_3).sin_cos());
        let (mut design, mut values) = (Vec::new(), Vec::new());
        for (y, x) in [(0.0, 0.0)].into_iter().chain(corners) {
            let found =
                self.marginal.node(&from.centre + &from.axes * vector([x, y]))?.approximation;
            design.extend([1.0, x, y, x * x / 2.0, y * y / 2.0, x * y]);
            values.push(found.log_likelihood);
            values.extend(&found.mode.coefficients);
        }
        let rows = |entries: &[f64]| DMatrix::from_row_slice(7, entries.len() / 7, entries);
        let fit = least_squares(&rows(&design), &rows(&values), 0.0);
        Ok(fit.and_then(|fit| Quadratic::new(&fit, &from.axes)))
    }

    /// The nodes are dear, so a step is cut to length and never tested.
    fn moved(&self, from: &Hexagon, local: &Quadratic, _: f64) -> Result<Option<Hexagon>> {
        const LONGEST_STEP: f64 = 3.0;
        const LONGEST_AXIS: f64 = 0.5;
        let centre =
            self.bounds.clamp(&from.centre + &from.axes * local.step.cap_magnitude(LONGEST_STEP));
        let root = &from.axes * &local.variance_root / 2.0;
        let axes =
            scaled_axes(&root * root.transpose(), |variance| variance.sqrt().min(LONGEST_AXIS));
        Ok(axes.map(|axes| Hexagon { centre, axes, previous: Some(local.clone()) }))
    }

    fn has_converged(&self, from: &Hexagon, _: &Quadratic, to: &Hexagon) -> bool {
        let moved = &to.centre - &from.centre;
        let in_axes =
            from.axes.column_iter().map(|axis| (axis.dot(&moved) / axis.norm_squared()).powi(2));
        from.previous.is_some() && in_axes.sum::<f64>() < 0.05
    }
}

impl Quadratic {
    /// `fit` has the terms of a quadratic in its rows. Its first column is for the log-likelihood, and the rest are
    /// for the coefficients.
    fn new(fit: &DMatrix<f64>, axes: &DMatrix<f64>) -> Option<Self> {
        const LEAST_CURVATURE: f64 = 1e-4;
        let information = -matrix(&[[fit[3], fit[5]], [fit[5], fit[4]]]);
        let is_concave =
            (&information - DMatrix::identity(2, 2) * LEAST_CURVATURE).cholesky().is_some();
        let root =
            scaled_axes(information, |value| value.abs().max(LEAST_CURVATURE).sqrt().recip())?;
        let coefficients = fit.ncols() - 1;
        let mut slopes = fit
            .view((1, 1), (2, coefficients))
            .transpose()
            .resize_vertically(coefficients + 2, 0.0);
        slopes.rows_mut(coefficients, 2).copy_from(axes);
        let step = &root * root.tr_mul(&vector([fit[1], fit[2]]));
        Some(Self { step, effects: slopes * &root, variance_root: root, is_concave })
    }
}

impl<'a> Marginal<'a> {
    /// The first search starts from these `coefficients`, and no field.
    pub fn new(model: &'a LatentField, coefficients: DVector<f64>, control: &'a Control) -> Self {
        let (masses, zeros) = (model.trend.masses(coefficients.as_slice()), &model.counts * 0.0);
        let first = Mode { coefficients, masses, sources: zeros.clone(), excess: zeros };
        let modes = RefCell::new(vec![(DVector::repeat(2, f64::INFINITY), first)]);
        Self { model, modes, failed_variance: Cell::new(None), control }
    }

    pub fn node(&self, logs: DVector<f64>) -> Result<FieldNode> {
        let mut modes = self.modes.borrow_mut();
        let distances = DVector::from_fn(modes.len(), |k, _| (&modes[k].0 - &logs).norm_squared());
        let (start, variance) = (modes[distances.imin()].1.clone(), logs[0].exp());
        let approximation =
            self.model.approximate(variance, logs[1].exp(), start, &self.control.part(0.0))?;
        let root = inverse_root(approximation.precision.clone());
        let Some(root) = root.filter(|_| approximation.log_likelihood.is_finite()) else {
            self.failed_variance.set(Some(variance));
            return Err(Error::InfiniteLikelihood);
        };
        modes.push((logs.clone(), approximation.mode.clone()));
        Ok(FieldNode { logs, approximation, root })
    }

    /// The node that Newton's method reaches from `start`. If that is a clear maximum, also two columns to add to a
    /// root of the joint variance of the coefficients and the logs.
    pub fn maximum(
        &self,
        start: DVector<f64>,
        bounds: &Bounds,
    ) -> Result<(FieldNode, Option<DMatrix<f64>>)> {
        const MOST_STEPS: usize = 25;
        let first = Hexagon { centre: start, axes: DMatrix::identity(2, 2) * 0.3, previous: None };
        let found = Ascent { marginal: self, bounds }.solve(first, MOST_STEPS, self.control)?;
        let Hexagon { centre, previous, .. } = found.state;
        let is_inside = bounds.low < centre && centre < bounds.high;
        let local = previous.filter(|local| found.converged && is_inside && local.is_concave);
        Ok((self.node(centre)?, local.map(|local| local.effects)))
    }

    /// `priors` are those of the two logs.
    pub fn posterior(&self, start: [f64; 2], priors: &[Prior]) -> Result<Lattice> {
        let [variances, scales] = [0, 1].map(|k| [priors[k].low, priors[k].high]);
        let mut slices = Vec::new();
        let slice_at = |log_scale: f64| {
            let node_at = |log_variance: f64| {
                let node = self.node(vector([log_variance, log_scale]))?;
                let Approximation { log_likelihood, mode, .. } = &node.approximation;
                let prior = log_prior(priors, node.logs.as_slice())
                    + log_prior(&self.model.priors, mode.coefficients.as_slice());
                Ok((log_likelihood + prior + node.root.map_diagonal(f64::ln).sum(), node))
            };
            let (centre, step) = next_slice(&mut slices, log_scale).unwrap_or((start[0], 0.3));
            let slice = LineDensity::explore(node_at, centre, step, variances)?;
            let width = slice.quantile(0.84) - slice.quantile(0.16);
            self.control.advance(0.2 * 0.8f64.powi(slices.len() as i32));
            slices.push(Slice { log_scale, median: slice.quantile(0.5), width });
            Ok((slice.log_integral, slice))
        };
        LineDensity::explore(slice_at, start[1], 0.35, scales).map(Lattice)
    }
}

/// Where the log variance lies at one scale.
struct Slice {
    log_scale: f64,
    median: f64,
    width: f64,
}

/// The likely centre of the log variances at a scale, and a step for them, from the two nearest `slices`.
fn next_slice(slices: &mut [Slice], log_scale: f64) -> Option<(f64, f64)> {
    let distance = |slice: &Slice| (slice.log_scale - log_scale).abs();
    slices.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    let nearest = slices.first()?;
    let slope_to =
        |other: &Slice| (other.median - nearest.median) / (other.log_scale - nearest.log_scale);
    let slope = slices.get(1).map_or(0.5, slope_to).clamp(-1.0, 2.0);
    Some((
        nearest.median + slope * (log_scale - nearest.log_scale),
        (1.15 * nearest.width).max(1e-3),
    ))
}

impl Lattice {
    /// Every node, with its posterior weight.
    pub fn nodes(&self) -> impl Iterator<Item = (&FieldNode, f64)> {
        self.0.nodes.iter().zip(&self.0.weights).flat_map(|(Node { detail: slice, .. }, outer)| {
            slice
                .nodes
                .iter()
                .zip(&slice.weights)
                .map(move |(node, inner)| (&node.detail, outer * inner))
        })
    }

    /// The logs and then the coefficients, at uniform `chances` for the two logs and standard normal `noise`.
    /// Between two slices, quantiles are interpolated.
    pub fn draw(&self, chances: [f64; 2], noise: &DVector<f64>) -> DVector<f64> {
        let log_scale = self.0.quantile(chances[1]);
        self.0.interpolate(log_scale, |slice| {
            let log_variance = slice.quantile(chances[0]);
            let coefficients = slice.interpolate(log_variance, |node| {
                &node.root * noise + &node.approximation.mode.coefficients
            });
            coefficients.insert_row(0, log_scale).insert_row(0, log_variance)
        })
    }
}
