//! The variance of a Gibbs fit (Coeurjolly and Rubak 2013).
//!
//! Each method sets an innovation to zero: the sum of a test function over the data, less its integral against the
//! conditional intensity. The innovation's variance is an integral of the squared test, plus a sum over close pairs.

use crate::fit::linear::{least_squares, weighted_rows};
use nalgebra::{DMatrix, DVector};
use std::ops::Range;

/// A fitted model at some locations.
pub struct Rows {
    pub design: DMatrix<f64>,
    /// The conditional intensity.
    pub intensity: DVector<f64>,
    /// The values of a test function that only the caller can evaluate. They stand in for those of the method.
    pub tests: Option<DMatrix<f64>>,
}

#[derive(Debug, Clone, Copy)]
pub enum Method {
    /// The test function is the design.
    Pseudolikelihood,
    /// The design times the chance that a point is a dummy, when those have this `rate`.
    Logistic { rate: f64 },
    /// The trend's design where there is no neighbour, and the interaction's counts where there is just one.
    Indicators,
}

pub struct Innovations {
    pub method: Method,
    /// The coefficients are taken in this basis, which keeps the equations well conditioned on a map.
    pub basis: DMatrix<f64>,
    /// The interaction's columns of the design.
    pub columns: Range<usize>,
}

pub struct Moments {
    /// Minus the mean derivative of the innovations in the coefficients.
    pub sensitivity: DMatrix<f64>,
    pub variance: DMatrix<f64>,
}

/// One end of each of some close pairs of the data.
pub struct PairEnd {
    pub rows: Vec<usize>,
    /// What the other end adds to the interaction's columns, and to the log conditional intensity.
    pub shares: DMatrix<f64>,
    pub log_factors: DVector<f64>,
    /// As in `Rows`, with the other end removed.
    pub tests: Option<DMatrix<f64>>,
}

/// How the dummy points of a logistic fit were drawn.
pub enum Dummies {
    Poisson,
    Binomial,
    /// Two fresh draws of a point in each cell. There are several of these pairs if each type has its own points.
    Stratified(Vec<[Rows; 2]>),
}

/// The sum over the rows of `weight * left * right'`.
fn weighted_products(
    left: &DMatrix<f64>,
    weights: &DVector<f64>,
    right: &DMatrix<f64>,
) -> DMatrix<f64> {
    weighted_rows(left.clone(), weights).tr_mul(right)
}

impl Innovations {
    pub fn tests(&self, rows: &Rows) -> DMatrix<f64> {
        match (&rows.tests, self.method) {
            (Some(tests), _) => tests.clone(),
            (None, Method::Pseudolikelihood) => &rows.design * &self.basis,
            (None, Method::Logistic { rate }) => {
                let dummy_chances = rows.intensity.map(|intensity| rate / (intensity + rate));
                weighted_rows(&rows.design * &self.basis, &dummy_chances)
            }
            (None, Method::Indicators) => self.indicators(&rows.design),
        }
    }

    fn indicators(&self, design: &DMatrix<f64>) -> DMatrix<f64> {
        let (first, count) = (self.columns.start, self.columns.len());
        // Any basis of the trend gives the same equations, and this one keeps them well conditioned.
        let trend_basis =
            self.basis.clone().remove_rows(first, count).transpose().qr().r().transpose();
        let trend = design.clone().remove_columns(first, count) * trend_basis;
        let neighbours = design.columns(first, count).column_sum();
        DMatrix::from_fn(design.nrows(), design.ncols(), |row, k| {
            match k.checked_sub(trend.ncols()) {
                None => trend[(row, k)] * f64::from(neighbours[row] == 0.0),
                Some(term) => design[(row, first + term)] * f64::from(neighbours[row] == 1.0),
            }
        })
    }

    /// The moments without the sum over pairs. Integrals against the conditional intensity are sums over the
    /// `rows`, with these `masses`.
    pub fn moments(&self, rows: &Rows, masses: &DVector<f64>) -> Moments {
        let tests = self.tests(rows);
        let weighted = weighted_rows(tests.clone(), masses);
        Moments {
            sensitivity: weighted.tr_mul(&(&rows.design * &self.basis)),
            variance: weighted.tr_mul(&tests),
        }
    }

    /// What close pairs of the `data` add to the variance. Each pair comes once. Those that are `in_core` have no
    /// term for their rarity, which `core_variance` integrates instead.
    pub fn pair_variance(
        &self,
        data: &Rows,
        ends: [PairEnd; 2],
        in_core: &[usize],
    ) -> DMatrix<f64> {
        let [one, other] = &ends;
        let mean_excess = |a: f64, b: f64| ((-a).exp_m1() + (-b).exp_m1()) / 2.0;
        let mut rarities = one.log_factors.zip_map(&other.log_factors, mean_excess);
        in_core.iter().for_each(|&pair| rarities[pair] = 0.0);
        let tests = self.tests(data);
        let [(alone, gain), (other_alone, other_gain)] = ends.map(|end| {
            let together = tests.select_rows(&end.rows);
            let alone = self.tests(&self.without_partner(data, end));
            let gain = together - &alone;
            (alone, gain)
        });
        let half = weighted_rows(alone, &rarities).tr_mul(&other_alone) + gain.tr_mul(&other_gain);
        half.transpose() + half
    }

