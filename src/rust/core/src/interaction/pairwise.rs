//! Interactions that are a sum over pairs of points.

use super::{weigh, Built, Interaction, Limits, Step, Surroundings};
use crate::neighbours::Neighbour;

pub(super) trait PairPotential: Send + Sync {
    fn range(&self) -> f64;

    fn terms(&self) -> usize;

    /// Calls `add` with the number and value of each statistic of a pair. Returns whether the pair is allowed.
    fn visit(&self, kinds: [u32; 2], squared: f64, add: impl FnMut(usize, f64)) -> bool;

    fn limits(&self, coefficients: &[f64]) -> Limits;

    fn as_step(&self, _coefficients: &[f64]) -> Option<Step> {
        None
    }

    fn is_hierarchical(&self) -> bool {
        false
    }
}

struct Pairwise<P>(P);

pub(super) fn pairwise(potential: impl PairPotential + 'static) -> Built {
    Ok(Box::new(Pairwise(potential)))
}

impl<P: PairPotential> Pairwise<P> {
    #[inline(always)]
    fn potential(&self, coefficients: &[f64], kind: u32, other: &Neighbour) -> f64 {
        let mut sum = 0.0;
        let add = |term: usize, value| sum += weigh(coefficients[term], value);
        if self.0.visit([kind, other.kind], other.squared, add) {
            sum
        } else {
            f64::NEG_INFINITY
        }
    }

    #[inline(always)]
    fn add_pair(&self, near: &Surroundings, other: &Neighbour, statistics: &mut [f64]) -> bool {
        let add =
            |term: usize, value: f64| statistics[term] += value * near.weight(None, Some(other));
        self.0.visit([near.kind, other.kind], other.squared, add)
    }
}

impl<P: PairPotential> Interaction for Pairwise<P> {
    fn range(&self) -> f64 {
        self.0.range()
    }

    fn terms(&self) -> usize {
        self.0.terms()
    }

    fn add_change(&self, near: &Surroundings, statistics: &mut [f64]) -> bool {
        let pairs = near.neighbours.iter();
        pairs.fold(true, |allowed, other| allowed & self.add_pair(near, other, statistics))
    }

    fn add_share(&self, near: &Surroundings, neighbour: usize, statistics: &mut [f64]) {
        self.add_pair(near, &near.neighbours[neighbour], statistics);
    }

    fn log_factor(&self, coefficients: &[f64], near: &Surroundings) -> f64 {
        near.neighbours.iter().map(|other| self.potential(coefficients, near.kind, other)).sum()
    }

    fn log_factor_span(
        &self,
        coefficients: &[f64],
        near: &Surroundings,
        certain: usize,
    ) -> [f64; 2] {
        let sure = self.log_factor(coefficients, &near.first(certain));
        near.neighbours[certain..].iter().fold([sure; 2], |[low, high], other| {
            let potential = self.potential(coefficients, near.kind, other);
            [low + potential.min(0.0), high + potential.max(0.0)]
        })
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        self.0.limits(coefficients)
    }

    fn as_step(&self, coefficients: &[f64]) -> Option<Step> {
        self.0.as_step(coefficients).filter(|step| step.limit >= 0.0)
    }

    fn is_hierarchical(&self) -> bool {
        self.0.is_hierarchical()
    }
}

/// The largest of some potentials, or zero if that is larger.
pub(super) fn peak(potentials: impl IntoIterator<Item = f64>) -> f64 {
    potentials.into_iter().fold(0.0, f64::max)
}
