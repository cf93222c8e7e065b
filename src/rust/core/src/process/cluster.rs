//! Neyman-Scott and shot-noise Cox processes, with no bias at the window's edge.
//!
//! As in Brix and Kendall (2002), only clusters that reach the window are made. Give each offspring
//! a uniform time of birth. A cluster that reaches the window has exactly one eldest member there,
//! so it is enough to propose points of the window at the process's own intensity, grow a cluster
//! around each, and keep those whose proposed point is that eldest.
//!
//! Where clusters are small and of bounded range, it is quicker to make every one within that range.

use super::poisson::{in_blocks, poisson_count};
use super::{Latent, Offspring, Process, Realisation};
use crate::geometry::{Cuboid, Surface, Window};
use crate::lookup::Shares;
use crate::runtime::{unit_cube_point, Control, Generator, Stream};
use crate::{Error, Points, Result};
use rand::RngExt;
use rand_distr::{Distribution, Exp1, Gamma, Poisson};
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
    /// In local coordinates, the chance that a point is kept.
    pub retention: Option<Surface<D>>,
    /// Random weights can make a pattern far larger than its mean.
    pub most_points: usize,
    pub keeps_parents: bool,
}

/// The clusters of one block.
#[derive(Default)]
struct Families<const D: usize> {
    points: Points<D>,
    centres: Points<D>,
    weights: Vec<f64>,
    sizes: Vec<usize>,
}

/// One block's work.
struct Nursery<'a, const D: usize> {
    process: &'a Clusters<'a, D>,
    generator: Generator,
    families: Families<D>,
    /// The points of all blocks, and how many of this one's are among them.
    total: &'a AtomicUsize,
    counted: usize,
    control: &'a Control,
}

/// Large clusters pause for a check after so many offspring.
const BETWEEN_CHECKS: u64 = 4096;

impl<const D: usize> Nursery<'_, D> {
    #[inline(always)]
    fn near(&mut self, point: [f64; D]) -> [f64; D] {
        let step = self.process.offspring.step::<D>(&mut self.generator);
        from_fn(|axis| point[axis] + self.process.scale * step[axis])
    }

    #[inline(always)]
    fn offer(&mut self, point: [f64; D]) {
        let survives = |chance: &Surface<D>| self.generator.random::<f64>() < chance.at(point);
        if self.process.retention.as_ref().is_none_or(survives) {
            self.families.points.push(point);
        }
    }

    fn check(&mut self) -> Result<()> {
        let held = self.families.points.len();
        let added = held - std::mem::replace(&mut self.counted, held);
        if self.total.fetch_add(added, Relaxed) + added > self.process.most_points {
            return Err(Error::PatternTooLarge { limit: self.process.most_points as f64 });
        }
        self.control.check()
    }

    /// Makes one proposal, and returns its parent and weight if it is kept.
    #[inline(always)]
    fn propose(&mut self) -> Result<Option<([f64; D], f64)>> {
        let window = self.process.window;
        let eldest = window.point_at(unit_cube_point(&mut self.generator));
        let (parent, weight) = (self.near(eldest), self.process.weights.draw(&mut self.generator));
        // Siblings are born at the events of a unit-rate Poisson process that lasts as long as the weight.
        let (birth, mut clock) = (weight * self.generator.random::<f64>(), 0.0);
        for born in 1.. {
            clock += Distribution::<f64>::sample(&Exp1, &mut self.generator);
            if clock >= weight {
                break;
            }
            let sibling = self.near(parent);
            if window.reaches(sibling, 0.0) {
                if clock < birth {
                    return Ok(None);
                }
                self.offer(sibling);
            }
            if born % BETWEEN_CHECKS == 0 {
                self.check()?;
            }
        }
        self.offer(eldest);
        Ok(Some((parent, weight)))
    }

    /// Makes the whole cluster of one parent.
    #[inline(always)]
    fn raise(&mut self, nearby: &Nearby<D>) -> Result<Option<([f64; D], f64)>> {
        let parent = nearby.frame.point_at(unit_cube_point(&mut self.generator));
        for born in 1..=nearby.sizes.sample(&mut self.generator) as u64 {
            let point = self.near(parent);
            if self.process.window.reaches(point, 0.0) {
                self.offer(point);
            }
            if born % BETWEEN_CHECKS == 0 {
                self.check()?;
            }
        }
        Ok(Some((parent, nearby.weight)))
    }

    fn fill(mut self, clusters: usize, nearby: Option<&Nearby<D>>) -> Result<Families<D>> {
        for _ in 0..clusters {
            self.control.check()?;
            let before = self.families.points.len();
            let found = match nearby {
                Some(nearby) => self.raise(nearby)?,
                None => self.propose()?,
            };
            let size = self.families.points.len() - before;
            if let Some((parent, weight)) = found.filter(|_| self.process.keeps_parents && size > 0)
            {
                self.families.centres.push(parent);
                self.families.weights.push(weight);
                self.families.sizes.push(size);
            }
        }
        self.check().map(|()| self.families)
    }
}

/// All the parents that are within range of the window.
struct Nearby<const D: usize> {
    frame: Cuboid<D>,
    weight: f64,
    sizes: Poisson<f64>,
}

impl<const D: usize> Clusters<'_, D> {
    /// `None` unless these are few enough to be cheaper than proposals.
    fn nearby_parents(&self) -> Option<Nearby<D>> {
        let Weights::Fixed(weight) = self.weights else { return None };
        let frame = self.window.frame().grown(self.scale * self.offspring.range());
        let is_cheaper = weight >= 1.0 && frame.volume() <= 3.0 * self.window.volume();
        Some(Nearby { frame, weight, sizes: Poisson::new(weight).ok()? }).filter(|_| is_cheaper)
    }
}

impl<const D: usize> Process<D> for Clusters<'_, D> {
    fn realise(&self, stream: Stream, control: &Control) -> Result<Realisation<D>> {
        let (nearby, total) = (self.nearby_parents(), AtomicUsize::new(0));
        let points_each = nearby
            .as_ref()
            .map_or(1.0, |nearby| nearby.weight * self.window.volume() / nearby.frame.volume());
        let clusters = poisson_count(self.count / points_each, &mut stream.generator())?;
        let blocks = in_blocks(clusters, stream, control, |len, stream| {
            let room = if self.retention.is_some() {
                0.0
            } else {
                (1.05 * len as f64 * points_each).min(1e6)
            };
            let families =
                Families { points: Points::with_capacity(room as usize), ..Families::default() };
            let nursery = Nursery {
                process: self,
                generator: stream.generator(),
                families,
                total: &total,
                counted: 0,
                control,
            };
            nursery.fill(len, nearby.as_ref())
        })?;
        let latent = Latent::Parents {
            centres: Points::joined(blocks.iter().map(|block| &block.centres)),
            weights: blocks.iter().flat_map(|block| &block.weights).copied().collect(),
            sizes: blocks.iter().flat_map(|block| &block.sizes).copied().collect(),
        };
        Ok(Realisation { pieces: blocks.into_iter().map(|block| block.points).collect(), latent })
    }
}
