//! Simple sequential inhibition: each proposal stays unless an earlier point is too close.

use super::poisson::MOST_TRIES;
use super::{Placement, Process, Realisation};
use crate::geometry::Cuboid;
use crate::neighbours::{Layout, Register};
use crate::runtime::{Control, Stream};
use crate::{Error, Points, Result};

/// The rules of the process, in local coordinates.
pub struct Inhibition<const D: usize> {
    pub frame: Cuboid<D>,
    /// That of the window.
    pub volume: f64,
    pub distance: f64,
    /// The points that are there at the start.
    pub initial: Points<D>,
    /// Arrivals stop at this many points, or after `patience` rejections in a row.
    pub wanted: usize,
    pub patience: usize,
    /// A rough count of the points in the end, which sizes the cells.
    pub expected: f64,
}

impl<const D: usize> Inhibition<D> {
    /// Takes `proposals` until they or the rules end it, after so many `failures` in a row already.
    /// Returns all the points, and the failures since the last of them.
    pub fn admit(
        &self,
        mut proposals: impl Iterator<Item = Result<[f64; D]>>,
        mut failures: usize,
        control: &Control,
    ) -> Result<(Points<D>, usize)> {
        let Self { frame, volume, distance: range, .. } = *self;
        let layout = Layout { frame, volume, range, periodic: false, is_typed: false };
        let mut register = Register::new(layout, self.expected);
        let mut points = self.initial.clone();
        points.iter().for_each(|point| _ = register.insert(point, 0));
        while points.len() < self.wanted && failures < self.patience {
            control.check()?;
            let Some(point) = proposals.next().transpose()? else { break };
            if register.has_point_closer_than_range(point) {
                failures += 1;
            } else {
                failures = 0;
                register.insert(point, 0);
                points.push(point);
                control.advance(1.0 / self.expected);
            }
        }
        Ok((points, failures))
    }
}

pub struct Sequential<const D: usize, P> {
    pub rules: Inhibition<D>,
    pub placement: P,
}

impl<const D: usize, P: Placement<D>> Process<D> for Sequential<D, P> {
    fn realise(&self, stream: Stream, control: &Control) -> Result<Realisation<D>> {
        let mut generator = stream.generator();
        let mut propose = || (0..MOST_TRIES).find_map(|_| self.placement.propose(&mut generator));
        let proposals = std::iter::repeat_with(|| propose().ok_or(Error::NoMassInWindow));
        self.rules.admit(proposals, 0, control).map(|(points, _)| points.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::points::squared_distance;
    use crate::testing::{uniform_points, unit_cube};

    #[test]
    fn admits_what_brute_force_does() {
        let window = unit_cube::<3>();
        let proposals = uniform_points(&window, 4000, 1);
        let mut expected: Vec<[f64; 3]> = Vec::new();
        for point in proposals.iter() {
            if expected.iter().all(|&other| squared_distance(point, other) >= 0.0025) {
                expected.push(point);
            }
        }
        for guess in [1.0, 1e5] {
            let rules = Inhibition {
                frame: *window.frame(),
                volume: 1.0,
                distance: 0.05,
                initial: Points::default(),
                wanted: usize::MAX,
                patience: 1000,
                expected: guess,
            };
            let (found, _) = rules.admit(proposals.iter().map(Ok), 0, &Control::default()).unwrap();
            assert!(found.iter().eq(expected.iter().copied()));
        }
    }
}
