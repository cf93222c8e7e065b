//! The mathematics of stipple. This crate knows nothing of R.
//!
//! Imports point one way: `fit` and `envelope` use `process` and `summary`, which use `field`,
//! `interaction` and `smooth`, which use `neighbours` and `geometry`, which use `runtime` and `simd`.

#![deny(unsafe_code)]
// Indexing by axis or lane reads better than zipping three or four arrays.
#![allow(clippy::needless_range_loop)]

mod dense;
pub mod envelope;
mod error;
pub mod field;
pub mod fit;
mod fourier;
pub mod geometry;
pub mod interaction;
mod lookup;
pub mod neighbours;
mod points;
pub mod process;
pub mod runtime;
pub mod simd;
pub mod smooth;
pub mod summary;
#[cfg(test)]
mod testing;

pub use error::{Error, Result};
pub use points::Points;
