//! The named kernels of the plane, and their sums at the points of a pattern.

use super::lattice::Lattice;
use super::near_sums::{Columns, NearSums};
use crate::geometry::LinearMap;
use crate::neighbours::neighbours_per_point;
use crate::runtime::Control;
use crate::simd::{exp, Lanes, Portable};
use crate::{Points, Result};
use std::f64::consts::{PI, SQRT_2};

/// A kernel's shape. The Gaussian is standard, and the others vanish outside the unit disc.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Profile {
    Gaussian,
    /// `1 - d^2` to this power: the disc, Epanechnikov's kernel, the quartic, and its square.
    Polynomial(u8),
}

impl Profile {
    /// The height at these squared distances, relative to that at the centre.
    #[inline(always)]
    pub(super) fn height<V: Lanes>(self, squared: V) -> V {
        let Self::Polynomial(power) = self else { return exp(V::splat(-0.5) * squared) };
        let mut height = V::splat(1.0).keep(squared.less_than(V::splat(1.0 + 1e-12)));
        for _ in 0..power {
            height = height * (V::splat(1.0) - squared).max(V::splat(0.0));
        }
        height
    }
}

#[derive(Debug, Clone, Copy)]
pub struct PlanarKernel {
    pub(super) profile: Profile,
    /// Takes the kernel to its profile.
    pub(super) standardise: LinearMap,
    pub(super) peak: f64,
    /// The standard deviation along each axis.
    pub(super) deviations: [f64; 2],
}

impl PlanarKernel {
    /// `covariance` is positive definite.
    pub fn new(profile: Profile, [[xx, xy], [_, yy]]: [[f64; 2]; 2]) -> Self {
        let (deviation, peak) = match profile {
            Profile::Gaussian => (1.0, 0.5 / PI),
            Profile::Polynomial(power) => {
                ((2.0 * f64::from(power + 2)).sqrt().recip(), f64::from(power + 1) / PI)
            }
        };
        let (slope, residual) = (xy / xx, (yy - xy / xx * xy).sqrt());
        let standardise = LinearMap([[1.0 / xx.sqrt(), 0.0], [-slope / residual, 1.0 / residual]])
            .scaled(deviation);
        Self {
            profile,
            standardise,
            peak: peak * standardise.determinant(),
            deviations: [xx.sqrt(), yy.sqrt()],
        }
    }

    /// The square of the kernel, which gives variances.
    pub fn squared(self) -> Self {
        let peak = self.peak * self.peak;
        match self.profile {
            Profile::Gaussian => {
                Self { standardise: self.standardise.scaled(SQRT_2), peak, ..self }
            }
            Profile::Polynomial(power) => {
                Self { profile: Profile::Polynomial(2 * power), peak, ..self }
            }
        }
    }

    pub fn at(&self, offset: [f64; 2]) -> f64 {
        let [x, y] = self.standardise.apply(offset);
        let squared = x * x + y * y;
        match self.profile {
            Profile::Gaussian => self.peak * (-squared / 2.0).exp(),
            profile => self.peak * profile.height(Portable::splat(squared)).to_array()[0],
        }
    }

    pub(super) fn standardised(&self, points: &Points<2>) -> Points<2> {
        points.iter().map(|point| self.standardise.apply(point)).collect()
    }

    /// For each column of weights, their sum times the kernel, at each point.
    pub fn sums_at_points(
        &self,
        points: &Points<2>,
        weights: Vec<Vec<f64>>,
        leave_one_out: bool,
        control: &Control,
    ) -> Result<Vec<Vec<f64>>> {
        let (points, columns) = (self.standardised(points), Columns::new(weights));
        let (mut sums, missing) = self.sums_on_lattice(&points, &columns, control)?;
        NearSums::new(self.profile, &points, &columns)
            .at_own_points(&missing, &mut sums, control)?;
        let own_share = f64::from(!leave_one_out);
        for (sums, weights) in sums.iter_mut().zip(columns.all()) {
            sums.iter_mut()
                .zip(weights)
                .for_each(|(sum, weight)| *sum = (*sum + own_share * weight) * self.peak);
        }
        Ok(columns.without_guide(sums))
    }

    /// Sums over the other points, if crowding makes the lattice pay. Says which are still missing.
    fn sums_on_lattice(
        &self,
        points: &Points<2>,
        columns: &Columns,
        control: &Control,
    ) -> Result<(Vec<Vec<f64>>, Vec<bool>)> {
        const CROWDED: f64 = 300.0;
        let is_crowded =
            self.profile == Profile::Gaussian && neighbours_per_point(points, 8.0) > CROWDED;
        let Some(lattice) = is_crowded.then(|| Lattice::covering(points)).flatten() else {
            let zeros = vec![vec![0.0; points.len()]; columns.all().len()];
            return Ok((zeros, vec![true; points.len()]));
        };
        let over_others = |weights: &Vec<f64>| -> Result<Vec<f64>> {
            let totals = lattice.sums(points, weights, control)?;
            Ok(totals.iter().zip(weights).map(|(total, own)| total - own).collect())
        };
        let sums: Vec<_> = columns.all().iter().map(over_others).collect::<Result<_>>()?;
        // Taking a point's own term from a sum as small as this leaves too few good digits.
        let is_missing = |(&sum, own): (&f64, &f64)| sum <= 0.01 * own + 1e-6 * columns.heaviest();
        let missing = sums[0].iter().zip(&columns.all()[0]).map(is_missing).collect();
        Ok((sums, missing))
    }
}
