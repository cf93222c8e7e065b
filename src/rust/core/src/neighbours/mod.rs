//! Finding close pairs of points without ever storing them.

mod batch;
mod rows;
mod search;
mod traversal;

pub use batch::{squared_length, Neighbours};
pub use rows::{neighbours_per_point, SortedPoints};
pub use traversal::{Accumulator, Pairs, Traversal};
