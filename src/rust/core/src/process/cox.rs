//! Cox processes driven by Gaussian fields. The field is constant within each pixel, and a trend need not be.

use super::poisson::MOST_TRIES;
use super::{Latent, Process, Realisation};
use crate::field::{GaussianField, Grid};
use crate::geometry::{PatchSampler, Surface, Window};
use crate::lookup::Shares;
use crate::runtime::{unit_cube_point, Control, Generator, Stream};
use crate::simd::{dot, exponentiate};
use crate::{Error, Result};
use rand::seq::SliceRandom;
use rand::RngExt;
use rand_distr::{Distribution, Exp1};

/// How fields make an intensity.
pub enum Link {
    /// The exponential of one field plus its `mean`: one value, or one for each pixel.
    Exponential { mean: Vec<f64> },
    /// The sum of the squares of so many fields.
    Squares { fields: usize },
}

/// A trend on patches that nest within the pixels of the field.
pub struct FineTrend<const D: usize> {
    /// The pixel of each patch.
    pixels: Vec<usize>,
    masses: Vec<f64>,
    sampler: PatchSampler<D>,
}

impl<const D: usize> FineTrend<D> {
    pub fn new(surface: Surface<D>, grid: &Grid<D>) -> Self {
        let patches = 0..surface.patches.count();
        let pixel_of =
            |patch: usize| grid.index_of(surface.patches.bounds(patch).point_at([0.5; D]));
        let pixels: Vec<usize> = patches.clone().map(pixel_of).collect();
        let masses = patches.map(|patch| surface.mass(patch)).collect();
        let sampler = PatchSampler::grouped(surface, grid.len(), |patch| pixels[patch]);
        Self { pixels, masses, sampler }
    }

    /// The logarithm of its mean over each pixel.
    pub fn log_means(&self, grid: &Grid<D>) -> Vec<f64> {
        self.sampler.group_masses().iter().map(|mass| (mass / grid.cell_volume()).ln()).collect()
    }

    /// The share of each pixel's mass that is in a `part` of the window.
    pub fn coverage(&self, whole: &Window<D>, part: &Window<D>) -> Vec<f64> {
        let totals = self.sampler.group_masses();
        let mut covered = vec![0.0; totals.len()];
        let shares = self.sampler.patches().coverage(whole, part);
        for ((&pixel, &mass), share) in self.pixels.iter().zip(&self.masses).zip(shares) {
            if mass > 0.0 {
                covered[pixel] += share * mass / totals[pixel];
            }
        }
        covered
    }
}

/// The pattern has exactly `count` points in a part of the window.
pub struct Condition<const D: usize> {
    pub count: usize,
    /// `None` stands for the whole window.
    pub part: Option<Window<D>>,
    /// The share of each pixel's mass that is in that part.
    pub coverage: Vec<f64>,
    pub most_tries: usize,
}

pub struct FieldCox<'w, const D: usize> {
    pub window: &'w Window<D>,
    /// In local coordinates.
    pub grid: Grid<D>,
    pub field: GaussianField,
    pub deviation: f64,
    pub link: Link,
    /// It says where in a pixel the points go. The link's mean must say how many.
    pub trend: Option<FineTrend<D>>,
    pub condition: Option<Condition<D>>,
    pub most_points: usize,
}

