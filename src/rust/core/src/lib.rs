//! The mathematics of stipple. This crate knows nothing of R.
//!
//! Each module imports only from the rows below it, which the tests in `layers.rs` check:
//!
//! - `fit`, `envelope`
//! - `summary`, `process`
//! - `smooth`, `field`, `interaction`
//! - `neighbours`
//! - `geometry`
//! - `fourier`, `dense`
//! - `runtime`, `simd`, `points`, `lookup`
//! - `error`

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
#[cfg(test)]
mod layers;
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
