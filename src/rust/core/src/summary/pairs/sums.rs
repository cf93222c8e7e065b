//! Edge-corrected sums over ordered pairs, by distance: the raw material of K and the pcf.

use crate::lookup::running_totals;
use crate::summary::Correction;

/// Per bin, the total weight and, if `M` is 2, the total of weight times distance.
pub type Moments<const M: usize> = Vec<[f64; M]>;

/// The sums of the corrections that were asked for. The others are not to be used.
#[derive(Default, Clone)]
pub struct PairSums<const M: usize> {
    pub plain: Moments<M>,
    pub periodic: Moments<M>,
    pub translated: Moments<M>,
    pub isotropic: Moments<M>,
    /// Cumulative, unlike the others: pairs up to each edge whose centre is further than that from the boundary.
    pub border: Vec<f64>,
    /// The weight of the centres that are further than each edge from the boundary.
    pub border_centres: Vec<f64>,
}

/// Adds `terms` to `totals`, which are as many or none yet.
pub fn add_values(totals: &mut Vec<f64>, terms: &[f64]) {
    totals.resize(terms.len(), 0.0);
    totals.iter_mut().zip(terms).for_each(|(total, term)| *total += term);
}

pub fn add_moments<const M: usize>(totals: &mut [[f64; M]], terms: &[[f64; M]]) {
    for (total, term) in totals.as_flattened_mut().iter_mut().zip(terms.as_flattened()) {
        *total += term;
    }
}

impl<const M: usize> PairSums<M> {
    pub fn moments_mut(&mut self) -> [&mut Moments<M>; 4] {
        [&mut self.plain, &mut self.periodic, &mut self.translated, &mut self.isotropic]
    }

    /// Adds the sums of the same corrections from other centres.
    pub fn add(&mut self, other: &Self) {
        let others = [&other.plain, &other.periodic, &other.translated, &other.isotropic];
        for (totals, terms) in self.moments_mut().into_iter().zip(others) {
            totals.resize(terms.len(), [0.0; M]);
            add_moments(totals, terms);
        }
        add_values(&mut self.border, &other.border);
        add_values(&mut self.border_centres, &other.border_centres);
    }

    /// Multiplies the weights of the centres, and of their neighbours.
    pub fn scale(&mut self, centres: f64, neighbours: f64) {
        let moments = self.moments_mut().into_iter().flatten().flatten();
        moments.for_each(|sum| *sum *= centres * neighbours);
        self.border.iter_mut().for_each(|sum| *sum *= centres * neighbours);
        self.border_centres.iter_mut().for_each(|sum| *sum *= centres);
    }

    /// Adds empty bins up to `len`.
    pub fn pad(&mut self, len: usize) {
        self.moments_mut().into_iter().for_each(|by_bin| by_bin.resize(len, [0.0; M]));
        self.border.resize(len, 0.0);
        self.border_centres.resize(len, 0.0);
    }

    /// Gives the border sums other `centres`, with as many neighbours each as they have now.
    pub fn rebase_border(&mut self, centres: &[f64]) {
        for ((pairs, own), &wanted) in
            self.border.iter_mut().zip(&mut self.border_centres).zip(centres)
        {
            (*pairs, *own) = (if *own > 0.0 { *pairs / *own * wanted } else { 0.0 }, wanted);
        }
    }

    /// Rounding in a subtraction must not leave pairs where there are no centres.
    pub fn set_border(&mut self, mut pairs: Vec<f64>, centres: Vec<f64>) {
        pairs[centres.partition_point(|&weight| weight > 0.0)..].fill(0.0);
        (self.border, self.border_centres) = (pairs, centres);
    }

    /// The sums of a correction other than the border ones.
    pub fn by_bin(&self, correction: Correction) -> &[[f64; M]] {
        match correction {
            Correction::Periodic => &self.periodic,
            Correction::Translation => &self.translated,
            Correction::Isotropic => &self.isotropic,
            _ => &self.plain,
        }
    }
}

pub fn cumulative<const M: usize>(by_bin: &[[f64; M]]) -> Vec<f64> {
    running_totals(by_bin.iter().map(|moments| moments[0]))
}
