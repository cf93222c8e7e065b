//! The nearest point of a pattern to any place, however far that is and however the points cluster.

use super::squared_length;
use crate::geometry::Cuboid;
use crate::runtime::{join, map_parallel, Control};
use crate::simd::{dispatch, Lanes, Vectorised, WIDTH};
use crate::{Points, Result};
use std::array::from_fn;
use std::ops::Range;

/// The places that are searched for together fill this many vectors.
const VECTORS: usize = 4;
const LEAF_LEN: usize = VECTORS * WIDTH;

#[derive(Clone, Copy)]
struct Entry<const D: usize> {
    point: [f64; D],
    index: usize,
}

/// A k-d tree. Cutting cells in half builds it several times faster than finding medians would, and its
/// leaves are groups of places that are close enough to share one search of another tree.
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
            return Ok(Self::leaf(entries, start));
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
            control.check().map(|()| join(lower, upper))?.into()
        } else {
            (lower(), upper())
        };
        let halves = Box::new([built.0?, built.1?]);
        let bounds =
            Cuboid::around(halves.iter().flat_map(|half| [half.bounds.low, half.bounds.high]));
        Ok(Self { bounds, content: Content::Halves { axis, cut, halves } })
    }

    /// Lists the leaves in order, with those of coincident points cut to size.
    fn list_groups(&self, groups: &mut Vec<Range<usize>>) {
        match &self.content {
            Content::Leaf(range) => groups.extend(
                range.clone().step_by(LEAF_LEN).map(|start| start..range.end.min(start + LEAF_LEN)),
            ),
            Content::Halves { halves, .. } => {
                halves.iter().for_each(|half| half.list_groups(groups))
            }
        }
    }
}

/// A group of places, with the nearest entry so far for each. Spare lanes repeat the last place.
struct Group<V, const D: usize> {
    places: [[V; D]; VECTORS],
    squared: [V; VECTORS],
    found: [V; VECTORS],
}

impl<V: Lanes, const D: usize> Group<V, D> {
    #[inline(always)]
    fn new(members: &[Entry<D>], reach: f64) -> Self {
        let mut group = Self {
            places: [[V::splat(0.0); D]; VECTORS],
            squared: [V::splat(0.0); VECTORS],
            found: [V::splat(-1.0); VECTORS],
        };
        for vector in 0..VECTORS {
            let member = |lane: usize| &members[(vector * WIDTH + lane).min(members.len() - 1)];
            for axis in 0..D {
                group.places[vector][axis] =
                    V::from_array(from_fn(|lane| member(lane).point[axis]));
            }
            let is_member = |lane: usize| vector * WIDTH + lane < members.len();
            let limits = from_fn(|lane| if is_member(lane) { reach * reach } else { 0.0 });
            group.squared[vector] = V::from_array(limits);
        }
        group
    }

    #[inline(always)]
    fn may_gain_from(&self, bounds: &Cuboid<D>) -> bool {
        let mut closer = 0;
        for vector in 0..VECTORS {
            let mut gaps = self.places[vector];
            for axis in 0..D {
                gaps[axis] = gaps[axis]
                    - gaps[axis].max(V::splat(bounds.low[axis])).min(V::splat(bounds.high[axis]));
            }
            closer |= squared_length(&gaps).less_than(self.squared[vector]).bits();
        }
        closer != 0
    }

    /// Offers one entry to all the places, but for the one numbered `own` if that is the entry itself.
    #[inline(always)]
    fn offer(&mut self, entry: &Entry<D>, own: Option<usize>) {
        let index = V::splat(entry.index as i64 as f64);
        for vector in 0..VECTORS {
            let mut gaps = self.places[vector];
            for axis in 0..D {
                gaps[axis] = gaps[axis] - V::splat(entry.point[axis]);
            }
            let mut squared = squared_length(&gaps);
            if let Some(own) = own {
                let others = V::from_array(from_fn(|lane| (vector * WIDTH + lane) as f64))
                    - V::splat(own as u32 as f64);
                squared =
                    squared + V::splat(f64::INFINITY).keep(others.abs().less_than(V::splat(0.5)));
            }
            self.found[vector] =
                V::select(squared.less_than(self.squared[vector]), index, self.found[vector]);
            self.squared[vector] = squared.min(self.squared[vector]);
        }
    }

