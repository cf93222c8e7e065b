//! Neyman-Scott and shot-noise Cox processes, exactly and with no margin around the window.
//!
//! As in Brix and Kendall (2002), only clusters that reach the window are made. Give each offspring
//! a uniform time of birth. A cluster that reaches the window has exactly one eldest member there,
//! so it is enough to propose points of the window at the process's own intensity, grow a cluster
//! around each, and keep those whose proposed point is that eldest.

use super::poisson::{in_blocks, poisson_count};
use super::{Latent, Offspring, Process};
use crate::geometry::{planar, Image, Window};
use crate::lookup::Shares;
use crate::runtime::{unit_cube_point, Control, Generator, Stream};
use crate::{Error, Points, Result};
use rand::RngExt;
use rand_distr::{Distribution, Exp1, Gamma};
use std::array::from_fn;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The mean size of the cluster of a typical point. Heavy clusters hold more points, so this is the
/// law of the weights, biased by size.
pub enum Weights {
    Fixed(f64),
    Gamma(Gamma<f64>),
    Listed { values: Vec<f64>, shares: Shares },
}

impl Weights {
    /// For weights `y` at a rate proportional to `y^(-alpha - 1) exp(-tau y)`.
    pub fn generalised_gamma(alpha: f64, tau: f64) -> Result<Self> {
        Gamma::new(1.0 - alpha, 1.0 / tau)
            .map(Self::Gamma)
            .map_err(|error| Error::Internal(error.to_string()))
    }

    /// For weights that are equally likely to be any of `values`.
    pub fn listed(mut values: Vec<f64>) -> Self {
        values.retain(|&value| value > 0.0);
        Self::Listed { shares: Shares::new(values.iter().copied()), values }
    }

    #[inline]
    fn draw(&self, generator: &mut Generator) -> f64 {
        match self {
            Self::Fixed(weight) => *weight,
            Self::Gamma(law) => law.sample(generator),
            Self::Listed { values, shares } => values[shares.locate(generator.random()).0],
        }
    }
}

pub struct Clusters<'w, const D: usize> {
    pub window: &'w Window<D>,
    /// The mean number of points in the window, before any thinning.
    pub count: f64,
    pub weights: Weights,
    pub offspring: Offspring,
    pub scale: f64,
    /// In the plane and in local coordinates, the chance that a point is kept.
    pub retention: Option<Image<f64>>,
    /// Random weights can make a pattern far larger than its mean.
    pub most_points: usize,
}

#[derive(Default)]
struct Families<const D: usize> {
    points: Points<D>,
    centres: Points<D>,
    weights: Vec<f64>,
    sizes: Vec<usize>,
}

impl<const D: usize> Clusters<'_, D> {
    #[inline(always)]
    fn near(&self, point: [f64; D], generator: &mut Generator) -> [f64; D] {
        let step = self.offspring.step::<D>(generator);
        from_fn(|axis| point[axis] + self.scale * step[axis])
    }

    #[inline(always)]
    fn offer(&self, point: [f64; D], points: &mut Points<D>, generator: &mut Generator) {
        let survives =
            |image: &Image<f64>| generator.random::<f64>() < image.value_near(planar(&point));
        if self.retention.as_ref().is_none_or(survives) {
            points.push(point);
        }
    }

    /// Makes one proposal, and returns its parent and weight if it is kept. `is_sound` is asked now
    /// and then in a large cluster.
    #[inline(always)]
    fn propose(
        &self,
        points: &mut Points<D>,
        generator: &mut Generator,
        is_sound: &mut impl FnMut(usize) -> Result<()>,
    ) -> Result<Option<([f64; D], f64)>> {
        let eldest = self.window.place(unit_cube_point(generator));
        let (parent, weight) = (self.near(eldest, generator), self.weights.draw(generator));
        // Siblings are born at the events of a unit-rate Poisson process that lasts as long as the weight.
        let birth = weight * generator.random::<f64>();
        let mut clock: f64 = Exp1.sample(generator);
        for born in 1u64.. {
            if clock >= weight {
                break;
            }
            let sibling = self.near(parent, generator);
            if self.window.reaches(sibling, 0.0) {
                if clock < birth {
                    return Ok(None);
                }
                self.offer(sibling, points, generator);
            }
            if born % 4096 == 0 {
                is_sound(points.len())?;
            }
            clock += Distribution::<f64>::sample(&Exp1, generator);
        }
        self.offer(eldest, points, generator);
        Ok(Some((parent, weight)))
    }

    fn grow(&self, stream: Stream, control: &Control) -> Result<Vec<Families<D>>> {
        let total = AtomicUsize::new(0);
        in_blocks(
            poisson_count(self.count, &mut stream.generator())?,
            stream,
            control,
            |len, stream| {
                let (mut generator, mut families, mut counted) =
                    (stream.generator(), Families::default(), 0);
                let mut is_sound = |held: usize| {
                    let added = held - std::mem::replace(&mut counted, held);
                    if total.fetch_add(added, Relaxed) + added > self.most_points {
                        return Err(Error::PatternTooLarge { limit: self.most_points as f64 });
                    }
                    control.check()
                };
                for _ in 0..len {
                    control.check()?;
                    let before = families.points.len();
                    if let Some((parent, weight)) =
                        self.propose(&mut families.points, &mut generator, &mut is_sound)?
                    {
                        families.centres.push(parent);
                        families.weights.push(weight);
                        families.sizes.push(families.points.len() - before);
                    }
                }
                is_sound(families.points.len()).map(|()| families)
            },
        )
    }
}

impl<const D: usize> Process<D> for Clusters<'_, D> {
    fn simulate(&self, stream: Stream, control: &Control) -> Result<Points<D>> {
        Ok(Points::joined(self.grow(stream, control)?.iter().map(|block| &block.points)))
    }

    fn reveal(&self, stream: Stream, control: &Control) -> Result<(Points<D>, Latent<D>)> {
        let blocks = self.grow(stream, control)?;
        let parents = Latent::Parents {
            centres: Points::joined(blocks.iter().map(|block| &block.centres)),
            weights: blocks.iter().flat_map(|block| &block.weights).copied().collect(),
            sizes: blocks.iter().flat_map(|block| &block.sizes).copied().collect(),
        };
        Ok((Points::joined(blocks.iter().map(|block| &block.points)), parents))
    }
}
