//! Simple sequential inhibition: each proposal stays unless an earlier point is too close.

use super::poisson::MOST_TRIES;
use super::{Placement, Process, Realisation};
use crate::geometry::Cuboid;
use crate::points::squared_distance;
use crate::runtime::{Control, Stream};
use crate::{Error, Points, Result};
use std::array::from_fn;

/// The rules of the process, in local coordinates.
pub struct Inhibition<const D: usize> {
    pub frame: Cuboid<D>,
    pub distance: f64,
    /// The points that are there at the start.
    pub initial: Points<D>,
    /// Arrivals stop at this many points, or after `patience` rejections in a row.
    pub wanted: usize,
    pub patience: usize,
    /// A rough count of the points in the end, which sizes the cells.
    pub expected: f64,
}

/// Points filed in cells that are at least the distance wide, each cell a linked list.
struct Occupied<const D: usize> {
    low: [f64; D],
    side: f64,
    counts: [usize; D],
    heads: Vec<u32>,
    entries: Vec<([f64; D], u32)>,
}

const END: u32 = u32::MAX;

impl<const D: usize> Occupied<D> {
    fn new(rules: &Inhibition<D>) -> Self {
        let counts_for =
            |side: f64| rules.frame.sides().map(|length| (length / side).floor() + 1.0);
        let mut side = rules.distance.max(1e-9 * rules.frame.magnitude());
        while counts_for(side).iter().product::<f64>() > 4.0 * rules.expected + 1024.0 {
            side *= 1.25;
        }
        let counts = counts_for(side).map(|count| count as usize);
        Self {
            low: rules.frame.low,
            side,
            counts,
            heads: vec![END; counts.iter().product()],
            entries: Vec::new(),
        }
    }

    #[inline]
    fn cell(&self, point: [f64; D], shift: f64) -> [usize; D] {
        from_fn(|axis| {
            (((point[axis] + shift - self.low[axis]) / self.side) as usize)
                .min(self.counts[axis] - 1)
        })
    }

    #[inline]
    fn index(&self, cell: [usize; D]) -> usize {
        (0..D).fold(0, |index, axis| index * self.counts[axis] + cell[axis])
    }

    fn add(&mut self, point: [f64; D]) {
        let index = self.index(self.cell(point, 0.0));
        self.entries.push((point, self.heads[index]));
        self.heads[index] = self.entries.len() as u32 - 1;
    }

    fn has_point_near(&self, point: [f64; D], distance: f64) -> bool {
        let (first, last) = (self.cell(point, -distance), self.cell(point, distance));
        let mut cell = first;
        loop {
            let mut next = self.heads[self.index(cell)];
            while next != END {
                let (other, after) = self.entries[next as usize];
                if squared_distance(point, other) < distance * distance {
                    return true;
                }
                next = after;
            }
            let Some(axis) = (0..D).rev().find(|&axis| cell[axis] < last[axis]) else {
                return false;
            };
            cell[axis] += 1;
            cell[axis + 1..].copy_from_slice(&first[axis + 1..]);
        }
    }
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
        let mut occupied = Occupied::new(self);
        self.initial.iter().for_each(|point| occupied.add(point));
        while occupied.entries.len() < self.wanted && failures < self.patience {
            control.check()?;
            let Some(point) = proposals.next().transpose()? else { break };
            if occupied.has_point_near(point, self.distance) {
                failures += 1;
            } else {
                failures = 0;
                occupied.add(point);
                control.advance(1.0 / self.expected);
            }
        }
        Ok((occupied.entries.iter().map(|&(point, _)| point).collect(), failures))
    }
}

pub struct Sequential<const D: usize, P> {
    pub rules: Inhibition<D>,
    pub placement: P,
}

impl<const D: usize, P: Placement<D>> Process<D> for Sequential<D, P> {
    fn realise(&self, stream: Stream, control: &Control) -> Result<Realisation<D>> {
        let mut generator = stream.generator();
        let propose = || {
            (0..MOST_TRIES)
                .find_map(|_| self.placement.propose(&mut generator))
                .ok_or(Error::NoMassInWindow)
        };
        self.rules
            .admit(std::iter::repeat_with(propose), 0, control)
            .map(|(points, _)| points.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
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
