//! Geyer's saturation interaction: each point counts its neighbours, but only up to a limit.

use super::higher_order::{higher_order, JointStatistic};
use super::{weigh, Built, Limits, Parameters, Surroundings};
use crate::neighbours::Neighbour;

pub(super) struct Geyer<F> {
    pub radius: f64,
    pub saturation: f64,
    /// Whether two points at this squared distance are neighbours.
    pub is_close: F,
    /// The most that one new point can add to the statistic.
    pub largest_change: f64,
}

pub(super) fn build(given: Parameters) -> Built {
    let (radius, saturation) = (given.number("r")?, given.number("sat")?);
    let is_close = move |squared| squared <= radius * radius;
    higher_order(Geyer { radius, saturation, is_close, largest_change: most_in_disc(saturation) })
}

/// At most five points of a disc are all further than its radius from each other. Each of these has,
/// with the points near it, no more unsaturated ones than the saturation rounded up.
pub(super) fn most_in_disc(saturation: f64) -> f64 {
    saturation + 5.0 * saturation.ceil()
}

impl<F: Fn(f64) -> bool> Geyer<F> {
    /// How much the new point adds to the count of `point`, which has some of the `others` already.
    fn gain(&self, near: &Surroundings, point: &Neighbour, others: &[Neighbour]) -> f64 {
        let mut room = self.saturation;
        for other in others.iter().filter(|other| other.slot != point.slot) {
            if (self.is_close)(near.squared_between(point, other)) {
                room -= near.weight(Some(point), Some(other));
                if room <= 0.0 {
                    return 0.0;
                }
            }
        }
        room.min(near.weight(Some(point), None))
    }

    /// The change if the new point meets the `members`, and these have met the `others`.
    fn change_among(
        &self,
        near: &Surroundings,
        members: &[Neighbour],
        others: &[Neighbour],
    ) -> f64 {
        let (mut own, mut gains) = (0.0, 0.0);
        for point in members.iter().filter(|point| (self.is_close)(point.squared)) {
            own += near.weight(None, Some(point));
            gains += self.gain(near, point, others);
        }
        self.saturation.min(own) + gains
    }
}

impl<F: Fn(f64) -> bool + Send + Sync> JointStatistic for Geyer<F> {
    fn range(&self) -> f64 {
        2.0 * self.radius
    }

    fn change(&self, near: &Surroundings) -> f64 {
        self.change_among(near, near.neighbours, near.neighbours)
    }

    fn change_span(&self, near: &Surroundings, certain: usize) -> [f64; 2] {
        let (sure, all) = (&near.neighbours[..certain], near.neighbours);
        let most = self.change_among(near, all, sure).min(self.largest_change);
        [self.change_among(near, sure, all), most]
    }

    fn limits(&self, coefficient: f64) -> Limits {
        Limits::between_zero_and(weigh(self.largest_change, coefficient))
    }
}
