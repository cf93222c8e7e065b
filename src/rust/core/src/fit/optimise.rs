//! Searches without derivatives, since several of the losses have kinks. The methods are argmin's.

use crate::runtime::map_parallel;
use crate::{Error, Result};
use argmin::core::{CostFunction, Executor, IterState, Problem, Solver, State, TerminationReason};
use argmin::solver::{brent::BrentOpt, neldermead::NelderMead};
use argmin_math::{ArgminAdd, ArgminMul, ArgminSub};
use nalgebra::Vector2;
use std::cell::RefCell;

#[derive(Debug, Clone, Copy)]
pub struct Optimum {
    pub at: [f64; 2],
    pub value: f64,
    pub evaluations: usize,
    pub converged: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Trial<T> {
    pub at: f64,
    pub value: f64,
    /// Whatever else the function found there.
    pub detail: T,
}

#[derive(Debug, Clone, Copy)]
pub struct Precision {
    /// As a share of the interval.
    pub tolerance: f64,
    pub most_steps: usize,
}

struct Cost<'a, P>(&'a dyn Fn(&P) -> Result<f64>);

impl<P> CostFunction for Cost<'_, P> {
    type Param = P;
    type Output = f64;

    fn cost(&self, at: &P) -> std::result::Result<f64, argmin::core::Error> {
        Ok(self.0(at)?)
    }
}

fn own_error(error: argmin::core::Error) -> Error {
    error.downcast().unwrap_or_else(|other| Error::Internal(other.to_string()))
}

/// A point of the plane, with the arithmetic that argmin needs.
#[derive(Clone, Copy)]
struct Vertex(Vector2<f64>);