    fn without_partner(&self, data: &Rows, end: PairEnd) -> Rows {
        let mut design = data.design.select_rows(&end.rows);
        let mut statistics = design.columns_range_mut(self.columns.clone());
        statistics -= end.shares;
        let intensity = end
            .log_factors
            .map_with_location(|pair, _, log| data.intensity[end.rows[pair]] * (-log).exp());
        Rows { design, intensity, tests: end.tests }
    }

    /// No pair of the data is inside a hard core, so the sum over pairs misses what that region adds. It is an
    /// integral over the cores of the data. Each of the `nodes` is in the core of one of the `centres`, which it
    /// does not see, and its mass is the part of the conditional intensity that this centre removes.
    pub fn core_variance(
        &self,
        data: &Rows,
        centres: &[usize],
        nodes: &Rows,
        masses: &DVector<f64>,
    ) -> DMatrix<f64> {
        let half =
            weighted_products(&self.tests(data).select_rows(centres), masses, &self.tests(nodes))
                / 2.0;
        half.transpose() + half
    }

    /// What random dummy points of this `rate` add to the variance. The `scheme` has them and the data.
    pub fn dummy_variance(&self, scheme: &Rows, rate: f64, dummies: &Dummies) -> DMatrix<f64> {
        let terms_at = |rows: &Rows| weighted_rows(self.tests(rows), &(&rows.intensity / rate));
        if let Dummies::Stratified(draws) = dummies {
            let differences = draws.iter().map(|[one, other]| terms_at(one) - terms_at(other));
            return differences.map(|difference| difference.tr_mul(&difference) / 2.0).sum();
        }
        // Sums over the data and the dummy points together estimate integrals against `intensity + rate`.
        let weights = scheme.intensity.map(|intensity| rate / (intensity + rate));
        let terms = terms_at(scheme);
        let (variance, total) =
            (weighted_products(&terms, &weights, &terms), terms.tr_mul(&weights));
        match dummies {
            Dummies::Binomial => variance - &total * total.transpose() / weights.sum(),
            _ => variance,
        }
    }
}

impl Moments {
    /// The variance of the coefficients. With more equations than those, they are solved by least squares.
    pub fn sandwich(&self) -> Option<DMatrix<f64>> {
        let identity = DMatrix::identity(self.variance.nrows(), self.variance.ncols());
        let inverse = least_squares(&self.sensitivity, &identity, 1e-10)?;
        let variance = &inverse * &self.variance * inverse.transpose();
        variance.iter().all(|value| value.is_finite()).then_some(variance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::linear::{matrix, vector};
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(30))]

        /// Two Strauss points with `a` and `b` other neighbours have the tests `(1, a)` and `(1, b)` when apart.
        #[test]
        fn a_strauss_pair_adds_its_closed_form(gamma in 0.1..2.0f64, a in 0..5u8, b in 0..5u8) {
            let (a, b) = (f64::from(a), f64::from(b));
            let basis = DMatrix::identity(2, 2);
            let innovations = Innovations { method: Method::Pseudolikelihood, basis, columns: 1..2 };
            let data = Rows { design: matrix(&[[1.0, a + 1.0], [1.0, b + 1.0]]), intensity: vector([1.0, 1.0]), tests: None };
            let end = |row| PairEnd { rows: vec![row], shares: matrix(&[[1.0]]), log_factors: vector([gamma.ln()]), tests: None };
            let expected = matrix(&[[2.0, a + b], [a + b, 2.0 * a * b]]) * (1.0 / gamma - 1.0) + matrix(&[[0.0, 0.0], [0.0, 2.0]]);
            prop_assert!((innovations.pair_variance(&data, [end(0), end(1)], &[]) - expected).amax() < 1e-11);
        }

        /// With a constant intensity the estimate is the logarithm of a ratio of two counts.
        #[test]
        fn a_logistic_fit_has_the_variance_of_a_log_ratio(points in 1..50usize, dummies in 1..200usize) {
            let (intensity, rate, rows) = (points as f64, dummies as f64, points + dummies);
            let innovations = Innovations { method: Method::Logistic { rate }, basis: matrix(&[[1.0]]), columns: 1..1 };
            let constant = |value| DVector::from_element(rows, value);
            let scheme = Rows { design: DMatrix::repeat(rows, 1, 1.0), intensity: constant(intensity), tests: None };
            for (law, added) in [(Dummies::Poisson, 1.0 / rate), (Dummies::Binomial, 0.0)] {
                let mut moments = innovations.moments(&scheme, &constant(intensity / (intensity + rate)));
                moments.variance += innovations.dummy_variance(&scheme, rate, &law);
                prop_assert!((moments.sandwich().unwrap()[0] - 1.0 / intensity - added).abs() < 1e-10);
            }
        }
    }
}
