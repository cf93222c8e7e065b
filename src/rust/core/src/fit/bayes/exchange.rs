//! The posterior of a Gibbs model, by the exchange method (Murray, Ghahramani and MacKay 2006).
//!
//! A pattern drawn at the proposed coefficients cancels the unknown constants from the acceptance ratio. That is
//! exact if the draw is. Where perfect simulation is out of reach, the draw is the end of a Metropolis-Hastings
//! run from the data (Liang 2010).

use super::{Sampler, Walk};
use crate::fit::Predictor;
use crate::geometry::PatchSampler;
use crate::process::gibbs::{Activity, Gibbs, Site};
use crate::runtime::{Control, Stream};
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};
use std::sync::Arc;

/// The activity. Patches with about the same design form a class, and the predictor has a row for each class.
pub struct Trend<const D: usize> {
    pub types: Vec<TypeTrend<D>>,
    pub predictor: Predictor,
}

pub enum TypeTrend<const D: usize> {
    /// The predictor gives the activity itself, in the row of the type.
    Constant,
    /// It gives the factor for the surface of a sampler whose groups are the `classes` of the patches. So a new
    /// position costs no more for a fine raster than for a coarse one.
    Varying { sampler: Arc<PatchSampler<D>>, classes: Vec<usize> },
}

/// A position has the coefficients of the trend, and then those of the interaction that are `free`.
pub struct Exchange<'a, const D: usize> {
    pub model: Gibbs<'a, D>,
    pub trend: &'a Trend<D>,
    pub free: Vec<usize>,
    pub data: Vec<Site<D>>,
    pub observed: DVector<f64>,
    /// The proposals in a run from the data.
    pub steps: usize,
    /// Whether to use perfect simulation. If that is not said, a trial after the warm-up decides.
    pub is_perfect: Option<bool>,
    pub stream: Stream,
    /// The patterns that were drawn since the warm-up, and how many of them were exact.
    pub drawn: [usize; 2],
}

impl<const D: usize> Exchange<'_, D> {
    fn move_to(&mut self, position: &[f64]) {
        let (trend, interaction) = position.split_at(self.trend.predictor.design.ncols());
        let (values, volume) =
            (self.trend.predictor.intensities(trend), self.model.domain.volume());
        let activity = |(kind, trend): (usize, &TypeTrend<D>)| match trend {
            TypeTrend::Constant => Activity::Uniform { total: values[kind] * volume },
            TypeTrend::Varying { sampler, .. } => {
                Activity::reweighted(sampler.clone(), values.as_slice())
            }
        };
        self.model.activities = self.trend.types.iter().enumerate().map(activity).collect();
        self.free
            .iter()
            .zip(interaction)
            .for_each(|(&k, &value)| self.model.coefficients[k] = value);
    }

    fn statistics(&self, sites: &[Site<D>]) -> DVector<f64> {
        let Trend { types, predictor } = self.trend;
        let row_of = |&Site(place, kind): &Site<D>| match &types[kind as usize] {
            TypeTrend::Constant => kind as usize,
            TypeTrend::Varying { sampler, classes } => classes[sampler.patches().index_of(place)],
        };
        let rows: Vec<usize> = sites.iter().map(row_of).collect();
        let trend =
            predictor.design.column_iter().map(|column| rows.iter().map(|&row| column[row]).sum());
        let interaction = self.model.statistics(sites);
        DVector::from_iterator(
            self.observed.len(),
            trend.chain(self.free.iter().map(|&k| interaction[k])),
        )
    }

    fn next_stream(&mut self) -> Stream {
        self.stream = self.stream.child(0);
        self.stream.child(1)
    }

    /// `None` if it takes more than so many times the work of a run.
    fn exact_sites(&mut self, patience: usize, control: &Control) -> Result<Option<Vec<Site<D>>>> {
        let stream = self.next_stream();
        match self.model.exact_sites(patience * self.steps, stream, control) {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            found => Ok(found.ok()),
        }
    }

    /// The estimate of the log likelihood ratio. A model whose pattern explodes is nothing like the data.
    fn gain(
        &mut self,
        new: &DVector<f64>,
        old: &DVector<f64>,
        is_warming: bool,
        control: &Control,
    ) -> Result<f64> {
        self.move_to(new.as_slice());
        let (is_perfect, stream) =
            (!is_warming && self.is_perfect == Some(true), self.next_stream());
        let exact = if is_perfect { self.exact_sites(500, control)? } else { None };
        if !is_warming {
            self.drawn = [self.drawn[0] + 1, self.drawn[1] + usize::from(exact.is_some())];
        }
        match exact
            .map_or_else(|| self.model.sites_after(&self.data, self.steps, stream, control), Ok)
        {
            Err(Error::PatternTooLarge { .. }) => Ok(f64::NEG_INFINITY),
            sites => Ok((new - old).dot(&(&self.observed - self.statistics(&sites?)))),
        }
    }
}

pub struct ExchangeChain<'a, const D: usize> {
    pub exchange: Exchange<'a, D>,
    pub walk: Walk,
    /// Positions that span the latest stretch of the warm-up.
    pub visited: Vec<DVector<f64>>,
}

impl<const D: usize> Sampler for ExchangeChain<'_, D> {
    fn sweep(&mut self, is_warming: bool, control: &Control) -> Result<f64> {
        let (Self { exchange, walk, .. }, silent) = (self, control.part(0.0));
        for is_independent in [true, false] {
            walk.step(is_independent, is_warming, |new, old| {
                exchange.gain(new, old, is_warming, &silent)
            })?;
        }
        Ok(2.0 * (10 * exchange.steps + 3 * exchange.trend.predictor.offsets.len()) as f64)
    }

    fn position(&self) -> &DVector<f64> {
        &self.walk.position
    }

    fn learn(&mut self, stretch: &DMatrix<f64>) {
        self.walk.learn(stretch);
        self.visited = stretch
            .column_iter()
            .step_by(stretch.ncols().div_ceil(50))
            .map(|at| at.into())
            .collect();
    }

    /// To give up on the very draws that are slow would bias the rest, so other draws make the choice.
    fn settle(&mut self, control: &Control) -> Result<()> {
        let Self { exchange, visited, .. } = self;
        if exchange.is_perfect.is_some() {
            return Ok(());
        }
        for position in visited {
            exchange.move_to(position.as_slice());
            if exchange.exact_sites(4, &control.part(0.0))?.is_none() {
                return Ok(());
            }
        }
        exchange.is_perfect = Some(true);
        Ok(())
    }
}