impl ArgminAdd<Self, Self> for Vertex {
    fn add(&self, other: &Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl ArgminSub<Self, Self> for Vertex {
    fn sub(&self, other: &Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl ArgminMul<f64, Self> for Vertex {
    fn mul(&self, factor: &f64) -> Self {
        Self(self.0 * *factor)
    }
}

/// Nelder and Mead's search. It stops when the values at the vertices agree to the relative `tolerance`, or after
/// about `most_evaluations`. A loss that is NaN counts as infinite.
pub fn least_in_plane(
    loss: impl Fn([f64; 2]) -> Result<f64>,
    start: [f64; 2],
    tolerance: f64,
    most_evaluations: usize,
) -> Result<Optimum> {
    const FIRST_STEP: f64 = 0.5;
    const COLLAPSED: f64 = 1e-9;
    let (tried, failure) = (RefCell::new(Vec::new()), RefCell::new(Ok(())));
    // argmin panics on an error at the first vertices, so errors are kept aside.
    let cost = |vertex: &Vertex| {
        tried.borrow_mut().push(vertex.0);
        let value = loss(vertex.0.into()).map_err(|error| failure.replace(Err(error)));
        Ok(value.map_or(f64::INFINITY, |value| value.min(f64::INFINITY)))
    };
    let mut problem = Problem::new(Cost(&cost));
    let [x, y] = start;
    let corners = [start, [x + FIRST_STEP, y], [x, y + FIRST_STEP]];
    let mut simplex = NelderMead::new(corners.map(|at| Vertex(at.into())).to_vec());
    let (mut state, _) = simplex.init(&mut problem, IterState::new()).map_err(own_error)?;
    loop {
        failure.replace(Ok(()))?;
        let (best, value) = (state.param.map_or(start.into(), |vertex| vertex.0), state.cost);
        // argmin's tolerance is absolute, and on the standard deviation, which is at least half the range.
        let deviation = (tolerance * value.abs() / 2.0).max(f64::MIN_POSITIVE);
        simplex = simplex.with_sd_tolerance(deviation).map_err(own_error)?;
        let is_level = Solver::<Cost<Vertex>, _>::terminate(&mut simplex, &state).terminated();
        let is_collapsed =
            tried.borrow().iter().rev().take(3).all(|at| (at - best).amax() < COLLAPSED);
        let evaluations = tried.borrow().len();
        if is_level || is_collapsed || evaluations >= most_evaluations {
            let converged = value.is_finite() && (is_level || is_collapsed);
            return Ok(Optimum { at: best.into(), value, evaluations, converged });
        }
        (state, _) = simplex.next_iter(&mut problem, state).map_err(own_error)?;
    }
}

/// The best of a `grid`, which increases and includes the ends, refined by Brent's method. Also says whether that
/// converged.
pub fn least_on_interval<T: Copy + Send>(
    function: impl Fn(f64) -> Result<(f64, T)> + Sync,
    grid: &[f64],
    precision: Precision,
) -> Result<(Trial<T>, bool)> {
    const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
    // An infinite value would make the parabolas NaN.
    const HIGHEST: f64 = 1e100;
    let try_at = |at: f64| {
        function(at).map(|(value, detail)| Trial { at, value: value.min(f64::INFINITY), detail })
    };
    let trials = RefCell::new(map_parallel(grid.len(), |k| try_at(grid[k]))?);
    let best = || {
        let trials = trials.borrow();
        trials.iter().fold(trials[0], |best, &new| if new.value < best.value { new } else { best })
    };
    let (first, last, centre) = (grid[0], grid[grid.len() - 1], best());
    let tolerance = precision.tolerance * (last - first);
    let value_at = |at: f64| {
        let is_same = |trial: &Trial<T>| (trial.at - at).abs() < 1e-3 * tolerance;
        if let Some(known) = trials.borrow().iter().copied().find(is_same) {
            return Ok(known.value);
        }
        let trial = try_at(at)?;
        trials.borrow_mut().push(trial);
        Ok(trial.value)
    };
    let index = grid.partition_point(|&at| at < centre.at);
    let below = grid[index.saturating_sub(1)] - centre.at;
    let above = grid[(index + 1).min(grid.len() - 1)] - centre.at;
    let longer_side = if above > -below { above } else { below };
    let is_at_end = centre.at == first || centre.at == last;
    // One short step shows whether an end of the interval is the answer.
    if is_at_end && value_at(centre.at + tolerance.copysign(longer_side))? >= centre.value {
        return Ok((centre, true));
    }
    // Brent's method runs in units of the longer side. Its first two golden sections then fall on the grid, at
    // zero and one, and cost nothing.
    let [low, high] = if is_at_end { [0.0, 1.0] } else { [-GOLDEN_RATIO, 1.0 + GOLDEN_RATIO] };
    let cost = |units: &f64| {
        let at = (centre.at + units * longer_side).clamp(first, last);
        value_at(at).map(|value| value.min(HIGHEST))
    };
    let brent = BrentOpt::new(low, high).set_tolerance(0.0, tolerance / longer_side.abs());
    let steps = precision.most_steps as u64 + 1;
    let found = Executor::new(Cost(&cost), brent)
        .configure(|state| state.max_iters(steps))
        .run()
        .map_err(own_error)?;
    let reason = found.state.get_termination_reason();
    Ok((best(), reason == Some(&TerminationReason::SolverConverged)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_a_curved_valley_and_knows_when_it_has_not() {
        let valley = |[x, y]: [f64; 2]| Ok(1.0 + (1.0 - x).powi(2) + 100.0 * (y - x * x).powi(2));
        let found = least_in_plane(valley, [-1.2, 1.0], 1e-13, 1000).unwrap();
        assert!(found.converged && found.at.iter().all(|value| (value - 1.0).abs() < 1e-5));
        assert!(!least_in_plane(valley, [-1.2, 1.0], 1e-13, 20).unwrap().converged);
        assert!(!least_in_plane(|_| Ok(f64::NAN), [0.0; 2], 1e-13, 1000).unwrap().converged);
    }

    #[test]
    fn finds_smooth_minima_kinks_ends_and_walls() {
        let search = |function: fn(f64) -> f64, most_steps| {
            let precision = Precision { tolerance: 1e-7, most_steps };
            least_on_interval(|x| Ok((function(x), ())), &[0.0, 0.3, 0.6, 1.0], precision).unwrap()
        };
        let assert_finds = |function, expected: f64, most_steps| {
            let (found, converged) = search(function, most_steps);
            assert!(converged && (found.at - expected).abs() < 1e-6, "{found:?} for {expected}");
        };
        assert_finds(|x| (3.0 * x).exp() - 9.0 * x, 3f64.ln() / 3.0, 15);
        assert_finds(|x| (x - 0.93).powi(4) + (x - 0.93).powi(2), 0.93, 25);
        assert_finds(|x| (x - 0.41).abs(), 0.41, 60);
        assert_finds(|x| -x, 1.0, 2);
        assert_finds(|x| if x > 0.7 { f64::NAN } else { -x }, 0.7, 80);
        assert!(!search(|x| (x - 0.41).abs(), 3).1);
    }

    #[test]
    fn a_cancellation_ends_both_searches() {
        let in_plane = least_in_plane(|_| Err(Error::Cancelled), [0.0; 2], 1e-9, 100);
        assert_eq!(in_plane.err(), Some(Error::Cancelled));
        let on_grid = |x: f64| if x % 1.0 == 0.0 { Ok((x * x, ())) } else { Err(Error::Cancelled) };
        let precision = Precision { tolerance: 1e-7, most_steps: 50 };
        let on_interval = least_on_interval(on_grid, &[-1.0, 0.0, 1.0], precision);
        assert_eq!(on_interval.err(), Some(Error::Cancelled));
    }
}
