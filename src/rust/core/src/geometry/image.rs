//! Values on a regular grid of pixels.

use crate::lookup::Shares;
use crate::points::squared_distance;

/// A pixel image, stored one column of constant `x` after another.
#[derive(Debug, Clone, PartialEq)]
pub struct Image<T> {
    /// The centre of the bottom left pixel.
    pub first: [f64; 2],
    pub step: [f64; 2],
    /// The number of pixels along `x` and along `y`.
    pub size: [usize; 2],
    pub values: Vec<T>,
}

impl<T: Copy> Image<T> {
    /// The same pixels holding other values.
    pub fn with_values<U>(&self, values: Vec<U>) -> Image<U> {
        Image { first: self.first, step: self.step, size: self.size, values }
    }

    #[inline]
    pub fn index(&self, [column, row]: [usize; 2]) -> usize {
        column * self.size[1] + row
    }

    #[inline]
    pub fn at(&self, pixel: [usize; 2]) -> T {
        self.values[self.index(pixel)]
    }

    pub fn pixels(&self) -> impl Iterator<Item = [usize; 2]> {
        let [columns, rows] = self.size;
        (0..columns).flat_map(move |column| (0..rows).map(move |row| [column, row]))
    }

    pub fn centre(&self, pixel: [usize; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.first[axis] + pixel[axis] as f64 * self.step[axis])
    }

    pub fn pixel_area(&self) -> f64 {
        self.step[0] * self.step[1]
    }

    /// The position of `point` in pixels, with the first centre at zero.
    #[inline]
    pub fn position(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (point[axis] - self.first[axis]) / self.step[axis])
    }

    /// The pixel nearest to `point`. Ties go to the even pixel.
    #[inline]
    pub fn pixel_of(&self, point: [f64; 2]) -> [usize; 2] {
        let position = self.position(point);
        [0, 1].map(|axis| (position[axis].round_ties_even() as usize).min(self.size[axis] - 1))
    }

    /// The pixels at most `radius` rows and columns from `pixel`.
    pub fn block_around(
        &self,
        pixel: [usize; 2],
        radius: usize,
    ) -> impl Iterator<Item = [usize; 2]> {
        let [columns, rows] = [0, 1].map(|axis| {
            pixel[axis].saturating_sub(radius)..(pixel[axis] + radius + 1).min(self.size[axis])
        });
        columns.flat_map(move |column| rows.clone().map(move |row| [column, row]))
    }
}

impl Image<f64> {
    /// Bilinear interpolation between pixel centres, constant beyond them. Needs 2 x 2 pixels.
    #[inline(always)]
    pub fn interpolate(&self, position: [f64; 2]) -> f64 {
        let cell = |axis: usize| {
            let low = (position[axis] as u32 as usize).min(self.size[axis] - 2);
            (low, (position[axis] - low as f64).clamp(0.0, 1.0))
        };
        let ((column, across), (row, up)) = (cell(0), cell(1));
        let mix = |low: f64, high: f64, share: f64| low + share * (high - low);
        let left = mix(self.at([column, row]), self.at([column, row + 1]), up);
        let right = mix(self.at([column + 1, row]), self.at([column + 1, row + 1]), up);
        mix(left, right, across)
    }

    /// The pixel under `point` if its value is not NaN, and else the closest pixel that has one.
    pub fn nearest_defined(&self, point: [f64; 2]) -> Option<[usize; 2]> {
        let own = self.pixel_of(point);
        if !self.at(own).is_nan() {
            return Some(own);
        }
        let closest_within = |radius: usize| self.closest_defined(point, radius);
        let widest = self.size[0].max(self.size[1]);
        let mut radii = (0..=widest.ilog2() + 1).map(|doublings| 1 << doublings);
        let found = radii.find_map(closest_within)?;
        // A closer pixel may lie just outside the square that held the first one.
        let reach =
            squared_distance(self.centre(found), point).sqrt() / self.step[0].min(self.step[1]);
        closest_within((reach as usize).min(widest) + 1)
    }

