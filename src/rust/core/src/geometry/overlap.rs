//! The set covariance: how much of a window overlaps a shifted copy of itself.

use super::{coverage, Image, LinearMap, Segment, Shape, Window};
use crate::fourier::{fast_length, Spectrum};
use crate::runtime::Control;
use crate::simd::{Lanes, WIDTH};
use crate::Result;

/// The overlap volume as a function of the shift.
#[derive(Debug)]
pub enum Overlap<const D: usize> {
    Cuboid { sides: [f64; D] },
    Table(Table),
}

impl<const D: usize> Overlap<D> {
    /// Prepares for shifts no longer than `reach`. Exact for boxes and masks.
    pub fn new(window: &Window<D>, reach: f64, control: &Control) -> Result<Self> {
        let (raster, turn) = match window.shape() {
            Shape::Cuboid => return Ok(Self::Cuboid { sides: window.frame().sides() }),
            Shape::Polygon(polygon) => rasterise(polygon.edges()),
            Shape::Mask(mask) => {
                let values = mask.image().values.iter().map(|&inside| f64::from(inside));
                (mask.image().with_values(values.collect()), LinearMap::IDENTITY)
            }
        };
        Table::new(&raster, turn, window.volume(), reach, control).map(Self::Table)
    }

    #[inline(always)]
    pub fn at<V: Lanes>(&self, shift: &[V; D]) -> V {
        match self {
            Self::Table(table) => table.at(shift),
            Self::Cuboid { sides } => {
                let mut volume = V::splat(sides[0]) - shift[0].abs();
                for axis in 1..D {
                    volume = volume * (V::splat(sides[axis]) - shift[axis].abs());
                    // Only a box that admits strays can have shifts longer than its sides.
                    if D > 2 {
                        volume = volume.max(V::splat(0.0));
                    }
                }
                volume
            }
        }
    }

    /// The length of the shortest shift within reach that leaves no overlap, or infinity.
    pub fn shortest_empty_shift(&self) -> f64 {
        match self {
            Self::Cuboid { sides } => sides.iter().copied().fold(f64::INFINITY, f64::min),
            Self::Table(table) => table.shortest_empty_shift,
        }
    }
}

/// Overlaps at whole-pixel shifts with `x >= 0`; the rest follow by symmetry. Between these, the
/// overlap of a union of pixels is exactly bilinear.
#[derive(Debug)]
pub struct Table {
    overlaps: Image<f64>,
    /// From a shift to a number of pixels along each of the raster's axes.
    to_pixels: LinearMap,
    shortest_empty_shift: f64,
}

impl Table {
    fn new(
        raster: &Image<f64>,
        turn: LinearMap,
        area: f64,
        reach: f64,
        control: &Control,
    ) -> Result<Self> {
        let lags = [0, 1]
            .map(|axis| (reach / raster.step[axis] + 2.0).min(raster.size[axis] as f64) as usize);
        let mut overlaps = Image {
            first: [0.0, -(lags[1] as f64) * raster.step[1]],
            step: raster.step,
            size: [lags[0] + 1, 2 * lags[1] + 1],
            values: autocorrelation(raster, lags, control)?,
        };
        // Partly covered pixels blunt the peak, whose true height is known.
        overlaps.values[lags[1]] = area;
        let empty = overlaps.pixels().filter(|&pixel| overlaps.at(pixel) < 1e-11 * area);
        let lengths = empty.map(|pixel| overlaps.centre(pixel)).map(|[x, y]| x.hypot(y));
        Ok(Self {
            shortest_empty_shift: lengths.fold(f64::INFINITY, f64::min),
            to_pixels: LinearMap([0, 1].map(|axis| turn.0[axis].map(|v| v / raster.step[axis]))),
            overlaps,
        })
    }

    #[inline(always)]
    fn at<V: Lanes>(&self, shift: &[V]) -> V {
        let ([[a, b], [c, d]], zero) = (self.to_pixels.0, V::splat(0.0));
        let across = V::splat(a) * shift[0] + V::splat(b) * shift[1];
        let up = V::splat(c) * shift[0] + V::splat(d) * shift[1];
        let up = V::select(across.less_than(zero), zero - up, up);
        let up = up + V::splat((self.overlaps.size[1] / 2) as f64);
        let (across, up) = (across.abs().to_array(), up.to_array());
        let mut overlaps = [0.0; WIDTH];
        for lane in 0..WIDTH {
            overlaps[lane] = self.overlaps.interpolate([across[lane], up[lane]]);
        }
        V::from_array(overlaps)
    }
}

