//! The unobserved centres, and their births, deaths and shifts given the parameters.

use super::kernel::{Exposure, Kernel};
use super::ClusterData;
use crate::fit::bayes::walk::accepts;
use crate::neighbours::Found;
use crate::process::poisson_count;
use crate::runtime::{unit_cube_point, Generator};
use crate::{Error, Result};
use rand::RngExt;
use rand_distr::{Gamma, StandardNormal};

/// So many births are proposed a step away from a point, and the rest anywhere.
const NEAR_DATA: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
pub struct Centre {
    pub place: [f64; 2],
    /// Its mean is one.
    pub weight: f64,
    /// The integral of its kernel times the trend.
    pub mass: f64,
}

/// All that the centres depend on.
pub struct Setting<'a> {
    pub data: &'a ClusterData,
    pub kernel: &'a Kernel,
    pub exposure: &'a Exposure,
    pub kappa: f64,
    pub mu: f64,
}

impl Setting<'_> {
    fn centre(&self, place: [f64; 2], generator: &mut Generator) -> Centre {
        let law = self.data.weight_shape.and_then(|shape| Gamma::new(shape, 1.0 / shape).ok());
        let weight = law.map_or(1.0, |law| generator.sample(law).max(1e-100));
        Centre { place, weight, mass: self.exposure.mass(self.kernel, place) }
    }

    /// The log of the ratio for adding a centre to make so many, but for its effect at the points. `near` is
    /// the sum of its kernel over those.
    fn birth_ratio(&self, centre: &Centre, near: f64, count: usize) -> f64 {
        let proposal = (1.0 - NEAR_DATA) / self.kernel.region.volume()
            + NEAR_DATA * near / self.data.points.len() as f64;
        (self.kappa / (proposal * count as f64)).ln() - self.mu * centre.weight * centre.mass
    }
}

#[derive(Default)]
pub struct Centres {
    pub all: Vec<Centre>,
    /// The weighted sum of their kernels at each point.
    pub sums: Vec<f64>,
    /// The sums as they were before the move in hand.
    undo: Vec<(usize, f64)>,
    found: Found,
}

impl Centres {
    /// Just enough to reach every point.
    pub fn covering(setting: &Setting, generator: &mut Generator) -> Self {
        let Setting { data, kernel, .. } = setting;
        let mut centres = Self { sums: vec![0.0; data.points.len()], ..Self::default() };
        let first = generator.random_range(0..data.points.len());
        for k in (first..data.points.len()).chain(0..first) {
            if centres.sums[k] < 0.02 * kernel.density(0.0) {
                let centre =
                    Centre { weight: 1.0, ..setting.centre(data.points.get(k), generator) };
                centres.spread(kernel, &centre, 1.0);
                centres.all.push(centre);
            }
        }
        centres
    }

    /// The same centres in another setting. Those beyond the kernel's range do not touch the data, so they can
    /// be forgotten, and drawn from the prior when they come within range.
    pub fn rescaled(
        all: &[Centre],
        old: &Kernel,
        setting: &Setting,
        generator: &mut Generator,
    ) -> Result<Self> {
        let Setting { kernel, exposure, data, .. } = setting;
        let kept =
            all.iter().filter(|centre| kernel.region.signed_boundary_distance(centre.place) >= 0.0);
        let mut all: Vec<Centre> = kept
            .map(|&centre| Centre { mass: exposure.mass(kernel, centre.place), ..centre })
            .collect();
        let mean =
            if kernel.scale > old.scale { setting.kappa * kernel.region.volume() } else { 0.0 };
        if mean.max(all.len() as f64) > data.most_centres {
            return Err(Error::TooManyCentres { limit: data.most_centres });
        }
        for _ in 0..poisson_count(mean, generator)? {
            let place = kernel.region.point_at(unit_cube_point(generator));
            all.extend(
                (old.region.signed_boundary_distance(place) < 0.0)
                    .then(|| setting.centre(place, generator)),
            );
        }
        Ok(Self { sums: kernel.sums(&all), all, ..Self::default() })
    }

    /// The expected number of points, over `mu`.
    pub fn total_mass(&self) -> f64 {
        self.all.iter().map(|centre| centre.weight * centre.mass).sum()
    }