    /// Of the pixels with a value, at most `radius` rows and columns from `point`, the closest.
    fn closest_defined(&self, point: [f64; 2], radius: usize) -> Option<[usize; 2]> {
        let gap = |pixel: &[usize; 2]| squared_distance(self.centre(*pixel), point);
        let block = self.block_around(self.pixel_of(point), radius);
        block.filter(|&pixel| !self.at(pixel).is_nan()).min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }

    /// Whether `point` is on the pixels, or off them by no more than rounding.
    #[inline]
    pub fn spans(&self, point: [f64; 2]) -> bool {
        const SLACK: f64 = 1e-6;
        let position = self.position(point);
        (0..2).all(|axis| {
            (-0.5 - SLACK..self.size[axis] as f64 - 0.5 + SLACK).contains(&position[axis])
        })
    }

    /// The value under `point`: NaN off the image.
    #[inline]
    pub fn value_under(&self, point: [f64; 2]) -> f64 {
        if self.spans(point) {
            self.at(self.pixel_of(point))
        } else {
            f64::NAN
        }
    }

    /// The value under `point`, or else in the closest adjoining pixel that has one. It is NaN if
    /// there is none, and off the image.
    #[inline]
    pub fn value_near(&self, point: [f64; 2]) -> f64 {
        match self.at(self.pixel_of(point)) {
            _ if !self.spans(point) => f64::NAN,
            own if own.is_nan() => {
                self.closest_defined(point, 1).map_or(own, |pixel| self.at(pixel))
            }
            own => own,
        }
    }
}

/// Draws locations with a density that is constant within each pixel.
#[derive(Debug)]
pub struct PixelSampler {
    centres: Vec<[f64; 2]>,
    step: [f64; 2],
    shares: Shares,
}

impl PixelSampler {
    /// Pixels whose `density` is zero or NaN are never chosen.
    pub fn new<T: Copy>(image: &Image<T>, density: impl Fn(T) -> f64) -> Self {
        let positive = || image.pixels().filter(|&pixel| density(image.at(pixel)) > 0.0);
        let mass = |pixel| density(image.at(pixel)) * image.pixel_area();
        Self {
            centres: positive().map(|pixel| image.centre(pixel)).collect(),
            step: image.step,
            shares: Shares::new(positive().map(mass)),
        }
    }

    /// The integral of the density.
    pub fn total(&self) -> f64 {
        self.shares.total()
    }

    /// Maps uniform points of the unit square to the density. The total must be positive.
    #[inline]
    pub fn point_at(&self, [share, across]: [f64; 2]) -> [f64; 2] {
        let (index, up) = self.shares.locate(share);
        let [x, y] = self.centres[index];
        [x + (across - 0.5) * self.step[0], y + (up - 0.5) * self.step[1]]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn image(values: Vec<f64>) -> Image<f64> {
        Image { first: [0.5, 1.0], step: [1.0, 2.0], size: [3, 2], values }
    }

    #[test]
    fn interpolates_a_plane_exactly() {
        let plane = image(vec![0.0, 1.0, 10.0, 11.0, 20.0, 21.0]);
        assert_eq!(plane.interpolate(plane.position([1.75, 2.0])), 13.0);
        assert_eq!(plane.interpolate([9.0, -9.0]), 20.0);
    }

    #[test]
    fn finds_the_closest_pixel_with_a_value() {
        let nan = f64::NAN;
        let holes = image(vec![nan, 1.0, nan, nan, 2.0, nan]);
        assert_eq!(holes.nearest_defined([0.9, 1.0]), Some([2, 0]));
        assert_eq!(holes.nearest_defined([0.1, 1.9]), Some([0, 1]));
        assert_eq!(image(vec![nan; 6]).nearest_defined([1.0, 1.0]), None);
    }
}
