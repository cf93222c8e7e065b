//! A statistic of many patterns, and the bands that its curves make.

mod bands;
mod curves;

pub use bands::{pointwise_band, Band};
pub use curves::{Curve, Patterns};