    #[inline(always)]
    fn results(&self) -> [Nearest; LEAF_LEN] {
        let mut results = [Nearest { index: usize::MAX, distance: f64::INFINITY }; LEAF_LEN];
        for vector in 0..VECTORS {
            let (found, distances) =
                (self.found[vector].to_array(), self.squared[vector].sqrt().to_array());
            for lane in (0..WIDTH).filter(|&lane| found[lane] >= 0.0) {
                results[vector * WIDTH + lane] =
                    Nearest { index: found[lane] as u32 as usize, distance: distances[lane] };
            }
        }
        results
    }
}

/// The searches of `tree` for some `groups` of the entries of `places`.
struct Searches<'a, const D: usize> {
    tree: &'a NearestTree<D>,
    places: &'a NearestTree<D>,
    groups: &'a [Range<usize>],
    reach: f64,
}

impl<const D: usize> Searches<'_, D> {
    #[inline(always)]
    fn search_leaf<V: Lanes>(
        &self,
        leaf: &Range<usize>,
        members: &Range<usize>,
        group: &mut Group<V, D>,
    ) {
        // A longer leaf holds coincident points, and a search skips at most one of them.
        let leaf = leaf.start..leaf.end.min(leaf.start + LEAF_LEN);
        if std::ptr::eq(self.tree, self.places) && leaf.start == members.start {
            for (own, entry) in self.tree.entries[leaf].iter().enumerate() {
                group.offer(entry, Some(own));
            }
        } else {
            for entry in &self.tree.entries[leaf] {
                group.offer(entry, None);
            }
        }
    }
}

impl<const D: usize> Vectorised for Searches<'_, D> {
    type Output = Vec<Nearest>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Vec<Nearest> {
        let (mut results, mut waiting) =
            (Vec::with_capacity(self.groups.len() * LEAF_LEN), Vec::new());
        for members in self.groups {
            let mut group = Group::<V, D>::new(&self.places.entries[members.clone()], self.reach);
            let first = self.places.entries[members.start].point;
            waiting.push(&self.tree.root);
            while let Some(mut node) = waiting.pop() {
                if !group.may_gain_from(&node.bounds) {
                    continue;
                }
                while let Content::Halves { axis, cut, halves } = &node.content {
                    let near = usize::from(first[*axis] >= *cut);
                    waiting.push(&halves[1 - near]);
                    node = &halves[near];
                }
                if let Content::Leaf(leaf) = &node.content {
                    if group.may_gain_from(&node.bounds) {
                        self.search_leaf(leaf, members, &mut group);
                    }
                }
            }
            results.extend_from_slice(&group.results()[..members.len()]);
        }
        results
    }
}

impl<const D: usize> NearestTree<D> {
    pub fn new(points: &Points<D>, control: &Control) -> Result<Self> {
        let mut entries: Vec<_> =
            points.iter().zip(0..).map(|(point, index)| Entry { point, index }).collect();
        let cell = bounds_of(&entries);
        Ok(Self { root: Node::new(&mut entries, 0, cell, control)?, entries })
    }

    /// The nearest point to each of the points of `places`, among those closer than `reach`. If `places` is
    /// this very tree, no point is its own nearest.
    pub fn nearest_to(&self, places: &Self, reach: f64, control: &Control) -> Result<Vec<Nearest>> {
        let mut groups = Vec::new();
        places.root.list_groups(&mut groups);
        let chunks: Vec<_> = groups.chunks(256).collect();
        let search = |chunk: usize| {
            let groups = chunks[chunk];
            control.check().map(|()| dispatch(Searches { tree: self, places, groups, reach }))
        };
        let found: Vec<Vec<Nearest>> = map_parallel(chunks.len(), search)?;
        let mut in_order = vec![Nearest::default(); places.entries.len()];
        for (entry, nearest) in places.entries.iter().zip(found.into_iter().flatten()) {
            in_order[entry.index] = nearest;
        }
        Ok(in_order)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::points::squared_distance;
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
            let is_least =
                |distance: f64| distance == least || (distance - least).abs() <= 1e-15 * least;
            assert!(is_least(found.distance));
            assert!(
                least.is_infinite() || (found.index != skipped && is_least(distance(found.index)))
            );
        };
        for (index, found) in tree.nearest_to(&tree, reach, &control).unwrap().iter().enumerate() {
            expect(points.get(index), index, found);
        }
        let searched = NearestTree::new(&places, &control).unwrap();
        for (place, found) in
            places.iter().zip(tree.nearest_to(&searched, reach, &control).unwrap())
        {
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
