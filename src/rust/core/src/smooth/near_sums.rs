//! Sums of a standard Gaussian over each point's neighbours, pair by pair.

use crate::neighbours::{Accumulator, Neighbours, Pairs, SortedPoints, Traversal};
use crate::runtime::Control;
use crate::simd::{exp, Lanes};
use crate::{Points, Result};

struct GaussianSums {
    first: usize,
    sums: Vec<f64>,
}

impl Accumulator<2> for GaussianSums {
    #[inline(always)]
    fn visit<V: Lanes>(&mut self, centre: usize, neighbours: &Neighbours<2>) {
        let mut total = V::splat(0.0);
        for at in neighbours.vectors() {
            let heights = exp(V::splat(-0.5) * neighbours.squared_distances::<V>(at));
            total = total + heights * neighbours.weights(at);
        }
        self.sums[centre - self.first] += total.sum();
    }

    fn merge(&mut self, later: Self) {
        self.sums.extend(later.sums);
    }
}

/// Sets `sums[i]` to the sum of `weights[j] exp(-d^2 / 2)` over the other points, wherever it is NaN.
///
/// An isolated point's sum is tiny, yet its reciprocal matters, so the search widens for such points
/// until what it leaves out is negligible beside what it has found.
pub fn fill_missing(
    points: &Points<2>,
    weights: &[f64],
    sums: &mut [f64],
    control: &Control,
) -> Result<()> {
    const REACHES: [f64; 3] = [8.0, 16.0, 39.0];
    let mut missing: Vec<bool> = sums.iter().map(|sum| sum.is_nan()).collect();
    for reach in REACHES {
        if !missing.contains(&true) {
            break;
        }
        let sorted = SortedPoints::new(points, reach, control)?;
        let (chosen, weights) = (sorted.arrange(&missing), sorted.arrange(weights));
        let traversal = Traversal {
            sorted: &sorted,
            pairs: Pairs::Around(&chosen),
            weights: Some(&weights),
            period: None,
        };
        let found = traversal.run(control, |block| GaussianSums {
            first: block.start,
            sums: vec![0.0; block.len()],
        })?;
        let enough = 1e10 * (-reach * reach / 2.0).exp();
        for (index, sum) in sorted.order().zip(found.sums) {
            if missing[index] {
                (sums[index], missing[index]) = (sum, sum < enough);
            }
        }
    }
    Ok(())
}
