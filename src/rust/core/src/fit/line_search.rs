//! The least value of a function on an interval: the best of a grid, refined by Brent's method.

use crate::runtime::map_parallel;
use crate::Result;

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

/// The lowest point of the parabola through three trials. It is NaN if they are in line.
fn vertex<T>([a, b, c]: &[Trial<T>; 3]) -> f64 {
    let (one, other) = ((a.at - b.at) * (a.value - c.value), (a.at - c.at) * (a.value - b.value));
    a.at - ((a.at - b.at) * one - (a.at - c.at) * other) / (2.0 * (one - other))
}

/// The `grid` increases and includes the ends. Also says whether the search converged.
pub fn least_on_interval<T: Copy + Send>(
    function: impl Fn(f64) -> Result<(f64, T)> + Sync,
    grid: &[f64],
    precision: Precision,
) -> Result<(Trial<T>, bool)> {
    const GOLDEN: f64 = 0.381_966;
    let try_at = |at: f64| {
        function(at).map(|(value, detail)| Trial { at, value: value.min(f64::INFINITY), detail })
    };
    let trials = map_parallel(grid.len(), |k| try_at(grid[k]))?;
    let lowest =
        (0..grid.len()).min_by(|&a, &b| trials[a].value.total_cmp(&trials[b].value)).unwrap_or(0);
    let mut best =
        [lowest, lowest.saturating_sub(1), (lowest + 1).min(grid.len() - 1)].map(|k| trials[k]);
    let (mut low, mut high) = (best[1].at, best[2].at);
    let (tolerance, mut steps) =
        (precision.tolerance * (grid[grid.len() - 1] - grid[0]), [f64::INFINITY; 2]);
    for _ in 0..precision.most_steps {
        best.sort_by(|a, b| a.value.total_cmp(&b.value));
        let here = best[0].at;
        let room = if high - here > here - low { high - here } else { low - here };
        if room.abs() <= 2.0 * tolerance {
            return Ok((best[0], true));
        }
        let step = match vertex(&best) - here {
            // One short step shows whether an end of the interval is the answer.
            _ if here == low || here == high => tolerance.copysign(room),
            step if step.abs() < tolerance => tolerance.copysign(room),
            step if step.abs() < steps[0] / 2.0 && low < here + step && here + step < high => step,
            _ => GOLDEN * room,
        };
        steps = [steps[1], step.abs()];
        let trial = try_at(here + step)?;
        let is_better = trial.value < best[0].value;
        *(if is_better == (step > 0.0) { &mut low } else { &mut high }) =
            if is_better { here } else { trial.at };
        best[2] = trial;
    }
    Ok((if best[2].value < best[0].value { best[2] } else { best[0] }, false))
}

#[cfg(test)]
mod tests {
    use super::*;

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
}
