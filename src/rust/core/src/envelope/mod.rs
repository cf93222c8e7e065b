//! A statistic of many patterns, and the bands that its curves make.

mod bands;
mod curves;
mod ranks;

pub use bands::{pointwise_band, Band};
pub use curves::{Curve, Patterns};
pub use ranks::{rank_measures, RankMeasure, Tail};
