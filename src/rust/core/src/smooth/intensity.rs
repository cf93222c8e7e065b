//! Where the intensity at each point of a pattern comes from.

use crate::geometry::{Image, Window};
use crate::runtime::{map_indices, Control};
use crate::{Error, Points, Result};

pub trait Intensity<const D: usize>: Sync {
    /// One over the intensity at each point. All are finite, and none is negative.
    fn reciprocals(&self, points: &Points<D>, control: &Control) -> Result<Vec<f64>>;
}

/// Values that the user gave for one particular pattern.
pub struct Reciprocals(pub Vec<f64>);

impl<const D: usize> Intensity<D> for Reciprocals {
    fn reciprocals(&self, points: &Points<D>, _: &Control) -> Result<Vec<f64>> {
        if points.len() != self.0.len() {
            return Err(Error::Internal("intensities that belong to another pattern".into()));
        }
        Ok(self.0.clone())
    }
}

/// An image of the intensity, in local coordinates.
pub struct ImageIntensity(Image<f64>);

impl ImageIntensity {
    pub fn new(window: &Window<2>, image: Image<f64>) -> Self {
        Self(window.localise_image(image))
    }
}

impl Intensity<2> for ImageIntensity {
    fn reciprocals(&self, points: &Points<2>, control: &Control) -> Result<Vec<f64>> {
        let value = |at: usize| {
            self.0.nearest_defined(points.get(at)).map_or(f64::NAN, |pixel| self.0.at(pixel))
        };
        let values = map_indices(points.len(), control, value)?;
        let invert = |(index, value): (usize, f64)| match 1.0 / value {
            reciprocal if reciprocal > 0.0 && reciprocal.is_finite() => Ok(reciprocal),
            _ => Err(Error::BadIntensity { index, value }),
        };
        values.into_iter().enumerate().map(invert).collect()
    }
}
