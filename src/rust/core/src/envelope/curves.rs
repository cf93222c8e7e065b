//! One curve per pattern, in parallel.

use crate::geometry::Window;
use crate::process::{resampled_rows, Process};
use crate::runtime::{map_tasks, Control, Stream};
use crate::summary::{Marks, Statistic};
use crate::{Error, Points, Result};
use std::borrow::Cow;

/// A statistic's values for one pattern, or the reason why that pattern has none.
pub type Curve = Result<Vec<f64>>;

/// Patterns in the window that a statistic was prepared for.
pub enum Patterns<'a, const D: usize> {
    /// These draws of a process. Draw `i` comes from the `i`th child of the stream. It has the
    /// data's `marks` as they are, or else rows drawn from them.
    Simulated {
        process: &'a dyn Process<D>,
        stream: Stream,
        draws: &'a [usize],
        marks: &'a Marks,
        resample: bool,
    },
    /// Patterns in the user's coordinates.
    Given { window: &'a Window<D>, patterns: &'a [(Points<D>, Vec<Vec<f64>>)] },
}

impl<const D: usize> Patterns<'_, D> {
    fn len(&self) -> usize {
        match self {
            Self::Simulated { draws, .. } => draws.len(),
            Self::Given { patterns, .. } => patterns.len(),
        }
    }

    fn get(&self, index: usize, control: &Control) -> Result<(Points<D>, Cow<'_, Marks>)> {
        match *self {
            Self::Simulated { process, stream, draws, marks, resample } => {
                let stream = stream.child(draws[index]);
                let points = process.simulate(stream, control)?;
                let Some(first) = marks.first().filter(|_| resample) else {
                    return Ok((points, Cow::Borrowed(marks)));
                };
                let rows = resampled_rows(first.len(), points.len(), stream);
                let resampled = |column: &Vec<f64>| rows.iter().map(|&row| column[row]).collect();
                Ok((points, marks.iter().map(resampled).collect()))
            }
            Self::Given { window, patterns } => {
                let (points, marks) = &patterns[index];
                Ok((window.localise(points.clone(), control)?, Cow::Borrowed(marks)))
            }
        }
    }

    /// The first estimate of `statistic` for each pattern. No pattern outlives its curve.
    pub fn curves(&self, statistic: &dyn Statistic<D>, control: &Control) -> Result<Vec<Curve>> {
        map_tasks(self.len(), control, |index, control| {
            let (points, marks) = self.get(index, &control.part(0.0))?;
            match statistic.evaluate(&points, &marks, control) {
                Err(Error::Cancelled) => Err(Error::Cancelled),
                outcome => Ok(outcome.map(|mut estimates| estimates.swap_remove(0).values)),
            }
        })
    }
}
