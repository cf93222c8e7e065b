//! A frame cut into boxes, on each of which a trend is constant.
//!
//! The cuts need not be evenly spaced, so they can follow the pixels of several rasters at once. Where the trend
//! jumps inside a box, as along the edge of a polygon, the box is halved along every axis, again and again.

use super::coverage::{coverage_between, ROUNDING};
use super::{planar, Cuboid, Segment, Shape, Window};
use crate::lookup::Lookup;
use std::array::from_fn;

/// The cells between the breaks are numbered first, with the last axis running fastest. The children of the
/// patches that were split follow, in the same order within each family.
#[derive(Debug, Clone)]
pub struct Patches<const D: usize> {
    breaks: [Vec<f64>; D],
    /// The breaks less the first, to search among.
    guides: [Lookup; D],
    size: [usize; D],
    children: Vec<Cuboid<D>>,
    /// The patches that were split, in order.
    parents: Vec<usize>,
    /// For each patch, the number of its first child, or zero. It is empty if none was split.
    first_children: Vec<u32>,
}

impl<const D: usize> Patches<D> {
    /// The `breaks` increase along each axis. Each of the `parents` is a cell or a child of an earlier one.
    pub fn new(breaks: [Vec<f64>; D], parents: Vec<usize>) -> Self {
        let guide = |ends: &Vec<f64>| Lookup::new(ends.iter().map(|end| end - ends[0]).collect());
        let mut patches = Self {
            guides: breaks.each_ref().map(guide),
            size: breaks.each_ref().map(|ends| ends.len() - 1),
            breaks,
            children: Vec::new(),
            parents: Vec::new(),
            first_children: Vec::new(),
        };
        for parent in parents {
            patches.split(parent);
        }
        patches
    }

    fn split(&mut self, parent: usize) {
        let (whole, first) = (self.bounds(parent), self.count());
        for child in 0..1 << D {
            let low: [f64; D] = from_fn(|axis| f64::from((child >> (D - 1 - axis)) & 1) / 2.0);
            let high = low.map(|fraction| fraction + 0.5);
            self.children.push(Cuboid { low: whole.point_at(low), high: whole.point_at(high) });
        }
        self.parents.push(parent);
        self.first_children.resize(self.count(), 0);
        self.first_children[parent] = first as u32;
    }

    #[inline(always)]
    fn cell_count(&self) -> usize {
        self.size.iter().product()
    }

    /// Those that were split are counted too.
    pub fn count(&self) -> usize {
        self.cell_count() + self.children.len()
    }

    pub fn is_split(&self, patch: usize) -> bool {
        self.first_children.get(patch).is_some_and(|&first| first > 0)
    }

    #[inline(always)]
    pub fn bounds(&self, patch: usize) -> Cuboid<D> {
        if let Some(child) = patch.checked_sub(self.cell_count()) {
            return self.children[child];
        }
        let (mut bounds, mut rest) = (Cuboid { low: [0.0; D], high: [0.0; D] }, patch);
        for axis in (0..D).rev() {
            let cell = if axis == 0 { rest } else { rest % self.size[axis] };
            (bounds.low[axis], bounds.high[axis]) =
                (self.breaks[axis][cell], self.breaks[axis][cell + 1]);
            rest /= self.size[axis];
        }
        bounds
    }

    /// Whether a place is within the outer breaks, or off them by no more than rounding.
    #[inline]
    pub fn spans(&self, place: [f64; D]) -> bool {
        (0..D).all(|axis| {
            let (low, high) = (self.breaks[axis][0], self.breaks[axis][self.size[axis]]);
            let slack = ROUNDING * (high - low);
            (low - slack..=high + slack).contains(&place[axis])
        })
    }

    /// The smallest patch that holds a place, or else the nearest.
    #[inline]
    pub fn index_of(&self, place: [f64; D]) -> usize {
        let mut patch = 0;
        for axis in 0..D {
            let below = self.guides[axis].count_below(place[axis] - self.breaks[axis][0]);
            patch = patch * self.size[axis] + below.clamp(1, self.size[axis]) - 1;
        }
        while self.is_split(patch) {
            let centre = self.bounds(patch).point_at([0.5; D]);
            let half = |child, axis: usize| 2 * child + usize::from(place[axis] >= centre[axis]);
            patch = self.first_children[patch] as usize + (0..D).fold(0, half);
        }
        patch
    }

