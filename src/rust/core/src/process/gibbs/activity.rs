//! The conditional intensity of a point with no neighbours. New points are proposed in proportion to it,
//! so it cancels from every acceptance ratio but for its total.

use crate::geometry::{Cuboid, Window};
use crate::lookup::Shares;
use crate::runtime::{unit_cube_point, Generator};
use rand::RngExt;

/// Values that are constant in each of `size` cells over a `frame`. The last axis runs fastest.
pub struct Raster<const D: usize> {
    pub frame: Cuboid<D>,
    pub size: [usize; D],
    pub values: Vec<f64>,
}

pub enum Activity<const D: usize> {
    Uniform { total: f64 },
    Varying { frame: Cuboid<D>, size: [usize; D], cells: Vec<u32>, shares: Shares },
}

impl<const D: usize> Activity<D> {
    /// Cells whose value is NaN have no points.
    pub fn varying(Raster { frame, size, values }: Raster<D>) -> Self {
        let volume = frame.volume() / values.len() as f64;
        let cells: Vec<u32> =
            (0..values.len() as u32).filter(|&cell| values[cell as usize] > 0.0).collect();
        if cells.is_empty() {
            return Self::Uniform { total: 0.0 };
        }
        let shares = Shares::new(cells.iter().map(|&cell| values[cell as usize] * volume));
        Self::Varying { frame, size, cells, shares }
    }

    /// Its integral, with the parts of any cells that are outside the window.
    pub fn total(&self) -> f64 {
        match self {
            Self::Uniform { total } => *total,
            Self::Varying { shares, .. } => shares.total(),
        }
    }

    /// A place, or `None` if it fell outside the window.
    #[inline(always)]
    pub(super) fn propose(
        &self,
        window: &Window<D>,
        generator: &mut Generator,
    ) -> Option<[f64; D]> {
        let mut fractions = unit_cube_point(generator);
        let (frame, size, cells, shares) = match self {
            Self::Uniform { total } => return (*total > 0.0).then(|| window.place(fractions)),
            Self::Varying { frame, size, cells, shares } => (frame, size, cells, shares),
        };
        let mut cell = cells[shares.locate(generator.random()).0] as usize;
        for axis in (0..D).rev() {
            fractions[axis] = ((cell % size[axis]) as f64 + fractions[axis]) / size[axis] as f64;
            cell /= size[axis];
        }
        Some(frame.place(fractions)).filter(|&place| window.reaches(place, 0.0))
    }
}

/// A choice among the types.
pub(super) struct KindChoice {
    kinds: Vec<u32>,
    shares: Shares,
}

impl KindChoice {
    pub fn new(weights: &[f64]) -> Self {
        let kinds: Vec<u32> =
            (0..weights.len() as u32).filter(|&kind| weights[kind as usize] > 0.0).collect();
        Self { shares: Shares::new(kinds.iter().map(|&kind| weights[kind as usize])), kinds }
    }

    #[inline(always)]
    pub fn draw(&self, generator: &mut Generator) -> u32 {
        match self.kinds[..] {
            [] => 0,
            [only] => only,
            _ => self.kinds[self.shares.locate(generator.random()).0],
        }
    }
}
