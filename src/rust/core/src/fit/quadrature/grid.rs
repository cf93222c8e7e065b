//! The Berman-Turner scheme: dummy points on a grid, and weights that share out each tile's area.
//!
//! All of it is in the user's coordinates, so that a point on the side of a tile falls as it does in
//! spatstat.

use crate::geometry::{coverage_within, Shape, Window};
use crate::runtime::{map_indices, Control};
use crate::{Points, Result};

/// How many cells of each kind there are along `x` and `y`.
#[derive(Debug, Clone, Copy)]
pub struct Tiling {
    pub dummies: [usize; 2],
    pub tiles: [usize; 2],
    /// These stand in for a window that is not a rectangle.
    pub pixels: [usize; 2],
}

pub struct Quadrature {
    pub dummies: Points<2>,
    /// The weights of the data, and then of the dummy points.
    pub weights: Vec<f64>,
}

/// Equal cells over a window's frame, numbered along `x` first.
struct Cells {
    low: [f64; 2],
    sides: [f64; 2],
    counts: [usize; 2],
}

impl Cells {
    fn new(window: &Window<2>, counts: [usize; 2]) -> Self {
        Self { low: window.original_frame().low, sides: window.original_frame().sides(), counts }
    }

    fn len(&self) -> usize {
        self.counts[0] * self.counts[1]
    }

    fn area(&self) -> f64 {
        self.sides[0] * self.sides[1] / self.len() as f64
    }

    #[inline]
    fn centre(&self, cell: [usize; 2]) -> [f64; 2] {
        let half_step = |axis: usize| self.sides[axis] / (2 * self.counts[axis]) as f64;
        [0, 1].map(|axis| self.low[axis] + (2 * cell[axis] + 1) as f64 * half_step(axis))
    }

    #[inline]
    fn index(&self, point: [f64; 2]) -> usize {
        let [column, row] = [0, 1].map(|axis| {
            let position =
                self.counts[axis] as f64 * (point[axis] - self.low[axis]) / self.sides[axis];
            let whole = position as i64;
            (whole - i64::from(whole as f64 == position)).clamp(0, self.counts[axis] as i64 - 1)
                as usize
        });
        row * self.counts[0] + column
    }
}

/// The pixels whose centres are in the window, column by column.
struct Raster {
    pixels: Cells,
    inside: Vec<bool>,
}

impl Raster {
    fn new(window: &Window<2>, counts: [usize; 2], control: &Control) -> Result<Self> {
        let pixels = Cells::new(window, counts);
        let is_inside =
            |index: usize| window.contains(pixels.centre([index / counts[1], index % counts[1]]));
        Ok(Self { inside: map_indices(pixels.len(), control, is_inside)?, pixels })
    }

    fn centres(&self) -> impl Iterator<Item = [f64; 2]> + '_ {
        let rows = self.pixels.counts[1];
        let indices = (0..self.inside.len()).filter(|&index| self.inside[index]);
        indices.map(move |index| self.pixels.centre([index / rows, index % rows]))
    }

    /// For each cell with any pixels, their centroid, or the middle one if that is outside the window.
    fn middles(&self, cells: &Cells, window: &Window<2>) -> Points<2> {
        let (mut counts, mut middles) = (vec![0u32; cells.len()], vec![[0.0; 2]; cells.len()]);
        for centre in self.centres() {
            let cell = cells.index(centre);
            counts[cell] += 1;
            (0..2).for_each(|axis| {
                middles[cell][axis] +=
                    (centre[axis] - middles[cell][axis]) / f64::from(counts[cell])
            });
        }
        let is_stray = |cell: usize| counts[cell] > 1 && !window.contains(middles[cell]);
        let mut to_go: Vec<u32> = (0..cells.len())
            .map(|cell| if is_stray(cell) { counts[cell].div_ceil(2) } else { 0 })
            .collect();
        for centre in self.centres() {
            let cell = cells.index(centre);
            if to_go[cell] > 0 {
                (to_go[cell], middles[cell]) = (to_go[cell] - 1, centre);
            }
        }
        middles
            .into_iter()
            .zip(counts)
            .filter(|&(_, count)| count > 0)
            .map(|(middle, _)| middle)
            .collect()
    }
}

