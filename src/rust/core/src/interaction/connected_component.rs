//! The connected component interaction. Points within a radius are linked, and the statistic is the number of
//! points less the number of components. A new point adds to it the number of components that it touches.

use super::{weigh, Built, Interaction, Limits, Parameters, Surroundings};
use crate::neighbours::{Found, Neighbour, Slot};
use std::collections::HashMap;
use std::iter::successors;

/// No more points of a disc are all further than its radius from each other.
const MOST_TOUCHED: f64 = 5.0;

struct ConnectedComponent {
    radius: f64,
}

pub(super) fn build(given: Parameters) -> Built {
    Ok(Box::new(ConnectedComponent { radius: given.number("r")? }))
}

/// A point that a search has reached. The numbers are those of earlier visits.
#[derive(Clone, Copy)]
struct Visit {
    point: Neighbour,
    start: usize,
    previous: Option<usize>,
}

struct Search {
    components: usize,
    visits: Vec<Visit>,
    /// The visits at which the searches from two starts met.
    meetings: Vec<usize>,
}

impl ConnectedComponent {
    /// Searches breadth first from all the new point's neighbours at once. It stops when only one group of them
    /// is still growing, so a giant component is never walked through.
    fn search(&self, near: &Surroundings, without: Option<Slot>) -> Search {
        let is_linked = |point: &&Neighbour| {
            point.squared <= self.radius * self.radius && Some(point.slot) != without
        };
        let starts = near.neighbours.iter().filter(is_linked).enumerate();
        let mut visits: Vec<_> =
            starts.map(|(start, &point)| Visit { point, start, previous: None }).collect();
        let mut visit_of: HashMap<_, _> =
            visits.iter().map(|visit| (visit.point.slot, visit.start)).collect();
        let mut group_of: Vec<_> = (0..visits.len()).collect();
        // For each group, its points whose links are yet to be followed.
        let mut waiting = vec![1; visits.len()];
        let (mut components, mut growing) = (visits.len(), visits.len());
        let (mut found, mut meetings, mut current) = (Found::default(), Vec::new(), 0);
        while let Some(pattern) = near.pattern.filter(|_| growing > 1) {
            let Visit { point, start, .. } = visits[current];
            let group = group_of[start];
            pattern.gather(point.slot, &mut found);
            for &point in found.neighbours.iter().filter(is_linked) {
                let reached = *visit_of.entry(point.slot).or_insert(visits.len());
                if reached == visits.len() {
                    visits.push(Visit { point, start, previous: Some(current) });
                    waiting[group] += 1;
                }
                let other = group_of[visits[reached].start];
                if other != group {
                    group_of
                        .iter_mut()
                        .filter(|each| **each == other)
                        .for_each(|each| *each = group);
                    waiting[group] += waiting[other];
                    (components, growing) = (components - 1, growing - 1);
                    meetings.extend([current, reached]);
                }
            }
            waiting[group] -= 1;
            growing -= usize::from(waiting[group] == 0);
            current += 1;
        }
        Search { components, visits, meetings }
    }

    fn touched(&self, near: &Surroundings, without: Option<Slot>) -> f64 {
        self.search(near, without).components as f64
    }
}

impl Interaction for ConnectedComponent {
    fn range(&self) -> f64 {
        self.radius
    }

    fn terms(&self) -> usize {
        1
    }

    fn add_change(&self, near: &Surroundings, statistics: &mut [f64]) -> bool {
        statistics[0] += self.touched(near, None);
        true
    }

    fn add_share(&self, near: &Surroundings, neighbour: usize, statistics: &mut [f64]) {
        let without = Some(near.neighbours[neighbour].slot);
        statistics[0] += self.touched(near, None) - self.touched(near, without);
    }

    fn log_factor(&self, coefficients: &[f64], near: &Surroundings) -> f64 {
        weigh(coefficients[0], self.touched(near, None))
    }

    /// A point in doubt anywhere may join two components, so the neighbours give no better bounds.
    fn log_factor_span(&self, coefficients: &[f64], _: &Surroundings, _: usize) -> [f64; 2] {
        let limits = self.limits(coefficients);
        [limits.least, limits.constant]
    }

    fn limits(&self, coefficients: &[f64]) -> Limits {
        Limits::between_zero_and(coefficients[0] * MOST_TOUCHED)
    }

    fn is_local(&self) -> bool {
        false
    }

    /// Only a point on a path that joins two neighbours can part them by leaving.
    fn distant_influences(&self, near: &Surroundings) -> Vec<Neighbour> {
        let Search { visits, meetings, .. } = self.search(near, None);
        let path = |meeting| successors(Some(meeting), |&visit: &usize| visits[visit].previous);
        meetings.into_iter().flat_map(path).map(|visit| visits[visit].point).collect()
    }
}
