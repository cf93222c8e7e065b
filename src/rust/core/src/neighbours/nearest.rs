//! The nearest point of a pattern to any place, however far that is and however the points cluster.

use crate::geometry::Cuboid;
use crate::points::squared_distance;
use crate::runtime::{map_indices, Control};
use crate::{Points, Result};
use std::ops::Range;

const LEAF_LEN: usize = 20;

#[derive(Clone, Copy)]
struct Entry<const D: usize> {
    point: [f64; D],
    index: usize,
}

/// A k-d tree. Cutting cells in half builds it several times faster than finding medians would.
pub struct NearestTree<const D: usize> {
    entries: Vec<Entry<D>>,
    root: Node<D>,
}

struct Node<const D: usize> {
    bounds: Cuboid<D>,
    content: Content<D>,
}

enum Content<const D: usize> {
    Leaf(Range<usize>),
    Halves { axis: usize, cut: f64, halves: Box<[Node<D>; 2]> },
}

/// With no point in reach, the index is `usize::MAX` and the distance is infinite.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Nearest {
    pub index: usize,
    pub distance: f64,
}

/// Moves the entries below `cut` to the front, without a branch, and counts them.
fn partition<const D: usize>(entries: &mut [Entry<D>], axis: usize, cut: f64) -> usize {
    let mut below = 0;
    for at in 0..entries.len() {
        let is_below = entries[at].point[axis] < cut;
        entries.swap(below, at);
        below += usize::from(is_below);
    }
    below
}

fn bounds_of<const D: usize>(entries: &[Entry<D>]) -> Cuboid<D> {
    Cuboid::around(entries.iter().map(|entry| entry.point))
}

impl<const D: usize> Node<D> {
    fn leaf(entries: &[Entry<D>], start: usize) -> Self {
        Self { bounds: bounds_of(entries), content: Content::Leaf(start..start + entries.len()) }
    }

    /// `entries` lie in `cell`, and begin at `start` in the whole list.
    fn new(
        entries: &mut [Entry<D>],
        start: usize,
        cell: Cuboid<D>,
        control: &Control,
    ) -> Result<Self> {
        const WORTH_SHARING: usize = 8192;
        if entries.len() <= LEAF_LEN {
            return Ok(Self::leaf(entries, start));
        }
        let sides = cell.sides();
        let axis = (1..D)
            .fold(0, |longest, axis| if sides[axis] > sides[longest] { axis } else { longest });
        if sides[axis] == 0.0 {
            // Two of these coincident points are enough: a search skips at most one.
            return Ok(Self::leaf(&entries[..2], start));
        }
        let middle = cell.low[axis] + sides[axis] / 2.0;
        let cut = if middle > cell.low[axis] { middle } else { cell.high[axis] };
        let below = partition(entries, axis, cut);
        if below == 0 || below == entries.len() {
            return Self::new(entries, start, bounds_of(entries), control);
        }
        let (is_large, mut cells) = (entries.len() > WORTH_SHARING, [cell; 2]);
        (cells[0].high[axis], cells[1].low[axis]) = (cut, cut);
        let (lower, upper) = entries.split_at_mut(below);
        let mut lower = || Self::new(lower, start, cells[0], control);
        let mut upper = || Self::new(upper, start + below, cells[1], control);
        let built = if is_large {
            control.check().map(|()| rayon::join(lower, upper))?
        } else {
            (lower(), upper())
        };
        let halves = Box::new([built.0?, built.1?]);
        let bounds =
            Cuboid::around(halves.iter().flat_map(|half| [half.bounds.low, half.bounds.high]));
        Ok(Self { bounds, content: Content::Halves { axis, cut, halves } })
    }
}

struct Query<'a, const D: usize> {
    entries: &'a [Entry<D>],
    place: [f64; D],
    skipped: usize,
    found: usize,
    squared: f64,
}

