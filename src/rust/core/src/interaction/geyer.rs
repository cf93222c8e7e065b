//! Geyer's saturation: each point counts its neighbours, but only up to a limit.

use super::single::JointStatistic;
use super::{weigh, Limits, Surroundings};
use crate::neighbours::Neighbour;

pub struct Geyer {
    pub radius: f64,
    pub saturation: f64,
}

impl Geyer {
    /// At most five points of a disc are all further than its radius from each other. Each of these has,
    /// with the points near it, no more unsaturated ones than the saturation rounded up.
    fn largest_change(&self) -> f64 {
        self.saturation + 5.0 * self.saturation.ceil()
    }

    /// How much the new point adds to the count of `point`, which has some of the `others` already.
    fn gain(&self, near: &Surroundings, point: &Neighbour, others: &[Neighbour]) -> f64 {
        let mut room = self.saturation;
        for other in others.iter().filter(|other| other.slot != point.slot) {
            if near.squared_between(point, other) <= self.radius * self.radius {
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
        for point in members.iter().filter(|point| point.squared <= self.radius * self.radius) {
            own += near.weight(None, Some(point));
            gains += self.gain(near, point, others);
        }
        self.saturation.min(own) + gains
    }
}

impl JointStatistic for Geyer {
    fn range(&self) -> f64 {
        2.0 * self.radius
    }

    fn change(&self, near: &Surroundings) -> f64 {
        self.change_among(near, near.neighbours, near.neighbours)
    }

    fn change_span(&self, near: &Surroundings, certain: usize) -> [f64; 2] {
        let (sure, all) = (&near.neighbours[..certain], near.neighbours);
        let most = self.change_among(near, all, sure).min(self.largest_change());
        [self.change_among(near, sure, all), most]
    }

    fn limits(&self, coefficient: f64) -> Limits {
        let extreme = weigh(self.largest_change(), coefficient);
        Limits { least: extreme.min(0.0), constant: extreme.max(0.0), ..Limits::default() }
    }
}