/// Rasterises a polygon finely enough that little of its area lies in partly covered pixels.
fn rasterise(edges: &[Segment]) -> (Image<f64>, LinearMap) {
    const TRIAL: usize = 128;
    const BLUR_WANTED: f64 = 0.004;
    let turn = snug_turn(edges);
    let edges = turn.apply_to_edges(edges);
    let trial = coverage(&edges, [TRIAL; 2]);
    let sum_of_powers = |power| trial.values.iter().map(|v| v.powi(power)).sum::<f64>();
    let blur = 1.0 - sum_of_powers(2) / sum_of_powers(1);
    // A shift along a long straight edge blurs in full, so even simple shapes get 512 pixels.
    let refinement = ((blur / BLUR_WANTED).ceil() as usize).clamp(4, 8);
    (coverage(&edges, [TRIAL * refinement; 2]), turn)
}

/// The rotation that lays a slanting strip along an axis, so that pixels resolve its width.
fn snug_turn(edges: &[Segment]) -> LinearMap {
    // Doubling the angles makes opposite sides of a strip agree on its direction.
    let (mut cosines, mut sines) = (0.0, 0.0);
    for edge in edges {
        let [dx, dy] = edge.step();
        cosines += (dx * dx - dy * dy) / edge.length();
        sines += 2.0 * dx * dy / edge.length();
    }
    let (sin, cos) = (f64::atan2(sines, cosines) / 2.0).sin_cos();
    let turn = LinearMap([[cos, sin], [-sin, cos]]);
    let turned = Segment::bounds(&turn.apply_to_edges(edges));
    if 2.0 * turned.volume() < Segment::bounds(edges).volume() {
        turn
    } else {
        LinearMap::IDENTITY
    }
}

/// The integral of `raster` times its shifted self, for shifts of `0..=lags[0]` columns and
/// `-lags[1]..=lags[1]` rows.
fn autocorrelation(raster: &Image<f64>, lags: [usize; 2], control: &Control) -> Result<Vec<f64>> {
    // Padding by the longest lag keeps the circular transform from wrapping round.
    let size = [0, 1].map(|axis| fast_length(raster.size[axis] + lags[axis]));
    let power = Spectrum::new(&raster.values, raster.size[1], size, control)?.power(0.0);
    let products = power.image([0, size[1] - lags[1]], [lags[0] + 1, 2 * lags[1] + 1], control)?;
    Ok(products.into_iter().map(|product| product * raster.pixel_area()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Cuboid;
    use crate::simd::Portable;
    use crate::testing::polygon;

    fn overlap_at(overlap: &Overlap<2>, shift: [f64; 2]) -> f64 {
        overlap.at(&shift.map(Portable::splat)).to_array()[0]
    }

    #[test]
    fn is_exact_for_a_mask() {
        // Three unit pixels in an L.
        let inside = Image {
            first: [0.5, 0.5],
            step: [1.0, 1.0],
            size: [2, 2],
            values: vec![true, true, true, false],
        };
        let window = Window::mask(Cuboid { low: [0.0; 2], high: [2.0; 2] }, inside);
        let overlap = Overlap::new(&window, 3.0, &Control::default()).unwrap();
        for (shift, exact) in
            [([0.5, 0.0], 2.0), ([0.5, 0.5], 1.25), ([-0.5, 0.5], 1.5), ([2.5, 0.0], 0.0)]
        {
            assert!((overlap_at(&overlap, shift) - exact).abs() < 1e-12);
        }
        assert_eq!(overlap.shortest_empty_shift(), 2f64.sqrt());
    }

    #[test]
    fn is_close_for_a_triangle() {
        let window = polygon(&[&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]]);
        let overlap = Overlap::new(&window, 0.5, &Control::default()).unwrap();
        for [x, y] in [[0.0f64, 0.0], [0.013, 0.02], [0.1, -0.3], [-0.25, -0.2], [0.2, -0.2]] {
            let side = 1.0 - x.abs().max(y.abs()).max((x + y).abs());
            assert!((overlap_at(&overlap, [x, y]) / (side * side / 2.0) - 1.0).abs() < 3e-3);
        }
    }

    #[test]
    fn resolves_a_thin_slanting_strip() {
        let turn = LinearMap([[0.6, -0.8], [0.8, 0.6]]);
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1e-5], [0.0, 1e-5]].map(|p| turn.apply(p));
        let overlap = Overlap::new(&polygon(&[&corners]), 0.3, &Control::default()).unwrap();
        let found = overlap_at(&overlap, turn.apply([0.2, 0.25e-5]));
        assert!((found / (0.8 * 0.75e-5) - 1.0).abs() < 1e-6);
    }
}