impl<const D: usize> Query<'_, D> {
    fn search(&mut self, node: &Node<D>) {
        match &node.content {
            Content::Leaf(range) => {
                let (mut found, mut least) = (self.found, self.squared);
                for entry in &self.entries[range.clone()] {
                    let squared = squared_distance(entry.point, self.place);
                    let is_closer = (squared < least) & (entry.index != self.skipped);
                    found = if is_closer { entry.index } else { found };
                    least = if is_closer { squared } else { least };
                }
                (self.found, self.squared) = (found, least);
            }
            Content::Halves { axis, cut, halves } => {
                let gap = self.place[*axis] - cut;
                let near = usize::from(gap >= 0.0);
                self.search(&halves[near]);
                let far = &halves[1 - near];
                if gap * gap < self.squared
                    && squared_distance(far.bounds.clamp(self.place), self.place) < self.squared
                {
                    self.search(far);
                }
            }
        }
    }
}

impl<const D: usize> NearestTree<D> {
    pub fn new(points: &Points<D>, control: &Control) -> Result<Self> {
        let mut entries: Vec<_> =
            points.iter().zip(0..).map(|(point, index)| Entry { point, index }).collect();
        let cell = bounds_of(&entries);
        Ok(Self { root: Node::new(&mut entries, 0, cell, control)?, entries })
    }

    fn nearest(&self, place: [f64; D], skipped: usize, reach: f64) -> Nearest {
        let mut query = Query {
            entries: &self.entries,
            place,
            skipped,
            found: usize::MAX,
            squared: reach * reach,
        };
        query.search(&self.root);
        let distance = if query.found == usize::MAX { f64::INFINITY } else { query.squared.sqrt() };
        Nearest { index: query.found, distance }
    }

    /// The nearest point to each of `places`, among those closer than `reach`.
    pub fn to_places(
        &self,
        places: &Points<D>,
        reach: f64,
        control: &Control,
    ) -> Result<Vec<Nearest>> {
        map_indices(places.len(), control, |at| self.nearest(places.get(at), usize::MAX, reach))
    }

    /// The nearest other point to each of the pattern's own, among those closer than `reach`.
    pub fn to_own_points(&self, reach: f64, control: &Control) -> Result<Vec<Nearest>> {
        // In the tree's order, each search finds the nodes of the last one in the cache.
        let search =
            |at: usize| self.nearest(self.entries[at].point, self.entries[at].index, reach);
        let mut in_order = vec![Nearest::default(); self.entries.len()];
        for (entry, nearest) in
            self.entries.iter().zip(map_indices(self.entries.len(), control, search)?)
        {
            in_order[entry.index] = nearest;
        }
        Ok(in_order)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{seeded, uniform_points, unit_cube};
    use proptest::prelude::*;

    /// `grain` makes ties, and `power` crowds the points towards zero on ever smaller scales.
    fn check<const D: usize>(len: usize, grain: f64, power: i32, reach: f64) {
        let bend = |point: [f64; D]| point.map(|x| ((x / grain).round() * grain).powi(power));
        let points: Points<D> = uniform_points(&unit_cube(), len, 1).iter().map(bend).collect();
        let (places, control) = (uniform_points(&unit_cube(), 50, 2), Control::default());
        let tree = NearestTree::new(&points, &control).unwrap();
        let expect = |place: [f64; D], skipped: usize, found: &Nearest| {
            let distance = |index: usize| squared_distance(points.get(index), place).sqrt();
            let others = (0..len).filter(|&index| index != skipped).map(distance);
            let least = others.filter(|&distance| distance < reach).fold(f64::INFINITY, f64::min);
            assert_eq!(found.distance, least);
            assert!(
                least.is_infinite() || (found.index != skipped && distance(found.index) == least)
            );
        };
        for (index, found) in tree.to_own_points(reach, &control).unwrap().iter().enumerate() {
            expect(points.get(index), index, found);
        }
        for (place, found) in places.iter().zip(tree.to_places(&places, reach, &control).unwrap()) {
            expect(place, len, &found);
        }
    }

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn finds_what_brute_force_finds(
            len in prop_oneof![0..4usize, 4..600usize],
            grain in prop_oneof![Just(0.5), Just(1e-15)],
            power in prop_oneof![Just(1), Just(31)],
            reach in prop_oneof![Just(0.07), Just(f64::INFINITY)],
        ) {
            check::<1>(len, grain, power, reach);
            check::<2>(len, grain, power, reach);
            check::<3>(len, grain, power, reach);
        }
    }
}
