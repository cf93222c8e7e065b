//! Points that come and go, filed so that finding those near a place takes the same time for any number.
//!
//! A cell is a chain of blocks of four slots, and an empty slot is at infinity, so a search has almost
//! no branches. Cells are sized by the range, and the plane is folded onto a table sized by the number of
//! points. A tight cluster or a thin window therefore fills the table as evenly as a uniform pattern does.

mod search;

use crate::geometry::Cuboid;
use crate::simd::{prefetch, WIDTH};
use std::array::from_fn;

/// With so many points to a cell, few cells need a second block.
const POINTS_PER_CELL: f64 = 1.4;
const END: u32 = 0;

/// A register of fewer points than this stays in the second cache, and nothing is gained by anticipating.
pub const CACHED_POINTS: usize = 16_000;

/// Where a point is filed. It stays the same for as long as the point does.
pub type Slot = u32;

/// A point as seen from a place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Neighbour {
    /// The step to it along the first two axes.
    pub offset: [f64; 2],
    pub squared: f64,
    pub kind: u32,
    pub slot: Slot,
}

/// The result of the latest search, and room for the next.
#[derive(Debug, Default)]
pub struct Found {
    pub neighbours: Vec<Neighbour>,
    slots: Vec<Slot>,
}

/// What a register is made for.
#[derive(Debug, Clone, Copy)]
pub struct Layout<const D: usize> {
    pub frame: Cuboid<D>,
    /// The volume of the part of the frame that has points.
    pub volume: f64,
    pub range: f64,
    /// Whether opposite sides of the frame meet.
    pub periodic: bool,
    pub is_typed: bool,
}

#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
struct Block<const D: usize>([[f64; WIDTH]; D]);

impl<const D: usize> Block<D> {
    const EMPTY: Self = Self([[f64::INFINITY; WIDTH]; D]);
}

/// How one axis is cut into cells.
#[derive(Debug, Clone, Copy)]
struct Axis {
    /// One whole frame below its lower end, so that positions are positive.
    origin: f64,
    cells_per_unit: f64,
    /// The cells of the table, and how many of them a search visits.
    count: u32,
    span: u32,
    /// Two to the 64th over `count`, which makes a remainder two multiplications (Lemire et al. 2019).
    reciprocal: u64,
}

impl Axis {
    fn new(low: f64, length: f64, range: f64, spacing: f64, share: f64) -> Self {
        let diameter = 2.0 * range * (1.0 + 1e-6) + 1e-9 * length;
        let side = diameter / (diameter / spacing / 1.15).ceil().max(1.0);
        let (cells, wanted) = ((length / side).floor().max(1.0), (share * length / spacing).ceil());
        let count = if cells <= 1.5 * wanted { cells } else { wanted.max(1.0) };
        let cells_per_unit = count * (cells / count).floor() / length;
        let span = ((diameter * cells_per_unit).floor() + 2.0).min(count);
        let reciprocal = (u64::MAX / count as u64).wrapping_add(1);
        let (count, span) = (count as u32, span as u32);
        Self { origin: low - length, cells_per_unit, count, span, reciprocal }
    }

    #[inline(always)]
    fn cell(&self, value: f64) -> u32 {
        let unfolded = u64::from(((value - self.origin) * self.cells_per_unit) as u32);
        ((u128::from(self.reciprocal.wrapping_mul(unfolded)) * u128::from(self.count)) >> 64) as u32
    }
}

#[derive(Debug)]
pub struct Register<const D: usize> {
    layout: Layout<D>,
    axes: [Axis; D],
    /// The first block of every cell, and then the later ones.
    blocks: Vec<Block<D>>,
    next: Vec<u32>,
    spare: Vec<u32>,
    kinds: Vec<u32>,
}

