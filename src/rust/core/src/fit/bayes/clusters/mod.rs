//! The posterior of a cluster process. Updates of the parameters alternate with those of the centres.
//!
//! A position has the logarithms of `kappa`, `scale` and `mu`, and then the slopes of the trend. With several
//! copies of the data, each with its own centres, the likelihood is raised to that power. The posterior then
//! closes in on its maximum (Lele, Dennis and Lutscher 2007).

mod centres;
mod families;
mod kernel;

pub use centres::Centre;
pub use kernel::Kernel;

use super::prior::log_prior;
use super::walk::{accepts, normals, Stride};
use super::{Guess, PooledTrend, Prior, Sampler};
use crate::field::Grid;
use crate::geometry::Cuboid;
use crate::process::Offspring;
use crate::runtime::{Control, Generator};
use crate::{Points, Result};
use centres::{Centres, Setting};
use kernel::Exposure;
use nalgebra::DVector;
use rand::RngExt;
use rand_distr::StandardNormal;

const KAPPA: usize = 0;
const SCALE: usize = 1;
const MU: usize = 2;
const SLOPES: usize = 3;

pub struct ClusterData {
    pub points: Points<2>,
    pub frame: Cuboid<2>,
    pub grid: Grid<2>,
    /// Its masses are the means of the trend over `mu` in the cells, with zero outside the window.
    pub trend: PooledTrend,
    /// The mean of the slopes' design over the points.
    pub observed: DVector<f64>,
    pub offspring: Offspring,
    /// The shape of the gamma law of the weights, unless all are equal.
    pub weight_shape: Option<f64>,
    pub copies: usize,
    pub priors: Vec<Prior>,
    pub guess: Guess,
    pub most_centres: f64,
}

impl ClusterData {
    fn kernel(&self, position: &DVector<f64>) -> Kernel {
        Kernel::new(self.offspring, position[SCALE].exp(), &self.points, &self.frame)
    }

    fn exposure(&self, position: &DVector<f64>) -> Exposure {
        let values = self.trend.masses(&position.as_slice()[SLOPES..]);
        Exposure::new(self.grid, values.data.into(), self.offspring)
    }

    fn setting<'a>(
        &'a self,
        position: &DVector<f64>,
        kernel: &'a Kernel,
        exposure: &'a Exposure,
    ) -> Setting<'a> {
        Setting {
            data: self,
            kernel,
            exposure,
            kappa: position[KAPPA].exp(),
            mu: position[MU].exp(),
        }
    }
}

/// What is kept of the first copy's centres.
pub struct Record {
    /// Those of every so many draws.
    pub spacing: usize,
    pub states: Vec<Vec<Centre>>,
    /// How many were in each cell of the `map`, summed over the sweeps.
    pub map: Grid<2>,
    pub counts: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Change {
    Scale,
    ScaleWithCentres,
    Slopes,
}

/// What follows each round of updates of the centres in a sweep.
const ROUNDS: [Option<Change>; 6] = [
    Some(Change::Scale),
    None,
    Some(Change::ScaleWithCentres),
    Some(Change::Slopes),
    None,
    Some(Change::ScaleWithCentres),
];

pub struct ClusterChain<'a> {
    data: &'a ClusterData,
    position: DVector<f64>,
    kernel: Kernel,
    exposure: Exposure,
    copies: Vec<Centres>,
    /// One for each kind of `Change`.
    strides: [Stride; 3],
    /// The updates of each copy between two of the rates. It must not follow the state once the warm-up is over.
    updates: usize,
    /// The points that they have visited in this sweep.
    visits: usize,
    generator: Generator,
    pub record: Record,
}

impl<'a> ClusterChain<'a> {
    pub fn new(data: &'a ClusterData, record: Record, mut generator: Generator) -> Self {
        let position = data.guess.start(&data.priors, &mut generator);
        let (kernel, exposure) = (data.kernel(&position), data.exposure(&position));
        let setting = data.setting(&position, &kernel, &exposure);
        let copies =
            (0..data.copies).map(|_| Centres::covering(&setting, &mut generator)).collect();
        let strides = [1.0, 1.0, data.points.len() as f64]
            .map(|size| Stride::new((size / data.points.len() as f64).sqrt()));
        Self {
            data,
            position,
            kernel,
            exposure,
            copies,
            strides,
            updates: 1,
            visits: 0,
            generator,
            record,
        }
    }

    fn centre_count(&self) -> f64 {
        self.copies.iter().map(|centres| centres.all.len() as f64).sum()
    }

    /// Updates the logarithm of a rate, given a Poisson `count` whose mean is the rate times `exposure`.
    fn update_rate(&mut self, which: usize, count: f64, exposure: f64) {
        let prior = self.data.priors[which];
        let length = 2.4
            / (count + prior.shape + prior.precision + 12.0 / (prior.high - prior.low).powi(2))
                .sqrt();
        let density = |z: f64| count * z - exposure * z.exp() + prior.log_density(z);
        for _ in 0..3 {
            let old = self.position[which];
            let new = old + length * self.generator.sample::<f64, _>(StandardNormal);
            if accepts(density(new) - density(old), &mut self.generator) {
                self.position[which] = new;
            }
        }
    }

