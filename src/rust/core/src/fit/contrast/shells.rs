//! Pairs of points gathered in thin shells, so that a composite likelihood meets each pair only once.
//!
//! A shell's number is the leading bits of the squared distance. Each is under 1% of its radius
//! wide, so tight clusters are resolved as well as loose ones.

use crate::neighbours::{Accumulator, Neighbours, Pairs, SortedPoints, Traversal};
use crate::runtime::Control;
use crate::simd::Lanes;
use crate::{Points, Result};

const PER_DOUBLING: u32 = 6;
const DROPPED_BITS: u32 = f64::MANTISSA_DIGITS - 1 - PER_DOUBLING;

/// The innermost shell ends at a millionth of the reach.
pub(super) const SHELLS: usize = 40 << PER_DOUBLING;
const FIRST: u64 = (1f64.to_bits() >> DROPPED_BITS) - SHELLS as u64;

/// The shell of a squared distance, given as a share of the squared reach.
#[inline(always)]
pub(super) fn shell_of(share: f64) -> usize {
    ((share.to_bits() >> DROPPED_BITS).saturating_sub(FIRST) as usize).min(SHELLS - 1)
}

/// The share at which a shell begins.
#[inline(always)]
pub(super) fn shell_start(shell: usize) -> f64 {
    if shell == 0 {
        0.0
    } else {
        f64::from_bits((FIRST + shell as u64) << DROPPED_BITS)
    }
}

/// The distance that halves the area of each shell.
pub fn shell_middles(reach: f64) -> Vec<f64> {
    (0..SHELLS)
        .map(|shell| reach * ((shell_start(shell) + shell_start(shell + 1)) / 2.0).sqrt())
        .collect()
}

/// Sums over the unordered pairs in one shell.
#[derive(Debug, Clone, Copy, Default)]
pub struct Shell {
    pub pairs: f64,
    pub squared_distances: f64,
    /// Of the values at both ends.
    pub values: f64,
}

struct Gathered<'a> {
    /// Pairs at the reach itself count, whatever the rounding.
    limit: f64,
    per_squared_reach: f64,
    values: &'a [f64],
    shells: Vec<Shell>,
}

impl Accumulator<2> for Gathered<'_> {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<2>) {
        for at in neighbours.vectors() {
            let squared = neighbours.squared_distances::<V>(at);
            let close = squared.less_than(V::splat(self.limit)).bits();
            let values = (neighbours.weights::<V>(at) + V::splat(self.values[centre]))
                .pack(close)
                .to_array();
            for (squared, value) in squared
                .pack(close)
                .to_array()
                .into_iter()
                .zip(values)
                .take(close.count_ones() as usize)
            {
                let shell = &mut self.shells[shell_of(squared * self.per_squared_reach)];
                shell.pairs += 1.0;
                shell.squared_distances += squared;
                shell.values += value;
            }
        }
    }

    fn merge(&mut self, later: Self) {
        for (own, other) in self.shells.iter_mut().zip(later.shells) {
            own.pairs += other.pairs;
            own.squared_distances += other.squared_distances;
            own.values += other.values;
        }
    }

    fn overhead(&self) -> usize {
        SHELLS
    }
}

/// Gathers the pairs at most `reach` apart, to within the coordinates' `resolution`. Each point has
/// one of the `values`.
pub fn pair_shells(
    points: &Points<2>,
    values: &[f64],
    reach: f64,
    resolution: f64,
    control: &Control,
) -> Result<Vec<Shell>> {
    let generous = reach * (1.0 + 8.0 * f64::EPSILON) + resolution;
    let sorted = SortedPoints::new(points, generous, control)?;
    let values = sorted.arrange(values);
    let traversal = Traversal {
        sorted: &sorted,
        pairs: Pairs::Unordered,
        weights: Some(&values),
        period: None,
    };
    let start = |_| Gathered {
        limit: generous * generous,
        per_squared_reach: reach.powi(-2),
        values: &values,
        shells: vec![Shell::default(); SHELLS],
    };
    Ok(traversal.run(control, start)?.shells)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::points::squared_distance;
    use crate::testing::{uniform_points, unit_cube};

    #[test]
    fn shells_match_brute_force() {
        let points = uniform_points(&unit_cube::<2>(), 1500, 1);
        let values: Vec<f64> = (0..1500).map(f64::from).collect();
        let mut expected = vec![[0.0; 2]; SHELLS];
        for (i, j) in (0..1500).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let share = squared_distance(points.get(i), points.get(j)) / 0.0625;
            if share <= 1.0 {
                let shell = shell_of(share);
                assert!(shell_start(shell) <= share && share < shell_start(shell + 1));
                expected[shell] = [expected[shell][0] + 1.0, expected[shell][1] + (i + j) as f64];
            }
        }
        let found = pair_shells(&points, &values, 0.25, 0.0, &Control::default()).unwrap();
        assert!(found.iter().map(|shell| [shell.pairs, shell.values]).eq(expected));
    }
}
