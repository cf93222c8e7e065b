//! Order statistics of simulated curves.

use crate::runtime::{map_indices, Control};
use crate::Result;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Band {
    pub low: f64,
    pub high: f64,
}

/// At each of `len` arguments, the `rank`th lowest and highest of the curves, which lie end to end in
/// `values`. Ranks among fewer curves would give another level, so one missing value makes both NaN.
pub fn pointwise_band(
    values: &[f64],
    len: usize,
    rank: usize,
    control: &Control,
) -> Result<Vec<Band>> {
    map_indices(len, control, |at| {
        let mut across: Vec<f64> = values[at..].iter().step_by(len).copied().collect();
        if across.iter().any(|value| !value.is_finite()) {
            return Band { low: f64::NAN, high: f64::NAN };
        }
        if rank == 1 {
            let widen = |band: Band, &value: &f64| Band {
                low: band.low.min(value),
                high: band.high.max(value),
            };
            return across.iter().fold(Band { low: across[0], high: across[0] }, widen);
        }
        let from_top = across.len() - rank;
        let mut ranked =
            |position: usize| *across.select_nth_unstable_by(position, f64::total_cmp).1;
        Band { low: ranked(rank - 1), high: ranked(from_top) }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_from_both_ends_and_keeps_gaps() {
        let values = [3.0, 0.0, 1.0, 0.0, 5.0, f64::NAN, 4.0, 0.0, 2.0, 0.0];
        for (rank, low, high) in [(1, 1.0, 5.0), (2, 2.0, 4.0)] {
            let bands = pointwise_band(&values, 2, rank, &Control::default()).unwrap();
            assert_eq!(bands[0], Band { low, high });
            assert!(bands[1].low.is_nan() && bands[1].high.is_nan());
        }
    }
}
