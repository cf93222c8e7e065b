//! One curve per pattern, in parallel.

use crate::geometry::Window;
use crate::process::Process;
use crate::runtime::{map_tasks, Control, Stream};
use crate::summary::Statistic;
use crate::{Error, Points, Result};

/// A statistic's values for one pattern, or the reason why that pattern has none.
pub type Curve = Result<Vec<f64>>;

/// Patterns in the window that a statistic was prepared for.
pub enum Patterns<'a, const D: usize> {
    /// These draws of a process. Draw `i` comes from the `i`th child of the stream.
    Simulated { process: &'a dyn Process<D>, stream: Stream, draws: &'a [usize] },
    /// Patterns in the user's coordinates.
    Given { window: &'a Window<D>, patterns: &'a [Points<D>] },
}

impl<const D: usize> Patterns<'_, D> {
    fn len(&self) -> usize {
        match self {
            Self::Simulated { draws, .. } => draws.len(),
            Self::Given { patterns, .. } => patterns.len(),
        }
    }

    fn get(&self, index: usize, control: &Control) -> Result<Points<D>> {
        match self {
            Self::Simulated { process, stream, draws } => {
                process.simulate(stream.child(draws[index]), control)
            }
            Self::Given { window, patterns } => window.localise(patterns[index].clone(), control),
        }
    }

    /// The first estimate of `statistic` for each pattern. No pattern outlives its curve.
    pub fn curves(&self, statistic: &dyn Statistic<D>, control: &Control) -> Result<Vec<Curve>> {
        map_tasks(self.len(), control, |index, control| {
            let points = self.get(index, &control.part(0.0))?;
            match statistic.evaluate(&points, control) {
                Err(Error::Cancelled) => Err(Error::Cancelled),
                outcome => Ok(outcome.map(|mut estimates| estimates.swap_remove(0).values)),
            }
        })
    }
}
