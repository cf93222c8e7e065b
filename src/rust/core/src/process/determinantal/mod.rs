//! Determinantal processes by the spectral algorithm (Lavancier, Moller and Rubak 2015).
//!
//! On a torus, the kernel's eigenfunctions are Fourier modes. Each is chosen with the chance that its eigenvalue gives,
//! and the pattern has one point for each. Sines and cosines serve as well as complex modes, at a quarter of
//! the arithmetic.

mod frequencies;
mod modes;
mod projection;

pub use frequencies::Frequencies;

use super::{Process, Realisation};
use crate::geometry::{Surface, Window};
use crate::runtime::{Control, Stream};
use crate::{Points, Result};
use rand::RngExt;
use std::array::from_fn;

pub struct Determinantal<'w, const D: usize> {
    pub window: &'w Window<D>,
    /// Of a torus with the same centre as the window, which covers it.
    pub sides: [f64; D],
    pub frequencies: Frequencies<D>,
    /// In local coordinates, the chance that a point is kept.
    pub retention: Option<Surface<D>>,
}

impl<const D: usize> Process<D> for Determinantal<'_, D> {
    fn realise(&self, stream: Stream, control: &Control) -> Result<Realisation<D>> {
        let mut generator = stream.generator();
        let modes = modes::FourierModes::new(&self.frequencies.draw(&mut generator, control)?);
        let mut points = Points::default();
        for shares in projection::sample(&modes, stream, control)? {
            let place = from_fn(|axis| (shares[axis] - 0.5) * self.sides[axis]);
            let chance = self.retention.as_ref().map_or(1.0, |chance| chance.at(place));
            if generator.random::<f64>() < chance && self.window.reaches(place, 0.0) {
                points.push(place);
            }
        }
        Ok(points.into())
    }
}
