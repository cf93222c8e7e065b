//! Interactions among more than two points, which have one statistic and forbid nothing.

use super::{weigh, Built, Interaction, Limits, Surroundings};

pub(super) trait JointStatistic: Send + Sync {
    fn range(&self) -> f64;

    /// How much it rises when the new point is added.
    fn change(&self, near: &Surroundings) -> f64;

    /// Bounds on that, if the first `certain` neighbours are there and any of the rest may be. These serve
    /// if every neighbour adds to the change.
    fn change_span(&self, near: &Surroundings, certain: usize) -> [f64; 2] {
        [self.change(&near.first(certain)), self.change(near)]
    }

    fn limits(&self, coefficient: f64) -> Limits;
}

struct HigherOrder<S>(S);

pub(super) fn higher_order(statistic: impl JointStatistic + 'static) -> Built {
    Ok(Box::new(HigherOrder(statistic)))
}

impl<S: JointStatistic> Interaction for HigherOrder<S> {
    fn range(&self) -> f64 {
        self.0.range()
    }

    fn terms(&self) -> usize {
        1
    }

    fn add_change(&self, near: &Surroundings, statistics: &mut [f64]) -> bool {
        statistics[0] += self.0.change(near);
        true
    }

    fn add_share(&self, near: &Surroundings, neighbour: usize, statistics: &mut [f64]) {
        let mut others = near.neighbours.to_vec();
        others.remove(neighbour);
        let without = Surroundings { neighbours: &others, ..*near };
        statistics[0] += self.0.change(near) - self.0.change(&without);
    }

    fn log_factor(&self, coefficients: &[f64], near: &Surroundings) -> f64 {
        weigh(coefficients[0], self.0.change(near))
    }

    fn log_factor_span(
        &self,
        coefficients: &[f64],
        near: &Surroundings,
        certain: usize,
    ) -> [f64; 2] {
        let [one, other] = self.0.change_span(near, certain).map(|end| weigh(coefficients[0], end));
        [one.min(other), one.max(other)]
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        self.0.limits(coefficients[0])
    }
}