    /// For patches in the local coordinates of `whole`, the share of each that lies in its `part`. That is exact
    /// for the cells. A child of a cell on the boundary counts as a whole if its centre is inside, and a patch that
    /// was split has no share.
    pub fn coverage(&self, whole: &Window<D>, part: &Window<D>) -> Vec<f64> {
        let mut shares = self.cell_coverage(part, part.seen_from(whole, [0.0; D]));
        let mut is_on_boundary: Vec<bool> =
            shares.iter().map(|share| (ROUNDING..1.0 - ROUNDING).contains(share)).collect();
        for (&parent, family) in self.parents.iter().zip(self.children.chunks(1 << D)) {
            for child in family {
                let is_inside = if is_on_boundary[parent] {
                    whole.has_in(part, child.point_at([0.5; D]))
                } else {
                    shares[parent] > 0.5
                };
                shares.push(f64::from(is_inside));
                is_on_boundary.push(is_on_boundary[parent]);
            }
            shares[parent] = 0.0;
        }
        shares
    }

    /// `offset` takes the local coordinates of `part` to those of the patches.
    fn cell_coverage(&self, part: &Window<D>, offset: [f64; D]) -> Vec<f64> {
        if matches!(part.shape(), Shape::Cuboid) {
            let frame = part.frame().shifted(offset);
            let share = |cell: usize| {
                let cell = self.bounds(cell);
                Cuboid { low: frame.clamp(cell.low), high: frame.clamp(cell.high) }.volume()
                    / cell.volume()
            };
            return (0..self.cell_count()).map(share).collect();
        }
        let moved = |end: [f64; 2]| [0, 1].map(|axis| end[axis] + planar(&offset)[axis]);
        let moved_edge = |edge: &Segment| Segment { from: moved(edge.from), to: moved(edge.to) };
        let edges: Vec<Segment> = part.edges().iter().map(moved_edge).collect();
        coverage_between([&self.breaks[0], &self.breaks[D - 1]], &edges)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::picture_frame;

    fn uneven(window: &Window<2>, parents: Vec<usize>) -> Patches<2> {
        let fractions = [vec![0.0, 0.1, 0.45, 0.5, 1.0], vec![0.0, 0.37, 0.9, 1.0]];
        let breaks = [0, 1].map(|axis| {
            fractions[axis].iter().map(|&f| window.frame().point_at([f; 2])[axis]).collect()
        });
        Patches::new(breaks, parents)
    }

    #[test]
    fn every_place_is_in_the_patch_that_it_is_given() {
        let window = picture_frame();
        let patches = uneven(&window, vec![4, 0, 13, 22]);
        assert_eq!(patches.count(), 12 + 16);
        for k in 0..5000 {
            let place =
                window.frame().point_at([f64::from(k) / 4999.0, f64::from(k) * 0.618 % 1.0]);
            let patch = patches.index_of(place);
            assert!(
                !patches.is_split(patch)
                    && patches.bounds(patch).signed_boundary_distance(place) >= -1e-12
            );
        }
    }

    #[test]
    fn the_shares_are_those_of_a_fine_lattice_and_add_up_to_the_area() {
        let window = picture_frame();
        let patches = uneven(&window, Vec::new());
        let shares = patches.coverage(&window, &window);
        let mut area = 0.0;
        for (patch, share) in shares.iter().enumerate() {
            let bounds = patches.bounds(patch);
            let places = (0..40_000).map(|k| [f64::from(k) / 4e4, f64::from(k) * 0.618034 % 1.0]);
            let inside = places.filter(|&at| window.reaches(bounds.point_at(at), 0.0)).count();
            assert!((inside as f64 / 4e4 - share).abs() < 1e-3);
            area += share * bounds.volume();
        }
        assert!((area / window.volume() - 1.0).abs() < 1e-12);
    }
}
