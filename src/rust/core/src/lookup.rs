//! Constant-time search in an increasing table.

use std::ops::Range;

/// Increasing, non-negative values, with a guide that says where to start looking.
#[derive(Debug, Clone)]
pub struct Lookup {
    values: Vec<f64>,
    cells_per_unit: f64,
    /// For each cell of an even grid, the number of values in earlier cells.
    guide: Vec<u32>,
}

impl Lookup {
    pub fn new(values: Vec<f64>) -> Self {
        let cells = 4 * values.len() + 1;
        let largest = values.last().copied().unwrap_or(0.0);
        let mut lookup = Self {
            cells_per_unit: (cells as f64 / largest).min(f64::MAX),
            guide: vec![0; cells + 2],
            values,
        };
        for index in 0..lookup.values.len() {
            let cell = lookup.cell(lookup.values[index]);
            lookup.guide[cell + 1] += 1;
        }
        for cell in 1..lookup.guide.len() {
            lookup.guide[cell] += lookup.guide[cell - 1];
        }
        lookup
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    #[inline(always)]
    fn cell(&self, x: f64) -> usize {
        ((x * self.cells_per_unit) as u32 as usize).min(self.guide.len() - 2)
    }

    /// The number of values below `x`.
    #[inline(always)]
    pub fn count_below(&self, x: f64) -> usize {
        let cell = self.cell(x);
        let (start, end) = (self.guide[cell] as usize, self.guide[cell + 1] as usize);
        start + self.values[start..end].partition_point(|&value| value < x)
    }
}

pub fn running_totals(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut total = 0.0;
    let add = |value| {
        total += value;
        total
    };
    values.into_iter().map(add).collect()
}

/// A whole cut into shares of positive size, to choose among in proportion.
#[derive(Debug, Clone)]
pub struct Shares {
    running_total: Lookup,
}

impl Shares {
    pub fn new(sizes: impl Iterator<Item = f64>) -> Self {
        Self { running_total: Lookup::new(running_totals(sizes)) }
    }

    pub fn total(&self) -> f64 {
        self.running_total.values.last().copied().unwrap_or(0.0)
    }

    /// The share that lies at `fraction` of the whole, and how far through that share it is.
    #[inline]
    pub fn locate(&self, fraction: f64) -> (usize, f64) {
        let totals = &self.running_total.values;
        let target = fraction * self.total();
        let index = self.running_total.count_below(target).min(totals.len() - 1);
        let before = if index == 0 { 0.0 } else { totals[index - 1] };
        (index, (target - before) / (totals[index] - before))
    }

    /// The share that lies at `fraction` of the sum of some neighbouring ones.
    #[inline]
    pub fn locate_among(&self, shares: Range<usize>, fraction: f64) -> usize {
        let totals = &self.running_total.values;
        let before = if shares.start == 0 { 0.0 } else { totals[shares.start - 1] };
        let target = before + fraction * (totals[shares.end - 1] - before);
        self.running_total.count_below(target).clamp(shares.start, shares.end - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_as_a_plain_search_does() {
        let values: Vec<f64> = (0..60).map(|k| 1.3f64.powi(k) - 1.0).collect();
        let lookup = Lookup::new(values.clone());
        let probes = values.iter().flat_map(|&v| [v, v * 1.01, v - 1e-9]);
        for x in probes.chain([-1.0, f64::INFINITY]) {
            assert_eq!(lookup.count_below(x), values.partition_point(|&v| v < x));
        }
    }

    #[test]
    fn locates_within_a_share() {
        let shares = Shares::new([1.0, 3.0].into_iter());
        assert_eq!(shares.locate(0.125), (0, 0.5));
        assert_eq!(shares.locate(0.625), (1, 0.5));
    }
}
