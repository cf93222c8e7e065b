//! Fixtures shared by the unit tests.

use crate::geometry::{Cuboid, Window};
use crate::runtime::{unit_cube_point, Stream};
use crate::Points;
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn unit_cube<const D: usize>() -> Window<D> {
    Window::cuboid(Cuboid { low: [0.0; D], high: [1.0; D] })
}

pub fn polygon(rings: &[&[[f64; 2]]]) -> Window<2> {
    let frame = Cuboid::around(rings.iter().flat_map(|ring| ring.iter().copied()));
    Window::polygon(frame, rings.iter().map(|ring| ring.iter().copied().collect()).collect())
}

/// A square of side 10 with a square hole of side 2 in the middle.
pub fn picture_frame() -> Window<2> {
    polygon(&[
        &[[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0]],
        &[[4.0, 4.0], [4.0, 6.0], [6.0, 6.0], [6.0, 4.0]],
    ])
}

pub fn uniform_points<const D: usize>(window: &Window<D>, count: usize, seed: u64) -> Points<D> {
    let mut generator = Stream::new(seed).generator();
    (0..count).map(|_| window.point_at(unit_cube_point(&mut generator))).collect()
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.unwrap().install(work)
}