    fn update_centres(&mut self, control: &Control) -> Result<()> {
        let setting = self.data.setting(&self.position, &self.kernel, &self.exposure);
        for centres in &mut self.copies {
            for _ in 0..self.updates {
                control.check()?;
                self.visits += centres.update(&setting, &mut self.generator);
            }
        }
        let (copies, mass) =
            (self.copies.len() as f64, self.copies.iter().map(Centres::total_mass).sum());
        self.update_rate(KAPPA, self.centre_count(), copies * self.kernel.region.volume());
        self.update_rate(MU, copies * self.data.points.len() as f64, mass);
        Ok(())
    }

    /// A step of the scale or of the slopes. With those, `mu` moves so as to keep the trend's terms at the points.
    fn proposal(&mut self, change: Change) -> DVector<f64> {
        let (mut new, len) = (self.position.clone(), self.data.observed.len());
        let length = self.strides[change as usize].length;
        if change == Change::Slopes {
            let step = self.data.guess.root.view((SLOPES, SLOPES), (len, len))
                * normals(len, &mut self.generator)
                * length;
            new[MU] -= step.dot(&self.data.observed);
            new.rows_mut(SLOPES, len).axpy(1.0, &step, 1.0);
        } else {
            new[SCALE] += length.min(0.5) * self.generator.sample::<f64, _>(StandardNormal);
        }
        new
    }

    /// Returns whether the change was made.
    fn try_change(&mut self, change: Change) -> Result<bool> {
        let (data, new) = (self.data, self.proposal(change));
        let mut log_ratio = log_prior(&data.priors, new.as_slice())
            - log_prior(&data.priors, self.position.as_slice());
        if !log_ratio.is_finite() {
            return Ok(false);
        }
        let (kernel, exposure) =
            (data.kernel(&new), (change == Change::Slopes).then(|| data.exposure(&new)));
        let setting = data.setting(&new, &kernel, exposure.as_ref().unwrap_or(&self.exposure));
        let mut copies = Vec::new();
        for old in &self.copies {
            let Some((centres, gain)) =
                changed(old, change, &self.kernel, &setting, &mut self.generator)?
            else {
                return Ok(false);
            };
            log_ratio += gain - setting.mu * centres.total_mass()
                + self.position[MU].exp() * old.total_mass();
            copies.push(centres);
        }
        let is_accepted = accepts(log_ratio, &mut self.generator);
        if is_accepted {
            (self.position, self.kernel, self.copies) = (new, kernel, copies);
            exposure.into_iter().for_each(|exposure| self.exposure = exposure);
        }
        Ok(is_accepted)
    }
}

/// The centres in a new setting, if that is possible, and the log ratio of the terms at the points.
fn changed(
    old: &Centres,
    change: Change,
    kernel: &Kernel,
    setting: &Setting,
    generator: &mut Generator,
) -> Result<Option<(Centres, f64)>> {
    if change != Change::ScaleWithCentres {
        let new = Centres::rescaled(&old.all, kernel, setting, generator)?;
        let gain = new.log_sums() - old.log_sums();
        return Ok(Some((new, gain)));
    }
    families::carried(old, [kernel, setting.kernel], &setting.data.points, generator)
        .map(|(all, gain)| Ok((Centres::rescaled(&all, kernel, setting, generator)?, gain)))
        .transpose()
}

impl Sampler for ClusterChain<'_> {
    fn sweep(&mut self, is_warming: bool, control: &Control) -> Result<f64> {
        let has_slopes = !self.data.observed.is_empty();
        if is_warming {
            self.updates = 3 + self.copies[0].all.len() / 2;
        }
        for change in ROUNDS {
            self.update_centres(control)?;
            if let Some(change) = change.filter(|&change| has_slopes || change != Change::Slopes) {
                let is_accepted = self.try_change(change)?;
                if is_warming {
                    self.strides[change as usize].tune(is_accepted);
                }
            }
        }
        let seen = self.copies[0]
            .all
            .iter()
            .filter(|centre| self.data.frame.signed_boundary_distance(centre.place) >= 0.0);
        for centre in seen.filter(|_| !is_warming) {
            self.record.counts[self.record.map.index_of(centre.place)] += 1.0;
        }
        let moves = (ROUNDS.len() * self.updates * self.copies.len()) as f64;
        let visits = std::mem::take(&mut self.visits);
        let cells = if has_slopes { self.data.trend.cells.len() } else { 0 };
        Ok((2 * visits + cells) as f64 + moves * (40.0 + self.exposure.cost(&self.kernel)))
    }

    fn position(&self) -> &DVector<f64> {
        &self.position
    }

    fn record(&mut self, draw: usize) {
        if draw % self.record.spacing == 0 {
            self.record.states.push(self.copies[0].all.clone());
        }
    }
}