impl<const D: usize> Register<D> {
    /// An empty register that suits about `expected` points.
    pub fn new(layout: Layout<D>, expected: f64) -> Self {
        let root = |value: f64| value.powf(1.0 / D as f64);
        let (sides, expected) = (layout.frame.sides(), expected.max(4.0));
        let share = root(layout.volume / layout.frame.volume()).min(1.0);
        let mut spacing = root(POINTS_PER_CELL * layout.volume / expected);
        let cut = |spacing| {
            from_fn(|k| Axis::new(layout.frame.low[k], sides[k], layout.range, spacing, share))
        };
        let cells =
            |axes: &[Axis; D]| axes.iter().map(|axis| f64::from(axis.count)).product::<f64>();
        // A box that is thinner than a cell has too many along its length.
        while cells(&cut(spacing)) > 4.0 * expected + 16.0 {
            spacing *= 1.2;
        }
        let axes = cut(spacing);
        let cells = cells(&axes) as usize;
        Self {
            layout,
            axes,
            blocks: vec![Block::EMPTY; cells],
            next: vec![END; cells],
            spare: Vec::new(),
            kinds: vec![0; if layout.is_typed { cells * WIDTH } else { 0 }],
        }
    }

    /// Every slot is below this.
    pub fn slots(&self) -> usize {
        self.blocks.len() * WIDTH
    }

    #[inline(always)]
    fn index(&self, cell: [u32; D]) -> usize {
        (0..D).fold(0, |index, k| index * self.axes[k].count as usize + cell[k] as usize)
    }

    #[inline(always)]
    fn home(&self, place: [f64; D]) -> usize {
        self.index(from_fn(|k| self.axes[k].cell(place[k])))
    }

    #[inline(always)]
    pub fn place(&self, slot: Slot) -> [f64; D] {
        let block = &self.blocks[slot as usize / WIDTH];
        from_fn(|axis| block.0[axis][slot as usize % WIDTH])
    }

    /// The step from a place to the nearest copy of a point.
    #[inline(always)]
    pub fn step(&self, from: [f64; D], slot: Slot) -> [f64; D] {
        let (to, sides) = (self.place(slot), self.layout.frame.sides());
        let direct: [f64; D] = from_fn(|k| to[k] - from[k]);
        if self.layout.periodic {
            from_fn(|k| wrapped(direct[k], sides[k]))
        } else {
            direct
        }
    }

    #[inline(always)]
    pub fn insert(&mut self, place: [f64; D], kind: u32) -> Slot {
        let mut block = self.home(place);
        let lane = loop {
            let vacant = self.blocks[block].0[0].map(|value| u32::from(value == f64::INFINITY));
            let bits = vacant[0] | vacant[1] << 1 | vacant[2] << 2 | vacant[3] << 3;
            if bits != 0 {
                break bits.trailing_zeros() as usize;
            }
            if self.next[block] == END {
                self.next[block] = self.spare_block();
            }
            block = self.next[block] as usize;
        };
        (0..D).for_each(|axis| self.blocks[block].0[axis][lane] = place[axis]);
        if self.layout.is_typed {
            self.kinds[block * WIDTH + lane] = kind;
        }
        (block * WIDTH + lane) as Slot
    }

    #[cold]
    fn spare_block(&mut self) -> u32 {
        self.spare.pop().unwrap_or_else(|| {
            self.blocks.push(Block::EMPTY);
            self.next.push(END);
            self.kinds.resize(if self.layout.is_typed { self.slots() } else { 0 }, 0);
            self.blocks.len() as u32 - 1
        })
    }

    #[inline(always)]
    pub fn remove(&mut self, slot: Slot) {
        let (block, home) = (slot as usize / WIDTH, self.home(self.place(slot)));
        self.blocks[block].0[0][slot as usize % WIDTH] = f64::INFINITY;
        if block != home && self.blocks[block].0[0] == [f64::INFINITY; WIDTH] {
            let mut before = home;
            while self.next[before] as usize != block {
                before = self.next[before] as usize;
            }
            self.next[before] = std::mem::replace(&mut self.next[block], END);
            self.spare.push(block as u32);
        }
    }

