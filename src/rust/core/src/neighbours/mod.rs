//! Finding close pairs of points without ever storing them.

mod batch;
mod cells;
mod rows;
mod search;
mod sorting;
mod traversal;

pub use batch::{squared_length, Neighbours};
pub use rows::{neighbours_per_point, SortedPoints};
pub use traversal::{Accumulator, Pairs, Traversal};
