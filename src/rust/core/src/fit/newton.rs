//! Newton's method with step halving, for every estimator that climbs a likelihood or solves equations.

use super::linear::solve;
use crate::runtime::Control;
use crate::Result;
use nalgebra::{DMatrix, DVector};

pub struct Solution<State> {
    pub state: State,
    pub steps: usize,
    pub converged: bool,
}

pub trait Newton {
    type State;
    type Step;
    /// How many shares of a step are tried: the whole, a half, a quarter and so on.
    const TRIALS: i32 = 100;

    /// The full step from a state. There is none if the curvature is singular.
    fn step(&self, from: &Self::State) -> Result<Option<Self::Step>>;

    /// The state after a `share` of the step, if that is good enough to go on from.
    fn moved(
        &self,
        from: &Self::State,
        step: &Self::Step,
        share: f64,
    ) -> Result<Option<Self::State>>;

    /// Whether this `step`, which led `from` one state `to` another, is the last.
    fn has_converged(&self, _from: &Self::State, _step: &Self::Step, _to: &Self::State) -> bool {
        false
    }

    fn solve(
        &self,
        start: Self::State,
        most_steps: usize,
        control: &Control,
    ) -> Result<Solution<Self::State>> {
        let (mut state, mut steps, mut converged) = (start, 0, false);
        while !converged && steps < most_steps {
            control.check()?;
            let Some(step) = self.step(&state)? else { break };
            let next = halving(Self::TRIALS, |share| self.moved(&state, &step, share))?;
            converged = self.has_converged(&state, &step, next.as_ref().unwrap_or(&state));
            let Some(next) = next else { break };
            (state, steps) = (next, steps + 1);
            control.advance(0.5f64.powi(steps.min(60) as i32));
        }
        Ok(Solution { state, steps, converged })
    }
}

/// What `attempt` gives for the first of the shares 1, 1/2, 1/4 and so on that it accepts.
pub fn halving<T>(trials: i32, attempt: impl Fn(f64) -> Result<Option<T>>) -> Result<Option<T>> {
    (0..trials).find_map(|halvings| attempt(0.5f64.powi(halvings)).transpose()).transpose()
}

/// The least and greatest value of each coordinate.
pub struct Bounds {
    pub low: DVector<f64>,
    pub high: DVector<f64>,
}

impl Bounds {
    pub fn clamp(&self, at: DVector<f64>) -> DVector<f64> {
        at.sup(&self.low).inf(&self.high)
    }

    /// Newton's step up a `slope`, where `curvature` is minus the Hessian. Coordinates that press on a bound stay.
    pub fn step(
        &self,
        at: &DVector<f64>,
        slope: &DVector<f64>,
        curvature: &DMatrix<f64>,
    ) -> Option<DVector<f64>> {
        let is_held =
            |k: usize| if slope[k] < 0.0 { at[k] <= self.low[k] } else { at[k] >= self.high[k] };
        let reduced = curvature.map_with_location(|i, j, value| {
            if is_held(i) || is_held(j) {
                f64::from(i == j)
            } else {
                value
            }
        });
        solve(reduced, &slope.map_with_location(|k, _, value| if is_held(k) { 0.0 } else { value }))
    }
}
