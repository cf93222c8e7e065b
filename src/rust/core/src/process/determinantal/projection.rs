//! The points of a determinantal process whose kernel is a projection.
//!
//! Each place has a vector: the values of the Fourier modes there. The density of the next point is the squared length
//! of that vector, once the directions of the earlier points are taken out. It is drawn by rejection. Many
//! places are proposed together, so nearly all the work is in products of matrices.

use super::modes::FourierModes;
use crate::dense::for_columns;
use crate::runtime::{map_parallel, unit_cube_point, Control, Stream};
use crate::simd::{add_multiple, dot};
use crate::Result;
use nalgebra::{DMatrix, DMatrixView};
use rand::RngExt;

/// The places that one task proposes.
const PROPOSALS: usize = 64;

/// A place that is accepted if its vector keeps a squared length above the `threshold`.
struct Candidate<const D: usize> {
    place: [f64; D],
    threshold: f64,
    vector: Vec<f64>,
}

/// Proposes places, and gives those that the earlier rounds have not ruled out. The rows of `basis` span the
/// directions that are left.
fn candidates<const D: usize>(
    modes: &FourierModes<D>,
    basis: DMatrixView<f64>,
    count: usize,
    stream: Stream,
) -> Vec<Candidate<D>> {
    let (mut generator, mut phases) = (stream.generator(), Vec::new());
    let mut values = DMatrix::zeros(modes.len(), count);
    let propose = |column: &mut [f64]| loop {
        let (place, threshold) =
            (unit_cube_point(&mut generator), modes.bound * generator.random::<f64>());
        modes.evaluate(place, &mut phases, column);
        if threshold < dot(column, column) {
            return (place, threshold);
        }
    };
    let proposals: Vec<_> = values.as_mut_slice().chunks_mut(modes.len()).map(propose).collect();
    let vectors = basis * values;
    let survivor = |((place, threshold), vector): (_, &[f64])| {
        let survives = threshold < dot(vector, vector);
        survives.then(|| Candidate { place, threshold, vector: vector.to_vec() })
    };
    let vectors = vectors.as_slice().chunks(basis.nrows());
    proposals.into_iter().zip(vectors).filter_map(survivor).collect()
}

/// Householder's reflections, which turn the accepted vectors into the first few axes. Together they are the
/// identity less `mirrors` times the transpose of `duals`.
struct Reflections {
    size: usize,
    mirrors: Vec<f64>,
    duals: Vec<f64>,
}

impl Reflections {
    fn len(&self) -> usize {
        self.mirrors.len() / self.size
    }

    /// Takes from `vector` each of the `columns`, times its product with the same one of the `duals`.
    fn subtract(&self, vector: &mut [f64], columns: &[f64], duals: &[f64]) {
        let coefficients: Vec<f64> =
            duals.chunks(self.size).map(|dual| dot(dual, vector)).collect();
        for (column, coefficient) in columns.chunks(self.size).zip(coefficients) {
            add_multiple(vector, -coefficient, column);
        }
    }

    /// Decides on a candidate, and adds a reflection for it if it is accepted.
    fn admit(&mut self, mut vector: Vec<f64>, threshold: f64) -> bool {
        self.subtract(&mut vector, &self.mirrors, &self.duals);
        vector[..self.len()].fill(0.0);
        let squared = dot(&vector, &vector);
        if squared <= threshold {
            return false;
        }
        vector[self.len()] += squared.sqrt().copysign(vector[self.len()]);
        let factor = 2.0 / dot(&vector, &vector);
        let mut dual: Vec<f64> = vector.iter().map(|value| factor * value).collect();
        self.subtract(&mut dual, &self.duals, &self.mirrors);
        self.mirrors.extend(vector);
        self.duals.extend(dual);
        true
    }

    /// Reflects the last rows of `basis`, but for those of the accepted vectors, which are no longer needed.
    fn apply(&self, basis: &mut DMatrix<f64>, control: &Control) -> Result<()> {
        let (count, rest, first) = (self.len(), self.size - self.len(), basis.nrows() - self.size);
        let duals = DMatrixView::from_slice(&self.duals, self.size, count).transpose();
        let mirrors = DMatrixView::from_slice(&self.mirrors, self.size, count);
        for_columns(basis, 128, |_, mut columns| {
            let coefficients = &duals * columns.rows(first, self.size);
            let mut later_rows = columns.rows_mut(first + count, rest);
            later_rows.gemm(-1.0, &mirrors.rows(count, rest), &coefficients, 1.0);
            control.check()
        })
    }
}

pub(super) fn sample<const D: usize>(
    modes: &FourierModes<D>,
    stream: Stream,
    control: &Control,
) -> Result<Vec<[f64; D]>> {
    let total = modes.len();
    let (mut basis, mut places) = (DMatrix::identity(total, total), Vec::with_capacity(total));
    for round in (0..).map(|round| stream.child(round)) {
        let left = total - places.len();
        if left == 0 {
            break;
        }
        // Larger rounds make better products, but leave more to be done one vector at a time.
        let wanted = (left / 8).clamp(2, 128).max(24.min(left / 2)) * total / left;
        let tasks = wanted.div_ceil(PROPOSALS);
        let propose = |task| {
            control.check()?;
            let directions = basis.rows(places.len(), left);
            Ok(candidates(modes, directions, wanted.div_ceil(tasks), round.child(task)))
        };
        let found = map_parallel(tasks, propose)?;
        let mut reflections = Reflections { size: left, mirrors: Vec::new(), duals: Vec::new() };
        for Candidate { place, threshold, vector } in found.into_iter().flatten() {
            control.check()?;
            if reflections.admit(vector, threshold) {
                places.push(place);
            }
        }
        reflections.apply(&mut basis, control)?;
        control
            .advance((reflections.len() * (total + 2 * left)) as f64 / (2 * total * total) as f64);
    }
    Ok(places)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::on_threads;
    use std::f64::consts::TAU;

    /// The eigenvalues of a random unitary matrix, whose traces have a mean square of their power, up to its size.
    fn unitary(half: i64, seed: u64) -> Vec<[f64; 1]> {
        let frequencies: Vec<_> = (-half..=half).map(|cycles| [cycles]).collect();
        sample(&FourierModes::new(&frequencies), Stream::new(seed), &Control::default()).unwrap()
    }

    #[test]
    fn traces_have_their_exact_moments() {
        const DRAWS: u64 = 8000;
        let draws: Vec<_> = (0..DRAWS).map(|seed| unitary(20, seed)).collect();
        for power in [1.0, 7.0, 30.0, 60.0f64] {
            let squared_trace = |places: &Vec<[f64; 1]>| {
                let part =
                    |f: fn(f64) -> f64| places.iter().map(|[x]| f(TAU * power * x)).sum::<f64>();
                part(f64::cos).powi(2) + part(f64::sin).powi(2)
            };
            let mean = draws.iter().map(squared_trace).sum::<f64>() / DRAWS as f64;
            assert!((mean / power.min(41.0) - 1.0).abs() < 0.04, "{mean} for {power}");
        }
    }

    #[test]
    fn a_large_draw_is_rigid_and_the_same_on_any_threads() {
        let places = on_threads(1, || unitary(400, 1));
        assert!(places == on_threads(3, || unitary(400, 1)));
        assert!(places.iter().filter(|[x]| *x < 0.5).count().abs_diff(400) <= 4);
    }
}