    /// Calls `visit` with the first block of every cell that may have a point within range of `place`.
    #[inline(always)]
    fn for_cells(&self, place: [f64; D], visit: &mut impl CellVisitor) {
        let reach = self.layout.range * (1.0 + 1e-7);
        let first: [u32; D] = from_fn(|k| self.axes[k].cell(place[k] - reach));
        let following = |cell: u32, axis: &Axis| if cell + 1 == axis.count { 0 } else { cell + 1 };
        if self.axes.iter().all(|axis| axis.span == 2) {
            // The usual case, with a loop that can be unrolled.
            let second: [u32; D] = from_fn(|k| following(first[k], &self.axes[k]));
            for corner in 0..1 << D {
                let cell = from_fn(|k| if corner >> k & 1 == 1 { second[k] } else { first[k] });
                visit.visit(self.index(cell));
            }
            return;
        }
        let (mut cell, mut steps, last) = (first, [1; D], &self.axes[D - 1]);
        loop {
            let row = self.index(cell) - cell[D - 1] as usize;
            let mut column = first[D - 1];
            for _ in 0..last.span {
                visit.visit(row + column as usize);
                column = following(column, last);
            }
            let Some(k) = (0..D - 1).rev().find(|&k| steps[k] < self.axes[k].span) else { return };
            (cell[k], steps[k]) = (following(cell[k], &self.axes[k]), steps[k] + 1);
            (k + 1..D - 1).for_each(|later| (cell[later], steps[later]) = (first[later], 1));
        }
    }

    /// Starts to load what a search from `place` will read.
    #[inline]
    pub fn anticipate(&self, place: [f64; D]) {
        self.for_cells(place, &mut Loading(self));
    }
}

/// The shortest step on a circle of this `length` that equals `step`.
#[inline(always)]
pub fn wrapped(step: f64, length: f64) -> f64 {
    let turns =
        f64::from(u8::from(step > length / 2.0)) - f64::from(u8::from(step < -length / 2.0));
    step - turns * length
}

/// A closure would not be compiled for the wider instructions.
trait CellVisitor {
    fn visit(&mut self, block: usize);
}

struct Loading<'a, const D: usize>(&'a Register<D>);

impl<const D: usize> CellVisitor for Loading<'_, D> {
    #[inline(always)]
    fn visit(&mut self, block: usize) {
        prefetch(&self.0.blocks[block]);
        prefetch(&self.0.next[block]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Portable;
    use crate::testing::{seeded, uniform_points, unit_cube};
    use proptest::prelude::*;

    fn check<const D: usize>(range: f64, expected: f64, periodic: bool, squeeze: f64) {
        let window = unit_cube::<D>();
        let layout =
            Layout { frame: *window.frame(), volume: 1.0, range, periodic, is_typed: true };
        let mut register = Register::new(layout, expected);
        let points: Vec<_> = uniform_points(&window, 400, 1)
            .iter()
            .map(|point| point.map(|x| x * squeeze))
            .collect();
        let slots: Vec<_> = (0..300).map(|k| register.insert(points[k], k as u32)).collect();
        slots[..150].iter().for_each(|&slot| register.remove(slot));
        (300..400).for_each(|k| _ = register.insert(points[k], k as u32));
        let mut found = Found::default();
        for place in &points {
            register.gather(*place, Some(slots[150]), &mut found);
            let mut kinds: Vec<_> =
                found.neighbours.iter().map(|each| each.kind as usize).collect();
            kinds.sort_unstable();
            let gap = |a: f64, b: f64| if periodic { wrapped(a - b, 1.0) } else { a - b };
            let is_near = |&k: &usize| {
                (0..D).map(|axis| gap(points[k][axis], place[axis]).powi(2)).sum::<f64>()
                    <= range * range
            };
            assert_eq!(kinds, (151..400).filter(is_near).collect::<Vec<_>>());
            assert_eq!(
                register.count::<Portable>(*place, Some(slots[150]), range * range),
                kinds.len() as u32
            );
        }
    }

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn finds_what_brute_force_does(
            log_range in -5.0..0.7f64, log_expected in 0.0..9.0f64, periodic: bool, is_tight: bool,
        ) {
            let squeeze = if is_tight { 0.02 } else { 1.0 };
            check::<2>(log_range.exp(), log_expected.exp(), periodic, squeeze);
            check::<3>(log_range.exp(), log_expected.exp(), periodic, squeeze);
        }
    }
}
