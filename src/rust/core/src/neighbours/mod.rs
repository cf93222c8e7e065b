//! Finding close pairs of points without ever storing them, and nearest neighbours.

mod batch;
mod cells;
mod listing;
mod nearest;
mod register;
mod rows;
mod search;
mod sorting;
mod traversal;

pub use batch::{squared_length, Neighbours};
pub use listing::close_pairs;
pub use nearest::{Nearest, NearestTree};
pub use register::{wrapped, Found, Layout, Neighbour, Register, Slot, CACHED_POINTS};
pub use rows::{neighbours_per_point, SortedPoints};
pub use traversal::{Accumulator, Pairs, Traversal};
