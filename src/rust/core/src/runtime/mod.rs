//! Threads, random streams, cancellation and progress.

mod blocks;
mod control;
mod job;
mod pool;
mod random;

pub use blocks::{join, map_indices, map_parallel, map_tasks, reduce_in_order};
pub use control::Control;
pub use job::Job;
pub use random::{unit_cube_point, Generator, Stream};