    pub fn log_sums(&self) -> f64 {
        self.sums.iter().map(|sum| sum.ln()).sum()
    }

    /// Adds a centre's kernel to the sums with a `sign`. Gives the change in the sum of their logarithms, and the
    /// sum of the kernel.
    #[inline]
    fn spread(&mut self, kernel: &Kernel, centre: &Centre, sign: f64) -> (f64, f64) {
        let (mut logarithm, mut product, mut near) = (0.0, 1.0, 0.0);
        for (k, density) in kernel.reached(centre.place, &mut self.found) {
            let (old, new) = (self.sums[k], self.sums[k] + sign * centre.weight * density);
            // What is left when a point loses its last centre is rounding error.
            self.sums[k] = if new > 1e-9 * old { new } else { 0.0 };
            self.undo.push((k, old));
            (product, near) = (product * (self.sums[k] / old), near + density);
            if !(1e-100..1e100).contains(&product) {
                (logarithm, product) = (logarithm + product.ln(), 1.0);
            }
        }
        (logarithm + product.ln(), near)
    }

    fn birth(&mut self, setting: &Setting, generator: &mut Generator) -> bool {
        let Setting { data, kernel, .. } = setting;
        let place = if generator.random_bool(NEAR_DATA) {
            let point = data.points.get(generator.random_range(0..data.points.len()));
            let step: [f64; 2] = kernel.offspring.step(generator);
            [0, 1].map(|k| point[k] + kernel.scale * step[k])
        } else {
            kernel.region.point_at(unit_cube_point(generator))
        };
        if kernel.region.signed_boundary_distance(place) < 0.0 {
            return false;
        }
        let centre = setting.centre(place, generator);
        let (gain, near) = self.spread(kernel, &centre, 1.0);
        let is_accepted =
            accepts(gain + setting.birth_ratio(&centre, near, self.all.len() + 1), generator);
        self.all.extend(is_accepted.then_some(centre));
        is_accepted
    }

    fn death(&mut self, index: usize, setting: &Setting, generator: &mut Generator) -> bool {
        let centre = self.all[index];
        let (gain, near) = self.spread(setting.kernel, &centre, -1.0);
        let is_accepted =
            accepts(gain - setting.birth_ratio(&centre, near, self.all.len()), generator);
        if is_accepted {
            self.all.swap_remove(index);
        }
        is_accepted
    }

    /// A large cluster pins its centre and its weight, and a stray point pins nothing, so steps are of all sizes.
    fn shift(&mut self, index: usize, setting: &Setting, generator: &mut Generator) -> bool {
        let (old, kernel) = (self.all[index], setting.kernel);
        let size = 1.5 * (2.0 + setting.mu).powf(-0.8 * generator.random::<f64>());
        let mut step = || size * generator.sample::<f64, _>(StandardNormal);
        let place = old.place.map(|value| value + kernel.scale * step());
        let (shape, growth) = setting.data.weight_shape.map_or((0.0, 0.0), |shape| (shape, step()));
        if kernel.region.signed_boundary_distance(place) < 0.0 {
            return false;
        }
        let new = Centre {
            place,
            weight: old.weight * growth.exp(),
            mass: setting.exposure.mass(kernel, place),
        };
        let gain = self.spread(kernel, &new, 1.0).0 + self.spread(kernel, &old, -1.0).0
            - setting.mu * (new.weight * new.mass - old.weight * old.mass);
        let is_accepted = accepts(gain + shape * (growth - new.weight + old.weight), generator);
        if is_accepted {
            self.all[index] = new;
        }
        is_accepted
    }

    /// Every point needs a centre, so there is always one to choose. Gives the number of points visited.
    pub fn update(&mut self, setting: &Setting, generator: &mut Generator) -> usize {
        self.undo.clear();
        let index = generator.random_range(0..self.all.len());
        let is_accepted = match generator.random_range(0..3) {
            0 => self.birth(setting, generator),
            1 => self.death(index, setting, generator),
            _ => self.shift(index, setting, generator),
        };
        if !is_accepted {
            self.undo.iter().rev().for_each(|&(k, old)| self.sums[k] = old);
        }
        self.undo.len()
    }
}
