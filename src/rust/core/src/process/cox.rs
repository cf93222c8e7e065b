//! Cox processes driven by Gaussian fields. The intensity is constant within each pixel.

use super::poisson::MOST_TRIES;
use super::{Latent, Process, Realisation};
use crate::field::{GaussianField, Grid};
use crate::geometry::Window;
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

/// The pattern has exactly `count` points in a part of the window.
pub struct Condition<const D: usize> {
    pub count: usize,
    /// `None` stands for the whole window.
    pub part: Option<Window<D>>,
    /// The share of each pixel that is in that part.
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
                points.extend(
                    Some(self.grid.place(pixel, unit_cube_point(generator)))
                        .filter(|&p| is_free(p)),
                );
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
        let mut points = match condition.part {
            Some(_) => self.scatter(
                intensity,
                |point| is_inside(point) && !is_in_part(point),
                generator,
                control,
            )?,
            None => Vec::new(),
        };
        let pixels: Vec<usize> =
            (0..intensity.len()).filter(|&i| intensity[i] * condition.coverage[i] > 0.0).collect();
        let shares = Shares::new(pixels.iter().map(|&pixel| intensity[pixel]));
        for _ in 0..condition.count {
            control.check()?;
            let propose = |_| {
                self.grid
                    .place(pixels[shares.locate(generator.random()).0], unit_cube_point(generator))
            };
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
        let mut points = match &self.condition {
            Some(condition) => self.scatter_given(condition, &intensity, generator, control)?,
            None => self.scatter(
                &intensity,
                |point| self.window.reaches(point, 0.0),
                generator,
                control,
            )?,
        };
        // Otherwise the first few points would all be on the left.
        points.shuffle(generator);
        control.advance(1.0);
        Ok(Realisation {
            pieces: vec![points.into_iter().collect()],
            latent: Latent::Intensity(intensity),
        })
    }
}
