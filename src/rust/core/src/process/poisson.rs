//! Independent points: Poisson and binomial processes.

use super::{Latent, Process, Realisation};
use crate::geometry::{PatchSampler, Window};
use crate::runtime::{map_parallel, unit_cube_point, Control, Generator, Stream};
use crate::{Error, Points, Result};
use rand_distr::{Distribution, Poisson};

/// The law of one point.
pub trait Placement<const D: usize>: Sync {
    /// A point, or `None` if it fell outside the window.
    fn propose(&self, generator: &mut Generator) -> Option<[f64; D]>;
}

impl<const D: usize> Placement<D> for &Window<D> {
    #[inline]
    fn propose(&self, generator: &mut Generator) -> Option<[f64; D]> {
        Some(self.point_at(unit_cube_point(generator)))
    }
}

/// A density given by a surface in local coordinates, kept to a window.
pub struct SurfacePlacement<'w, const D: usize> {
    pub window: &'w Window<D>,
    pub sampler: PatchSampler<D>,
}

impl<const D: usize> Placement<D> for SurfacePlacement<'_, D> {
    #[inline]
    fn propose(&self, generator: &mut Generator) -> Option<[f64; D]> {
        Some(self.sampler.point_at(unit_cube_point(generator)))
            .filter(|&point| self.window.reaches(point, 0.0))
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Count {
    /// Exactly this many points.
    Fixed(usize),
    /// A Poisson number of proposals with this mean. Those outside the window are thinned away.
    Poisson(f64),
}

pub struct Independent<P> {
    pub count: Count,
    pub placement: P,
}

/// Each block of points has its own stream, so large patterns are drawn in parallel.
const BLOCK: usize = 1 << 14;
pub(super) const MOST_TRIES: usize = 1_000_000;

/// A Poisson number of points, if it is one that can be held.
pub(crate) fn poisson_count(mean: f64, generator: &mut Generator) -> Result<usize> {
    let limit = Points::<1>::MAX_LEN as f64;
    let too_many = |wanted| Error::TooManyPoints { wanted, limit };
    if mean == 0.0 {
        return Ok(0);
    }
    match Poisson::new(mean).map_err(|_| too_many(mean))?.sample(generator) {
        count if count > limit => Err(too_many(count)),
        count => Ok(count as usize),
    }
}

/// Shares `count` draws among blocks. `draw` takes a block's length and its stream.
pub(super) fn in_blocks<T: Send>(
    count: usize,
    stream: Stream,
    control: &Control,
    draw: impl Fn(usize, Stream) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let draw_block = |block: usize| {
        let len = BLOCK.min(count - block * BLOCK);
        control.advance(len as f64 / count.max(1) as f64);
        draw(len, stream.child(block))
    };
    map_parallel(count.div_ceil(BLOCK).max(1), draw_block)
}

impl<P> Independent<P> {
    fn draw_block<const D: usize>(
        &self,
        len: usize,
        stream: Stream,
        control: &Control,
    ) -> Result<Points<D>>
    where
        P: Placement<D>,
    {
        let mut generator = stream.generator();
        let mut points = Points::with_capacity(len);
        let fixed = matches!(self.count, Count::Fixed(_));
        for _ in 0..len {
            control.check()?;
            let tries = if fixed { MOST_TRIES } else { 1 };
            match (0..tries).find_map(|_| self.placement.propose(&mut generator)) {
                Some(point) => points.push(point),
                None if fixed => return Err(Error::NoMassInWindow),
                None => {}
            }
        }
        Ok(points)
    }
}

impl<const D: usize, P: Placement<D>> Process<D> for Independent<P> {
    fn realise(&self, stream: Stream, control: &Control) -> Result<Realisation<D>> {
        let count = match self.count {
            Count::Fixed(count) => count,
            Count::Poisson(mean) => poisson_count(mean, &mut stream.generator())?,
        };
        let draw = |len, stream| self.draw_block(len, stream, control);
        Ok(Realisation { pieces: in_blocks(count, stream, control, draw)?, latent: Latent::None })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{on_threads, picture_frame, unit_cube};

    #[test]
    fn counts_have_the_poisson_mean_and_variance() {
        let window = unit_cube::<3>();
        let process = Independent { count: Count::Poisson(30.0), placement: &window };
        let draw = |index| process.simulate(Stream::new(1).child(index), &Control::default());
        let counts: Vec<f64> = (0..40_000).map(|index| draw(index).unwrap().len() as f64).collect();
        let mean = counts.iter().sum::<f64>() / 4e4;
        let variance = counts.iter().map(|count| (count - mean).powi(2)).sum::<f64>() / 4e4;
        assert!((mean / 30.0 - 1.0).abs() < 0.004 && (variance / 30.0 - 1.0).abs() < 0.025);
    }

    #[test]
    fn large_patterns_do_not_depend_on_the_threads_or_repeat_points() {
        let window = picture_frame();
        let process = Independent { count: Count::Fixed(3 * BLOCK + 5), placement: &window };
        let draw = || process.simulate(Stream::new(2), &Control::default()).unwrap();
        let points = on_threads(1, draw);
        assert!(points == on_threads(3, draw));
        let [mut xs, _] = points.into_axes();
        xs.sort_by(f64::total_cmp);
        xs.dedup();
        assert_eq!(xs.len(), 3 * BLOCK + 5);
    }
}
