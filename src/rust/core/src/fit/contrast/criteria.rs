//! What a fit to the pairs of points makes small.

use super::PairCurves;
use crate::runtime::Control;
use crate::Result;

pub trait Criterion: Sync {
    fn loss(&self, model: &dyn PairCurves, control: &Control) -> Result<f64>;

    /// The longest distance that it looks at.
    fn reach(&self) -> f64;

    /// The least gap between the distances at which it samples the model.
    fn spacing(&self) -> f64 {
        0.0
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Summary {
    K,
    PairCorrelation,
}

impl Summary {
    /// The model's values at distances in increasing order.
    pub fn of(
        self,
        model: &dyn PairCurves,
        distances: &[f64],
        control: &Control,
    ) -> Result<Vec<f64>> {
        match self {
            Self::K => model.k(distances, control),
            Self::PairCorrelation => {
                distances.iter().map(|&r| control.check().map(|()| 1.0 + model.excess(r))).collect()
            }
        }
    }
}

/// The mean of `|model^q - estimate^q|^p` over some distances.
pub struct Contrast {
    pub summary: Summary,
    pub distances: Vec<f64>,
    /// The estimates, already raised to the power `q`.
    pub targets: Vec<f64>,
    pub q: f64,
    pub p: f64,
}

impl Criterion for Contrast {
    fn loss(&self, model: &dyn PairCurves, control: &Control) -> Result<f64> {
        let values = self.summary.of(model, &self.distances, control)?;
        let power = |value: f64, power: f64| match power {
            0.5 => value.sqrt(),
            2.0 => value * value,
            _ => value.powf(power),
        };
        let gap =
            |(&value, target): (&f64, &f64)| power((power(value, self.q) - target).abs(), self.p);
        Ok(values.iter().zip(&self.targets).map(gap).sum::<f64>() / values.len() as f64)
    }

    fn reach(&self) -> f64 {
        self.distances[self.distances.len() - 1]
    }

    fn spacing(&self) -> f64 {
        self.distances.windows(2).map(|pair| pair[1] - pair[0]).fold(self.reach(), f64::min)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CompositeKind {
    /// Tanaka, Ogata and Stoyan (2008): the neighbours of each point as a Poisson process.
    Palm,
    /// Guan (2006): the density of a pair, given that it is close.
    SecondOrder,
}

/// Minus a composite log-likelihood, less its value for a Poisson process.
pub struct Composite {
    pub kind: CompositeKind,
    /// Distances, each with a weighted number of ordered pairs.
    pub observed: Vec<[f64; 2]>,
    /// The same, as expected without clustering.
    pub expected: Vec<[f64; 2]>,
}

fn weighted_sum(nodes: &[[f64; 2]], value: impl Fn(f64) -> f64) -> f64 {
    nodes.iter().map(|&[distance, weight]| weight * value(distance)).sum()
}

impl Criterion for Composite {
    fn loss(&self, model: &dyn PairCurves, control: &Control) -> Result<f64> {
        control.check()?;
        let reward = weighted_sum(&self.observed, |r| model.excess(r).ln_1p());
        let extra_pairs = weighted_sum(&self.expected, |r| model.excess(r));
        let total = |nodes| weighted_sum(nodes, |_| 1.0);
        Ok(match self.kind {
            CompositeKind::Palm => extra_pairs - reward,
            CompositeKind::SecondOrder => {
                total(&self.observed) * (extra_pairs / total(&self.expected)).ln_1p() - reward
            }
        })
    }

    fn reach(&self) -> f64 {
        self.expected[self.expected.len() - 1][0]
    }
}