/// The window's area in each tile. A tile that seems to have none gets a little, in case it has a point.
fn tile_areas(window: &Window<2>, tiles: &Cells, raster: &Raster) -> Vec<f64> {
    const ROUNDING: f64 = 1e-9;
    let mut areas = vec![0.0; tiles.len()];
    let token = if matches!(window.shape(), Shape::Mask(_)) {
        raster.centres().for_each(|centre| areas[tiles.index(centre)] += raster.pixels.area());
        raster.pixels.area() / 2.0
    } else {
        let shares = coverage_within(window.frame(), &window.edges(), tiles.counts);
        for [column, row] in shares.pixels().filter(|&tile| shares.at(tile) > ROUNDING) {
            areas[row * tiles.counts[0] + column] = shares.at([column, row]) * tiles.area();
        }
        areas.iter().copied().filter(|&area| area > 0.0).fold(tiles.area(), f64::min) / 10.0
    };
    areas.into_iter().map(|area| if area > 0.0 { area } else { token }).collect()
}

pub fn grid_quadrature(
    data: &Points<2>,
    window: &Window<2>,
    tiling: Tiling,
    control: &Control,
) -> Result<Quadrature> {
    let (cells, tiles) = (Cells::new(window, tiling.dummies), Cells::new(window, tiling.tiles));
    let (mut dummies, areas) = if matches!(window.shape(), Shape::Cuboid) {
        let mut centres = Points::with_capacity(cells.len() + 4);
        for row in 0..cells.counts[1] {
            (0..cells.counts[0]).for_each(|column| centres.push(cells.centre([column, row])));
        }
        (centres, None)
    } else {
        let raster = Raster::new(window, tiling.pixels, control)?;
        (raster.middles(&cells, window), Some(tile_areas(window, &tiles, &raster)))
    };
    let ([left, bottom], [right, top]) =
        (window.original_frame().low, window.original_frame().high);
    let corners = [[left, bottom], [right, bottom], [left, top], [right, top]];
    corners
        .into_iter()
        .filter(|&corner| window.contains(corner))
        .for_each(|corner| dummies.push(corner));
    let point = |index: usize| {
        if index < data.len() {
            data.get(index)
        } else {
            dummies.get(index - data.len())
        }
    };
    let homes =
        map_indices(data.len() + dummies.len(), control, |index| tiles.index(point(index)) as u32)?;
    let mut counts = vec![0u32; tiles.len()];
    homes.iter().for_each(|&tile| counts[tile as usize] += 1);
    let whole = tiles.area();
    let weight =
        |tile: usize| areas.as_ref().map_or(whole, |areas| areas[tile]) / f64::from(counts[tile]);
    Ok(Quadrature {
        weights: map_indices(homes.len(), control, |index| weight(homes[index] as usize))?,
        dummies,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{picture_frame, uniform_points};

    #[test]
    fn integrates_over_a_polygon_with_a_hole() {
        let window = picture_frame();
        let data = window.globalise(uniform_points(&window, 300, 1));
        let tiling = Tiling { dummies: [32; 2], tiles: [32; 2], pixels: [128; 2] };
        let Quadrature { dummies, weights } =
            grid_quadrature(&data, &window, tiling, &Control::default()).unwrap();
        assert!(dummies.iter().all(|point| window.contains(point)));
        assert!((weights.iter().sum::<f64>() - 96.0).abs() < 1e-9);
        let moment: f64 =
            data.iter().chain(dummies.iter()).zip(&weights).map(|([x, _], w)| w * x * x).sum();
        assert!((moment / (1e4 / 3.0 - 2.0 * 152.0 / 3.0) - 1.0).abs() < 1e-3);
    }
}
