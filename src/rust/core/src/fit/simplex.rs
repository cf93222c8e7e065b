//! Nelder and Mead's search, in the plane. Several of the losses have kinks, so it uses no derivatives.

use crate::Result;

#[derive(Debug, Clone, Copy)]
pub struct Optimum {
    pub at: [f64; 2],
    pub value: f64,
    pub evaluations: usize,
    pub converged: bool,
}

#[derive(Clone, Copy)]
struct Vertex {
    at: [f64; 2],
    value: f64,
}

/// The point at `share` of the way from one to another.
fn towards(from: [f64; 2], to: [f64; 2], share: f64) -> [f64; 2] {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

/// Stops when the values at the vertices agree to the relative `tolerance`, or after about
/// `most_evaluations`. A loss that is NaN counts as infinite.
pub(super) fn minimise(
    loss: impl Fn([f64; 2]) -> Result<f64>,
    start: [f64; 2],
    tolerance: f64,
    most_evaluations: usize,
) -> Result<Optimum> {
    const FIRST_STEP: f64 = 0.5;
    const COLLAPSED: f64 = 1e-9;
    let evaluations = std::cell::Cell::new(0);
    let vertex = |at: [f64; 2]| {
        evaluations.set(evaluations.get() + 1);
        loss(at)
            .map(|value| Vertex { at, value: if value.is_nan() { f64::INFINITY } else { value } })
    };
    let [x, y] = start;
    let mut simplex = [vertex(start)?, vertex([x + FIRST_STEP, y])?, vertex([x, y + FIRST_STEP])?];
    loop {
        simplex.sort_by(|a, b| a.value.total_cmp(&b.value));
        let [best, _, worst] = simplex;
        let is_collapsed =
            simplex.iter().all(|each| (0..2).all(|k| (each.at[k] - best.at[k]).abs() < COLLAPSED));
        let converged = best.value.is_finite()
            && (worst.value - best.value <= tolerance * best.value.abs() || is_collapsed);
        if converged || is_collapsed || evaluations.get() >= most_evaluations {
            return Ok(Optimum {
                at: best.at,
                value: best.value,
                evaluations: evaluations.get(),
                converged,
            });
        }
        simplex = improved(simplex, vertex)?;
    }
}

fn improved(
    [best, middle, worst]: [Vertex; 3],
    vertex: impl Fn([f64; 2]) -> Result<Vertex>,
) -> Result<[Vertex; 3]> {
    let along = |share: f64| vertex(towards(towards(best.at, middle.at, 0.5), worst.at, share));
    let reflected = along(-1.0)?;
    if reflected.value < best.value {
        let expanded = along(-2.0)?;
        return Ok([
            best,
            middle,
            if expanded.value < reflected.value { expanded } else { reflected },
        ]);
    }
    if reflected.value < middle.value {
        return Ok([best, middle, reflected]);
    }
    let contracted = along(if reflected.value < worst.value { -0.5 } else { 0.5 })?;
    if contracted.value < worst.value.min(reflected.value) {
        return Ok([best, middle, contracted]);
    }
    Ok([best, vertex(towards(best.at, middle.at, 0.5))?, vertex(towards(best.at, worst.at, 0.5))?])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_a_curved_valley_and_knows_when_it_has_not() {
        let valley = |[x, y]: [f64; 2]| Ok(1.0 + (1.0 - x).powi(2) + 100.0 * (y - x * x).powi(2));
        let found = minimise(valley, [-1.2, 1.0], 1e-13, 1000).unwrap();
        assert!(found.converged && found.at.iter().all(|value| (value - 1.0).abs() < 1e-5));
        assert!(!minimise(valley, [-1.2, 1.0], 1e-13, 20).unwrap().converged);
        assert!(!minimise(|_| Ok(f64::NAN), [0.0; 2], 1e-13, 1000).unwrap().converged);
    }
}
