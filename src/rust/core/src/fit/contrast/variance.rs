//! What clustering adds to the variance of the Poisson score (Waagepetersen 2007).

use super::shells::{shell_of, shell_start, SHELLS};
use super::PairCurves;
use crate::neighbours::{Accumulator, Neighbours, Pairs, SortedPoints, Traversal};
use crate::runtime::Control;
use crate::simd::{add_multiple, Lanes, WIDTH};
use crate::{Points, Result};

/// The excess as a straight line in the squared distance within each shell: its intercept and slope.
fn tabulate(model: &dyn PairCurves, reach: f64) -> Vec<[f64; 2]> {
    let ends: Vec<f64> =
        (0..=SHELLS).map(|shell| model.excess(reach * shell_start(shell).sqrt())).collect();
    let line = |shell: usize| {
        let slope = (ends[shell + 1] - ends[shell]) / (shell_start(shell + 1) - shell_start(shell));
        [ends[shell] - slope * shell_start(shell), slope]
    };
    (0..SHELLS).map(line).collect()
}

struct Products<'a> {
    per_squared_reach: f64,
    lines: &'a [[f64; 2]],
    /// For each sorted point, its terms padded to `width`, a whole number of vectors.
    terms: &'a [f64],
    width: usize,
    sums: Vec<f64>,
    /// The start in `terms` and the excess of each close neighbour of the centre in hand.
    close: Vec<(usize, f64)>,
}

impl Accumulator<2> for Products<'_> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<2>) {
        self.close.clear();
        for at in neighbours.vectors() {
            let shares = neighbours.squared_distances::<V>(at) * V::splat(self.per_squared_reach);
            let close = shares.less_than(V::splat(1.0)).bits();
            let indices = neighbours.weights::<V>(at).pack(close).indices();
            for (share, index) in shares
                .pack(close)
                .to_array()
                .into_iter()
                .zip(indices)
                .take(close.count_ones() as usize)
            {
                let [intercept, slope] = self.lines[shell_of(share)];
                self.close.push((index as usize * self.width, intercept + slope * share));
            }
        }
        for column in (0..self.width).step_by(WIDTH) {
            let mut around = V::splat(0.0);
            for &(start, excess) in &self.close {
                around = V::load(self.terms, start + column).mul_add(V::splat(excess), around);
            }
            for row in 0..self.width {
                let (own, at) =
                    (V::splat(self.terms[centre * self.width + row]), row * self.width + column);
                own.mul_add(around, V::load(&self.sums, at)).store(&mut self.sums, at);
            }
        }
    }

    fn merge(&mut self, later: Self) {
        add_multiple(&mut self.sums, 1.0, &later.sums);
    }
}

/// The matrix `sum_i sum_j f_i f_j' (g(d_ij) - 1)` over distinct points closer than `reach`. The
/// `columns` hold the vectors `f`.
pub fn excess_covariance(
    points: &Points<2>,
    columns: &[Vec<f64>],
    model: &dyn PairCurves,
    reach: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    let (count, width) = (columns.len(), crate::simd::padded(columns.len()));
    let sorted = SortedPoints::new(points, reach, control)?;
    let row_of =
        |point: usize| (0..width).map(move |k| columns.get(k).map_or(0.0, |column| column[point]));
    let terms: Vec<f64> = sorted.order().flat_map(row_of).collect();
    let indices: Vec<f64> = (0..points.len()).map(|index| index as f64).collect();
    let lines = tabulate(model, reach);
    let traversal = Traversal {
        sorted: &sorted,
        pairs: Pairs::Unordered,
        weights: Some(&indices),
        period: None,
    };
    let Products { sums, .. } = traversal.run(control, |_| Products {
        per_squared_reach: reach.powi(-2),
        lines: &lines,
        terms: &terms,
        width,
        sums: vec![0.0; width * width],
        close: Vec::new(),
    })?;
    let both_ways =
        |at: usize| sums[at / count * width + at % count] + sums[at % count * width + at / count];
    Ok((0..count * count).map(both_ways).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::PairModel;
    use crate::points::squared_distance;
    use crate::process::Offspring;
    use crate::testing::{uniform_points, unit_cube};

    #[test]
    fn matches_brute_force() {
        let points = uniform_points(&unit_cube::<2>(), 700, 1);
        let columns: Vec<Vec<f64>> =
            (0..5).map(|k| points.iter().map(|[x, y]| (x + 1.0).powi(k) + y).collect()).collect();
        let model = PairModel::Cluster { offspring: Offspring::Cauchy, kappa: 10.0, scale: 0.03 };
        let found = excess_covariance(&points, &columns, &model, 0.3, &Control::default()).unwrap();
        for (at, found) in found.into_iter().enumerate() {
            let term = |(i, j): (usize, usize)| match squared_distance(points.get(i), points.get(j))
                .sqrt()
            {
                d if i != j && d < 0.3 => columns[at / 5][i] * columns[at % 5][j] * model.excess(d),
                _ => 0.0,
            };
            let expected: f64 =
                (0..700).flat_map(|i| (0..700).map(move |j| (i, j))).map(term).sum();
            assert!((found / expected - 1.0).abs() < 3e-5);
        }
    }
}