impl<const D: usize> FieldCox<'_, D> {
    fn intensity(&self, stream: Stream, control: &Control) -> Result<Vec<f64>> {
        match &self.link {
            Link::Exponential { mean } => {
                let mut values = self.field.sample(stream, control)?;
                for (value, mean) in values.iter_mut().zip(mean.iter().cycle()) {
                    *value = mean + self.deviation * *value;
                }
                exponentiate(&mut values);
                Ok(values)
            }
            Link::Squares { fields } => {
                let mut totals = vec![0.0; self.grid.len()];
                for index in 0..*fields {
                    for (total, value) in
                        totals.iter_mut().zip(self.field.sample(stream.child(index), control)?)
                    {
                        *total += (self.deviation * value).powi(2);
                    }
                }
                Ok(totals)
            }
        }
    }

    fn draw_in(&self, pixel: usize, generator: &mut Generator) -> [f64; D] {
        match &self.trend {
            Some(trend) => trend
                .sampler
                .choose_in(pixel, generator.random())
                .point_at(unit_cube_point(generator)),
            None => self.grid.point_at(pixel, unit_cube_point(generator)),
        }
    }

    /// Given the count, an intensity is likelier in proportion to the Poisson chance of that count.
    fn suitable_intensity(
        &self,
        condition: &Condition<D>,
        stream: Stream,
        control: &Control,
    ) -> Result<Vec<f64>> {
        let (count, mut generator) = (condition.count as f64, stream.generator());
        for attempt in 0..condition.most_tries {
            let intensity = self.intensity(stream.child(attempt), control)?;
            let mean = dot(&intensity, &condition.coverage) * self.grid.cell_volume();
            let log_chance =
                count - mean + if count > 0.0 { count * (mean / count).ln() } else { 0.0 };
            if generator.random::<f64>().ln() < log_chance {
                return Ok(intensity);
            }
        }
        Err(Error::UnlikelyCount { tries: condition.most_tries })
    }

    /// Poisson points at the places that `is_free` allows. One unit-rate process runs through the
    /// pixels' masses in turn, so an empty pixel needs no random number.
    fn scatter(
        &self,
        intensity: &[f64],
        is_free: impl Fn([f64; D]) -> bool,
        generator: &mut Generator,
        control: &Control,
    ) -> Result<Vec<[f64; D]>> {
        let volume = self.grid.cell_volume();
        if intensity.iter().sum::<f64>() * volume > self.most_points as f64 {
            return Err(Error::PatternTooLarge { limit: self.most_points as f64 });
        }
        let (mut points, mut wait): (_, f64) = (Vec::new(), Exp1.sample(generator));
        for (pixel, value) in intensity.iter().enumerate() {
            wait -= value * volume;
            while wait < 0.0 {
                control.check()?;
                points.extend(Some(self.draw_in(pixel, generator)).filter(|&p| is_free(p)));
                wait += Distribution::<f64>::sample(&Exp1, generator);
            }
        }
        Ok(points)
    }

    fn scatter_given(
        &self,
        condition: &Condition<D>,
        intensity: &[f64],
        generator: &mut Generator,
        control: &Control,
    ) -> Result<Vec<[f64; D]>> {
        let is_inside = |point| self.window.reaches(point, 0.0);
        let is_in_part =
            |point| condition.part.as_ref().is_none_or(|part| self.window.has_in(part, point));
        let is_free = |point| is_inside(point) && !is_in_part(point);
        let mut points = match condition.part {
            Some(_) => self.scatter(intensity, is_free, generator, control)?,
            None => Vec::new(),
        };
        let pixels: Vec<usize> =
            (0..intensity.len()).filter(|&i| intensity[i] * condition.coverage[i] > 0.0).collect();
        let shares = Shares::new(pixels.iter().map(|&pixel| intensity[pixel]));
        for _ in 0..condition.count {
            control.check()?;
            let propose = |_| self.draw_in(pixels[shares.locate(generator.random()).0], generator);
            let found =
                (0..MOST_TRIES).map(propose).find(|&point| is_inside(point) && is_in_part(point));
            points.push(found.ok_or(Error::UnlikelyCount { tries: MOST_TRIES })?);
        }
        Ok(points)
    }
}

impl<const D: usize> Process<D> for FieldCox<'_, D> {
    fn realise(&self, stream: Stream, control: &Control) -> Result<Realisation<D>> {
        let generator = &mut stream.generator();
        let intensity = match &self.condition {
            Some(condition) => self.suitable_intensity(condition, stream.child(0), control)?,
            None => self.intensity(stream.child(0), control)?,
        };
        let is_inside = |point| self.window.reaches(point, 0.0);
        let mut points = match &self.condition {
            Some(condition) => self.scatter_given(condition, &intensity, generator, control)?,
            None => self.scatter(&intensity, is_inside, generator, control)?,
        };
        // Otherwise the first few points would all be on the left.
        points.shuffle(generator);
        control.advance(1.0);
        let pieces = vec![points.into_iter().collect()];
        Ok(Realisation { pieces, latent: Latent::Intensity(intensity) })
    }
}
